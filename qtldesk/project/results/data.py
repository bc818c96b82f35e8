"""The results that describe the data itself."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from qtldesk.engine.analyses.checks.finding import Finding
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.options import Listed, option
from qtldesk.engine.data.pairwise import Pairs
from qtldesk.engine.data.study import Study
from qtldesk.project.results.result import Tabular, provenance

#: The work and the output grow as the square of this.
_MOST_MARKERS = 2000


@dataclass(frozen=True)
class InfoSettings:
    """The checks have no options."""


@dataclass(frozen=True, eq=False, repr=False)
class InfoResult:
    study: Study
    #: The gravest first.
    findings: tuple[Finding, ...]

    def __repr__(self) -> str:
        return f"<InfoResult {self.study.name}: {len(self.findings)} to check>"

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(finding.sentence for finding in self.findings)

    def to_dict(self) -> dict[str, Any]:
        checks = [finding.to_dict() for finding in self.findings]
        return self.study.to_dict() | {"checks": checks, "warnings": list(self.warnings)}


@dataclass(frozen=True, kw_only=True)
class LinkageSettings:
    most_markers: int = option(
        400,
        label="Most markers",
        help="of more markers, take at most this many at even steps (default 400)",
        flag="max-markers",
        metavar="N",
    )
    include: tuple[str, ...] = option(
        (), label="Markers to include", help="take these in any case", metavar="MARKER", listed=Listed.SPACES
    )

    def __post_init__(self) -> None:
        if not 2 <= self.most_markers <= _MOST_MARKERS:
            raise InputError(f"The most markers must be from 2 to {_MOST_MARKERS:,}, not {self.most_markers}.")


@dataclass(frozen=True, eq=False, repr=False)
class LinkageResult(Tabular):
    """Its table has each pair of markers once."""

    settings: LinkageSettings
    pairs: Pairs
    warnings: tuple[str, ...] = ()

    columns = ("marker1", "chr1", "marker2", "chr2", "r", "lod")

    def rows(self) -> Iterator[tuple[Any, ...]]:
        markers = list(zip(self.pairs.markers, self.pairs.chromosomes, strict=True))
        fractions = self.pairs.fractions.tolist()
        lod = self.pairs.lod.tolist()
        for first, second in combinations(range(len(markers)), 2):
            yield (*markers[first], *markers[second], fractions[first][second], lod[first][second])

    def to_dict(self) -> dict[str, Any]:
        return {"pairs": self.records(), **provenance(self.settings, self.warnings)}
