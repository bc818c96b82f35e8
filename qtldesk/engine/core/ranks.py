"""Ranks, and scores made from them."""

from statistics import NormalDist

import numpy as np

from qtldesk.engine.core.arrays import Floats


def mid_ranks(values: Floats) -> Floats:
    """From 1 up; ties share their average."""
    _, inverse, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - (counts - 1) / 2)[inverse]


def normal_scores(values: Floats) -> Floats:
    return np.array([NormalDist().inv_cdf(p) for p in (mid_ranks(values) - 0.5) / len(values)])
