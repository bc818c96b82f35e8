"""The likelihood ratio for a QTL's variance (Xu and Atchley 1995, equation 12)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.models.relatives.likelihood import Evaluation, inverted, times
from qtldesk.engine.models.relatives.random_model import Sharing
from qtldesk.engine.models.relatives.statistic import Evidence, SharingStatistic

#: A simulated trait is fitted at this many positions: those where its score statistic is highest.
CANDIDATES = 5

# So that a position where the markers say nothing has a score of 0.
_LEAST_INFORMATION = 1e-9


class VarianceRatio(SharingStatistic):
    def evidence(self, sharing: Sharing) -> Evidence:
        fitted = self.model.fitted(sharing)
        return Evidence(fitted.lrt, fitted.qtl_share, unconverged=int((~fitted.converged).sum()))

    def lrt_given(self, sharing: Sharing, others: Sequence[int]) -> Floats:
        """Each of the others has a variance of its own, in place of any next markers."""
        given = tuple(np.broadcast_to(sharing.here[other], sharing.here.shape) for other in others)
        blocks = replace(sharing, beyond=given).in_blocks(self.model.block)
        return np.concatenate([self.model.fitted(block).lrt for block in blocks])

    def highest(self, genome: Sharing, y: Floats) -> Run[Floats]:
        null = self.model.null_of(y)
        candidates = np.tile(np.arange(len(genome.here)), (len(y), 1))
        # With loci beyond, each position has a null model of its own, so one score cannot screen them all.
        if not genome.beyond and len(genome.here) > CANDIDATES:
            candidates = np.argsort(-self._scores(genome, y, null), axis=1, kind="stable")[:, :CANDIDATES]
        sets = np.repeat(np.arange(len(y)), candidates.shape[1])
        places = candidates.ravel()
        lrt = np.empty(len(sets))
        for start in range(0, len(sets), self.model.block):
            yield Progress(0, "")
            part = slice(start, start + self.model.block)
            lrt[part] = self.model.fitted(genome[places[part]], y[sets[part]], null.only(sets[part])).lrt
        return lrt.reshape(candidates.shape).max(axis=1)

    def _scores(self, genome: Sharing, y: Floats, null: Evaluation) -> Floats:
        """(sets, positions): the score statistic for the QTL's variance, whose square is near the LRT.

        With W = V^-1 and u = W r under the null model, and e the excess of a pair's sharing over its relationship, the
        slope of log L is the sum over pairs of e_ij (u_i u_j - W_ij). One such term has the variance
        e_ij^2 (W_ii W_jj + W_ij^2), and the terms are taken as independent, which is enough to rank positions.
        """
        model = self.model
        # Two more columns take the cells of `Size.pairs` that are no related pair.
        pair_count = len(model.pairs)
        slopes = np.zeros((len(y), pair_count + 2))
        variances = np.zeros((len(y), pair_count + 2))
        for size, stack in zip(model.sizes, model.stacks([], y), strict=True):
            w, _ = inverted(stack, null.theta)
            u = times(w, stack.residuals(null.beta))
            diagonal = np.einsum("iibf->ibf", w)
            slopes[:, size.pairs] = np.moveaxis(u[:, None] * u - w, 2, 0)
            variances[:, size.pairs] = np.moveaxis(diagonal[:, None] * diagonal + w**2, 2, 0)
        # A pair is in V twice, and an inbred individual with itself only once.
        times_in_v = np.where(model.pairs[:, 0] == model.pairs[:, 1], 0.5, 1)
        excess = ((genome.here - model.relatives.expected) * times_in_v).T
        information = variances[:, :pair_count] @ excess**2
        return slopes[:, :pair_count] @ excess / np.sqrt(information + _LEAST_INFORMATION)
