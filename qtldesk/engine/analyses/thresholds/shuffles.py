"""Which individuals may swap their traits, and the seeded permutations themselves."""

import math
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.core.ranks import mid_ranks
from qtldesk.engine.data.study import Study

# Permutations are drawn in runs of this many, each from a stream of its own, so that the k-th is the same however
# the work is divided, stopped or extended. Changing it changes every seeded result.
_RUN = 25

# Selective genotyping needs two groups of at least this size, one with under this share of the other's calls, and a
# correlation with the trait of so many standard errors.
_LEAST_GROUP = 5
_NEARLY_AS_MANY = 0.85
_CLEAR_Z = 3.5


@dataclass(frozen=True)
class Shuffler:
    """`rows` are places in the study, and `strata` a number for each."""

    seed: int
    stream: int
    rows: Ints
    strata: Ints

    def donors(self, start: int, stop: int, size: int) -> Ints:
        """(permutations, `size` individuals of the study): whose trait and covariates each one gets."""
        runs = range(start // _RUN, math.ceil(stop / _RUN))
        streams = [np.random.default_rng([self.seed, self.stream, run]) for run in runs]
        drawn = np.concatenate([stream.random((_RUN, len(self.rows))) for stream in streams])
        skipped = start - runs[0] * _RUN
        # Sorting by the stratum plus a random fraction shuffles each stratum within itself.
        keys = self.strata + drawn[skipped : skipped + stop - start]
        by_stratum = self.rows[np.argsort(self.strata, kind="stable")]
        donors = np.tile(np.arange(size), (stop - start, 1))
        donors[:, by_stratum] = self.rows[keys.argsort(axis=1)]
        return donors


def selectively_typed(study: Study, rows: Ints, y: Floats) -> Bools | None:
    """Who among `rows` was typed at many more markers, if that depended on the trait `y`; otherwise None."""
    typed = np.sum([np.count_nonzero(chromosome.calls, axis=0) for chromosome in study.chromosomes], axis=0)
    full = _much_better_typed(typed[rows].astype(float))
    if full is None:
        return None
    ranks = mid_ranks(y)
    # One tail may have been chosen, or both.
    for score in (ranks, np.abs(ranks - ranks.mean())):
        if score.std() > 0 and abs(np.corrcoef(score, full)[0, 1]) * np.sqrt(len(rows)) > _CLEAR_Z:
            return full
    return None


def _much_better_typed(typed: Floats) -> Bools | None:
    """By the cut that leaves the least variance within two groups, if it parts them clearly."""
    order = np.sort(typed)
    below = np.arange(1, len(order))
    above = len(order) - below
    sums_below = order.cumsum()[:-1]
    mean_below = sums_below / below
    mean_above = (order.sum() - sums_below) / above
    between = np.where(np.diff(order) > 0, below * above * (mean_above - mean_below) ** 2, 0)
    cut = int(between.argmax())
    if between[cut] == 0 or min(below[cut], above[cut]) < _LEAST_GROUP:
        return None
    if mean_below[cut] > _NEARLY_AS_MANY * mean_above[cut]:
        return None
    return typed > order[cut]
