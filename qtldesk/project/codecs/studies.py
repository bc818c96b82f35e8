"""The stored form of a study, and of an edit."""

from collections.abc import Mapping
from typing import Any

from qtldesk.engine.data.decisions import Answer, Decision
from qtldesk.engine.data.edits import Edit
from qtldesk.engine.data.plots import EntryKind, Layout, Plots, Portion
from qtldesk.engine.data.populations.line_families import LineFamilies
from qtldesk.engine.data.populations.one_cross import OneCross
from qtldesk.engine.data.populations.outbred import OutbredFamilies
from qtldesk.engine.data.populations.population import Population
from qtldesk.engine.data.populations.untyped import UntypedLines
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Adjustment, Derivation, Trait
from qtldesk.engine.data.transforms import TRANSFORMS
from qtldesk.engine.data.trials.traits import PARTS
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.crosses import THREE_WAY, Cross, cross_named, is_cross_name
from qtldesk.engine.genetics.matings import Mating
from qtldesk.engine.genetics.pedigree import FEMALE, MALE, UNKNOWN_SEX, Pedigree
from qtldesk.project.codecs.codec import (
    Codec,
    Converted,
    Damaged,
    Field,
    ListOf,
    Maybe,
    Pair,
    Plain,
    Record,
    Shared,
    Unknown,
    read_field,
)
from qtldesk.project.codecs.values import (
    ANY_SCALAR,
    COUNT,
    FINITE,
    NUMBER,
    TEXT,
    TEXTS,
    TRUTH,
    WARNINGS,
    Array,
    OneOf,
    by_name,
    finite_floats,
    floats,
)

#: The tables of a project's document that hold the studies and their parts.
STUDY_TABLES = ("studies", "populations", "individuals", "chromosomes", "traits")

CHROMOSOME = Record(
    Chromosome,
    name=Field("name", TEXT),
    markers=Field("markers", ListOf(TEXT, "markers")),
    positions=Field("cM", finite_floats("markers")),
    calls=Field("calls", Array("u", "markers", "individuals")),
    is_x=Field("is_x", TRUTH),
)

DERIVATION = Record(
    Derivation,
    transform=Field("transform", OneOf("transformation", {key: key for key in TRANSFORMS})),
    original=Field("original", TEXT),
)

ADJUSTMENT = Record(
    Adjustment,
    column=Field("column", TEXT),
    layout=Field("layout", ListOf(Pair(OneOf("part of a layout", {part: part for part in PARTS}), TEXT))),
    further=Field("further", TEXTS),
    environment=Field("environment", Maybe(TEXT)),
)

TRAIT = Record(
    Trait,
    name=Field("name", TEXT),
    values=Field("values", floats("individuals")),
    levels=Field("levels", Maybe(TEXTS)),
    counts=Field("counts", Maybe(floats("individuals"))),
    within_variance=Field("within_variance", Maybe(NUMBER)),
    stands_for=Field("stands_for", Maybe(TEXT)),
    coded_as=Field("coded_as", Maybe(Pair(NUMBER, NUMBER))),
    parents=Field("parents", ListOf(Pair(TEXT, FINITE))),
    derivation=Field("derivation", Maybe(DERIVATION)),
    adjustment=Field("adjustment", Maybe(ADJUSTMENT), default=None),
    progeny_selfings=Field("progeny_selfings", Maybe(COUNT), default=None),
)

LAYOUT = Record(
    Layout,
    environment=Field("environment", Maybe(TEXT)),
    replicate=Field("replicate", Maybe(TEXT)),
    block=Field("block", Maybe(TEXT)),
    field_row=Field("row", Maybe(TEXT)),
    field_column=Field("column", Maybe(TEXT)),
)

PORTION = Record(Portion, column=Field("column", TEXT), where=Field("where", ListOf(Pair(TEXT, TEXT))))


class _NamedCross(Codec[Cross]):
    """By `Cross.name`, which says all of its scheme."""

    _THREE_WAY = "three-way"

    def write(self, value: Cross) -> Plain:
        return self._THREE_WAY if value is THREE_WAY else value.name

    def read(self, plain: Plain, study: Study | None) -> Cross:
        name = TEXT.read(plain, study)
        if name == self._THREE_WAY:
            return THREE_WAY
        if not is_cross_name(name):
            raise Unknown(f"the type of cross “{name}”")
        return cross_named(name)


ONE_CROSS = Record(
    OneCross,
    cross=Field("cross", _NamedCross()),
    parents=Field("parents", Pair(TEXT, TEXT)),
)

MATING = Record(
    Mating,
    kind=Field("cross", Converted(_NamedCross(), to_stored=cross_named, from_stored=lambda cross: cross.name)),
    parents=Field("parents", TEXTS),
)

LINE_FAMILIES = Record(
    LineFamilies,
    families=Field("families", ListOf(MATING)),
    member=Field("family_of", Array("i", "individuals")),
)

_SEXES = Array("i", "individuals").where(
    lambda sexes: set(sexes.tolist()) <= {UNKNOWN_SEX, MALE, FEMALE}, "there is no such sex"
)

PEDIGREE = Record(
    Pedigree,
    families=Field("family_of", ListOf(TEXT, "individuals")),
    people=Field("names", ListOf(TEXT, "individuals")),
    parents=Field("parents", Array("i", "individuals", 2)),
    sex=Field("sex", _SEXES),
    alleles=Field("alleles", TEXTS),
    frequencies=Field("allele_frequencies", by_name(finite_floats(None))),
)

OUTBRED_FAMILIES = Record(OutbredFamilies, pedigree=Field("pedigree", PEDIGREE))


class _Population(Codec[Population]):
    _KINDS: Mapping[str, Record[Any]] = {
        "cross": ONE_CROSS,
        "lines": LINE_FAMILIES,
        "outbred": OUTBRED_FAMILIES,
        "untyped": Record(UntypedLines),
    }
    _KIND = Field("kind", OneOf("kind of population", _KINDS))

    def write(self, value: Population) -> Plain:
        record = next(record for record in self._KINDS.values() if record.make is type(value))
        return {"kind": self._KIND.codec.write(record), **record.write(value)}

    def read(self, plain: Plain, study: Study | None) -> Population:
        return read_field(plain, self._KIND).read(plain, study)


class _Answer(Codec[Answer]):
    """One word, or several."""

    def write(self, value: Answer) -> Plain:
        return value if isinstance(value, str) else TEXTS.write(value)

    def read(self, plain: Plain, study: Study | None) -> Answer:
        return plain if isinstance(plain, str) else TEXTS.read(plain, study)


DECISION = Record(
    Decision,
    option=Field("option", TEXT),
    summary=Field("summary", TEXT),
    text=Field("text", TEXT),
    alternatives=Field("alternatives", ListOf(Pair(_Answer(), TEXT))),
    doubtful=Field("doubtful", TRUTH),
    traits=Field("traits", TEXTS),
)

EDIT = Record(
    Edit,
    kind=Field("action", TEXT),
    individuals=Field("individuals", TEXTS),
    markers=Field("markers", TEXTS),
    traits=Field("traits", TEXTS),
    value=Field("value", ANY_SCALAR),
    plots=Field("plots", ListOf(COUNT), default=()),
    adjustment=Field("adjustment", Maybe(ADJUSTMENT), default=None),
)


def shared_studies(tables: Mapping[str, list[Plain]]) -> Codec[Study]:
    """The codec of one file's studies, whose rows are in its `STUDY_TABLES`.

    Studies share what an edit left alone. That keeps a file small, and tells which results the edit has outdated.
    """
    return Shared(
        Converted(study_record(tables), to_stored=lambda study: study, from_stored=_checked), tables["studies"]
    )


def study_record(tables: Mapping[str, list[Plain]]) -> Record[Study]:
    traits: Codec[Mapping[str, Trait]] = Converted(
        ListOf(Shared(TRAIT, tables["traits"])),
        to_stored=lambda traits: tuple(traits.values()),
        from_stored=lambda traits: {trait.name: trait for trait in traits},
    )
    plots = Record(
        Plots,
        entries=Field("entries", ListOf(TEXT, "entries")),
        kinds=Field("kinds", ListOf(OneOf("kind of entry", {kind.value: kind for kind in EntryKind}), "entries")),
        entry=Field("entry_of", Array("i", "plots")),
        columns=Field("columns", traits),
        layout=Field("layout", LAYOUT),
        portions=Field("portions", by_name(PORTION)),
    )
    return Record(
        Study,
        name=Field("name", TEXT),
        population=Field("population", Shared(_Population(), tables["populations"])),
        individuals=Field("individuals", Shared(TEXTS, tables["individuals"])),
        chromosomes=Field("chromosomes", ListOf(Shared(CHROMOSOME, tables["chromosomes"]))),
        traits=Field("traits", traits),
        map_function=Field("map_function", TEXT),
        mapped=Field("has_map", TRUTH),
        format=Field("read_as", TEXT),
        description=Field("description", TEXT),
        warnings=Field("notes", WARNINGS),
        decisions=Field("decisions", ListOf(DECISION)),
        plots=Field("plots", Maybe(plots), default=None),
    )


def _checked(study: Study) -> Study:
    try:
        study.check_consistency()
    except ValueError as error:
        raise Damaged(str(error)) from None
    return study
