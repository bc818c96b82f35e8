"""Ranks, and scores made from them."""

import numpy as np

from qtldesk.engine.core.arrays import Floats


def mid_ranks(values: Floats) -> Floats:
    """Along the last axis, from 1 up. Ties share their average."""
    from scipy.stats import rankdata  # slow to load, so it waits until ranks are needed

    return np.asarray(rankdata(values, axis=-1), dtype=float)


def normal_scores(values: Floats) -> Floats:
    """The standard normal quantiles at (rank - 1/2) / n."""
    from scipy.special import ndtri

    return ndtri((mid_ranks(values) - 0.5) / values.shape[-1])
