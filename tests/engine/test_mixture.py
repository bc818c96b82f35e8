import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from qtldesk.engine.genetics.crosses import CROSSES
from qtldesk.engine.models.mixture.em import maximise
from qtldesk.engine.models.mixture.information import louis_information
from qtldesk.engine.models.mixture.model import Parameters
from qtldesk.engine.models.normal.dense import DenseMixture
from tests.support import hessian


def problem(seed, key="f2", families=1, weighted=False, per_family=False, n=60):
    random, cross = np.random.default_rng(seed), CROSSES[key]
    prior = random.dirichlet(np.full(len(cross.bits), 0.4), n).T
    genotype = (random.random(n) > prior.cumsum(axis=0)).sum(axis=0)
    x = np.column_stack([np.ones(n), random.normal(size=n), prior.T @ cross.design[:, 0] + random.normal(size=n)])
    y = 40 + 9 * cross.design[genotype].sum(axis=1) + 3 * x[:, 1] + 7 * random.normal(size=n)
    design = np.stack([cross.design * (1 + f) for f in range(families)])
    weights = random.uniform(0.5, 3, n) if weighted else None
    return DenseMixture(
        y, x, design, sizes=[n // families] * families, weights=weights, variance_per_family=per_family
    ), prior


def split(mixture, vector):
    size = mixture.effect_count + mixture.covariates.shape[1]
    return Parameters(vector[None, :size], vector[None, size:])


def plain_loglik(mixture, prior, vector):
    """Equation 3, written out."""
    k, c = mixture.effect_count, mixture.covariates.shape[1]
    family = np.repeat(np.arange(len(mixture.sizes)), mixture.sizes)
    variance = vector[k + c :][family * mixture.variance_per_family] / mixture.weights
    means = (mixture.design[family] @ vector[:k]).T + mixture.covariates @ vector[k : k + c]
    return np.log((prior * stats.norm.pdf(mixture.y, means, np.sqrt(variance))).sum(axis=0)).sum()


shapes = {
    "key": st.sampled_from(list(CROSSES)),
    "families": st.integers(1, 3),
    "weighted": st.booleans(),
    "per_family": st.booleans(),
}


@given(seed=st.integers(0, 10**6), algorithm=st.sampled_from(["em", "ecm"]), **shapes)
def test_no_iteration_lowers_the_likelihood(seed, algorithm, **shape):
    mixture, prior = problem(seed, **shape)
    current = mixture.m_step(mixture.class_sums(prior[None]))
    current = Parameters(
        current.coefficients + np.random.default_rng(seed).normal(0, 8, current.coefficients.shape), current.variances
    )
    trace = []
    for _ in range(30):
        sums, loglik = mixture.expect(prior[None], current)
        trace.append(loglik[0])
        current = mixture.m_step(sums, current, algorithm)
    assert np.diff(trace).min() > -1e-9


@given(seed=st.integers(0, 10**6), **shapes)
def test_both_e_steps_equal_the_plain_formula(seed, **shape):
    mixture, prior = problem(seed, **shape)
    current = mixture.m_step(mixture.class_sums(prior[None]))
    sums, quick = mixture.expect(prior[None], current)
    posterior, direct = mixture.posterior(prior[None], current)
    plain = plain_loglik(mixture, prior, np.concatenate([current.coefficients[0], current.variances[0]]))
    np.testing.assert_allclose([quick[0], direct[0]], plain, rtol=1e-10)
    np.testing.assert_allclose(sums, mixture.class_sums(posterior), rtol=1e-8, atol=1e-9)


@pytest.mark.parametrize("algorithm", ["em", "ecm"])
@pytest.mark.parametrize("shape", [{}, {"families": 2, "weighted": True, "per_family": True}])
def test_a_general_optimiser_cannot_improve_on_the_result(algorithm, shape):
    mixture, prior = problem(3, **shape)
    found = maximise(mixture, prior[None], algorithm=algorithm, tolerance=1e-10)
    vector = np.concatenate([found.parameters.coefficients[0], found.parameters.variances[0]])
    best = optimize.minimize(lambda v: -plain_loglik(mixture, prior, v), vector + 0.3)
    assert found.converged[0]
    assert found.loglik[0] == pytest.approx(-best.fun, abs=1e-6)


@pytest.mark.parametrize("shape", [{}, {"families": 3, "weighted": True, "per_family": True}])
def test_louis_information_is_the_hessian_away_from_the_maximum_too(shape):
    mixture, prior = problem(5, **shape)
    vector = np.array([6.0, 4.0, 41.0, 2.0, 1.0, *[50.0, 70.0, 60.0][: shape.get("families", 1)]])
    observed = louis_information(mixture, prior, split(mixture, vector)).observed
    expected = -hessian(lambda v: plain_loglik(mixture, prior, v), vector, np.full(len(vector), 3e-3))
    np.testing.assert_allclose(observed, expected, rtol=1e-4, atol=1e-7)


def test_a_tiny_variance_does_not_overflow():
    mixture, prior = problem(1)
    sums, loglik = mixture.expect(prior[None], split(mixture, np.array([9.0, 9.0, 40.0, 0.0, 0.0, 1e-4])))
    assert np.isfinite(sums).all() and np.isfinite(loglik).all()


def test_running_out_of_iterations_is_reported():
    mixture, prior = problem(1)
    assert not maximise(mixture, prior[None], max_iterations=2).converged[0]
