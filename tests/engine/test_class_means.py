"""The short EM for a plain scan, against the general one."""

import numpy as np
import pytest

from qtldesk.engine.core.columns import Columns
from qtldesk.engine.genetics.crosses import CROSSES
from qtldesk.engine.models.mixture.em import maximise
from qtldesk.engine.models.normal.class_means import ClassMeans
from qtldesk.engine.models.normal.regression import NormalRegression

N = 80


def problem(design, *, size=1.0, weighted=False, covariate=False):
    """A regression, and Q at 30 positions of which the first is the QTL's."""
    rng = np.random.default_rng(4)
    prior = rng.dirichlet(np.full(len(design), 0.3), (30, N)).swapaxes(1, 2)
    y = 50 + size * design[prior[0].argmax(axis=0)].sum(axis=1) + rng.normal(size=N)
    values = np.column_stack([np.ones(N), rng.normal(size=N)])[:, : 1 + covariate]
    columns = Columns.of_covariates(["mean", "age"][: 1 + covariate], values)
    weights = rng.uniform(0.5, 3, N) if weighted else None
    return NormalRegression("y", y, columns, design[None], [N], weights), prior


@pytest.mark.parametrize("cross", CROSSES)
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("size", [0.0, 1.0, 60.0])
def test_it_takes_the_steps_of_the_general_em(cross, weighted, size):
    regression, prior = problem(CROSSES[cross].design, size=size, weighted=weighted)
    assert ClassMeans.can_stand_for(regression.mixture)
    short = ClassMeans(regression.mixture).maximise(prior)
    general = maximise(regression.mixture, prior)
    assert short.iterations.tolist() == general.iterations.tolist()
    assert short.loglik == pytest.approx(general.loglik, abs=1e-7)
    assert regression.natural(short.parameters) == pytest.approx(regression.natural(general.parameters), abs=1e-6)


def test_it_does_not_stand_for_a_model_with_a_covariate_or_without_dominance():
    design = CROSSES["f2"].design
    assert not ClassMeans.can_stand_for(problem(design, covariate=True)[0].mixture)
    assert not ClassMeans.can_stand_for(problem(design[:, :1])[0].mixture)


def test_the_general_em_takes_over_where_a_genotype_is_absent():
    regression, prior = problem(CROSSES["f2"].design)
    prior[3, 0] += prior[3, 1]
    prior[3, 1] = 0
    assert ClassMeans(regression.mixture).maximise(prior) is None
    assert regression.maximise(prior, "em").loglik.tolist() == maximise(regression.mixture, prior).loglik.tolist()
