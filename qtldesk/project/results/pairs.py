"""The scan of pairs of positions together with its permutation test."""

from dataclasses import dataclass

from qtldesk.engine.analyses.pairs.scan import PairScan, PairTest
from qtldesk.engine.analyses.scan.settings import ModelSettings


@dataclass(frozen=True, kw_only=True)
class PairsSettings:
    model: ModelSettings
    step: float = 5.0
    chromosomes: tuple[str, ...] | None = None
    permutations: int = 0
    seed: int = 1


@dataclass(frozen=True, eq=False, repr=False)
class PairsResult:
    scan: PairScan
    test: PairTest | None = None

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
