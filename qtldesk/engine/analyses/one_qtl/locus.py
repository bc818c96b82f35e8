"""The likelihood of one QTL as a function of its position on a chromosome."""

from dataclasses import dataclass

import numpy as np

from qtldesk.engine.analyses.estimates.climb import climb
from qtldesk.engine.analyses.estimates.uncertainty import invert, undetermined_directions
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.core.arrays import Bools, Floats
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.models.mixture.em import FIT_TOLERANCE, maximise
from qtldesk.engine.models.mixture.information import dense_position_terms, louis_information
from qtldesk.engine.models.mixture.model import Parameters
from qtldesk.engine.models.mixture.regression import Regression
from qtldesk.engine.models.mixture.starts import SAME_MAXIMUM, Maximum, best_maximum


@dataclass(frozen=True)
class Point:
    """The best fit at one position."""

    position: float
    regression: Regression
    prior: Floats
    maximum: Maximum

    def undetermined(self, positions: int) -> Floats:
        """Over all parameters, of which the first `positions` are positions."""
        directions = undetermined_directions(self.regression.mixture, self.prior, self.maximum.parameters)
        return np.pad(directions, ((positions, self.maximum.parameters.variances.shape[1]), (0, 0)))


class LocusLikelihood:
    """With `regression`, the cofactors stay the same everywhere; otherwise they follow the window."""

    def __init__(self, model: GenomeModel, chromosome: Chromosome, regression: Regression | None = None) -> None:
        self.model = model
        self.chromosome = chromosome
        self._regression = regression
        self.probabilities = model.probabilities(chromosome)

    def without(self, markers: Bools, regression: Regression) -> "LocusLikelihood":
        return LocusLikelihood(self.model, self.chromosome.only(np.flatnonzero(~markers)), regression)

    def lrt(self, positions: Floats, follow: Point | None = None) -> Floats:
        """The curve at sorted positions. With `follow`, each is also climbed from that point's estimates."""
        algorithm = self.model.settings.algorithm
        heights = np.empty(len(positions))
        for part, regression in self._stretches(positions):
            prior = self.probabilities.at(positions[part])
            starts: list[Parameters | None] = [None]
            if follow is not None and follow.regression is regression:
                starts.append(follow.maximum.parameters.repeated(len(prior)))
            logliks = [
                maximise(regression.mixture, prior, algorithm=algorithm, start=s, tolerance=FIT_TOLERANCE).loglik
                for s in starts
            ]
            heights[part] = regression.lrt(np.max(logliks, axis=0))
        return heights

    def point(self, position: float, follow: Point | None = None) -> Point:
        ((_, regression),) = self._stretches(np.array([position]))
        prior = self.probabilities.at(np.array([position]))[0]
        also = follow.maximum.parameters if follow and follow.regression is regression else None
        maximum = best_maximum(regression.mixture, prior, self.model.settings.algorithm, also)
        return Point(position, regression, prior, maximum)

    def summit(self, start: float, markers: Floats | None = None) -> Point:
        """The nearest maximum between the first and last of `markers`."""
        markers = self.chromosome.positions if markers is None else markers
        point = self.point(climb(self.lrt, start, markers))
        if point.maximum.loglik > point.maximum.usual_loglik + SAME_MAXIMUM:
            # Another start found a higher ridge, whose top may lie elsewhere.
            ridge = point
            point = self.point(climb(lambda x: self.lrt(x, ridge), ridge.position, markers), ridge)
        return point

    def covariance(self, point: Point, *, with_position: bool) -> Floats | None:
        """In the mixture's units, with the position first if it is a parameter."""
        mixture = point.regression.mixture
        parameters = point.maximum.parameters
        if not with_position:
            return invert(louis_information(mixture, point.prior, parameters).observed, point.undetermined(0))
        terms = dense_position_terms(*self.probabilities.derivatives(point.position))
        information = louis_information(mixture, point.prior, parameters, terms)
        return invert(information.observed, point.undetermined(1))

    def _stretches(self, positions: Floats) -> list[tuple[slice, Regression]]:
        if self._regression is not None:
            return [(slice(None), self._regression)]
        return list(self.model.stretches(self.chromosome, positions))
