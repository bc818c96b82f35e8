"""Which individuals may swap their traits, and the seeded permutations themselves."""

from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.core.ranks import mid_ranks
from qtldesk.engine.data.study import Study

# Permutations are drawn in runs of this many, each from a stream of its own, so that the k-th is the same however
# the work is divided, stopped or extended. Changing it changes every seeded result.
_RUN = 25


@dataclass(frozen=True)
class Shuffler:
    """`rows` are places in the study, and `strata` a number for each."""

    seed: int
    stream: int
    rows: Ints
    strata: Ints

    def donors(self, start: int, stop: int, size: int) -> Ints:
        """(permutations, `size` individuals of the study): whose trait and covariates each one gets."""
        runs = range(start // _RUN, -(-stop // _RUN))
        keys = np.concatenate(
            [np.random.default_rng([self.seed, self.stream, k]).random((_RUN, len(self.rows))) for k in runs]
        )
        keys = keys[start - runs[0] * _RUN :][: stop - start] + self.strata
        donors = np.tile(np.arange(size), (stop - start, 1))
        donors[:, self.rows[np.argsort(self.strata, kind="stable")]] = self.rows[keys.argsort(axis=1)]
        return donors


def selectively_typed(study: Study, rows: Ints, y: Floats) -> Bools | None:
    """Who among `rows` was typed at many more markers, if that depended on the trait `y`; otherwise None."""
    typed = np.sum([np.count_nonzero(c.calls, axis=0) for c in study.chromosomes], axis=0)[rows].astype(float)
    order, n = np.sort(typed), len(rows)
    below = np.arange(1, n)
    low, high = order.cumsum()[:-1] / below, (order.sum() - order.cumsum()[:-1]) / (n - below)
    # The cut that leaves the least variance within the two groups.
    between = below * (n - below) * (high - low) ** 2 * (np.diff(order) > 0)
    cut = int(between.argmax())
    if between[cut] == 0 or min(cut + 1, n - cut - 1) < 5 or low[cut] > 0.85 * high[cut]:
        return None
    full, ranks = typed > order[cut], mid_ranks(y)
    for score in (ranks, np.abs(ranks - ranks.mean())):
        if score.std() > 0 and abs(np.corrcoef(score, full)[0, 1]) * np.sqrt(n) > 3.5:
            return full
    return None
