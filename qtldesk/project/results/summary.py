"""The summary of the traits, as a result."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from qtldesk.engine.analyses.summary.correlations import Correlations
from qtldesk.engine.analyses.summary.settings import SummarySettings
from qtldesk.engine.analyses.summary.summary import Summary
from qtldesk.project.results.result import Tabular, number_or_none, provenance


@dataclass(frozen=True, eq=False, repr=False)
class CorrelationPairs(Tabular):
    """Each pair of traits once."""

    matrices: Correlations

    columns = ("trait1", "trait2", "r", "n", "p")

    def rows(self) -> Iterator[tuple[Any, ...]]:
        traits = self.matrices.traits
        r = self.matrices.r.tolist()
        n = self.matrices.n.tolist()
        p = self.matrices.p.tolist()
        for i, j in combinations(range(len(traits)), 2):
            yield (traits[i], traits[j], number_or_none(r[i][j]), n[i][j], number_or_none(p[i][j]))


@dataclass(frozen=True, eq=False, repr=False)
class SummaryResult(Tabular):
    """Its table has a row for each trait."""

    settings: SummarySettings
    summary: Summary

    columns = ("trait", "n", "mean", "sd", "min", "max", "parents")

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.summary.warnings

    @property
    def correlations(self) -> CorrelationPairs:
        return CorrelationPairs(self.summary.correlations)

    def rows(self) -> Iterator[tuple[Any, ...]]:
        for one in self.summary.traits:
            yield (one.trait, one.n, one.mean, one.sd, one.least, one.greatest, dict(one.parents))

    def to_dict(self) -> dict[str, Any]:
        traits = self.records()
        for record, one in zip(traits, self.summary.traits, strict=True):
            record["levels"] = None if one.levels is None else list(one.levels)
        return {
            "traits": traits,
            "correlations": self.correlations.records(),
            "within_families": self.summary.within_families,
            **provenance(self.settings, self.warnings),
        }
