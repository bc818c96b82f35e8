"""Correlations between traits, each over the individuals that have both values.

With x and y less the means of their families, over n individuals in f families,

    r = sum(x y) / sqrt(sum(x^2) sum(y^2)),    t = r sqrt(df / (1 - r^2)),    df = n - f - 1.

This is the partial correlation given the family (Fisher 1924), and with one family it is Pearson's. Spearman's is the
same for the ranks among those n individuals.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.core.ranks import mid_ranks
from qtldesk.engine.core.run import Progress, Run

#: Deviations below this share of the values' size are the rounding errors of a constant.
_ROUNDING = 1e-13
#: One trait is compared with so many others at a time, which bounds the memory.
_BLOCK = 500


@dataclass(frozen=True, eq=False)
class Correlations:
    """The arrays are (traits, traits), and symmetric."""

    traits: tuple[str, ...]
    #: NaN where too few individuals have both values, or one of the traits is constant among them.
    r: Floats
    n: Ints
    #: Two-sided, for each pair alone. NaN where there is none.
    p: Floats


class _WithOthers(NamedTuple):
    """One trait with each of several."""

    r: Floats
    n: Ints
    df: Ints


def correlate(names: tuple[str, ...], values: Floats, families: Ints, *, by_rank: bool) -> Run[Correlations]:
    """`values` is (traits, individuals), and `families` numbers each individual's family."""
    count = len(names)
    r = np.empty((count, count))
    n = np.empty((count, count), dtype=np.int64)
    df = np.empty((count, count), dtype=np.int64)
    for k in range(count):
        yield Progress(k / count, f"Correlating {names[k]}")
        found = _with_others(values[k], values[k:], families, by_rank)
        for matrix, row in zip((r, n, df), found, strict=True):
            matrix[k, k:] = row
            matrix[k:, k] = row
    return Correlations(names, r, n, _p_values(r, df))


def closest_to(one: int, values: Floats, families: Ints, *, by_rank: bool) -> Run[Ints]:
    """The rows of `values` in the order of their correlation with row `one`, of either sign. That row comes first."""
    strength = np.empty(len(values))
    for start in range(0, len(values), _BLOCK):
        yield Progress(start / len(values), "Looking for the closest traits")
        block = slice(start, start + _BLOCK)
        strength[block] = np.abs(_with_others(values[one], values[block], families, by_rank).r)
    strength[one] = np.inf
    return np.argsort(-strength, kind="stable")  # NaN goes last


def _with_others(one: Floats, others: Floats, families: Ints, by_rank: bool) -> _WithOthers:
    has_both = ~np.isnan(one) & ~np.isnan(others)
    membership = (families[:, None] == np.unique(families)).astype(float)  # (individuals, families)
    n = has_both.sum(axis=1)
    df = n - np.count_nonzero(has_both @ membership, axis=1) - 1
    x = _standardised(one, has_both, membership, by_rank)
    y = _standardised(others, has_both, membership, by_rank)
    r = np.clip((x * y).sum(axis=1), -1, 1)
    return _WithOthers(np.where(df > 0, r, np.nan), n, df)


def _standardised(values: Floats, used: Bools, membership: Floats, by_rank: bool) -> Floats:
    """(pairs, individuals): deviations from the families' means, whose squares add up to 1. NaN for a constant."""
    if by_rank:
        values = mid_ranks(np.where(used, values, np.inf))  # those who are left out rank last, and move nobody
    values = np.where(used, values, 0.0)
    means = (values @ membership) / np.maximum(used @ membership, 1)
    deviations = np.where(used, values - means @ membership.T, 0.0)
    length = np.linalg.norm(deviations, axis=1, keepdims=True)
    varies = length > _ROUNDING * np.linalg.norm(values, axis=1, keepdims=True)
    return deviations / np.where(varies, length, np.nan)


def _p_values(r: Floats, df: Ints) -> Floats:
    """The two tails of t are the incomplete beta function I(1 - r^2; df / 2, 1 / 2)."""
    from scipy.special import betainc

    return betainc(np.maximum(df, 1) / 2, 0.5, 1 - r**2)
