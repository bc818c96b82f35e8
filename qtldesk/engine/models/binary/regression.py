"""The logistic null model, and the mixture built on it. Effects, means and covariates are all in log odds."""

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats
from qtldesk.engine.core.columns import Columns, orthonormal_basis
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.models.binary.mixture import LogisticMixture, probability
from qtldesk.engine.models.mixture.em import FIT_TOLERANCE, maximise
from qtldesk.engine.models.mixture.model import Mixture, Parameters
from qtldesk.engine.models.mixture.regression import Regression, require_enough

# A null model with a log likelihood above this predicts every individual.
_PERFECT = -1e-3
# A component that is less likely than this does not count as having been seen.
_UNLIKELY = 0.05


class LogisticRegression(Regression):
    """`y` is 0 or 1. The mixture sees orthonormal covariates, so that their units and offsets cannot cost accuracy."""

    def __init__(self, trait: str, y: Floats, columns: Columns, design: Floats, sizes: list[int]) -> None:
        self.y = y
        self.columns = columns
        self.weights = None
        self.variances = ()
        n = len(y)
        effects = design.shape[2]
        basis, self.kept = orthonormal_basis(columns.values)
        require_enough(trait, n, effects + len(self.kept))
        covariates = basis * np.sqrt(n)
        self.mixture = LogisticMixture(y, covariates, design, sizes=sizes)

        # The null model is a mixture with one genotype, whose one effect is zero.
        without_qtl = LogisticMixture(y, covariates, np.zeros((1, 1, 1)))
        null = maximise(without_qtl, np.ones((1, 1, n)), tolerance=FIT_TOLERANCE)
        self.null_loglik = float(null.loglik[0])
        if self.null_loglik > _PERFECT:
            raise InputError(f"The means and covariates explain “{trait}” exactly, so nothing is left for a QTL.")
        self.null_residuals = y - probability(covariates @ null.parameters.coefficients[0, 1:])

        self.origin = np.zeros(effects + len(self.kept))
        self.jacobian = np.eye(len(self.origin))
        self.jacobian[effects:, effects:] = np.linalg.inv(np.triu(basis.T @ columns.values[:, self.kept])) * np.sqrt(n)

    def explained(self, mixture: Mixture, prior: Floats, parameters: Parameters) -> float:
        """On the scale of zeros and ones, as for any trait: the fall in the mean of (y - p)^2, over y's variance."""
        posterior, _ = mixture.posterior(prior[None], parameters)
        # The density of y is p or 1 - p, so one less it is the size of the residual.
        squares = float((posterior * (1 - mixture.densities(parameters)) ** 2).sum())
        fall = (float(self.null_residuals @ self.null_residuals) - squares) / len(self.y)
        return max(0.0, fall / float(self.y.var()))

    def expected_trait(self, predictor: Floats, of: str = "") -> tuple[Floats, Floats]:
        p = probability(predictor)
        return p, p * (1 - p)

    def outcomes(self, of: str = "") -> Bools:
        return self.y == 1

    def adjusted(self, rows: slice, covariate_effects: Floats) -> Floats:
        """Log odds cannot be taken from a zero or a one."""
        return self.y[rows]

    def doubts(self, mixture: Mixture, prior: Floats, parameters: Parameters) -> list[str]:
        if not is_separated(mixture, prior, parameters):
            return []
        return [
            "All individuals of some genotype, family or covariate value have the same value of the trait. Odds cannot "
            "be put on something that always or never happens, so the estimates that involve them have no number. The "
            "LOD still holds."
        ]


def is_separated(mixture: Mixture, prior: Floats, parameters: Parameters) -> bool:
    """Whether some estimates rest only on individuals whose fitted probability is 0 or 1."""
    is_seen = prior.ravel() >= _UNLIKELY
    owners, classes = (places[is_seen] for places in mixture.components())
    regressors = mixture.regressors(owners, classes)
    informative = regressors[~mixture.is_saturated(parameters, owners, classes)]
    return not len(informative) or _rank(informative) < _rank(regressors)


def _rank(regressors: Floats) -> int:
    return int(np.linalg.matrix_rank(regressors, rtol=1e-7))
