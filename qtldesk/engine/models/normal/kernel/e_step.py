"""The E step: the class sums of the posterior probabilities, and the log likelihood (Kao and Zeng 1997, the E-step).

Let r = y - B beta, and within one family let v_g = D[g] E. The density under genotype g, divided by that under the
first genotype (v = 0), is exp(w (a_g r + b_g)), with

    a_g = v_g / variance        b_g = -a_g (mean + v_g / 2).

So an individual has the posterior p_g = Q_g exp(w (a_g r + b_g)) / L, where L is the sum of those numerators. With
S = sum w (r - mean)^2 = n + beta'beta + sum_f total_f mean_f^2, the log likelihood exceeds the null model's by

    sum log L - (n log variance + S / variance - n) / 2.
"""

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.models.compiled.compiling import loop, step
from qtldesk.engine.models.normal.kernel.arrays import ClassSums, Equations, Families, NullModel, Posterior
from qtldesk.engine.models.normal.kernel.posteriors import (
    QUICK_EXPONENT,
    QUICK_GENOTYPES,
    LogSum,
    Members,
    general_posterior,
    quick_posterior,
)
from qtldesk.engine.models.normal.kernel.vectors import add_multiple, copy, dot


@step
def e_step(
    prior: Floats,
    families: Families,
    null: NullModel,
    equations: Equations,
    variance: float,
    posterior: Posterior,
    sums: ClassSums,
) -> float:
    """Replaces the `sums` that the M step used, and returns the log likelihood less the null model's."""
    residuals, largest_residual, beta_squares = _adjusted_for_covariates(null, equations, posterior.residuals)
    squares = families.n + beta_squares
    may_be_quick = 2 <= len(prior) <= QUICK_GENOTYPES and not families.weighted
    log_l = LogSum(0.0, 1.0)
    for f in range(len(families.totals)):
        _find_genetic_values(families.design, f, equations.effects, posterior.values)
        mean = _family_mean(posterior.values, sums.size[f], families.totals[f])
        squares += families.totals[f] * mean * mean
        exponent = _density_ratios(
            posterior.values, mean, variance, largest_residual, posterior.slopes, posterior.offsets
        )
        members = Members(families.starts[f], families.starts[f + 1], prior, residuals, null.y, families.weights)
        if may_be_quick and exponent <= QUICK_EXPONENT:
            log_l = quick_posterior(members, exponent, posterior, sums.size[f], sums.trait[f], log_l)
        else:
            log_l = general_posterior(members, posterior, sums.size[f], sums.trait[f], log_l)
        _sum_covariates(posterior.shares, null.basis, members.start, members.stop, sums.covariates[f])
    return log_l.logs + np.log(log_l.product) - 0.5 * (families.n * np.log(variance) + squares / variance - families.n)


@step
def _adjusted_for_covariates(null: NullModel, equations: Equations, memory: Floats) -> tuple[Floats, float, float]:
    """r, a bound on the size of its values, and beta'beta."""
    residuals = null.y
    largest = null.largest_y
    beta_squares = 0.0
    if len(null.basis):
        residuals = memory
        copy(residuals, null.y)
    for j in range(len(null.basis)):
        beta = -dot(equations.across[j], equations.effects)
        add_multiple(residuals, null.basis[j], -beta)
        largest += abs(beta) * null.largest_basis[j]
        beta_squares += beta * beta
    return residuals, largest, beta_squares


@loop
def _find_genetic_values(design: Floats, family: int, effects: Floats, values: Floats) -> None:
    for g in range(1, len(values)):
        values[g] = 0.0
        for i in range(len(effects)):
            values[g] += design[family, g, i] * effects[i]


@loop
def _family_mean(values: Floats, counts: Floats, total: float) -> float:
    """-s_f'E / total_f, as `m_step.py` derives it."""
    mean = 0.0
    for g in range(1, len(values)):
        mean -= counts[g] * values[g]
    return mean / total


@loop
def _density_ratios(
    values: Floats, mean: float, variance: float, largest_residual: float, slopes: Floats, offsets: Floats
) -> float:
    """Fill in one family's a and b, and return a bound on the size of a r + b."""
    slopes[0] = 0.0
    offsets[0] = 0.0
    exponent = 0.0
    for g in range(1, len(values)):
        slope = values[g] / variance
        offset = -slope * (mean + values[g] / 2)
        exponent = max(exponent, abs(slope) * largest_residual + abs(offset))
        slopes[g] = slope
        offsets[g] = offset
    return exponent


@loop
def _sum_covariates(shares: Floats, basis: Floats, start: int, stop: int, sums: Floats) -> None:
    for g in range(1, len(shares)):
        for j in range(len(basis)):
            sums[g, j] = dot(shares[g, start:stop], basis[j, start:stop])
