"""From the information matrix to standard errors, with None for whatever the data cannot determine."""

from dataclasses import dataclass

import numpy as np

from qtldesk.engine.analyses.estimates.qtl import Estimate
from qtldesk.engine.core.arrays import Bools, Floats
from qtldesk.engine.models.mixture.model import Mixture, Parameters
from qtldesk.engine.models.mixture.regression import Regression

#: A genotype class that the markers expect to hold fewer individuals than this is empty.
EMPTY_CLASS = 0.25
# A component that is this much less likely than the best is there only by a typing error, and tells nothing apart.
_UNLIKELY = 0.05
# Relative to the rest of its kind: an eigenvalue that is zero, and a part of a direction that is only rounding.
_SINGULAR = 1e-6
_NEGLIGIBLE = 1e-3


def class_counts(mixture: Mixture, prior: Floats) -> Floats:
    """(families, genotypes): the expected number of individuals."""
    return np.stack([prior[:, part].sum(axis=1) for part in mixture.members])


def undetermined_directions(mixture: Mixture, prior: Floats, parameters: Parameters) -> Floats:
    """(coefficients, directions): the changes that alter no mean that the data can see.

    They arise from an empty genotype class, from a covariate that repeats the QTL's genotype, and from a fitted value
    at the end of its range. They are the null space of the regressors of the components that count.
    """
    owners, classes = mixture.components()
    weights = prior.ravel()
    used = np.flatnonzero(_plausible(mixture, prior))
    rows = mixture.regressors(owners[used], classes[used])
    width = rows.shape[1]
    products = np.zeros((width * mixture.predictor_count,) * 2)
    for k, informs in enumerate(mixture.informing(parameters, owners[used], classes[used])):
        own = slice(k * width, (k + 1) * width)
        products[own, own] = rows.T @ (rows * (weights[used] * informs)[:, None])
    sizes, directions = np.linalg.eigh(products)
    return directions[:, sizes <= _SINGULAR * sizes[-1] / len(mixture.y) ** 0.5]


def _plausible(mixture: Mixture, prior: Floats) -> Bools:
    """By component. One QTL's prior is (genotypes, individuals); that of several is flat, and sorted by individual."""
    owners, classes = mixture.components()
    weights = prior.ravel()
    if prior.ndim == 1:
        firsts = np.flatnonzero(np.diff(owners, prepend=-1))
        return weights >= _UNLIKELY * np.maximum.reduceat(weights, firsts)[owners]
    is_occupied = np.bincount(classes, weights, len(mixture.stacked_design))[classes] >= EMPTY_CLASS
    is_likely = prior >= _UNLIKELY * prior.max(axis=1, keepdims=True)
    return is_occupied & is_likely.ravel() & (weights > 0)


def invert(information: Floats, undetermined: Floats) -> Floats | None:
    """The covariance within the directions that the data determine; None if this is no maximum."""
    size, count = undetermined.shape
    # The left singular vectors beyond the first few span what is orthogonal to the undetermined directions.
    basis = np.linalg.svd(undetermined)[0][:, count:] if count else np.eye(size)
    reduced = basis.T @ information @ basis
    diagonal = np.diag(reduced)
    if not len(reduced) or not np.isfinite(reduced).all() or (diagonal <= 1e-10).any():
        return None
    # Scaled to a unit diagonal, its eigenvalues do not depend on the parameters' units.
    scale = np.outer(diagonal, diagonal) ** -0.5
    if np.linalg.eigvalsh(reduced * scale)[0] < 1e-11:
        return None
    covariance = basis @ (np.linalg.inv(reduced * scale) * scale) @ basis.T
    return (covariance + covariance.T) / 2


@dataclass(frozen=True)
class Estimates:
    """Parameters in natural units, from which any linear function of them can be read."""

    values: Floats
    #: NaN where there is no number.
    covariance: Floats
    #: (parameters, directions): a function with a component along one of these is not estimable.
    undetermined: Floats

    def estimable(self, contrasts: Floats) -> Bools:
        along = np.abs(contrasts @ self.undetermined)
        parts = np.abs(contrasts) @ np.abs(self.undetermined)
        return np.asarray((along <= _NEGLIGIBLE * parts).all(axis=1))

    def of(self, name: str, contrast: Floats) -> Estimate:
        if not self.estimable(contrast[None])[0]:
            return Estimate(name, None, None)
        used = np.flatnonzero(contrast)
        variance = contrast[used] @ self.covariance[np.ix_(used, used)] @ contrast[used]
        return Estimate(name, float(contrast @ self.values), float(np.sqrt(variance)) if variance > 0 else None)

    def mean_of(self, name: str, row: Floats, regression: Regression, of: str = "") -> Estimate:
        """The mean or chance that the predictor `of` gives for a `row` of D and X. Its error is by the delta method."""
        linear = self.of(name, regression.contrast(row, of))
        if linear.estimate is None:
            return linear
        mean, slope = regression.expected_trait(np.array(linear.estimate), of)
        return Estimate(name, float(mean), None if linear.se is None else linear.se * float(slope))


def or_common_value(mean: Estimate, values: Floats) -> Estimate:
    """A class whose members all have one value has infinite log odds, and so no estimate. Its mean is that value."""
    if mean.estimate is None and len(values) and np.ptp(values) == 0:
        return Estimate(mean.name, float(values[0]), None)
    return mean


def to_natural(values: Floats, covariance: Floats | None, undetermined: Floats, jacobian: Floats) -> Estimates:
    """Convert from the mixture's units. `values` are natural already."""
    directions = jacobian @ undetermined
    # A parameter that a direction moves by next to nothing is not touched by it.
    directions[np.abs(directions) < _NEGLIGIBLE * np.linalg.norm(jacobian, axis=1)[:, None]] = 0
    if covariance is None:
        covariance = np.full_like(jacobian, np.nan)
    natural = jacobian @ np.nan_to_num(covariance) @ jacobian.T
    absent = np.isnan(np.diag(covariance))
    natural[absent, :] = np.nan
    natural[:, absent] = np.nan
    return Estimates(values, (natural + natural.T) / 2, directions)
