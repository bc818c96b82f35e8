"""The rank-based scan: Kruskal and Wallis's test, extended to uncertain genotypes (Kruglyak and Lander 1995).

With mid-ranks R_i and m_g = sum_i Q_gi,

    H = sum_g (1 - m_g / n) (sum_i Q_gi R_i - (n + 1) m_g / 2)^2 / V_g,    V_g = (n + 1) (n sum_i Q_gi^2 - m_g^2) / 12,

divided by the usual correction for ties. H takes the place of the LRT. Groups with means of their own are ranked apart,
and their H added.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.options import fixed
from qtldesk.engine.core.ranks import mid_ranks
from qtldesk.engine.core.references import Reference
from qtldesk.engine.core.run import Run, at_once
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.least_squares import NOTHING, explained
from qtldesk.engine.models.linear_model import Curves, LinearModel, LinearStatistic
from qtldesk.engine.models.statistic import Batch, Statistic


@dataclass(frozen=True, kw_only=True)
class RankScan(LinearModel):
    """The counts of repeated measurements weight only the effects that are shown beside its curve."""

    key = "np"
    method = "np"
    title = "Rank-based scan"
    short_title = "rank-based"
    hint = "The rank-based scan suits a trait with a spike, outliers or only a few values."
    in_prose = "a rank-based test"
    citation = Reference(
        "Kruglyak and Lander 1995",
        "Kruglyak L, Lander ES (1995). A nonparametric approach for mapping quantitative trait loci. Genetics "
        "139:1421–1428.",
    )
    scans_pairs = False
    curve_is_weighted = False

    # It compares all genotypes, and ranks cannot be adjusted.
    covariates: tuple[str, ...] = fixed(())
    effects: str = fixed("full")

    def curves(self, groups: Segregation, y: Floats, covariates: Floats, weights: Floats | None) -> Curves:
        scores = _rank_scores(groups, y)
        return lambda prior: explained(_rank_weights(groups, prior), scores)

    def statistics(self, *, weighted: bool) -> Run[Callable[[Segregation], Statistic]]:
        return at_once(_Statistic)

    def scores(self, y: Floats) -> Floats:
        return mid_ranks(y)


class _Statistic(LinearStatistic):
    @property
    def width(self) -> int:
        return super().width * len(self.groups.mean_slices())

    def block(self, prior: Floats) -> Floats:
        return _rank_weights(self.groups, prior)

    def batch(self, batch: Batch) -> Batch:
        return Batch(_rank_scores(self.groups, batch.y), batch.columns, batch.bits)

    def lrt(self, block: Floats, batch: Batch, in_use: Ints | None = None) -> Floats:
        return explained(block, batch.y)


def _rank_weights(groups: Segregation, prior: Floats) -> Floats:
    """(positions, classes, individuals): H is the sum of squares of their products with `_rank_scores`."""
    parts = groups.mean_slices()
    positions, genotypes, individuals = prior.shape
    weights = np.zeros((positions, len(parts), genotypes, individuals))
    for k, part in enumerate(parts):
        q = prior[:, :, part]
        n = q.shape[2]
        mean = q.mean(axis=2, keepdims=True)  # m_g / n
        deviations = q - mean
        variance = (n + 1) * n * (deviations**2).sum(axis=2, keepdims=True) / 12
        varies = variance > NOTHING * n**3
        scale = np.divide(np.maximum(1 - mean, 0), variance, out=np.zeros_like(mean), where=varies)
        weights[:, k, :, part] = deviations * np.sqrt(scale)
    return weights.reshape(positions, len(parts) * genotypes, individuals)


def _rank_scores(groups: Segregation, y: Floats) -> Floats:
    """Centred mid-ranks, scaled to the sum of squares that they would have without ties."""
    scores = np.zeros_like(y)
    for part in groups.mean_slices():
        n = part.stop - part.start
        ranks = mid_ranks(y[:, part]) - (n + 1) / 2
        squares = (ranks**2).sum(axis=1, keepdims=True)
        correction = np.divide((n**3 - n) / 12, squares, out=np.zeros_like(squares), where=squares > 0)
        scores[:, part] = ranks * np.sqrt(correction)
    return scores
