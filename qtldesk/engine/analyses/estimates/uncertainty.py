"""From the information matrix to standard errors, with None for whatever the data cannot determine."""

from dataclasses import dataclass

import numpy as np

from qtldesk.engine.analyses.estimates.result import Estimate
from qtldesk.engine.core.arrays import Bools, Floats
from qtldesk.engine.models.mixture.model import Mixture

#: A genotype class that the markers expect to hold fewer individuals than this is empty.
EMPTY_CLASS = 0.25


def class_counts(mixture: Mixture, prior: Floats) -> Floats:
    """(families, genotypes): the expected number of individuals."""
    return np.stack([prior[:, part].sum(axis=1) for part in mixture.members])


def undetermined_directions(mixture: Mixture, prior: Floats) -> Floats:
    """(coefficients, directions): the changes that alter no mean that the data can see.

    They arise from an empty genotype class, and from a covariate that repeats the QTL's genotype.
    """
    (owners, classes), weights = mixture.components(), prior.ravel()
    count = len(mixture.stacked_design)
    if prior.ndim > 1:
        # A genotype that only a typing error could give an individual tells nothing apart.
        occupied = np.bincount(classes, weights, count)[classes] >= EMPTY_CLASS
        used = np.flatnonzero(occupied & (prior >= 0.05 * prior.max(axis=1, keepdims=True)).ravel() & (weights > 0))
    else:
        used = np.flatnonzero(
            weights >= 0.05 * np.maximum.reduceat(weights, np.flatnonzero(np.diff(owners, prepend=-1)))[owners]
        )
    rows = np.hstack([mixture.stacked_design[classes[used]], mixture.covariates[owners[used]]])
    sizes, directions = np.linalg.eigh(rows.T @ (rows * weights[used, None]))
    return directions[:, sizes < 1e-6 * sizes[-1] / len(mixture.y) ** 0.5]


def invert(information: Floats, undetermined: Floats) -> Floats | None:
    """The covariance within the directions that the data determine; None if this is no maximum."""
    size, count = undetermined.shape
    basis = np.linalg.svd(undetermined)[0][:, count:] if count else np.eye(size)
    reduced = basis.T @ information @ basis
    diagonal = np.diag(reduced)
    if not np.isfinite(reduced).all() or (diagonal <= 1e-10).any():
        return None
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
        return np.asarray((along <= 1e-3 * parts).all(axis=1))

    def of(self, name: str, contrast: Floats) -> Estimate:
        if not self.estimable(contrast[None])[0]:
            return Estimate(name, None, None)
        used = np.flatnonzero(contrast)
        variance = contrast[used] @ self.covariance[np.ix_(used, used)] @ contrast[used]
        return Estimate(name, float(contrast @ self.values), float(np.sqrt(variance)) if variance > 0 else None)


def to_natural(values: Floats, covariance: Floats | None, undetermined: Floats, jacobian: Floats) -> Estimates:
    """Convert from the mixture's units. `values` are natural already."""
    directions = jacobian @ undetermined
    # A parameter that a direction moves by next to nothing is not touched by it.
    directions[np.abs(directions) < 1e-3 * np.linalg.norm(jacobian, axis=1)[:, None]] = 0
    covariance = np.full_like(jacobian, np.nan) if covariance is None else covariance
    natural, absent = jacobian @ np.nan_to_num(covariance) @ jacobian.T, np.isnan(np.diag(covariance))
    natural[absent] = natural[:, absent] = np.nan
    return Estimates(values, (natural + natural.T) / 2, directions)


def estimate_table(names: list[str], places: list[int], estimates: Estimates) -> tuple[list[Estimate], Floats]:
    """All named parameters and their covariance. `places` says which of them `estimates` holds."""
    parameters = [Estimate(name, None, None) for name in names]
    for place, unit in zip(places, np.eye(len(places)), strict=True):
        parameters[place] = estimates.of(names[place], unit)
    matrix = np.full((len(names), len(names)), np.nan)
    matrix[np.ix_(places, places)] = estimates.covariance
    absent = [parameter.se is None for parameter in parameters]
    matrix[absent] = matrix[:, absent] = np.nan
    return parameters, matrix
