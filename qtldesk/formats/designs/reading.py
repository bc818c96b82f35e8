"""A design, or a lesson, from its file."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qtldesk.engine.analyses.classroom.experiment import Experiment
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted
from qtldesk.formats.designs import values
from qtldesk.formats.designs.lines import Statement, meaningful_lines, statements
from qtldesk.formats.designs.mistakes import Mistakes
from qtldesk.formats.designs.names import Name, name_on
from qtldesk.formats.text.source import Source

#: The statements that set one field of an `Experiment`: the field, and how its value is read.
_FIELDS: dict[Name, tuple[str, Callable[[str], Any]]] = {
    Name.POPULATION: ("population", values.population),
    Name.CHROMOSOMES: ("chromosomes", values.whole_number),
    Name.LENGTH: ("length", values.centimorgans),
    Name.SPACING: ("spacing", values.centimorgans),
    Name.INDIVIDUALS: ("individuals", values.individuals),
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
#: These decide where a QTL can lie, and which effects it can have.
_QTL_REST_ON = (Name.POPULATION, Name.CHROMOSOMES, Name.LENGTH, Name.MARKERS)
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
    """`file` is the name by which errors call it. The error has a line for each mistake."""
    mistakes = Mistakes(file)
    stated: ByName = {name: [] for name in Name}
    for statement in statements(text, mistakes):
        with mistakes.blamed_on(statement.line, statement.name):
            _require_new(statement, stated)
            stated[statement.name].append(statement)
    if not stated[Name.POPULATION] and not mistakes.concern(Name.POPULATION):
        mistakes.add(0, Name.POPULATION, "does not say what is bred. Add a line such as “Population: backcross”.")
    experiment = _with_qtl(_population_and_map(stated, mistakes), stated, mistakes)
    lesson = _lesson(experiment, stated, mistakes)
    mistakes.require_none()
    return DesignFile(experiment, lesson)


def _require_new(statement: Statement, stated: ByName) -> None:
    name = statement.name
    if not statement.value:
        raise InputError(f"Nothing follows “{name.value}:”.")
    if stated[name] and name not in _REPEATABLE:
        raise InputError(f"“{name.value}” was already given on line {stated[name][0].line}.")
    if name in (Name.QTL, Name.EPISTASIS) and len(stated[name]) == _MOST_QTL_OR_PAIRS:
        raise InputError(f"A design can have at most {_MOST_QTL_OR_PAIRS} lines of “{name.value}”.")
    rivals = [other for pair in _RIVALS if name in pair for other in pair if other is not name]
    for rival in rivals:
        if stated[rival]:
            earlier = f"“{rival.value}” on line {stated[rival][0].line}"
            raise InputError(f"“{name.value}” and {earlier} settle the same thing. Keep one of them.")


def _population_and_map(stated: ByName, mistakes: Mistakes) -> Experiment:
    """One statement is applied at a time, so that the design's own checks fall on the line that fails them."""
    experiment = Experiment(heritability=None) if stated[Name.RESIDUAL_SD] else Experiment()
    for statement in stated[Name.MARKERS]:
        with mistakes.blamed_on(statement.line, statement.name):
            experiment = replace(experiment, maps=(*experiment.maps, values.marker_positions(statement.value)))
    for name, (field, read) in _FIELDS.items():
        for statement in stated[name]:
            with mistakes.blamed_on(statement.line, statement.name):
                experiment = _checked(replace(experiment, **{field: read(statement.value)}))
    return experiment


def _checked(experiment: Experiment) -> Experiment:
    experiment.plan()
    return experiment


def _with_qtl(experiment: Experiment, stated: ByName, mistakes: Mistakes) -> Experiment:
    for statement in stated[Name.QTL]:
        if statement.value.casefold() == "none":
            continue
        with mistakes.blamed_on(statement.line, statement.name):
            qtl = values.qtl(statement.value)
            if not mistakes.concern(*_QTL_REST_ON):
                experiment.require_possible(qtl)
                experiment = replace(experiment, qtl=(*experiment.qtl, qtl))
    has_every_qtl = not mistakes.concern(*_QTL_REST_ON, Name.QTL)
    for statement in stated[Name.EPISTASIS]:
        with mistakes.blamed_on(statement.line, statement.name):
            pair = values.epistasis(statement.value)
            if has_every_qtl:
                _require_two_qtl(experiment, {pair.first, pair.second})
                experiment = _checked(replace(experiment, epistasis=(*experiment.epistasis, pair)))
    if has_every_qtl and not mistakes.concern(Name.EPISTASIS, Name.HERITABILITY) and not experiment.has_effects:
        for statement in stated[Name.HERITABILITY]:
            cause = "A heritability needs a QTL with an effect. Add one, or remove this line."
            mistakes.add(statement.line, statement.name, cause)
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


def _lesson(experiment: Experiment, stated: ByName, mistakes: Mistakes) -> Lesson | None:
    titles = stated[Name.LESSON]
    steps = stated[Name.STEP]
    if steps and not titles and not mistakes.concern(Name.LESSON):
        cause = "Steps need a title. Start the file with a line such as “Lesson: A first scan”."
        mistakes.add(steps[0].line, Name.STEP, cause)
    if titles and not steps and not mistakes.concern(Name.STEP):
        mistakes.add(titles[0].line, Name.LESSON, "This lesson has no steps. Add a line such as “Step: Press Scan.”")
    if not titles:
        return None
    return Lesson(titles[0].value, experiment, tuple(step.value for step in steps))
