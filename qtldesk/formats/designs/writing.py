"""The text of a design, which reads back as the same design and so gives the same sample."""

from collections.abc import Iterator
from pathlib import Path

from qtldesk.engine.analyses.classroom.experiment import Experiment
from qtldesk.formats.designs.names import Name
from qtldesk.formats.text.writing import write_file

_HOW_TO_MAKE_A_LESSON = """
# To make this design a lesson, remove the # from the next lines, and write your own title and steps.
# Lesson: My lesson
# Step: Press Scan.
# Step: Click the highest peak.
"""


def save_design(experiment: Experiment, path: Path) -> None:
    write_file(path, (design_text(experiment) + _HOW_TO_MAKE_A_LESSON).encode())


def design_text(experiment: Experiment) -> str:
    return "".join(f"{name.value}: {value}\n" for name, value in _statements(experiment))


def _statements(experiment: Experiment) -> Iterator[tuple[Name, object]]:
    yield Name.POPULATION, experiment.design.title
    yield Name.INDIVIDUALS, experiment.individuals
    for positions in experiment.maps:
        yield Name.MARKERS, " ".join(map(_exact, positions))
    if not experiment.maps:
        yield Name.CHROMOSOMES, experiment.chromosomes
        yield Name.LENGTH, f"{_exact(experiment.length)} cM"
        yield Name.SPACING, f"{_exact(experiment.spacing)} cM"
    if experiment.missing:
        yield Name.MISSING, _percent(experiment.missing)
    if experiment.errors:
        yield Name.ERRORS, _percent(experiment.errors)
    for qtl in experiment.qtl:
        dominance = f", d = {_exact(qtl.d)}" if qtl.d else ""
        yield Name.QTL, f"chr {qtl.chromosome} at {_exact(qtl.position)} cM, a = {_exact(qtl.a)}{dominance}"
    if not experiment.qtl:
        yield Name.QTL, "none"
    for pair in experiment.epistasis:
        yield Name.EPISTASIS, f"Q{pair.first + 1} x Q{pair.second + 1}, aa = {_exact(pair.aa)}"
    if experiment.heritability is not None and experiment.has_effects:
        yield Name.HERITABILITY, _percent(experiment.heritability)
    elif experiment.heritability is None or experiment.residual_sd != 1:
        yield Name.RESIDUAL_SD, _exact(experiment.residual_sd)
    yield Name.SEED, experiment.seed


def _exact(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def _percent(share: float) -> str:
    return f"{100 * share:.10g}%"
