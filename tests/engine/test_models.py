"""Several QTL in one model."""

from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
from scipy.stats import norm

import qtldesk
from qtldesk import InputError
from qtldesk.engine.analyses.estimates.settings import FitSettings, Locus
from qtldesk.engine.analyses.pairs.permute import run_pair_permutations
from qtldesk.engine.analyses.pairs.scan import run_pair_scan
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.search.search import run_search
from qtldesk.engine.analyses.search.settings import SearchSettings
from qtldesk.engine.analyses.several_qtl.components import Detail
from qtldesk.engine.analyses.several_qtl.pair_means import run_pair_means
from qtldesk.engine.analyses.several_qtl.predictions import run_predictions
from qtldesk.engine.analyses.several_qtl.refine import refine
from qtldesk.engine.analyses.several_qtl.state import State, first_state, state_at
from qtldesk.engine.analyses.thresholds.result import PermutationSettings
from qtldesk.engine.core.run import finish
from qtldesk.engine.models.interval_mapping import IntervalMapping
from qtldesk.engine.models.registry import MODELS_BY_KEY
from qtldesk.engine.simulation.plan import PlannedQtl, PlannedTrait
from tests.support import hessian, small_study, with_trait

MODEL = IntervalMapping(trait="trait")


def study_with(*qtl, cross="f2", **plan):
    return small_study(cross, traits=(PlannedTrait(qtl=tuple(PlannedQtl(*one) for one in qtl)),), **plan)


def settings_for(*loci, **rest):
    return FitSettings(**{"model": MODEL} | rest, qtl=tuple(Locus(*locus) for locus in loci))


def backcross_joint(chromosome, positions, error=1e-4):
    """(individuals, 2, 2), by adding up every path through the markers and both QTL."""
    places = np.concatenate([chromosome.positions, positions])
    order = np.argsort(places)
    paths = np.array(list(product((0, 1), repeat=len(places))))
    r = (1 - np.exp(-np.diff(places[order]) / 50)) / 2
    chance = np.where(np.diff(paths[:, order]) != 0, r, 1 - r).prod(axis=1)
    calls = chromosome.calls.T[:, None]
    seen = np.where(calls == 0, 1, np.where(calls == 1 << paths[:, :-2], 1 - error, error)).prod(axis=2)
    joint = (seen * chance).reshape(len(seen), -1, 2, 2).sum(axis=1)
    return joint / joint.sum(axis=(1, 2), keepdims=True)


@pytest.mark.parametrize("start", [(12, 55), (25, 35)])
def test_linked_qtl_match_a_likelihood_written_out_by_hand(start):
    study = study_with(("1", start[0], 7), ("1", start[1], -3), cross="bc", spacing=20, missing=0.15, individuals=1000)
    fit = qtldesk.fit(study, "trait", [("1", x) for x in start], epistasis=[(1, 2)])
    code = np.array([0.5, -0.5])
    y = study.trait("trait").values

    def loglik(p):
        means = p[5] + p[1] * code[:, None] + p[3] * code + p[4] * np.outer(code, code)
        densities = norm.pdf(y[:, None, None], means, np.sqrt(p[6]))
        return np.log((backcross_joint(study.chromosomes[0], p[[0, 2]]) * densities).sum(axis=(1, 2))).sum()

    assert all(qtl.flanks[0] != qtl.flanks[1] for qtl in fit.qtl)  # a marker would put a kink under the differences
    names = ["Q1.position", "Q1.a", "Q2.position", "Q2.a", "Q1.a:Q2.a", "mean", "variance"]
    assert [p.name for p in fit.parameters] == names
    point = fit.to_frame()["estimate"].to_numpy()
    assert fit.loglik == pytest.approx(loglik(point), abs=1e-6)
    expected = np.linalg.inv(-hessian(loglik, point, np.array([0.01, 1e-3, 0.01, 1e-3, 1e-3, 1e-3, 1e-3])))
    scale = np.sqrt(np.outer(np.diag(expected), np.diag(expected)))
    np.testing.assert_allclose(fit.covariance / scale, expected / scale, atol=0.002)


def test_four_linked_qtl_converge_by_both_algorithms_and_the_likelihood_never_falls():
    truth = [("1", 13.0 + 20 * k, 1.2 * (-1) ** k) for k in range(4)]
    study = study_with(*truth, individuals=400)
    ends = []
    for algorithm in ("em", "ecm"):
        settings = settings_for(*(("1", x + 3) for _, x, _ in truth), model=replace(MODEL, algorithm=algorithm))
        states = [first_state(study, settings)]
        state, settled = finish(refine(states[0]), lambda p, states=states: states.append(p.piece))
        heights = [one.loglik for one in states if isinstance(one, State)]
        assert settled
        assert state.converged
        assert len(heights) > 2
        assert all(after >= before - 1e-8 for before, after in pairwise(heights))
        np.testing.assert_allclose(state.positions, [x for _, x, _ in truth], atol=4)
        ends.append(state.loglik)
    assert ends[0] == pytest.approx(ends[1], abs=1e-3)


def test_pruning_stays_within_its_bound():
    loci = [(str(k), 25.0) for k in range(1, 7)]
    study = study_with(*((*locus, 0.7) for locus in loci), lengths=(50.0,) * 6, spacing=25 / 1.5, individuals=320)
    fit = qtldesk.fit(study, "trait", loci, fixed=True)
    pruned = first_state(study, settings_for(*loci))
    exact = state_at(pruned.model, pruned.positions, Detail(729, 0))
    assert exact.is_exact
    assert not pruned.is_exact
    assert abs(exact.lrt / (2 * np.log(10)) - fit.lod) <= fit.pruning_bound < 1
    assert exact.lrt == pytest.approx(fit.lrt, abs=0.05)


def test_drop_one_tests_and_heritability():
    study = study_with(("1", 33, 1, 0.6), ("2", 15, 0.7), individuals=200)
    loci = [("1", 33), ("2", 15)]
    whole = qtldesk.fit(study, "trait", loci, epistasis=["1:2=aa,dd"], fixed=True)
    smaller = qtldesk.fit(study, "trait", loci, epistasis=["1:2=aa"], fixed=True)
    assert whole.terms[-1].name == "Q1.d:Q2.d"
    assert whole.terms[-1].lrt == pytest.approx(whole.lrt - smaller.lrt, abs=1e-4)
    assert whole.qtl[1].lrt == pytest.approx(
        whole.lrt - qtldesk.fit(study, "trait", loci[:1], fixed=True).lrt, abs=1e-4
    )
    explained = 1 - whole.parameter("variance").estimate / study.trait("trait").values.var()
    assert sum(whole.heritability.values()) == pytest.approx(explained, abs=1e-5)
    assert whole.heritability["additive"] > whole.heritability["dominance"] > whole.heritability["epistatic"]


def epistatic_study(order):
    study = study_with(cross="bc", lengths=(40.0,) * 3, individuals=250)
    codes = [1.5 - chromosome.calls[2] for chromosome in study.chromosomes[:order]]
    return with_trait(study, "trait", study.trait("trait").values + 2**order * np.prod(codes, axis=0))


def test_epistasis_of_three():
    fit = qtldesk.fit(epistatic_study(3), "trait", [(c, 20) for c in "123"], epistasis=[(1, 2, 3)], fixed=True)
    term = fit.parameter("Q1.a:Q2.a:Q3.a")
    assert abs(term.estimate - 8) < 3 * term.se < 2


def test_a_pairs_means_are_those_of_its_classes_at_typed_markers():
    study = epistatic_study(2)
    means = finish(run_pair_means(study, settings_for(("1", 20), ("2", 20), fixed=True), (1, 2))).means
    for i, j in product((0, 1), repeat=2):
        members = (study.chromosomes[0].calls[2] == 1 << i) & (study.chromosomes[1].calls[2] == 1 << j)
        assert means[i][j].estimate == pytest.approx(study.trait("trait").values[members].mean(), abs=0.01)


@pytest.mark.parametrize("method", ["em", "hk"])
def test_the_scan_of_pairs_finds_pure_epistasis_beyond_its_threshold(method):
    study = epistatic_study(2)
    settings = ScanSettings(model=MODEL.converted(MODELS_BY_KEY[method]), step=10)
    best = finish(run_pair_scan(study, settings)).best[0]
    assert (best.first, best.second) == (("1", 20), ("2", 20))
    test = finish(run_pair_permutations(study, PermutationSettings(scan=settings, count=40)))
    assert 1 < test.threshold("interaction") < test.threshold("full") < 6 < best.lods[2]
    begun = finish(run_pair_permutations(study, PermutationSettings(scan=settings, count=10)))
    extended = finish(run_pair_permutations(study, PermutationSettings(scan=settings, count=40), begun))
    np.testing.assert_allclose(extended.maxima, test.maxima, atol=1e-6)


def test_unmeasured_individuals_get_predictions():
    study = study_with(("1", 30, 1.5), ("2", 20, 1), individuals=200)
    hidden = with_trait(study, "trait", np.where(np.arange(200) < 50, np.nan, study.trait("trait").values))
    fit = qtldesk.fit(hidden, "trait", [("1", 30), ("2", 20)], fixed=True)
    value = {p.name: p.estimate for p in fit.parameters}
    expected = np.full(200, value["mean"])
    for name, calls in (("Q1", study.chromosomes[0].calls[3]), ("Q2", study.chromosomes[1].calls[2])):
        expected += value[f"{name}.a"] * (1 - np.log2(calls)) + value[f"{name}.d"] * ((calls == 2) - 0.5)
    np.testing.assert_allclose(finish(run_predictions(hidden, fit)).values, expected, atol=0.1)


@pytest.mark.parametrize("criterion", ["plod", "bic"])
def test_the_search_finds_the_qtl_and_no_more(criterion):
    study = study_with(("1", 33, 1.2), ("2", 15, 1), cross="bc", individuals=250)
    found = finish(run_search(study, SearchSettings(model=MODEL, criterion=criterion, permutations=100)))
    assert sorted(qtl.chromosome for qtl in found.fit.qtl) == ["1", "2"]
    assert {step.action.split()[0] for step in found.steps} == {"Start", "Add", "Remove"}


def test_the_search_may_find_nothing():
    found = finish(run_search(small_study("bc", a=0), SearchSettings(model=MODEL, permutations=100)))
    assert found.fit.qtl == ()
    assert found.fit.lod == 0


@pytest.mark.parametrize(
    ("loci", "options", "words"),
    [
        ([("1", 10.0 * k) for k in range(8)], {}, "cannot support"),
        ([("1", 30), ("1", 30.1)], {}, "cannot be told apart"),
        ([("1", 30), ("2", 30)], {"epistasis": [(1, 3)]}, "not among"),
        ([("1", 30), ("2", 30)], {"epistasis": ["1:2=ax"]}, "no ax"),
        ([("1", 30), ("2", 30)], {"cofactors": 2}, "no cofactors"),
    ],
)
def test_refusals(loci, options, words):
    with pytest.raises(InputError, match=words):
        qtldesk.fit(small_study(individuals=40), "trait", loci, **options)
