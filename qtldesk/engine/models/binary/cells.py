"""A data set in the form that the kernel takes: sorted into cells, with its null model fitted."""

from typing import NamedTuple

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.core.columns import orthonormal_basis
from qtldesk.engine.models.binary.kernel.arrays import Cells
from qtldesk.engine.models.binary.mixture import LogisticMixture, probability
from qtldesk.engine.models.mixture.em import FIT_TOLERANCE, maximise


class Sample(NamedTuple):
    """Individuals, whose families follow each other."""

    #: (families, genotypes, effects).
    design: Floats
    #: (individuals,), and (individuals, covariates) without the families' means.
    family: Ints
    covariates: Floats


class SortedCells(NamedTuple):
    #: The individual that each member of the cells is.
    members: Ints
    cells: Cells


def cells_of(sample: Sample, outcomes: Bools | None, measurements: Floats | None = None) -> SortedCells:
    """The model of the `outcomes`, of the `measurements`, or of both. An individual without a measurement has NaN."""
    n = len(sample.family)
    y = np.full(n, np.nan) if measurements is None else measurements
    is_measured = ~np.isnan(y)
    is_one = np.zeros(n, dtype=bool) if outcomes is None else outcomes
    keys = np.column_stack([sample.family, is_one, is_measured, sample.covariates])
    members = np.lexsort(keys.T[::-1])
    if outcomes is None:
        members = members[is_measured[members]]
    is_first = np.append(True, (np.diff(keys[members], axis=0) != 0).any(axis=1))
    firsts = members[is_first]

    families, genotypes, _ = sample.design.shape
    basis = _null_basis(sample)
    logits = np.zeros(n) if outcomes is None else _null_logits(outcomes, basis)
    signs = np.where(is_one, 1.0, -1.0)
    chances = np.ones(n) if outcomes is None else probability(signs * logits)
    residuals = np.zeros(n)
    if is_measured.any():
        residuals[is_measured] = _standardised_residuals(y[is_measured], basis[is_measured])
    covariates = np.ascontiguousarray(basis[firsts, families:].T)
    design = np.hstack([np.vstack(list(sample.design)), np.eye(families).repeat(genotypes, axis=0)])
    cells = Cells(
        starts=np.append(np.flatnonzero(is_first), len(members)).astype(np.uint32),
        family_starts=np.searchsorted(sample.family[firsts], np.arange(families + 1)).astype(np.uint32),
        first_class=(sample.family[firsts] * genotypes).astype(np.uint32),
        design=np.ascontiguousarray(design),
        covariates=covariates,
        largest_covariates=np.abs(covariates).max(axis=1),
        has_chances=outcomes is not None,
        signs=signs[firsts],
        null_logits=logits[firsts],
        null_chances=chances[firsts],
        is_measured=is_measured[firsts],
        measured_count=int(is_measured.sum()),
        y=residuals[members],
        null_loglik=float(np.log(chances).sum() - is_measured.sum() / 2),
    )
    return SortedCells(members, cells)


def _null_basis(sample: Sample) -> Floats:
    """Orthogonal columns with a mean square of 1: first for the families' means, and then for the covariates."""
    means = np.eye(len(sample.design))[sample.family]
    basis, _ = orthonormal_basis(np.hstack([means, sample.covariates]))
    return basis * np.sqrt(len(basis))


def _null_logits(outcomes: Bools, basis: Floats) -> Floats:
    """The null model is a mixture with one genotype, whose one effect is zero."""
    without_qtl = LogisticMixture(outcomes.astype(float), basis, np.zeros((1, 1, 1)))
    null = maximise(without_qtl, np.ones((1, 1, len(basis))), tolerance=FIT_TOLERANCE)
    return basis @ null.parameters.coefficients[0, 1:]


def _standardised_residuals(y: Floats, basis: Floats) -> Floats:
    centred = y - y.mean()  # so that a large offset costs no accuracy
    residuals = centred - basis @ np.linalg.lstsq(basis, centred, rcond=1e-9)[0]
    return residuals / np.sqrt(np.mean(residuals**2))
