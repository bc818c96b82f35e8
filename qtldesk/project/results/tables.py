"""The results that list every trait, every marker or every family."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from qtldesk.engine.analyses.scan.markers import MarkerTest
from qtldesk.engine.analyses.scan.result import ScanResult, curve_columns, peak_dict
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.scan.traits import TraitsScan
from qtldesk.engine.core.options import option
from qtldesk.project.results.result import Tabular, number_or_none, provenance


@dataclass(frozen=True, eq=False, repr=False)
class TraitsResult(Tabular):
    """Its table has every trait's peaks, highest first, with their 1.5-LOD intervals and flanking markers."""

    scan: TraitsScan

    columns = ("trait", "chr", "pos", "lod", "lod_given_others", "from", "to", "left", "right")

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.scan.warnings

    def rows(self) -> Iterator[tuple[Any, ...]]:
        for trait, peak in self.scan.peaks:
            yield (trait, peak.chromosome, peak.position, peak.lod, peak.given_others, *peak.support, *peak.flanks)

    def to_dict(self) -> dict[str, Any]:
        scan = self.scan
        places = zip(scan.chromosomes, scan.positions.tolist(), strict=True)
        curves = zip(scan.traits, scan.lod.tolist(), strict=True)
        found = {
            "peaks": [{"trait": trait, **peak_dict(peak)} for trait, peak in scan.peaks],
            "positions": [{"chr": chromosome, "pos": position} for chromosome, position in places],
            "lod": {trait: list(map(number_or_none, curve)) for trait, curve in curves},
            **provenance(scan.settings, self.warnings, scan.version),
        }
        found["settings"]["model"]["trait"] = None  # the settings name one, which stands for each in turn
        return found


@dataclass(frozen=True, kw_only=True)
class MarkersSettings:
    trait: str = option(label="Trait", help="the trait to test", metavar="T")


@dataclass(frozen=True, eq=False, repr=False)
class MarkersResult(Tabular):
    settings: MarkersSettings
    #: In map order.
    tests: tuple[MarkerTest, ...]

    columns = ("marker", "chr", "pos", "lod", "f", "p")

    @property
    def warnings(self) -> tuple[str, ...]:
        return ("Each p-value is for its marker alone, and makes no allowance for the number of markers tested.",)

    def rows(self) -> Iterator[tuple[Any, ...]]:
        for test in self.tests:
            yield (test.marker, test.chromosome, test.position, test.lod, test.f, test.p)

    def to_dict(self) -> dict[str, Any]:
        markers = self.records()
        for record, test in zip(markers, self.tests, strict=True):
            record["classes"] = [
                {"name": one.name, "count": one.count, "mean": one.mean, "se": one.se} for one in test.classes
            ]
        return {"markers": markers, **provenance(self.settings, self.warnings)}


@dataclass(frozen=True, eq=False)
class FamilyScan:
    name: str
    individuals: int
    #: None if the family cannot be scanned alone. `reason` then says why.
    scan: ScanResult | None
    reason: str = ""


@dataclass(frozen=True, eq=False, repr=False)
class FamiliesResult(Tabular):
    """Its table has every family's curve."""

    settings: ScanSettings
    families: tuple[FamilyScan, ...]
    warnings: tuple[str, ...] = ()

    @property
    def columns(self) -> tuple[str, ...]:
        return ("family", *curve_columns(self.settings.model))

    @classmethod
    def of(cls, settings: ScanSettings, families: Sequence[FamilyScan]) -> "FamiliesResult":
        """With each family's warnings under its name."""
        warnings = []
        for family in families:
            if family.scan is None:
                warnings.append(f"Family {family.name} was not scanned. {family.reason}")
            else:
                warnings += [f"Family {family.name}: {warning}" for warning in family.scan.warnings]
        return cls(settings, tuple(families), tuple(warnings))

    @property
    def scans(self) -> dict[str, ScanResult]:
        """By the name of each family that has one."""
        return {family.name: family.scan for family in self.families if family.scan}

    def rows(self) -> Iterator[tuple[Any, ...]]:
        for name, scan in self.scans.items():
            for row in scan.rows():
                yield (name, *row)

    def to_dict(self) -> dict[str, Any]:
        families = [
            {
                "name": family.name,
                "individuals": family.individuals,
                "n": family.scan and family.scan.n,
                "peaks": family.scan and [peak_dict(peak) for peak in family.scan.peaks],
            }
            for family in self.families
        ]
        return {"families": families, "positions": self.records(), **provenance(self.settings, self.warnings)}
