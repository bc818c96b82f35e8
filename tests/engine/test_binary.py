"""The binary trait model, against its likelihood written out in full."""

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import expit

import qtldesk
from qtldesk.engine.analyses.thresholds.plan import Plan
from qtldesk.engine.genetics.hmm import Multipoint
from qtldesk.engine.simulation.plan import PlannedQtl, PlannedTrait
from tests.support import command, hessian, lines_study, lods, saved, small_study, with_trait


def above_the_median(study):
    liability = study.traits["trait"].values
    age = np.random.default_rng(3).normal(40, 5, len(liability))
    study = with_trait(study, "age", age)
    return with_trait(study, "ill", liability + (age - 40) / 10 > np.median(liability))


def binary_study(cross="f2", **plan):
    return above_the_median(small_study(cross, individuals=200, spacing=20, missing=0.1, **plan))


def probabilities(study, chromosome, position):
    own = study.chromosome(chromosome)
    chain = Multipoint(study.population.cross, own.positions, own.calls, 1e-4, "haldane")
    return chain.at(np.array([position]))[0]


def loglik(study, prior, logits):
    signs = 2 * study.traits["ill"].values - 1
    return np.log((prior * expit(signs * logits)).sum(axis=0)).sum()


@pytest.mark.parametrize("cross", ["bc", "f2", "riself", "4way"])
def test_a_fit_is_the_maximum_and_its_errors_are_the_curvature(cross):
    study = binary_study(cross, position=30.0)
    fit = qtldesk.fit(study, "ill", [("1", 30)], trait_model="binary", covariates=["age"])
    design = study.population.cross.design

    def height(values):
        position, *effects, mean, slope = values
        logits = (design @ effects)[:, None] + mean + slope * study.traits["age"].values
        return loglik(study, probabilities(study, "1", position), logits)

    assert [parameter.name for parameter in fit.parameters][-2:] == ["mean", "age"]
    top = np.array([parameter.estimate for parameter in fit.parameters])
    errors = np.array([parameter.se for parameter in fit.parameters])
    assert height(top) == pytest.approx(fit.loglik, abs=1e-8)
    better = minimize(lambda moves: -height(top + moves * errors), np.zeros(len(top)))
    assert -better.fun < fit.loglik + 1e-6
    covariance = np.linalg.inv(-hessian(height, top, errors / 1000))
    np.testing.assert_allclose(errors, np.sqrt(np.diag(covariance)), rtol=2e-3)


def test_two_interacting_qtl_have_the_likelihood_of_all_their_genotypes():
    trait = PlannedTrait(qtl=(PlannedQtl("1", 30, 1.2), PlannedQtl("2", 10, 1.0)))
    study = binary_study("bc", traits=(trait,))
    fit = qtldesk.fit(study, "ill", [("1", 30), ("2", 10)], trait_model="binary", epistasis=[(1, 2)], fixed=True)
    prior = (probabilities(study, "1", 30)[:, None] * probabilities(study, "2", 10)).reshape(4, -1)
    codes = np.array([[a, b, a * b, 1] for a in (0.5, -0.5) for b in (0.5, -0.5)])

    def height(values):
        return loglik(study, prior, (codes @ values)[:, None])

    best = minimize(lambda values: -height(values), np.zeros(4), tol=1e-9)
    assert [parameter.name for parameter in fit.parameters] == ["Q1.a", "Q2.a", "Q1.a:Q2.a", "mean"]
    np.testing.assert_allclose([parameter.estimate for parameter in fit.parameters], best.x, atol=1e-3)
    assert fit.loglik == pytest.approx(-best.fun, abs=1e-6)
    np.testing.assert_allclose(fit.covariance, np.linalg.inv(-hessian(height, best.x, np.full(4, 1e-3))), atol=1e-3)
    assert sum(term.share for term in fit.terms) == pytest.approx(fit.r2)


def test_on_a_typed_marker_the_means_are_proportions_and_the_share_is_the_usual_one():
    study = above_the_median(small_study(individuals=200, position=30.0))
    fit = qtldesk.fit(study, "ill", [("1", 30)], trait_model="binary", fixed=True, error_prob=0)
    ill = study.traits["ill"].values
    calls = study.chromosomes[0].calls[3]
    for one in fit.qtl[0].classes:
        own = ill[calls == one.call]
        assert one.mean.estimate == pytest.approx(own.mean(), abs=1e-6)
        assert one.mean.se == pytest.approx(np.sqrt(own.var() / len(own)), rel=1e-4)
    assert fit.r2 == pytest.approx(qtldesk.fit(study, "ill", [("1", 30)], fixed=True, error_prob=0).r2, abs=1e-6)
    assert "raises the chance that ill is 1: it is" in fit.qtl[0].sentence


def test_a_genotype_with_only_one_outcome_keeps_its_lod_and_has_no_effects():
    study = above_the_median(small_study(individuals=200, position=30.0))
    calls = study.chromosomes[0].calls[3]
    ill = np.where(calls == 4, 0, study.traits["ill"].values)
    fit = qtldesk.fit(with_trait(study, "ill", ill), "ill", [("1", 30)], trait_model="binary", fixed=True)

    def binomial(values):
        return sum(count * np.log(count / len(values)) for count in np.bincount(values.astype(int)) if count)

    expected = sum(binomial(ill[calls == call]) for call in (1, 2, 4)) - binomial(ill)
    assert fit.lod == pytest.approx(expected / np.log(10), abs=0.01)
    assert [parameter.estimate for parameter in fit.parameters] == [None] * 3
    assert fit.qtl[0].classes[0].mean.estimate == pytest.approx(ill[calls == 1].mean(), abs=1e-3)
    assert any("always or never happens" in warning for warning in fit.warnings)
    assert not any("collinear" in warning for warning in fit.warnings)


def test_any_two_values_serve_and_the_higher_is_one():
    study = binary_study()
    recoded = with_trait(study, "ill", 1 + study.traits["ill"].values)
    first, second = (qtldesk.scan(one, "ill", trait_model="binary", step=10) for one in (study, recoded))
    np.testing.assert_array_equal(first.curves[0].effects, second.curves[0].effects)
    assert first.warnings == ()
    assert second.warnings == ("“ill” was taken as 0 for 1 and 1 for 2.",)


def test_each_permutation_is_a_scan_of_its_shuffled_data():
    study = binary_study()
    options = {"trait_model": "binary", "covariates": ["age"], "step": 10}
    test = qtldesk.permute(study, qtldesk.scan(study, "ill", **options), n=3, seed=4)
    donors = Plan(study, test.settings).regions[0].shuffler.donors(0, 3, len(study.individuals))
    for order, highest in zip(donors, test.maxima, strict=True):
        shuffled = study
        for name in ("ill", "age"):
            shuffled = with_trait(shuffled, name, study.traits[name].values[order])
        assert highest == pytest.approx(lods(qtldesk.scan(shuffled, "ill", **options)).max(), abs=1e-6)


def test_the_printed_fit_names_its_unit(tmp_path):
    path = saved(binary_study(), tmp_path)
    _, printed, _ = command("fit", path, "--trait", "ill", "--trait-model", "binary", "--qtl", "1@33")
    assert "are in log odds" in printed


def test_several_lines_get_effects_in_log_odds():
    fit = qtldesk.fit(above_the_median(lines_study()), "ill", [("1", 33)], trait_model="binary", effects="additive")
    (alleles,) = fit.ranked_alleles()
    assert (alleles[0].name, alleles[-1].name) == ("D", "A")
    assert fit.qtl[0].sentence.endswith("in log odds.")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--trait", "trait"], "needs a trait with two values"),
        (["--trait", "ill", "--method", "hk"], "does not fit the binary trait model"),
        (["--trait", "ill", "--cofactors", "2"], "Cofactors"),
        (["--trait", "ill", "--covariate", "copy"], "explain “ill” exactly"),
    ],
)
def test_what_it_cannot_do_is_refused_by_name(tmp_path, flags, cause):
    study = binary_study()
    path = saved(with_trait(study, "copy", study.traits["ill"].values), tmp_path)
    code, _, message = command("scan", path, "--trait-model", "binary", *flags)
    assert code == 2
    assert cause in message


@pytest.mark.parametrize(("shift", "levels", "words"), [(1, None, "ill is 2"), (0, ("R", "S"), "ill is S")])
def test_the_sentence_names_the_users_own_value(shift, levels, words):
    study = binary_study()
    study = with_trait(study, "ill", study.traits["ill"].values + shift, levels)
    assert (
        f"raises the chance that {words}:"
        in qtldesk.fit(study, "ill", [("1", 33)], trait_model="binary").qtl[0].sentence
    )


def test_genotypes_with_one_outcome_have_that_as_their_mean():
    study = above_the_median(small_study(individuals=200, spacing=20))
    calls = study.chromosomes[0].calls[3]
    study = with_trait(study, "ill", np.where(calls == 4, 0, study.traits["ill"].values))
    loci = [("1", study.chromosomes[0].positions[3]), ("2", 20)]
    means = qtldesk.fit(study, "ill", loci[:1], trait_model="binary", fixed=True).to_dict()["qtl"][0]["genotype_means"]
    assert (means[2]["estimate"], means[2]["se"]) == (0, None)
    (pair,) = qtldesk.interactions(study, "ill", loci, trait_model="binary", fixed=True).to_dict()["interactions"]
    assert [cell["estimate"] for cell in pair["means"] if cell["genotype1"] == "BB"] == [0, 0, 0]


def test_all_traits_takes_two_valued_text_and_names_what_it_leaves_out():
    study = binary_study()
    result = qtldesk.traits(
        with_trait(study, "rust", study.traits["ill"].values, ("R", "S")), trait_model="binary", step=20
    )
    assert set(result.to_dict()["lod"]) == {"ill", "rust"}
    assert result.warnings[0].startswith("Left out trait and age,")


def test_the_command_line_points_to_the_binary_model(tmp_path):
    _, _, message = command("scan", saved(binary_study(), tmp_path), "--trait", "ill", "--step", 20)
    assert "--trait-model binary" in message


def test_the_search_fits_no_more_effects_than_the_rarer_value_supports():
    study = small_study()
    values = study.traits["trait"].values
    study = with_trait(study, "ill", values >= np.sort(values)[-20])
    found = qtldesk.search(study, "ill", trait_model="binary", criterion="bic")
    assert max(len(step.model.qtl) for step in found.steps if step.model) == 2
    assert any("no model with more than 4 effects" in warning for warning in found.warnings)
