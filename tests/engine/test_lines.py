"""Crosses among several lines, and weighted means."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import norm

import qtldesk
from qtldesk import InputError
from qtldesk.engine.analyses.several_qtl.predictions import run_predictions
from qtldesk.engine.analyses.thresholds.plan import Plan as PermutationPlan
from qtldesk.engine.analyses.thresholds.result import PermutationSettings
from qtldesk.engine.core.meaning import ADDITIVE, Effect
from qtldesk.engine.core.run import finish
from qtldesk.engine.data.populations.line_families import LineFamilies
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.genetics.alleles import allele_model
from qtldesk.engine.genetics.hmm import Multipoint
from qtldesk.engine.genetics.matings import Mating
from tests.support import MIXED, hessian, lines_study, lods, small_study, with_trait


def as_one_family(study, *parents):
    return replace(study, population=LineFamilies.of([Mating(study.population.key, parents)] * len(study.individuals)))


@pytest.mark.parametrize(("cross", "parents"), [("f2", "PQ"), ("bc", "PQP"), ("riself", "PQ"), ("4way", "PQRS")])
@pytest.mark.parametrize("method", ["em", "cim", "hk", "np"])
def test_one_family_reproduces_the_ordinary_scan(cross, parents, method):
    study = small_study(cross, missing=0.1)
    expected = lods(qtldesk.scan(study, "trait", method=method))
    np.testing.assert_allclose(
        lods(qtldesk.scan(as_one_family(study, *parents), "trait", method=method)), expected, atol=1e-4
    )


def test_a_lone_four_way_cross_has_the_papers_contrasts():
    study = small_study("4way", d=0.4)
    plain, lines = (qtldesk.fit(s, "trait", [("1", 33)]) for s in (study, as_one_family(study, *"PQRS")))
    for name, found in (("a[mother]", lines.parameter("Q1.a[P]")), ("d", lines.parameter("Q1.d[(P x Q) x (R x S)]"))):
        expected = plain.parameter(f"Q1.{name}")
        assert (found.estimate, found.se) == pytest.approx((expected.estimate, expected.se), abs=1e-4)
    assert lines.difference("P", "R").estimate is None and lines.parameter("Q1.d[P,R]").estimate is None


def test_with_separate_effects_and_variances_the_families_lrts_add_up():
    study = lines_study()
    expected = sum(lods(qtldesk.scan(part, "trait", step=5)) for _, part in study.by_family())
    found = lods(qtldesk.scan(study, "trait", step=5, alleles="separate", variances="family"))
    np.testing.assert_allclose(found, expected, atol=1e-3)


@pytest.mark.parametrize(
    ("families", "free", "lost", "words"),
    [
        ([("bc", "ABA")], 1, ["d[A,B]"], "cannot separate"),
        ([("bc", "ABA"), ("bc", "ABB")], 2, [], ""),
        ([("dh", "AB"), ("riself", "CD")], 2, [], "cannot be compared"),
        ([("dh", "AB"), ("dh", "BC"), ("dh", "AC")], 2, [], "only additive"),
        ([("bc", "ABC")], 1, ["a[C]", "d[A,C]", "d[B,C]"], "segregates in no family"),
        ([("f2", "AB"), ("f2", "BC"), ("f2", "AC"), ("bc", "ABC")], 5, [], ""),
    ],
)
def test_what_a_design_can_estimate(families, free, lost, words):
    model = allele_model([Mating(kind, tuple(parents)).descent() for kind, parents in families], "full")
    assert len(model.effects) == free
    assert [effect.name for effect, row in model.reported.items() if row is None] == lost
    assert words in " ".join(model.notes) and bool(words) == bool(model.notes)
    for lines in model.sets:
        np.testing.assert_allclose(sum(model.reported[Effect(ADDITIVE, line)] for line in lines), 0, atol=1e-10)


def test_weights_and_family_variances_match_a_likelihood_written_out_by_hand():
    study = lines_study(
        [Mating("f2", ("A", "B")), Mating("dh", ("B", "C")), Mating("bc", ("A", "C", "A"))], individuals=300
    )
    counts = 1.0 + np.arange(300) % 4
    study, weights, y = with_trait(study, "k", counts), counts / (1 + 0.3 * (counts - 1)), study.trait("trait").values
    options = {"fixed": True, "variances": "family", "counts": "k", "repeatability": 0.3}
    fit, chromosome = qtldesk.fit(study, "trait", [("1", 34)], **options), study.chromosomes[0]
    groups = [
        (
            m,
            rows,
            Multipoint(m.cross, chromosome.positions, chromosome.calls[:, rows], 1e-4, "haldane").at(np.array([34.0]))[
                0
            ],
        )
        for m, rows in study.population.groups()
    ]

    def loglik(p):
        a, d, total = {"A": p[0], "B": p[1], "C": -p[0] - p[1]}, {("A", "B"): p[2], ("A", "C"): p[3]}, 0
        for k, (mating, rows, q) in enumerate(groups):
            means = np.array(
                [p[4 + k] + (a[i] + a[j]) / 2 + d.get(tuple(sorted((i, j))), 0) for i, j in mating.genotypes]
            )
            total += np.log(
                (q * norm.pdf(y[rows], means[:, None], np.sqrt(p[7 + k] / weights[rows]))).sum(axis=0)
            ).sum()
        return total

    table = fit.to_frame().drop("Q1.a[C]")
    point = table["estimate"].to_numpy()
    assert fit.loglik == pytest.approx(loglik(point))
    np.testing.assert_allclose(
        table["se"], np.diag(np.linalg.inv(-hessian(loglik, point, np.full(10, 1e-3)))) ** 0.5, rtol=1e-3
    )
    bounds = [(None, None)] * 6 + [(0.05, None)] * 3
    without_c = -minimize(lambda p: -loglik(np.concatenate([-p[:1], p])), point[1:], bounds=bounds, tol=1e-12).fun
    assert {t.name: t.lrt for t in fit.terms}["Q1.a[C]"] == pytest.approx(2 * (fit.loglik - without_c), abs=1e-3)
    null = -minimize(lambda p: -loglik(np.concatenate([np.zeros(4), p])), point[4:], bounds=bounds[3:], tol=1e-12).fun
    assert fit.lrt == pytest.approx(2 * (fit.loglik - null), abs=1e-3)


@pytest.mark.parametrize("variances", ["common", "family"])
def test_several_qtl_in_mixed_families(variances):
    study = lines_study(individuals=700)
    one = qtldesk.fit(study, "trait", [("1", 33)], fixed=True, variances=variances)
    two = qtldesk.fit(study, "trait", [("1", 33), ("2", 15)], fixed=True, variances=variances)
    assert two.qtl[1].lrt == pytest.approx(two.lrt - one.lrt, abs=1e-3)
    refined = qtldesk.fit(study, "trait", [("1", 37), ("1", 65)], variances=variances)
    assert abs(refined.qtl[0].position - 33) < 3 * refined.parameter("Q1.position").se < 12
    assert [line.name for line in one.ranked_alleles()[0]] == ["D", "C", "B", "A"] and "comes from D" in one.qtl[
        0
    ].sentence
    predicted = finish(run_predictions(study, one))
    assert np.corrcoef(predicted.values, predicted.observed)[0, 1] ** 2 >= one.r2 * 0.8
    with pytest.raises(InputError, match="Epistasis is not modelled"):
        qtldesk.fit(study, "trait", [("1", 33), ("2", 15)], epistasis=[(1, 2)])


@pytest.mark.parametrize(
    "options",
    [{}, {"method": "cim", "cofactors": 1}, {"variances": "family"}, {"method": "np"}]
    + [{"method": method, "counts": "k", "repeatability": 0.2} for method in ("em", "hk")],
)
def test_permutations_stay_in_their_family_and_repeat_the_scan(options):
    study = with_trait(lines_study(), "k", 1.0 + np.arange(350) % 3)
    scan = qtldesk.scan(study, "trait", step=10, **options)
    maxima = qtldesk.permute(study, scan, n=20).maxima
    donors = PermutationPlan(study, PermutationSettings(scan=scan.settings)).regions[0].shuffler.donors(0, 2, 350)
    for k, order in enumerate(donors):
        assert (study.population.member[order] == study.population.member).all()
        dealt = replace(study, traits={name: replace(t, values=t.values[order]) for name, t in study.traits.items()})
        assert maxima[k] == pytest.approx(qtldesk.scan(dealt, "trait", step=10, **options).peaks[0].lod, abs=2e-3)


def test_the_repeatability_of_a_single_cross_is_estimated():
    study, random = small_study(a=0, individuals=3000), np.random.default_rng(1)
    counts = 1.0 + np.arange(3000) % 6
    means = study.trait("trait").values + random.normal(0, np.sqrt(3 / counts))
    study = replace(study, traits={"trait": Trait("trait", means, counts=counts, within_variance=3.0)})
    fit = qtldesk.fit(study, "trait", [("1", 30)], fixed=True)
    assert float(" ".join(fit.warnings).split("repeatability ")[1][:4]) == pytest.approx(0.25, abs=0.03)
    assert fit.parameter("variance").estimate == pytest.approx(4, abs=0.3)
    unweighted = qtldesk.fit(study, "trait", [("1", 30)], fixed=True, repeatability=1)
    assert fit.parameter("Q1.a").se < 0.97 * unweighted.parameter("Q1.a").se


def test_refusals():
    with pytest.raises(InputError, match="several lines"):
        qtldesk.scan(small_study(), "trait", variances="family")
    with pytest.raises(InputError, match="too few for a variance"):
        qtldesk.scan(lines_study(individuals=7 * len(MIXED)), "trait", variances="family")
    with pytest.raises(InputError, match="no counts"):
        qtldesk.scan(small_study(), "trait", repeatability=0.5)
