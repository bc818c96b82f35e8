"""Proving that EM at a position cannot reach a data set's highest LRT, so that a permutation need not run it there.

Take a trait y with mean 0 and variance 1, and a model with a free mean for each genotype. From probabilities p, with
the class shares m_g = mean(p_g) and z_g = mean(p_g y), an M step explains the share

    R = sum_g z_g^2 / m_g

of the variance. EM climbs -n log(1 - R) - 2 KL(p, Q), which ends at the LRT (Neal and Hinton 1998). It starts from
p = Q, where KL is 0. So if r is the highest starting R of any position, the highest LRT is at least -n log(1 - r), and
a position whose R stays below r at every step cannot have it.

That is shown by induction. Suppose that a step has R < r, and every m_g above some m. Its class means z_g / m_g then
differ by at most sqrt(2 r / m), and their squares by at most r / m. So the logarithms of individual i's densities
under any two genotypes differ by at most

    x_i = (sqrt(2 r / m) |y_i| + r / (2 m)) / (1 - r),

and by Bayes's rule the next E step has |p_g - Q_g| <= Q_g (1 - Q_g) (exp(x_i) - 1). This limits how far the next m_g
and z_g lie from those of Q. If within those limits still R < r and m_g > m, the same holds for all steps.

Nothing is assumed about the trait's shape. Where a spike or an outlier could draw EM away from Q, as in a gap between
markers, the limits are wide, the proof fails, and EM is run.
"""

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats

# m, as a part of the rarest genotype's usual share. Any value gives a valid proof, and this one succeeds often.
_LEAST_SHARE = 0.75
# The sums are taken in single precision, which halves the time. This margin on R is far above their rounding.
_MARGIN = 0.999
# Keeps the divisions finite where a class is empty or a fit is exact.
_TINY = 1e-12
# A data set with a larger x gets no proof, so that exp() cannot overflow.
_LARGEST_EXPONENT = 20.0


def may_be_highest(prior: Floats, traits: Floats) -> Bools:
    """(positions, sets), from Q, (positions, genotypes, individuals), and `traits`, (sets, individuals)."""
    n = traits.shape[1]
    y = _standardised(traits).astype(np.float32)
    q = prior.transpose(1, 0, 2).astype(np.float32, order="C")
    shares = q.mean(axis=2, keepdims=True)
    sums = np.abs(q @ (y.T / n))
    r = _MARGIN * _explained(sums, shares).max(axis=0)

    rarest = shares.min(axis=0)
    m = max(_LEAST_SHARE * float(np.median(rarest)), _TINY)
    x = _largest_log_ratios(y, r[:, None], m)
    growth = np.expm1(np.minimum(x, _LARGEST_EXPONENT))
    # The largest of an individual's Q (1 - Q) serves for all genotypes.
    uncertainty = np.maximum((q * (1 - q)).max(axis=0), _TINY) / n
    share_shift = uncertainty @ growth.T
    sum_shift = uncertainty @ (growth * np.abs(y)).T

    stays_below = _explained(sums + sum_shift, shares - share_shift) < r
    stays_common = share_shift < rarest - m
    has_proof = x.max(axis=1) <= _LARGEST_EXPONENT
    return ~(stays_below & stays_common & has_proof)


def _standardised(traits: Floats) -> Floats:
    centred = traits - traits.mean(axis=1, keepdims=True)
    spread = centred.std(axis=1, keepdims=True)
    return centred / np.where(spread > 0, spread, 1)


def _explained(sums: Floats, shares: Floats) -> Floats:
    """R, from z and m, whose first axis is the genotypes."""
    return (sums**2 / np.maximum(shares, _TINY)).sum(axis=0)


def _largest_log_ratios(y: Floats, r: Floats, m: float) -> Floats:
    """x, (sets, individuals)."""
    return (np.sqrt(2 * r / m) * np.abs(y) + r / (2 * m)) / np.maximum(1 - r, _TINY)
