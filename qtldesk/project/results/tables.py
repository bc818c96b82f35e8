"""The results that list every trait, every marker or every family."""

from dataclasses import dataclass

from qtldesk.engine.analyses.scan.markers import MarkerTest
from qtldesk.engine.analyses.scan.result import ScanResult
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.scan.traits import TraitsScan


@dataclass(frozen=True, eq=False, repr=False)
class TraitsResult:
    scan: TraitsScan


@dataclass(frozen=True, kw_only=True)
class MarkersSettings:
    trait: str


@dataclass(frozen=True, eq=False, repr=False)
class MarkersResult:
    settings: MarkersSettings
    tests: tuple[MarkerTest, ...]


@dataclass(frozen=True, eq=False)
class FamilyScan:
    name: str
    individuals: int
    #: None if the family cannot be scanned alone. `reason` then says why.
    scan: ScanResult | None
    reason: str = ""


@dataclass(frozen=True, eq=False, repr=False)
class FamiliesResult:
    settings: ScanSettings
    families: tuple[FamilyScan, ...]
