"""The scan of pairs of positions together with its permutation test."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from qtldesk.engine.analyses.pairs.result import STATISTICS, BestPair, PairScan, PairTest
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.thresholds.result import LEVELS, PermutationSettings
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.options import Listed, option
from qtldesk.engine.models.trait_model import TraitModel
from qtldesk.project.results.result import Tabular, provenance

#: The name in JSON of each of the `STATISTICS`.
_KEYS = ("lod_full", "lod_additive", "lod_interaction", "lod_full_over_one", "lod_additive_over_one")


@dataclass(frozen=True, kw_only=True)
class PairsSettings:
    model: TraitModel
    step: float = option(5.0, label="Step", help="default 5; 0 scans the markers only", metavar="CM")
    chromosomes: tuple[str, ...] | None = option(
        None, label="Chromosomes", help="scan these chromosomes only", flag="chr", metavar="1,4", listed=Listed.COMMAS
    )
    permutations: int = option(
        0, label="Permutations", help="permutations for thresholds (default none)", flag="n", metavar="N"
    )
    seed: int = option(1, label="Seed", help="default 1", metavar="S")

    def __post_init__(self) -> None:
        if self.permutations < 0:
            raise InputError(f"The number of permutations must be 0 or more, not {self.permutations}.")

    @property
    def scan(self) -> ScanSettings:
        return ScanSettings(model=self.model, step=self.step, chromosomes=self.chromosomes)

    @property
    def test(self) -> PermutationSettings | None:
        if not self.permutations:
            return None
        return PermutationSettings(scan=self.scan, count=self.permutations, seed=self.seed)


@dataclass(frozen=True, eq=False, repr=False)
class PairsResult(Tabular):
    """Its table has every pair of positions."""

    scan: PairScan
    test: PairTest | None = None

    columns = ("chr1", "pos1", "chr2", "pos2", "lod_full", "lod_additive", "lod_interaction")

    @property
    def settings(self) -> PairsSettings:
        scan = self.scan.settings
        return PairsSettings(
            model=scan.model,
            step=scan.step,
            chromosomes=scan.chromosomes,
            permutations=self.test.settings.count if self.test else 0,
            seed=self.test.settings.seed if self.test else PairsSettings.seed,
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.scan.warnings, *(self.test.method if self.test else ()))

    def rows(self) -> Iterator[tuple[Any, ...]]:
        scan = self.scan
        places = list(zip(scan.chromosomes, scan.positions.tolist(), strict=True))
        for first, second in np.argwhere(~np.isnan(scan.full)).tolist():
            full = float(scan.full[first, second])
            additive = float(scan.additive[first, second])
            yield (*places[first], *places[second], full, additive, full - additive)

    def to_dict(self) -> dict[str, Any]:
        return {
            "pairs": self.records(),
            "best": [self._best_record(pair) for pair in self.scan.best],
            "thresholds": self._thresholds(),
            **provenance(self.settings, self.warnings, self.scan.version),
        }

    def _best_record(self, pair: BestPair) -> dict[str, Any]:
        record: dict[str, Any] = dict(zip(self.columns, (*pair.first, *pair.second), strict=False))
        record |= zip(_KEYS, pair.lods, strict=True)
        record["p"] = None
        if self.test is not None:
            chances = map(self.test.p_value, STATISTICS, pair.lods)
            record["p"] = dict(zip(_KEYS, map(float, chances), strict=True))
        return record

    def _thresholds(self) -> dict[str, dict[str, float]] | None:
        if self.test is None:
            return None
        return {
            key: {str(level): self.test.threshold(statistic, level) for level in LEVELS}
            for key, statistic in zip(_KEYS, STATISTICS, strict=True)
        }
