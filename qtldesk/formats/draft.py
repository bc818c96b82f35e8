"""The parts of a data set as the readers found them, still as text."""

from dataclasses import dataclass, field

from qtldesk.engine.arrays import Floats
from qtldesk.formats.codes import Coding
from qtldesk.formats.table import Table


@dataclass(kw_only=True)
class Part:
    #: The file or sheet that it came from.
    name: str
    warnings: list[str] = field(default_factory=list)
    #: For the preview, the cells taken for each role: id, trait, marker, chromosome, position or call.
    roles: list[tuple[str, Table]] = field(default_factory=list)
    #: The table, turned so that its first row names columns whose role the user can state.
    header: Table | None = None


@dataclass(kw_only=True)
class MapDraft(Part):
    markers: list[str]
    chromosomes: list[str]
    #: NaN for a marker that has none. None if the file gives only the order.
    positions: Floats | None
    #: cM, or a physical unit that gives only the order.
    unit: str = "cM"
    function: str | None = None


@dataclass(kw_only=True)
class TraitDraft(Part):
    names: list[str]
    #: (rows, traits).
    values: Table
    #: Each row's ID; None if the rows are the genotypes' individuals, in order.
    individuals: list[str] | None = None
    #: The file's own spellings of a missing value.
    missing: tuple[str, ...] = ()
    #: Columns that hold categories, even if they look like numbers.
    categories: tuple[str, ...] = ()


@dataclass(kw_only=True)
class Draft(Part):
    """The genotypes, with whatever else belongs to them."""

    format: str
    #: Empty if the markers are the map's, in order.
    markers: list[str]
    #: (markers, individuals).
    calls: Table
    individuals: list[str] | None = None
    map: MapDraft | None = None
    traits: list[TraitDraft] = field(default_factory=list)
    #: What the file declares.
    coding: Coding | None = None
    cross: str | None = None
    parents: tuple[str, str] | None = None
    x_chromosome: str | None = None

    @property
    def parts(self) -> list[Part]:
        return [self, *filter(None, [self.map]), *self.traits]


@dataclass
class Findings:
    """What assembling a draft has worked out so far. It is of use even when a later step fails."""

    #: How often each genotype code occurs, and the call that it was taken for.
    code_counts: dict[str, int] = field(default_factory=dict)
    meanings: dict[str, int] = field(default_factory=dict)
    #: Individuals and markers that matched nothing: the name, and what it lacks.
    unmatched: list[tuple[str, str]] = field(default_factory=list)
    #: What tells the families apart, and each one's cross and parents, as far as they are known.
    family_by: str | None = None
    families: dict[str, tuple[str, ...]] = field(default_factory=dict)
