"""The joint scan of environments or traits, against slow and obvious calculations."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import multivariate_normal

import qtldesk
from qtldesk.engine.analyses.estimates.stability import Verdict
from qtldesk.engine.analyses.joint.genome import JointGenome
from qtldesk.engine.analyses.thresholds.regions import plan_regions
from qtldesk.engine.simulation.plan import Plan, PlannedQtl, PlannedTrait
from tests.calibration import with_x
from tests.joint_support import joint_trial, noise, with_table
from tests.support import lines_study, lods, with_trait

JOINTLY = {"environment": "env"}
STRUCTURES = ["unstructured", "compound"]
SMALL = {"lines": 80, "environments": 3, "lengths": (40.0, 20.0)}


def slow_maximum(table, columns, codes, covariance):
    """`codes` have one effect in all environments, and `columns` one in each."""
    size = table.shape[1]
    patterns, pattern_of = np.unique(~np.isnan(table), axis=0, return_inverse=True)

    def deviance(theta):
        own, common, rest = np.split(theta, np.cumsum([columns.shape[1] * size, codes.shape[1]]))
        residuals = table - columns @ own.reshape(-1, size) - (codes @ common)[:, None]
        root = np.zeros((size, size))
        root[np.tril_indices(size)] = rest
        root += np.eye(size)
        matrix = (
            root @ root.T if covariance == "unstructured" else np.exp(rest[0]) * np.eye(size) + (rest[1] + 0.5) ** 2
        )
        parts = (
            (residuals[pattern_of == k][:, has], matrix[has][:, has]) for k, has in enumerate(patterns) if has.any()
        )
        return -sum(multivariate_normal.logpdf(values, cov=own, allow_singular=True).sum() for values, own in parts)

    start = np.zeros(columns.shape[1] * size + codes.shape[1] + size * (size + 1) // 2)
    start[:size] = np.nanmean(table, axis=0)
    return -minimize(deviance, start, tol=1e-3).fun


@pytest.mark.parametrize("covariance", STRUCTURES)
@pytest.mark.parametrize("has_gaps", [False, True])
def test_an_f2_with_a_covariate_has_the_likelihood_that_a_general_optimiser_finds(covariance, has_gaps):
    study, table = joint_trial(3, [("1", 14, [0.8, 0.1])], cross="f2", **SMALL | {"environments": 2})
    if has_gaps:
        table[:15, 0] = table[15:25, 1] = np.nan
    age = np.random.default_rng(1).normal(size=len(table))
    study = with_trait(with_table(study, table), "age", age)
    model = {"covariates": ["age"], "covariance": covariance, **JOINTLY}
    scan = qtldesk.scan(study, "yield", **model)
    codes = JointGenome(study, scan.settings.model).codes(study.chromosomes[0], np.array([14.0]))[0].T
    null = np.column_stack([np.ones(len(age)), age])
    models = ((null, codes[:, :0]), (null, codes), (np.hstack([null, codes]), codes[:, :0]))
    none, common, full = (slow_maximum(table, *one, covariance) for one in models)
    curve = scan.curves[0]
    assert curve.lrt[14] == pytest.approx(2 * (full - none), abs=1e-3)
    assert curve.parts["main"][14] == pytest.approx(2 * (common - none), abs=1e-3)
    assert qtldesk.fit(study, "yield", [("1", 14)], fixed=True, **model).loglik == pytest.approx(full, abs=1e-3)


def test_with_complete_data_each_effect_is_that_environments_own_regression():
    study, table = joint_trial(1, [("1", 14, [0.9, 0.5, 0.1])], **SMALL)
    fit = qtldesk.fit(study, "yield", [("1", 14)], fixed=True, **JOINTLY)
    x = JointGenome(study, fit.settings.model).codes(study.chromosomes[0], np.array([14.0]))[0, 0]
    (spread,) = fit.qtl[0].joint.spreads
    for found, values in zip([*spread.each, spread.average], [*table.T, table.mean(axis=1)], strict=True):
        slope, intercept = np.polyfit(x, values, 1)
        assert found.estimate == pytest.approx(slope)
        assert found.se == pytest.approx(np.std(values - slope * x - intercept) / x.std() / len(x) ** 0.5)
    assert fit.parameter("mean[E03]").estimate == pytest.approx(np.polyfit(x, table[:, 2], 1)[1])
    assert fit.qtl[0].joint.shares == pytest.approx([np.corrcoef(x, values)[0, 1] ** 2 for values in table.T])


@pytest.mark.parametrize("covariance", STRUCTURES)
@pytest.mark.parametrize("missing", [0, 0.25])
def test_a_permutation_is_the_scan_of_whole_lines_dealt_anew(covariance, missing):
    study, table = joint_trial(2, cross="f2", missing=missing, unequal=2.0, **SMALL)
    age = np.random.default_rng(1).normal(size=len(table))
    study = with_trait(study, "age", age)
    model = {"covariates": ["age"], "covariance": covariance, "step": 2, **JOINTLY}
    scan = qtldesk.scan(study, "yield", **model)
    (found,) = qtldesk.permute(study, scan, n=4, seed=5).regions
    (region,), _ = plan_regions(
        JointGenome(study, scan.settings.model).lines, list(study.chromosomes), 5, as_typed=True
    )
    for k, donors in enumerate(region.shuffler.donors(0, 4, len(table))):
        dealt = qtldesk.scan(with_trait(with_table(study, table[donors]), "age", age[donors]), "yield", **model)
        highest = dealt.to_frame()[["lod", "lod_main", "lod_interaction"]].max().tolist()
        assert [found.maxima[k], *(part[k] for part in found.parts.values())] == pytest.approx(highest, abs=1e-4)


def test_several_traits_are_scanned_as_environments_are_whatever_their_units():
    study, table = joint_trial(1, [("1", 14, [0.9, -0.8, 0])], missing=0.1, **SMALL)
    for name, values, unit in zip("abc", table.T, (1, 1e6, 1e-4), strict=True):
        study = with_trait(study, name, values * unit)
    scan = qtldesk.scan(study, "a", with_traits=["b", "c"])
    assert lods(scan) == pytest.approx(lods(qtldesk.scan(study, "yield", **JOINTLY)), abs=1e-4)
    assert "lod_main" not in scan.to_frame()
    fit = qtldesk.fit(study, "a", [("1", 14)], with_traits=["b", "c"])
    assert fit.parameter("Q1.a[b]").estimate == pytest.approx(-0.8e6, rel=0.4)
    assert fit.to_dict()["qtl"][0]["average"] == []
    assert fit.qtl[0].joint.stability is None
    assert "The B allele raises b" in fit.qtl[0].sentence


@pytest.mark.parametrize(
    ("effects", "verdict", "parent"),
    [
        (0.8, Verdict.NO_EVIDENCE, "A"),
        ([0.1, 0.5, 1.5], Verdict.SIZE, "A"),
        ([1.2, 0.4, -0.7], Verdict.DIRECTION, None),
    ],
)
def test_the_verdict_on_stability(effects, verdict, parent):
    study, _ = joint_trial(1, [("1", 14, effects)], **SMALL)
    (row,) = qtldesk.find(study, n=40, **JOINTLY).to_dict()["qtl"]
    assert row["stability"] == verdict
    assert row["raised_by"] == parent
    assert row["a"] == pytest.approx(np.mean([row[f"a[E0{k}]"] for k in (1, 2, 3)]))


def test_linked_qtl_are_told_apart_and_fitted_together():
    qtl = [("1", 20, 0.8), ("1", 70, [0.9, 0, 0, -0.9])]
    study, _ = joint_trial(1, qtl, lines=200, missing=0.05, lengths=(100.0,))
    assert sorted(peak.position for peak in qtldesk.scan(study, "yield", **JOINTLY).peaks) == pytest.approx(
        [20, 70], abs=5
    )
    fit = qtldesk.fit(study, "yield", [("1", 23), ("1", 67)], **JOINTLY)
    assert [one.position for one in fit.qtl] == pytest.approx([20, 70], abs=5)
    assert [one.joint.stability.verdict for one in fit.qtl] == [Verdict.NO_EVIDENCE, Verdict.DIRECTION]


def around(study, *signals):
    """Environments that hold the study's trait, multiplied, and noise."""
    values = study.traits["trait"].values
    errors = noise(np.random.default_rng(1), len(values), len(signals))
    return np.outer(values, signals) + 0.5 * errors


def test_on_x_each_sex_has_its_effects_and_x_its_threshold():
    trait = PlannedTrait(qtl=(PlannedQtl("1", 20.0, 1.0),), heritability=0.4)
    study = with_x(Plan(cross="f2", individuals=120, lengths=(40.0,) * 3, traits=(trait,)), True)
    study = with_table(study, around(study, 1, 1, 0.3))
    scan = qtldesk.scan(study, "yield", **JOINTLY)
    assert qtldesk.permute(study, scan, n=20).peaks[0].peak.chromosome == "X"
    fit = qtldesk.fit(study, "yield", [("X", 20), ("2", 10)], **JOINTLY)
    assert fit.parameter("Q1.a[male][E01]").is_clear
    assert fit.parameter("Q2.d[E03]").se > 0


def test_each_line_has_an_effect_in_each_environment_even_where_a_family_was_not_grown():
    study = lines_study(lengths=(60.0,))
    table = around(study, 1, 1, -1)
    table[study.population.groups()[0][1], 2] = np.nan
    fit = qtldesk.fit(with_table(study, table), "yield", [("1", 33)], fixed=True, step=10, **JOINTLY)
    assert sum(fit.parameter(f"Q1.a[{line}][E03]").estimate for line in "ABCD") == pytest.approx(0, abs=1e-8)
    assert fit.parameter("Q1.a[D][E01]").estimate > 0 > fit.parameter("Q1.a[D][E03]").estimate
    assert sum(one.estimate is None for one in fit.parameters if one.name.startswith("mean")) == 1
    assert fit.qtl[0].joint.stability.verdict is Verdict.DIRECTION


def altered(change, **trial):
    study, table = joint_trial(1, **SMALL | trial)
    return with_table(study, change(table))


def apart(table):
    return np.where(np.arange(len(table))[:, None] % table.shape[1] == np.arange(table.shape[1]), table, np.nan)


@pytest.mark.parametrize(
    ("change", "trial", "covariance", "reason"),
    [
        (
            lambda t: t,
            {"lines": 20, "environments": 18},
            "unstructured",
            "more environments than the lines can support",
        ),
        (lambda t: np.column_stack([t[:, 0], apart(t[:, 1:])]), {}, "unstructured", "E02 and E03 share no lines"),
        (apart, {}, "compound", "one value for each line|share next to no lines"),
        (lambda t: t[:, [0, 1, 0]], {}, "compound", "E01 and E03 hold the same values"),
        (lambda t: np.column_stack([t, t.sum(axis=1)]), {}, "unstructured", "follows exactly from the others"),
        (lambda t: t * [1, 0, 0], {}, "unstructured", "at least two environments, and there is only E01"),
        (lambda t: t[:, :1], {}, "unstructured", "one value for each line"),
    ],
)
def test_what_cannot_be_estimated_is_refused_in_a_sentence(change, trial, covariance, reason):
    with pytest.raises(qtldesk.InputError, match=reason):
        qtldesk.scan(altered(change, **trial), "yield", covariance=covariance, **JOINTLY)


def test_compound_symmetry_serves_where_there_are_more_environments_than_lines():
    study, _ = joint_trial(1, [("1", 14, 1.5)], **SMALL | {"lines": 25, "environments": 30, "unequal": 3.0})
    fit = qtldesk.fit(study, "yield", [("1", 14)], covariance="compound", **JOINTLY)
    assert fit.qtl[0].joint.spreads[0].average.is_clear
    assert any("standard errors are too small in" in warning for warning in fit.warnings)


def test_a_constant_environment_is_left_out_with_a_word():
    scan = qtldesk.scan(altered(lambda table: table * [1, 0, 1]), "yield", **JOINTLY)
    assert "Left out E02, where every line has the same value." in scan.warnings
    assert lods(scan) == pytest.approx(lods(qtldesk.scan(altered(lambda table: table[:, [0, 2]]), "yield", **JOINTLY)))


@pytest.mark.parametrize(
    "analysis",
    [
        lambda study: qtldesk.pairs(study, "yield", **JOINTLY),
        lambda study: qtldesk.search(study, "yield", **JOINTLY),
        lambda study: qtldesk.marker(study, "yield", study.chromosomes[0].markers[0], **JOINTLY),
        lambda study: qtldesk.fit(study, "yield", [("1", 5), ("2", 5)], epistasis=[(1, 2)], **JOINTLY),
    ],
)
def test_analyses_of_one_value_refuse_the_joint_model(analysis):
    with pytest.raises(qtldesk.InputError, match=r"one value for each line|Epistasis is not modelled"):
        analysis(altered(lambda table: table))


def test_a_study_without_a_field_book_has_no_environments():
    with pytest.raises(qtldesk.InputError, match="Environment"):
        qtldesk.scan(replace(altered(lambda table: table), plots=None), "yield", **JOINTLY)


def test_an_option_that_the_joint_model_lacks_is_named_beside_the_one_that_chose_it():
    with pytest.raises(qtldesk.InputError, match="“Environment” and “Cofactors” cannot be used together"):
        qtldesk.scan(altered(lambda table: table), "yield", cofactors=["D1M1"], **JOINTLY)
