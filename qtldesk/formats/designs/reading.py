"""A design, or a lesson, from its file."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qtldesk.engine.analyses.classroom.experiment import Experiment
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted
from qtldesk.formats.designs import values
from qtldesk.formats.designs.lines import Name, Statement, meaningful_lines, name_on, statements
from qtldesk.formats.text.source import Source

#: The statements that set one field of an `Experiment`: the field, and how its value is read.
_FIELDS: dict[Name, tuple[str, Callable[[str], Any]]] = {
    Name.POPULATION: ("population", values.population),
    Name.CHROMOSOMES: ("chromosomes", values.whole_number),
    Name.LENGTH: ("length", values.centimorgans),
    Name.SPACING: ("spacing", values.centimorgans),
    Name.INDIVIDUALS: ("individuals", values.whole_number),
    Name.MISSING: ("missing", values.share),
    Name.ERRORS: ("errors", values.share),
    Name.HERITABILITY: ("heritability", values.share),
    Name.RESIDUAL_SD: ("residual_sd", values.number),
    Name.SEED: ("seed", values.seed),
}
_REPEATABLE = (Name.MARKERS, Name.QTL, Name.EPISTASIS, Name.STEP)
#: The names of each pair settle the same thing.
_RIVALS = (
    (Name.HERITABILITY, Name.RESIDUAL_SD),
    (Name.MARKERS, Name.CHROMOSOMES),
    (Name.MARKERS, Name.LENGTH),
    (Name.MARKERS, Name.SPACING),
)
_LARGEST_FILE = 2**22
_LINES_TO_JUDGE_BY = 10
# Of each of these. The designer finds their genetic variance at every change, at a cost that grows with the square.
_MOST_QTL_OR_PAIRS = 30

ByName = dict[Name, list[Statement]]


@dataclass(frozen=True)
class Lesson:
    title: str
    experiment: Experiment
    steps: tuple[str, ...]


@dataclass(frozen=True)
class DesignFile:
    experiment: Experiment
    #: None if the file has only a design.
    lesson: Lesson | None = None
    #: What was guessed in reading it.
    notes: tuple[str, ...] = ()


def is_design_file(path: Path) -> bool:
    """Whether it is meant as one, even if it has mistakes: most of its first lines start with a design's names."""
    try:
        if not path.is_file() or path.stat().st_size > _LARGEST_FILE:
            return False
        text = Source.open(path).text
    except (OSError, InputError):
        return False
    names = [name_on(line) for _, line in meaningful_lines(text[:4000])][:_LINES_TO_JUDGE_BY]
    if Name.STEP in names:
        names = names[: names.index(Name.STEP) + 1]  # a step's further lines have no name
    known = [name for name in names if name is not None]
    return bool(known) and 2 * len(known) >= len(names)


def read_design_file(path: Path) -> DesignFile:
    source = Source.open(path)
    read = parse_design(source.text, path.name)
    if not source.warnings:
        return read
    guess = f"{path.name} does not state its text encoding. If its accents look wrong, save it as UTF-8."
    return replace(read, notes=(guess,))


def parse_design(text: str, file: str) -> DesignFile:
    """`file` is the name by which errors call it."""
    stated: ByName = {name: [] for name in Name}
    for statement in statements(text, file):
        _require_new(statement, stated)
        stated[statement.name].append(statement)
    if not stated[Name.POPULATION]:
        raise InputError(f"{file} does not say what is bred. Add a line such as “Population: backcross”.")
    experiment = _with_qtl(_population_and_map(stated), stated)
    return DesignFile(experiment, _lesson(experiment, stated))


def _require_new(statement: Statement, stated: ByName) -> None:
    name = statement.name
    if not statement.value:
        raise statement.error(f"Nothing follows “{name.value}:”.")
    if stated[name] and name not in _REPEATABLE:
        raise statement.error(f"“{name.value}” was already given on line {stated[name][0].line}.")
    if name in (Name.QTL, Name.EPISTASIS) and len(stated[name]) == _MOST_QTL_OR_PAIRS:
        raise statement.error(f"A design can have at most {_MOST_QTL_OR_PAIRS} lines of “{name.value}”.")
    rivals = [other for pair in _RIVALS if name in pair for other in pair if other is not name]
    for rival in rivals:
        if stated[rival]:
            earlier = f"“{rival.value}” on line {stated[rival][0].line}"
            raise statement.error(f"“{name.value}” and {earlier} settle the same thing. Keep one of them.")


def _population_and_map(stated: ByName) -> Experiment:
    """One statement is applied at a time, so that the design's own checks fall on the line that fails them."""
    experiment = Experiment(heritability=None) if stated[Name.RESIDUAL_SD] else Experiment()
    for statement in stated[Name.MARKERS]:
        with statement.blamed():
            experiment = replace(experiment, maps=(*experiment.maps, values.marker_positions(statement.value)))
    for name, (field, read) in _FIELDS.items():
        for statement in stated[name]:
            with statement.blamed():
                experiment = replace(experiment, **{field: read(statement.value)})
                experiment.plan()
    return experiment


def _with_qtl(experiment: Experiment, stated: ByName) -> Experiment:
    for statement in stated[Name.QTL]:
        if statement.value.casefold() == "none":
            continue
        with statement.blamed():
            qtl = values.qtl(statement.value)
            experiment.require_possible(qtl)
            experiment = replace(experiment, qtl=(*experiment.qtl, qtl))
    for statement in stated[Name.EPISTASIS]:
        with statement.blamed():
            pair = values.epistasis(statement.value)
            _require_two_qtl(experiment, {pair.first, pair.second})
            experiment = replace(experiment, epistasis=(*experiment.epistasis, pair))
            experiment.plan()
    for statement in stated[Name.HERITABILITY]:
        with statement.blamed():
            if not experiment.has_effects:
                raise InputError("A heritability needs a QTL with an effect. Add one, or remove this line.")
    return experiment


def _require_two_qtl(experiment: Experiment, places: set[int]) -> None:
    if len(places) < 2:
        raise InputError("An interaction needs two different QTL.")
    for place in sorted(places):
        if not 0 <= place < len(experiment.qtl):
            known = counted(len(experiment.qtl), "QTL", "QTL")
            raise InputError(f"There is no Q{place + 1}. The design has {known}, numbered from 1 as they are listed.")
    if any({pair.first, pair.second} == places for pair in experiment.epistasis):
        raise InputError("These two QTL already have an interaction.")


def _lesson(experiment: Experiment, stated: ByName) -> Lesson | None:
    titles = stated[Name.LESSON]
    steps = stated[Name.STEP]
    if steps and not titles:
        raise steps[0].error("Steps need a title. Start the file with a line such as “Lesson: A first scan”.")
    if titles and not steps:
        raise titles[0].error("This lesson has no steps. Add a line such as “Step: Press Scan.”")
    if not titles:
        return None
    return Lesson(titles[0].value, experiment, tuple(step.value for step in steps))
