"""The highest LRT of each curve, in data sets whose lines have been dealt out anew.

A line keeps all its values, its gaps and its covariates, so the null model is fitted only once. With complete data the
curves are then one matrix product. With gaps that product only points out the hills that may be the highest. The scan's
own likelihood is maximised on each of those, and then climbed from the best.
"""

from dataclasses import replace

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.joint.likelihood import COMMON, INTERACTION, JOINT, JointLikelihood
from qtldesk.engine.models.least_squares import whitened_codes
from qtldesk.engine.models.statistic import Batch, Statistic

# A hill is tried if it is within so many standard deviations of the quick curve's error from the highest.
_REACH = 4.5
_LEAST_MARGIN = 0.02
_MOST_HILLS = 20


def donors_among(rows: Ints, donors: Ints) -> Ints:
    """From the donors' places in the study to their places among `rows`."""
    place_of = np.zeros(rows.max() + 1, dtype=np.intp)
    place_of[rows] = np.arange(len(rows))
    return place_of[donors]


class JointStatistic(Statistic):
    """A batch's `y` holds the number of each individual's donor. `curves` is how many of the three are wanted."""

    block_holds_the_design = True

    def __init__(self, groups: Segregation, likelihood: JointLikelihood, curves: int) -> None:
        super().__init__(groups)
        self._likelihood = likelihood
        self._curves = curves
        #: For each curve, the share of the highest quick LRT by which a lower hill could overtake it.
        self._margins: Floats = np.ones(curves)

    @property
    def width(self) -> int:
        return len(self.groups.effects)

    def block(self, prior: Floats) -> Floats:
        """The covariates are not taken out of the codes, since they go with the values."""
        return whitened_codes(self.groups, prior)

    def batch(self, batch: Batch) -> Batch:
        return replace(batch, y=donors_among(self.groups.rows, batch.y.astype(np.intp)).astype(float))

    def lrt(self, block: Floats, batch: Batch, in_use: Ints | None = None) -> Floats:
        places, sets = np.indices((len(block), len(batch.y))).reshape(2, -1)
        return self._exact(block, JOINT, batch.y.astype(np.intp), places, sets).reshape(len(block), -1)

    def measure_margins(self, block: Floats, pilot: Batch) -> None:
        donors = pilot.y.astype(np.intp)
        sets = np.arange(len(donors))
        for curve, quick in enumerate(self._quick(block, donors)):
            exact = self._exact(block, curve, donors, quick.argmax(axis=0), sets)
            error = np.log((np.maximum(exact, 0) + 1) / (np.maximum(quick.max(axis=0), 0) + 1)).std()
            self._margins[curve] = max(-np.expm1(-_REACH * error), _LEAST_MARGIN)

    def highest_of_each(self, block: Floats, batch: Batch, in_use: Ints | None) -> Floats:
        donors = batch.y.astype(np.intp)
        quick = self._quick(block, donors)
        if self._likelihood.is_complete:
            return quick.max(axis=1)
        hills = map(_hills, quick, self._margins)
        return np.stack([self._climbed(block, curve, donors, own) for curve, own in enumerate(hills)])

    def _quick(self, block: Floats, donors: Ints) -> Floats:
        """(curves, positions, sets)."""
        return self._likelihood.dealt_curves(block, self._likelihood.scores, donors)[: self._curves]

    def _climbed(self, codes: Floats, curve: int, donors: Ints, hills: tuple[Ints, Ints]) -> Floats:
        # A row beyond each end of the genome counts as done, and as lower than any other.
        heights = np.full((len(codes) + 2, len(donors)), -np.inf)
        heights[[0, -1]] = -1e6
        places, sets = hills
        while len(places):
            heights[places + 1, sets] = self._exact(codes, curve, donors, places, sets)
            beside = (heights.argmax(axis=0) + np.array([[-1], [1]])).ravel()
            owners = np.tile(np.arange(len(donors)), 2)
            is_new = np.isinf(heights[beside, owners])
            places = beside[is_new] - 1
            sets = owners[is_new]
        return np.maximum(heights.max(axis=0), 0)

    def _exact(self, codes: Floats, curve: int, donors: Ints, places: Ints, sets: Ints) -> Floats:
        """Dealing the values to the genotypes is the same as dealing the codes the other way."""
        receivers = donors.argsort(axis=1)[sets]
        dealt = np.take_along_axis(codes[places], receivers[:, None], axis=2)
        lrt, _ = self._likelihood.lrt(dealt, common=curve == COMMON)
        if curve == INTERACTION:
            return lrt - self._likelihood.lrt(dealt, common=True)[0]
        return lrt


def _hills(quick: Floats, margin: float) -> tuple[Ints, Ints]:
    """The places and sets of the summits of (positions, sets) that come within the margin of their set's highest."""
    padded = np.pad(quick, ((1, 1), (0, 0)), constant_values=-np.inf)
    summits = np.where((quick > padded[:-2]) & (quick >= padded[2:]), quick, -np.inf)
    best = np.argsort(-summits, axis=0)[:_MOST_HILLS]
    heights = np.take_along_axis(summits, best, axis=0)
    ranks, sets = np.nonzero(heights >= heights[0] - margin * np.abs(heights[0]))
    return best[ranks, sets], sets
