"""What the two-part and binary models call significant, 95% and clear, against a known truth."""

import numpy as np
import pytest
from scipy.special import expit

import qtldesk
from qtldesk.engine.core.meaning import SPIKE
from tests.hidden_qtl import POSITION, happens, with_hidden_qtl, with_spike
from tests.support import with_trait

pytestmark = pytest.mark.validation

SCANS = 400
FITS = 200


def with_age(study, seed):
    age = np.random.default_rng([seed, 3]).normal(size=len(study.individuals))
    return with_trait(study, "age", age), age


def holds(interval, truth):
    low, high = interval
    return low <= truth and (high is None or truth <= high)


def is_near(estimate, truth):
    return estimate.se is None or abs(estimate.estimate - truth) < 1.96 * estimate.se


@pytest.mark.parametrize(
    ("spacing", "logit", "slope", "options"),
    [
        (10, -0.8, 0, {"trait_model": "two-part"}),
        (30, -0.8, 1, {"trait_model": "two-part", "rest": "log", "covariates": ["age"]}),
        (10, -0.5, 1, {"trait_model": "binary", "covariates": ["age"]}),
        (10, -3.0, 0, {"trait_model": "binary"}),
    ],
)
def test_each_curve_passes_its_threshold_in_5_percent_without_a_qtl(spacing, logit, slope, options):
    """Each data set is judged by 19 permutations of its own, which makes an exact test at 5%."""
    cross, _ = with_hidden_qtl(individuals=150, spacing=spacing)
    passed = []
    for seed in range(SCANS):
        study, age = with_age(cross, seed)
        study = with_spike(study, logit + slope * age, slope * age, seed, skewed="rest" in options)
        if options["trait_model"] == "binary":
            study = with_trait(study, "y", study.traits["y"].values == 0)
            if not study.traits["y"].values.any():
                continue
        scan = qtldesk.scan(study, "y", step=0 if spacing < 20 else 10, **options)
        test = qtldesk.permute(study, scan, n=19, seed=seed).to_dict()
        curves = scan.to_frame()
        maxima = {"lod": test["maxima"]} | {f"lod_{key}": one["maxima"] for key, one in test.get("parts", {}).items()}
        passed.append([curves[name].max() > max(highest) + 1e-4 for name, highest in maxima.items()])
    rates = np.mean(passed, axis=0)
    print("null", options, logit, rates)
    assert len(rates) == (3 if options["trait_model"] == "two-part" else 1)
    assert (np.abs(rates - 0.05) < 0.03).all()


@pytest.mark.parametrize(
    ("spacing", "on_spike", "on_rest"), [(10, 1.1, 0.0), (10, 0.0, 0.6), (2, 0.8, 0.45)], ids=["spike", "rest", "both"]
)
def test_two_part_intervals_and_the_part_that_is_named(spacing, on_spike, on_rest):
    covered = []
    located = []
    wrongly_named = []
    for seed in range(FITS):
        cross, (codes,) = with_hidden_qtl(spacing=spacing, chromosomes=1, seed=seed)
        study = with_spike(cross, on_spike * codes - 0.7, on_rest * codes, seed)
        at_truth = qtldesk.fit(study, "y", [("1", POSITION)], fixed=True, step=20, trait_model="two-part")
        (qtl,) = at_truth.qtl
        ratio = qtl.odds_ratios[0]
        covered.append(
            [
                is_near(at_truth.parameter("Q1.a"), on_rest),
                holds((ratio.low, ratio.high), np.exp(2 * on_spike)),
                holds(qtl.classes[2].chance.interval, expit(-on_spike - 0.7)),
            ]
        )
        peak = qtldesk.scan(study, "y", trait_model="two-part").peaks[0]
        if peak.lod > 4.5:  # about the threshold of a whole genome
            located.append([holds(peak.support, POSITION), holds(peak.credible, POSITION)])
            (qtl,) = qtldesk.fit(study, "y", [("1", peak.position)], fixed=True, step=20, trait_model="two-part").qtl
            wrongly_named.append((SPIKE in qtl.acts_on and not on_spike) or ("" in qtl.acts_on and not on_rest))
    print("two-part", on_spike, on_rest, np.mean(covered, 0), len(located), np.mean(located, 0), np.mean(wrongly_named))
    assert (np.mean(covered, axis=0) > 0.91).all()
    assert (np.mean(located, axis=0) > 0.89).all()
    assert np.mean(wrongly_named) <= 0.05


@pytest.mark.parametrize("logit", [0.0, -3.0], ids=["common", "rare"])
def test_binary_intervals_with_a_covariate_and_two_qtl(logit):
    covered = []
    for seed in range(FITS):
        cross, (first, second) = with_hidden_qtl(individuals=250, seed=seed)
        study, age = with_age(cross, seed)
        study = with_trait(study, "y", happens(logit + first - 0.6 * second + 0.5 * age, seed))
        loci = [("1", POSITION), ("2", POSITION)]
        fit = qtldesk.fit(study, "y", loci, fixed=True, step=50, covariates=["age"], trait_model="binary")
        ratios = [qtl.odds_ratios[0] for qtl in fit.qtl]
        covered.append([holds((one.low, one.high), np.exp(2 * a)) for one, a in zip(ratios, (1, -0.6), strict=True)])
        chance = expit(logit - 1 - 0.6 * second + 0.5 * age).mean()
        covered[-1].append(holds(fit.qtl[0].classes[2].chance.interval, chance))
    print("binary", logit, np.mean(covered, axis=0))
    assert (np.mean(covered, axis=0) > 0.91).all()


@pytest.mark.parametrize("model", ["two-part", "binary"])
def test_find_seldom_adds_a_false_qtl_to_true_ones(model):
    false = []
    for seed in range(100):
        cross, (first, second, _, _) = with_hidden_qtl(individuals=200, chromosomes=4, seed=seed)
        study = with_spike(cross, 1.5 * first - 1.5, 0.8 * second, seed, skewed=True)
        if model == "binary":
            study = with_trait(study, "y", happens(1.5 * first + second - 2.5, seed))
        found = qtldesk.find(study, ["y"], n=100, step=5, seed=seed).to_dict()
        assert found["traits"][0]["method"] == model
        chromosomes = [one["chr"] for one in found["qtl"]]
        false.append(len(chromosomes) > len({"1", "2"} & set(chromosomes)))
    print("find", model, np.mean(false))
    assert np.mean(false) <= 0.1
