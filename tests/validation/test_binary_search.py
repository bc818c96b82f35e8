"""The search and the scan of pairs for a trait with two values, against a known truth. Run with -s for the figures."""

import numpy as np
import pytest

import qtldesk
from qtldesk.engine.analyses.search.search import run_search, run_steps
from qtldesk.engine.analyses.search.settings import SearchSettings
from qtldesk.engine.core.run import finish
from qtldesk.engine.models.binary.model import BinaryTrait
from qtldesk.engine.simulation.plan import Plan, PlannedQtl, PlannedTrait
from qtldesk.engine.simulation.simulate import simulate
from tests.support import with_trait

pytestmark = pytest.mark.validation
SEARCHES = 100
SCANS = 400
TWO_QTL = (PlannedQtl("1", 35.0, 1.3), PlannedQtl("2", 15.0, 1.3))


def experiment(cross, share, seed, qtl=()):
    """150 individuals and three chromosomes of 60 cM. The liability is logistic, so the QTL add up as log odds."""
    trait = PlannedTrait(qtl=qtl, residual_sd=1e-6) if qtl else PlannedTrait()
    study = simulate(Plan(cross=cross, individuals=150, lengths=(60.0,) * 3, spacing=10, traits=(trait,), seed=seed))
    liability = study.traits["trait"].values + np.random.default_rng([seed, 5]).logistic(size=150)
    return with_trait(study, "ill", liability > np.quantile(liability, 1 - share))


def margin(count):
    return 3 * np.sqrt(0.05 * 0.95 / count)


def searched(cross, share, qtl=()):
    """The first experiment's penalties serve all, since they hardly vary."""
    settings = SearchSettings(model=BinaryTrait(trait="ill"), most_qtl=len(qtl) + 2)
    first = finish(run_search(experiment(cross, share, 0, qtl), settings))
    studies = (experiment(cross, share, seed, qtl) for seed in range(1, SEARCHES + 1))
    return [finish(run_steps(study, first.settings, first.penalties)).fit.settings for study in studies]


@pytest.mark.parametrize(("cross", "share"), [("bc", 0.5), ("f2", 0.1)])
def test_the_search_claims_a_qtl_in_five_percent_of_null_experiments(cross, share):
    rate = np.mean([bool(model.qtl) for model in searched(cross, share)])
    print(f"\n{cross}, {share:.0%} affected: a false QTL in {rate:.1%}")
    assert rate < 0.05 + margin(SEARCHES)


@pytest.mark.parametrize(("cross", "share"), [("bc", 0.5), ("f2", 0.25)])
def test_the_search_adds_little_to_two_qtl_that_do_not_interact(cross, share):
    models = searched(cross, share, TWO_QTL)
    chromosomes = [[locus.chromosome for locus in model.qtl] for model in models]
    found = np.mean([{"1", "2"} <= set(own) for own in chromosomes])
    extra = np.mean([len(own) > len({"1", "2"} & set(own)) for own in chromosomes])
    interacting = np.mean([bool(model.epistasis) for model in models])
    print(f"\n{cross}, {share:.0%} affected: both in {found:.0%}, a false QTL in {extra:.0%}, ", end="")
    print(f"a false interaction in {interacting:.0%}")
    assert found > 0.5
    assert extra < 0.05 + margin(SEARCHES)
    assert interacting < 0.05 + margin(SEARCHES)


@pytest.mark.parametrize(("cross", "share"), [("bc", 0.5), ("f2", 0.1)])
def test_each_threshold_of_the_scan_of_pairs_is_passed_in_five_percent_of_null_experiments(cross, share):
    options = {"trait_model": "binary", "step": 10}
    test = qtldesk.pairs(experiment(cross, share, 0), "ill", n=1000, **options).test
    scans = (qtldesk.pairs(experiment(cross, share, seed), "ill", **options).scan for seed in range(1, SCANS + 1))
    highest = np.array([np.max([pair.lods for pair in scan.best], axis=0) for scan in scans])
    rates = (highest > np.quantile(test.maxima, 0.95, axis=0)[: highest.shape[1]]).mean(axis=0)
    print(f"\n{cross}, {share:.0%} affected: {rates.round(3)}")
    np.testing.assert_allclose(rates, 0.05, atol=margin(SCANS) + 0.01)  # the thresholds have an error of their own
