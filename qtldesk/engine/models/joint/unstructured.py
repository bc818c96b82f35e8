"""A variance for each environment and a covariance for each pair.

With complete data the LRT is Wilks's, -n ln |E1| / |E0|. Otherwise EM fills in each line's missing residuals from those
that it has. With K the inverse of V, m the missing places, and the residuals r set to 0 there,

    E(r_m) = -K_mm^-1 (K r)_m,    Var(r_m) = K_mm^-1,    |V_known| = |V| |K_mm|.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.models.joint.likelihood import Fits, JointLikelihood
from qtldesk.engine.models.joint.matrices import inverted

_MOST_CYCLES = 150
# An extrapolation goes at most about this many EM steps ahead.
_LONGEST_STRIDE = 20.0
# Added to the standardised variances, so that a model that fits exactly still has a finite LRT.
_FLOOR = 1e-12


class _Gaps(NamedTuple):
    """The lines that lack the same number of values, m."""

    lines: Ints
    #: (m, patterns): the environments that each distinct pattern lacks; and its number of lines.
    missing: Ints
    counts: Ints
    pattern_of: Ints
    #: A sparse (E x E, m x m x patterns), which adds each line's Var(r_m) into its places.
    scatter: Any


class Unstructured(JointLikelihood):
    is_free = True

    def lrt_of_products(self, products: Floats) -> Floats:
        identity = np.eye(len(products)).reshape(len(products), len(products), *[1] * (products.ndim - 2))
        of_interaction = np.einsum("ie...,je...->ij...", products[:, :-1], products[:, :-1]) / self.lines
        of_common = products[:, None, -1] * products[None, :, -1] / self.lines
        interaction = self._wilks(identity - of_interaction)
        joint = self._wilks(identity - of_interaction - of_common)
        return np.stack([joint, joint - interaction, interaction])

    def _wilks(self, left: Floats) -> Floats:
        log_determinant = np.fmax(inverted(left)[1], np.log(_FLOOR))
        return np.maximum(-self.lines * log_determinant, 0)

    def variance_errors(self, covariance: Floats) -> Floats:
        """The information for v_ab and v_cd is the sum of W_ac W_bd + W_ad W_bc, halved for each that is a variance."""
        flat = self.precisions(covariance).reshape(self.lines, -1)
        sums = (flat.T @ flat).reshape((self.environments,) * 4)
        a, b = np.triu_indices(self.environments)
        halved = np.where(a == b, 0.5, 1.0)
        information = sums[a[:, None], a, b[:, None], b] + sums[a[:, None], b, b[:, None], a]
        return np.sqrt(np.diag(np.linalg.inv(information * np.outer(halved, halved)))[a == b])

    def _maximise(self, columns: Floats, *, common: bool, tolerance: float) -> Fits:
        """EM, with a leap along its path after every two steps (Varadhan and Roland's SQUAREM).

        The parameters of a fit are one matrix: the coefficients above V.
        """
        count, _, width = columns.shape
        parameters = np.tile(self._start(width), (count, 1, 1))
        loglik = np.full(count, -np.inf)
        converged = np.zeros(count, dtype=bool)
        active = np.arange(count)
        for _ in range(_MOST_CYCLES):
            start = parameters[active]
            first, at_start = self._step(columns[active], start, common)
            second, at_first = self._step(columns[active], first, common)
            is_sound = np.isfinite(at_first)
            parameters[active[is_sound]] = second[is_sound]
            loglik[active[is_sound]] = at_first[is_sound]
            converged[active] = np.abs(at_first - at_start) < tolerance
            goes_on = is_sound & ~converged[active]
            active = active[goes_on]
            if not len(active):
                break
            leap = _extrapolated(start[goes_on], first[goes_on], second[goes_on])
            third, at_leap = self._step(columns[active], leap, common)
            is_better = at_leap >= at_first[goes_on]
            parameters[active[is_better]] = third[is_better]
        return Fits(loglik, parameters[:, :width], parameters[:, width:], converged)

    def _start(self, width: int) -> Floats:
        """The null model's estimates. That model itself starts from uncorrelated values."""
        effects = width - self.basis.shape[1]
        if not effects:
            return np.vstack([self.basis.T @ self._zeroed, np.diag(np.nanvar(self.y, axis=0))])
        return np.vstack([self.null.coefficients[0], np.zeros((effects, self.environments)), self.null.covariance[0]])

    def _step(self, columns: Floats, parameters: Floats, common: bool) -> tuple[Floats, Floats]:
        """The next parameters, and the log likelihood of these."""
        width = columns.shape[2]
        residuals = self._zeroed - columns @ parameters[:, :width]
        residuals *= self.known
        loglik, uncertainty = self._fill_in(residuals, parameters[:, width:])

        change = columns.transpose(0, 2, 1) @ residuals
        coefficients = parameters[:, :width] + change
        squares = residuals.transpose(0, 2, 1) @ residuals - change.transpose(0, 2, 1) @ change + uncertainty
        squares += _FLOOR * self.lines * np.eye(self.environments)
        if common:
            # The common effect is the environments' own, weighted by the inverse of the full model's V.
            own = coefficients[:, self.basis.shape[1] :]
            weights = np.linalg.solve(squares, np.ones((len(squares), self.environments, 1)))
            departures = own - own @ weights / weights.sum(axis=1, keepdims=True)
            own -= departures
            squares += departures.transpose(0, 2, 1) @ departures
        return np.concatenate([coefficients, squares / self.lines], axis=1), loglik

    def _fill_in(self, residuals: Floats, covariance: Floats) -> tuple[Floats, Floats]:
        """The E step, in place. It returns the log likelihood, and the sum of the lines' Var(r_m)."""
        size = self.environments
        precision, log_determinant = inverted(np.ascontiguousarray(covariance.transpose(1, 2, 0)))
        weighted = residuals @ np.ascontiguousarray(precision.transpose(2, 0, 1))
        deviance = self.lines * log_determinant + np.einsum("bne,bne->b", weighted, residuals)
        uncertainty = np.zeros((size * size, len(residuals)))
        for gaps in self._gaps:
            variances, log_determinants = inverted(precision[gaps.missing[:, None], gaps.missing[None]])
            places = gaps.missing[:, gaps.pattern_of]
            pull = weighted.transpose(1, 2, 0)[gaps.lines, places]
            expected = -np.einsum("ijlb,jlb->ilb", variances[:, :, gaps.pattern_of], pull)
            residuals.transpose(1, 2, 0)[gaps.lines, places] = expected
            deviance += gaps.counts @ log_determinants + np.einsum("ilb,ilb->b", pull, expected)
            uncertainty += gaps.scatter @ variances.reshape(-1, len(residuals))
        loglik = -(deviance + self.known.sum() * np.log(2 * np.pi)) / 2
        return loglik, uncertainty.T.reshape(-1, size, size)

    @cached_property
    def _gaps(self) -> list[_Gaps]:
        lacking = self.environments - self.known.sum(axis=1)
        return [self._gaps_of(np.flatnonzero(lacking == count)) for count in np.unique(lacking[lacking > 0])]

    def _gaps_of(self, lines: Ints) -> _Gaps:
        from scipy.sparse import csr_array  # slow to load, so it waits for the worker thread

        patterns, pattern_of, counts = np.unique(self.known[lines], axis=0, return_inverse=True, return_counts=True)
        missing = np.nonzero(~patterns)[1].reshape(len(patterns), -1).T
        places = (missing[:, None] * self.environments + missing[None]).ravel()
        weights = np.tile(counts, len(missing) ** 2).astype(float)
        scatter = csr_array((weights, (places, np.arange(len(places)))), shape=(self.environments**2, len(places)))
        return _Gaps(lines, missing, counts, pattern_of.ravel(), scatter)


def _extrapolated(start: Floats, first: Floats, second: Floats) -> Floats:
    step = first - start
    bend = second - first - step
    lengths = np.linalg.norm(step, axis=(1, 2)) / np.maximum(np.linalg.norm(bend, axis=(1, 2)), 1e-300)
    stride = np.clip(lengths, 1, _LONGEST_STRIDE)[:, None, None]
    return start + 2 * stride * step + stride**2 * bend
