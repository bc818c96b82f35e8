"""The compiled kernel against the general EM, on designs that no cross of ours has yet."""

import numpy as np
import pytest

from qtldesk.engine.core.columns import Columns
from qtldesk.engine.core.run import finish
from qtldesk.engine.models.compiled.loading import load
from qtldesk.engine.models.mixture.em import maximise
from qtldesk.engine.models.normal import compiled
from qtldesk.engine.models.normal.regression import NormalRegression

pytest.importorskip("numba")

SIZES = [70, 48, 33]
N = sum(SIZES)
FAMILY = np.repeat(np.arange(len(SIZES)), SIZES)


def general_lrt(prior, design, y, columns, weights):
    regressors = np.column_stack([np.eye(len(SIZES))[FAMILY], columns.T])
    regression = NormalRegression(
        "trait", y, Columns.of_covariates(("",) * regressors.shape[1], regressors), design, SIZES, weights
    )
    return regression.lrt(maximise(regression.mixture, prior).loglik)


def kernel_lrt(prior, design, y, columns, weights, bits, in_use):
    layout = compiled.Layout(design, SIZES)
    return layout.lrt(
        finish(load(compiled.NORMAL_KERNEL)),
        layout.padded_prior(prior),
        layout.padded(y[None]),
        layout.padded(columns[None]),
        bits,
        in_use[None],
        None if weights is None else layout.padded(weights[None]),
    )[:, 0]


def problem(genotypes, effect_size):
    """Q at four positions, a D, and a trait with a QTL at the first position and two covariates."""
    random = np.random.default_rng(genotypes)
    prior = random.dirichlet(np.full(genotypes, 0.2), (4, N)).transpose(0, 2, 1)
    design = random.normal(size=(len(SIZES), genotypes, genotypes - 1))
    truth = (random.random(N) > prior[0].cumsum(axis=0)).sum(axis=0)
    columns = random.normal(size=(2, N))
    y = effect_size * design[FAMILY, truth, 0] + FAMILY + columns[0] + random.normal(size=N)
    return prior, design, y, columns


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("effect_size", [0.3, 10.0])
@pytest.mark.parametrize("genotypes", [2, 3, 4, 5, 8, 36])
def test_any_number_of_genotypes(genotypes, effect_size, weighted):
    prior, design, y, columns = problem(genotypes, effect_size)
    weights = np.linspace(0.4, 2, N) if weighted else None
    found = kernel_lrt(prior, design, y, columns, weights, bits=np.zeros(2, int), in_use=np.zeros(4, int))
    np.testing.assert_allclose(found, general_lrt(prior, design, y, columns, weights), atol=1e-3)


def test_cofactors_come_and_go_and_a_collinear_one_is_ignored():
    prior, design, y, columns = problem(3, 0.5)
    columns = np.vstack([columns, 2 * columns[0] + FAMILY])
    bits = np.array([1, 2, 4])
    in_use = np.array([7, 6, 0, 3])
    found = kernel_lrt(prior, design, y, columns, None, bits, in_use)
    for position, mask in enumerate(in_use):
        expected = general_lrt(prior[[position]], design, y, columns[bits & mask > 0], None)
        assert found[position] == pytest.approx(expected[0], abs=1e-3)
