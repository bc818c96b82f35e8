from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy import stats

import qtldesk
from qtldesk.engine.core.prose import significant, supported
from qtldesk.engine.genetics.crosses import AA, AB, BB, CROSSES
from qtldesk.engine.genetics.flanking import Flanking
from qtldesk.engine.genetics.hmm import Multipoint
from qtldesk.engine.models.mixture import starts
from qtldesk.engine.models.mixture.em import maximise
from tests.support import hessian, small_study, with_chromosome, with_trait


def says(fit, words):
    return any(words in warning for warning in fit.warnings)


@pytest.mark.parametrize(
    ("cross", "options"),
    [
        *((key, {}) for key in CROSSES),
        ("bc", {"to_second_parent": True}),
        ("f2", {"map_function": "kosambi"}),
        ("f2", {"probabilities": "flanking"}),
        ("f2", {"algorithm": "ecm"}),
    ],
)
def test_the_covariance_inverts_a_finite_difference_hessian(cross, options):
    options = dict(options)
    plan = {"to_second_parent": options.pop("to_second_parent", False), "missing": 0.1, "dominant": 0.2}
    study = small_study(cross, sd=37.0, d=0.5, position=30.0, spacing=20.0, individuals=300, **plan)
    age = np.random.default_rng(0).normal(50, 9, 300)
    fit = qtldesk.fit(with_trait(study, "age", age), "trait", [("1", 30)], covariates=["age"], **options)
    chromosome, y = study.chromosomes[0], study.traits["trait"].values
    data, map_function = (
        (study.population.cross, chromosome.positions, chromosome.calls),
        options.get("map_function", "haldane"),
    )
    chain = Flanking(*data, map_function) if "probabilities" in options else Multipoint(*data, 1e-4, map_function)

    def loglik(v):
        means = (study.population.cross.design @ v[1:-3])[:, None] + v[-3] + v[-2] * age
        return np.log((chain.at(v[:1])[0] * stats.norm.pdf(y, means, np.sqrt(v[-1]))).sum(axis=0)).sum()

    point, errors = (np.array([getattr(p, part) for p in fit.parameters]) for part in ("estimate", "se"))
    expected = np.linalg.inv(-hessian(loglik, point, errors / 300))
    assert fit.parameter("variance").estimate > 1000
    assert fit.loglik == pytest.approx(loglik(point), abs=1e-8)
    np.testing.assert_allclose(
        fit.covariance / np.outer(errors, errors), expected / np.outer(errors, errors), atol=1e-4
    )
    for step in np.diag(errors / 100):
        assert loglik(point) > max(loglik(point + step), loglik(point - step))


@pytest.mark.parametrize("cross", ["bc", "f2", "f3", "dh", "riself", "risib"])
def test_a_large_experiment_recovers_the_truth(cross):
    fit = qtldesk.fit(small_study(cross, a=-0.8, d=0.4, individuals=3000), "trait", [("1", 33)])
    truth = {"Q1.position": 33, "Q1.a": -0.8, "Q1.d": 0.4, "mean": 10, "variance": 1}
    for parameter in fit.parameters:
        assert abs(parameter.estimate - truth[parameter.name]) < 4 * parameter.se
    assert fit.qtl[0].sentence.startswith("The B allele raises trait")


def test_genotype_means_and_variance_explained_at_a_typed_marker():
    study = small_study(d=0.5)
    y, calls = study.traits["trait"].values, study.chromosomes[0].calls[3]
    fit = qtldesk.fit(study, "trait", [("1", 30)], fixed=True, error_prob=0)
    groups = [y[calls == call] for call in (AA, AB, BB)]
    within = sum(group.var() * len(group) for group in groups) / len(y)
    assert [p.name for p in fit.parameters] == ["Q1.a", "Q1.d", "mean", "variance"]
    assert fit.r2 == pytest.approx(1 - within / y.var())
    for found, group in zip(fit.qtl[0].classes, groups, strict=True):
        assert (found.mean.estimate, found.mean.se) == pytest.approx((group.mean(), np.sqrt(within / len(group))))


def test_a_peak_of_a_composite_curve_is_fitted_under_that_curves_model():
    study = qtldesk.example("barley")
    result = qtldesk.scan(study, "heading_days", cofactors=3)
    for peak in result.peaks[:4]:
        fit = partial(qtldesk.fit, study, "heading_days", [(peak.chromosome, peak.position)], cofactors=3)
        assert fit(fixed=True).lod == pytest.approx(peak.lod, abs=1e-4)
        assert peak.lod - 1e-4 < fit().lod < peak.lod + 0.3
        assert fit().qtl[0].support == peak.support


def test_a_peak_on_a_marker_takes_its_error_with_the_marker_left_out():
    study = small_study("bc", a=3, position=30.0, seed=2)
    fit = qtldesk.fit(study, "trait", [("1", 27)])
    c, keep = study.chromosomes[0], np.arange(9) != 3
    reduced = with_chromosome(
        study, 0, markers=c.markers[:3] + c.markers[4:], positions=c.positions[keep], calls=c.calls[keep]
    )
    assert fit.qtl[0].position == 30 and says(fit, "on marker D1M4")
    assert fit.parameters[0].se == pytest.approx(qtldesk.fit(reduced, "trait", [("1", 30)]).parameters[0].se, rel=1e-3)
    assert np.linalg.eigvalsh(fit.covariance).min() > 0


def test_a_peak_at_the_end_has_no_position_error_and_says_why():
    fit = qtldesk.fit(small_study("bc", a=3, position=0.0, seed=2), "trait", [("1", 4)])
    assert fit.qtl[0].position == 0 and says(fit, "end of the chromosome")
    assert fit.parameters[0].se is None and fit.qtl[0].wald is None and fit.parameters[1].se > 0
    assert fit.to_dict()["covariance"][0] == [None] * 4


def test_an_empty_genotype_class_is_explained():
    study = small_study()
    calls = study.chromosomes[0].calls
    study = with_chromosome(study, 0, calls=np.where(calls == BB, AB, calls).astype(np.uint8))
    fit = qtldesk.fit(study, "trait", [("1", 30)], fixed=True)
    y, is_aa = study.traits["trait"].values, calls[3] == AA
    assert says(fit, "No individual has genotype BB")
    assert [p.estimate is None for p in fit.parameters] == [True, True, True, False]
    assert fit.qtl[0].classes[0].mean.estimate == pytest.approx(y[is_aa].mean(), abs=1e-3)
    assert fit.qtl[0].classes[2].mean.estimate is None
    assert qtldesk.fit(study, "trait", [("1", 30)], fixed=True, effects="additive").parameters[0].se > 0


def test_collinear_covariates_are_explained_and_change_nothing():
    age = np.random.default_rng(0).normal(size=120)
    study = with_trait(with_trait(small_study(), "days", age), "weeks", age / 7 + 2)
    both, one = (qtldesk.fit(study, "trait", [("1", 33)], covariates=c) for c in (["days", "weeks"], ["days"]))
    assert says(both, "“weeks”") and both.parameter("weeks").estimate is None
    assert (both.lod, both.parameter("days").se) == pytest.approx((one.lod, one.parameter("days").se))


def test_a_covariate_that_repeats_the_genotype_is_explained():
    study = small_study("bc")
    study = with_trait(study, "coat", study.chromosomes[0].calls[3] == AA)
    fit = qtldesk.fit(study, "trait", [("1", 30)], fixed=True, covariates=["coat"])
    assert says(fit, "collinear with the genotype")
    assert fit.parameter("Q1.a").estimate is None and fit.parameter("variance").se > 0


def test_a_fit_that_does_not_converge_has_no_errors_and_says_so(monkeypatch):
    monkeypatch.setattr(starts, "maximise", partial(maximise, max_iterations=1))
    fit = qtldesk.fit(small_study(), "trait", [("1", 35)], fixed=True)
    assert not fit.converged and says(fit, "did not converge")
    assert all(parameter.se is None for parameter in fit.parameters)


def test_an_exact_fit_is_flagged():
    study = small_study("bc")
    study = with_trait(study, "colour", study.chromosomes[0].calls[3] == AA)
    assert says(qtldesk.scan(study, "colour"), "fits the trait exactly")
    assert says(qtldesk.fit(study, "colour", [("1", 30)]), "fits the trait exactly")


def test_different_maxima_are_reported():
    study = small_study("bc", lengths=(200.0,), spacing=200.0, position=0.0, a=0)
    clumps = study.traits["trait"].values + 6 * np.random.default_rng(1).integers(0, 2, 120)
    fit = qtldesk.fit(with_trait(study, "trait", clumps), "trait", [("1", 100)], fixed=True)
    assert says(fit, "different maxima")


def test_an_untyped_chromosome_gives_no_bare_numbers():
    study = small_study()
    study = replace(study, chromosomes=(replace(study.chromosomes[0], calls=study.chromosomes[0].calls * 0),))
    fit = qtldesk.fit(study, "trait", [("1", 35)])
    assert fit.parameters[0].se is None and fit.warnings


def test_a_position_off_the_map_is_refused():
    with pytest.raises(qtldesk.InputError, match="from 0 to 80 cM"):
        qtldesk.fit(small_study(), "trait", [("1", 95)])


@pytest.mark.parametrize(
    ("estimate", "se", "shown"),
    [
        (27.777, 1.861, "27.8 1.86"),
        (-7.659, 13.058, "-7.7 13.1"),
        (4526.7, 604.3, "4527 604"),
        (-1e-4, 0.0123, "0.000 0.0123"),
    ],
)
def test_digits_follow_the_standard_error(estimate, se, shown):
    assert f"{supported(estimate, se)} {significant(se)}" == shown
