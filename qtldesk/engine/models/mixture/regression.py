"""A trait model bound to a sample: its null model, and the mixture that adds a QTL to it."""

from abc import ABC, abstractmethod

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats
from qtldesk.engine.core.columns import Columns
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.meaning import Meaning
from qtldesk.engine.models.mixture.em import Solution, maximise
from qtldesk.engine.models.mixture.model import Mixture, Parameters


class Regression(ABC):
    """The mixture works in whatever units keep its arithmetic accurate, and `natural` converts back.

    The parameters are ordered: effects and kept columns, for each of the `predictors` in turn; then variances.
    """

    #: The names of the mixture's linear predictors.
    predictors: tuple[str, ...] = ("",)

    #: The trait in its own units, and the null model's columns, in the order of the families' rows.
    y: Floats
    columns: Columns
    #: None if all individuals count equally.
    weights: Floats | None
    #: The columns that add to those before them. Only these are in the mixture.
    kept: list[int]
    #: What each variance stands for.
    variances: tuple[Meaning, ...]
    mixture: Mixture
    #: What the null model leaves of the trait, in any unit.
    null_residuals: Floats
    #: In the mixture's units.
    null_loglik: float
    #: natural = origin + jacobian @ the mixture's parameters.
    origin: Floats
    jacobian: Floats

    @property
    def variance_count(self) -> int:
        return len(self.variances)

    @property
    def dropped(self) -> list[str]:
        return [name for index, name in enumerate(self.columns.names) if index not in self.kept]

    def maximise(self, prior: Floats, algorithm: str) -> Solution:
        """A scan's climb at a block of positions."""
        return maximise(self.mixture, prior, algorithm=algorithm)

    def natural(self, parameters: Parameters) -> Floats:
        """(block, effects + kept columns + variances), in the units that are reported."""
        return self.origin + np.hstack([parameters.coefficients, parameters.variances]) @ self.jacobian.T

    def lrt(self, loglik: Floats) -> Floats:
        return np.maximum(2 * (loglik - self.null_loglik), 0)

    def natural_loglik(self, loglik: float) -> float:
        return loglik

    @abstractmethod
    def explained(self, mixture: Mixture, prior: Floats, parameters: Parameters) -> float:
        """What the QTL take from the null model's residual variance, as a share of the trait's whole variance.

        `mixture` is this regression's own, or one made from it for several QTL.
        """

    def contrast(self, row: Floats, of: str = "") -> Floats:
        """Over all parameters, from a `row` of D and X in the predictor `of`."""
        rows = [row if name == of else np.zeros_like(row) for name in self.predictors]
        return np.concatenate([*rows, np.zeros(self.variance_count)])

    def expected_trait(self, predictor: Floats, of: str = "") -> tuple[Floats, Floats]:
        """The mean or chance where the predictor `of`, D E + X beta, has these natural values, and its derivative."""
        return predictor, np.ones_like(predictor)

    def predicted(self, predictors: Floats, parameters: Parameters) -> Floats:
        """The trait's mean, from the natural values of all predictors, which are along the first axis."""
        return self.expected_trait(predictors[0])[0]

    def trait_effects(self, parameters: Parameters) -> Floats:
        """(predictors, effects): in proportion to what each effect does to the trait's mean."""
        return parameters.coefficients[:, : self.mixture.effect_count]

    def outcomes(self, of: str = "") -> Bools | None:
        """Where the predictor `of` is the log odds of something: to whom that happened."""
        return None

    def adjusted(self, rows: slice, covariate_effects: Floats) -> Floats:
        """These individuals' values to plot, less what their covariates add, if that can be taken away."""
        return self.y[rows] - covariate_effects

    def doubts(self, mixture: Mixture, prior: Floats, parameters: Parameters) -> list[str]:
        """Why some estimates are absent, where this model has a reason of its own."""
        return []


def require_enough(trait: str, individuals: int, parameters: int) -> None:
    if individuals <= parameters:
        raise InputError(
            f"Only {individuals} individuals can be used for “{trait}”, too few for a model with {parameters} "
            "parameters."
        )
