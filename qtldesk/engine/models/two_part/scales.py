"""The scale on which the values outside the spike are taken to be normal, and the way back to the trait's units."""

from abc import ABC, abstractmethod

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.ranks import normal_scores
from qtldesk.engine.data.shapes import shape_of

# In SD. The slope of the way back from normal scores is taken over this distance, since single steps are ragged.
_SPAN = 0.25


class Scale(ABC):
    name = "measured"
    #: Of an effect, if that is not the trait's.
    unit = ""
    #: What a mean on this scale is, back in the trait's units.
    average = "mean"

    def __init__(self, measured: Floats) -> None:
        #: In the same order.
        self.values = self._forward(measured)

    @abstractmethod
    def _forward(self, measured: Floats) -> Floats: ...

    @abstractmethod
    def back(self, values: Floats) -> tuple[Floats, Floats]:
        """In the trait's units, with the derivative."""

    def expectation(self, means: Floats, variance: float) -> Floats:
        """The trait's mean where its values on this scale are normal, by Gauss-Hermite quadrature."""
        points, weights = np.polynomial.hermite_e.hermegauss(9)
        return self.back(means[..., None] + np.sqrt(variance) * points)[0] @ (weights / weights.sum())


class _Measured(Scale):
    def _forward(self, measured: Floats) -> Floats:
        return measured

    def back(self, values: Floats) -> tuple[Floats, Floats]:
        return values, np.ones_like(values)


class _Logarithms(Scale):
    name = "logarithms"
    unit = "natural logs"
    average = "geometric mean"

    def _forward(self, measured: Floats) -> Floats:
        return np.log(measured)

    def back(self, values: Floats) -> tuple[Floats, Floats]:
        # An estimate that the data cannot determine may be anything.
        measured = np.exp(np.minimum(values, self.values.max() + 50))
        return measured, measured


class _NormalScores(Scale):
    name = "normal scores"
    unit = "normal scores"
    average = "median"

    def _forward(self, measured: Floats) -> Floats:
        scores = normal_scores(measured)
        self._knots = (np.unique(scores), np.unique(measured))
        return scores

    def back(self, values: Floats) -> tuple[Floats, Floats]:
        below, here, above = (np.interp(values + step, *self._knots) for step in (-_SPAN, 0, _SPAN))
        return here, (above - below) / (2 * _SPAN)


#: The keys are stored in projects.
SCALES: dict[str, type[Scale]] = {"measured": _Measured, "log": _Logarithms, "scores": _NormalScores}


def fitting_scale(measured: Floats) -> str:
    """The plainest scale on which these values have neither a long tail nor outliers."""
    if shape_of(measured).is_plain:
        return "measured"
    if measured.min() > 0 and shape_of(np.log(measured)).is_plain:
        return "log"
    return "scores"
