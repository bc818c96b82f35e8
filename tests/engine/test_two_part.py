"""The two-part model, against its likelihood written out in full, and what is said of chances and odds."""

import numpy as np
import pytest
from scipy.special import expit
from scipy.stats import norm

import qtldesk
from qtldesk.engine.analyses.find.choice import model_for
from qtldesk.engine.analyses.several_qtl.predictions import run_predictions
from qtldesk.engine.core.run import finish
from qtldesk.engine.genetics.hmm import Multipoint
from qtldesk.engine.models.interval_mapping import IntervalMapping
from tests.calibration import Cell
from tests.hidden_qtl import happens, with_hidden_qtl, with_spike
from tests.support import command, hessian, lines_study, saved, with_trait

TWO_PART = {"trait_model": "two-part"}


@pytest.fixture(scope="module")
def study():
    """The QTL of chromosome 1 acts on the spike, and that of chromosome 2 on the rest."""
    cross, (first, second) = with_hidden_qtl(individuals=300, spacing=20)
    age = np.random.default_rng(3).normal(40, 5, len(first))
    return with_spike(with_trait(cross, "age", age), 1.6 * first - 0.5 + (age - 40) / 10, second + (age - 40) / 10)


def test_a_fit_is_the_maximum_and_its_errors_are_the_curvature(study):
    fit = qtldesk.fit(study, "y", [("1", 30)], covariates=["age"], fixed=True, **TWO_PART)
    own = study.chromosome("1")
    prior = Multipoint(study.population.cross, own.positions, own.calls, 1e-4, "haldane").at(np.array([30.0]))[0]
    y = study.traits["y"].values

    def predictor(a, d, mean, slope):
        return (study.population.cross.design @ [a, d])[:, None] + mean + slope * study.traits["age"].values

    def height(values):
        chance = expit(predictor(*values[4:8]))
        rest = (1 - chance) * norm.pdf(y, predictor(*values[:4]), np.sqrt(values[8]))
        return np.log((prior * np.where(y == 0, chance, rest)).sum(axis=0)).sum()

    table = fit.to_frame()
    assert list(table.index[4:]) == ["Q1.a[spike]", "Q1.d[spike]", "mean[spike]", "age[spike]", "variance"]
    assert height(table.estimate.to_numpy()) == pytest.approx(fit.loglik)
    curvature = hessian(height, table.estimate.to_numpy(), table.se.to_numpy() / 200)
    np.testing.assert_allclose(np.sqrt(np.diag(np.linalg.inv(-curvature))), table.se, rtol=2e-3)


def test_find_lists_a_qtl_of_each_part_and_says_which(study):
    found = qtldesk.find(study, ["y"], n=40, step=5).to_dict()["qtl"]
    assert [(one["chr"], one["acts_on"], one["method"]) for one in found] == [
        ("1", "spike", "two-part"),
        ("2", "rest", "two-part"),
    ]
    assert found[0]["odds_ratio_from"] < np.exp(3.2) < found[0]["odds_ratio_to"]
    assert found[1]["a"] == pytest.approx(1, abs=3 * found[1]["a_se"])
    # More zeros lower the trait.
    assert [one["raised_by"] for one in found] == ["B", "A"]


def test_a_model_predicts_the_trait_with_its_spike(study):
    fit = qtldesk.fit(study, "y", [("1", 40), ("2", 40)], epistasis=["1:2=aa"], fixed=True, **TWO_PART)
    predicted = finish(run_predictions(study, fit)).values
    assert predicted.mean() == pytest.approx(study.traits["y"].values.mean(), rel=0.02)
    assert sum(term.share for term in fit.terms) == pytest.approx(fit.r2)


def test_the_spike_may_lie_anywhere(study):
    y = study.traits["y"].values
    lods = [
        qtldesk.scan(with_trait(study, "y", np.where(y == 0, spike, y)), "y", step=0, **TWO_PART).peaks[0].lod
        for spike in (0, 5, 100)
    ]
    assert np.ptp(lods) < 1e-6


def test_logarithms_of_the_rest_are_reported_in_the_traits_units(study):
    y = study.traits["y"].values
    skewed = with_trait(study, "y", np.where(y == 0, 0, np.exp(y)))
    plain = qtldesk.fit(study, "y", [("2", 40)], fixed=True, **TWO_PART)
    logged = qtldesk.fit(skewed, "y", [("2", 40)], fixed=True, rest="log", **TWO_PART)
    assert logged.lod == pytest.approx(plain.lod)
    assert logged.qtl[0].classes[0].mean.estimate == pytest.approx(np.exp(plain.qtl[0].classes[0].mean.estimate))
    assert model_for(skewed, IntervalMapping(trait="y"), "y")[0].rest == "log"
    assert any("long tail" in warning for warning in qtldesk.scan(skewed, "y", step=0, **TWO_PART).warnings)


@pytest.mark.parametrize("draw", [lambda r: r.poisson(0.8, 300), lambda r: r.poisson(2, 300) * (r.random(300) < 0.5)])
def test_counts_are_not_given_the_two_part_model(study, draw):
    counts = with_trait(study, "y", draw(np.random.default_rng(1)))
    assert model_for(counts, IntervalMapping(trait="y"), "y")[0].trait_model == "normal"


@pytest.mark.parametrize(
    ("trait", "options", "words"),
    [("age", {}, "needs a spike"), ("ill", {}, "binary model"), ("y", {"spike": 3.0}, "which is no spike")],
)
def test_a_trait_without_both_parts_is_refused(study, trait, options, words):
    with pytest.raises(qtldesk.InputError, match=words):
        qtldesk.scan(with_trait(study, "ill", study.traits["y"].values == 0), trait, **options, **TWO_PART)


def test_a_family_that_is_wholly_in_the_spike_leaves_the_others_their_estimates():
    lines = lines_study()
    y = lines.traits["trait"].values
    strata = lines.population.strata(lines.all_rows)
    lines = with_trait(lines, "y", np.where((strata == strata[0]) | happens(np.full(len(y), -1), 1), -9, y))
    fit = qtldesk.fit(lines, "y", [("1", 33)], fixed=True, **TWO_PART)
    assert fit.converged
    assert fit.parameter("variance").se > 0
    assert fit.qtl[0].acts_on == ("",)


def test_on_x_each_sex_has_its_own_chances():
    cross, (place,) = Cell("f2", 200, 10, 0.3, x="QTL").experiment(1)
    y = cross.traits["trait"].values
    cross = with_trait(cross, "y", np.where(happens(np.full(len(y), -1), 1), 0, y))
    for qtl in ([("X", place)], [("X", place), ("2", 50)]):
        on_x = qtldesk.fit(cross, "y", qtl, fixed=True, **TWO_PART).qtl[0]
        assert sum(one.chance.total for one in on_x.classes) == 200
        assert len(on_x.odds_ratios) == 2
        assert on_x.acts_on == ("",)


@pytest.mark.parametrize("others", [[], [("2", 20.7)]])
def test_separation_is_explained_with_its_counts(study, others):
    cross = study.population.cross
    genotypes = cross.states[study.chromosome("1").calls[2]]
    ill = happens(np.zeros(len(genotypes)), 1) & (genotypes != 2)
    fit = qtldesk.fit(with_trait(study, "ill", ill), "ill", [("1", 40.7), *others], fixed=True, trait_model="binary")
    total = int((genotypes == 2).sum())
    assert any(f"ill is 1 in 0 of the {total} with genotype BB" in warning for warning in fit.warnings)
    assert fit.qtl[0].classes[2].chance.interval == pytest.approx((0, 1 - 0.025 ** (1 / total)))
    assert "AA has at least" in fit.qtl[0].sentence


def test_the_command_line_keeps_its_default_and_names_the_flag(study, tmp_path):
    path = saved(study, tmp_path)
    assert "--trait-model two-part" in command("scan", path, "--trait", "y", "--step", "0")[2]
    kept = qtldesk.find(study, ["y"], n=20, step=0, trait_model="normal")
    assert kept.to_dict()["traits"][0]["method"] == "em"


def test_the_search_says_what_to_use_in_its_place(study):
    with pytest.raises(qtldesk.InputError, match="Finding all QTL"):
        qtldesk.search(study, "y", trait_model="two-part")
