"""The parts of a data set as a reader found them, still as text."""

from dataclasses import dataclass, field

from qtldesk.engine.arrays import Floats
from qtldesk.formats.table import Table


@dataclass
class MapDraft:
    markers: list[str]
    chromosomes: list[str]
    #: cM, NaN for a marker that has none. None if the file gives only the order.
    positions: Floats | None


@dataclass
class TraitDraft:
    names: list[str]
    #: (individuals, traits).
    values: Table
    #: The file's own spellings of a missing value.
    missing: tuple[str, ...] = ()


@dataclass
class Findings:
    """What assembling a draft has worked out so far. It is of use even when a later step fails."""

    #: How often each genotype code occurs, and the call that it was taken for.
    code_counts: dict[str, int] = field(default_factory=dict)
    meanings: dict[str, int] = field(default_factory=dict)


@dataclass
class Draft:
    format: str
    name: str
    markers: list[str]
    #: (markers, individuals).
    calls: Table
    individuals: list[str] | None = None
    map: MapDraft | None = None
    traits: list[TraitDraft] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    #: The cells taken for each role, for the preview: "id", "trait", "marker", "chromosome", "position", "call".
    roles: list[tuple[str, Table]] = field(default_factory=list)
