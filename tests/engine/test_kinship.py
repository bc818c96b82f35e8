"""The model with kinship, against dense matrices and on awkward data."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import qtldesk
from qtldesk.engine.analyses.by_model import run_any_thresholds
from qtldesk.engine.core.run import finish
from qtldesk.engine.data.kinship import Kinship
from qtldesk.engine.genetics.crosses import AA, BB
from qtldesk.engine.models.registry import model_from_dict
from qtldesk.engine.simulation.plan import Plan, PlannedQtl, PlannedTrait
from tests.calibration import with_x
from tests.relatives import colony
from tests.support import command, command_json, lines_study, lods, saved, small_study, with_trait


@pytest.fixture(scope="module")
def bred():
    return colony(individuals=150, chromosomes=6, families=12, spacing=10)


@pytest.fixture(scope="module")
def study(bred):
    qtl = 1.5 * (bred.codes[0][20] - bred.codes[0][70] + bred.codes[1][50])
    age = bred.noise()
    y = qtl + bred.polygenes(range(2, 6)) + age + bred.noise()
    y[:4] = np.nan
    return with_trait(with_trait(bred.with_trait(y), "age", age), "count", 1 + np.arange(150) % 4)


def kinship_of(study, rows, left_out=()):
    kinship = Kinship(study, "multipoint", 1e-12, "haldane")
    finish(kinship.measure())
    return kinship.matrix(rows, left_out)


@pytest.mark.parametrize("weighted", [False, True])
def test_a_fit_is_generalised_least_squares_at_the_null_models_reml(study, weighted):
    rows = np.arange(4, 150)
    y = study.traits["trait"].values[rows]
    null = np.column_stack([np.ones(146), study.traits["age"].values[rows]])
    calls = study.chromosomes[1].calls[5, rows]
    full = np.column_stack([(calls == AA) * 1.0 - (calls == BB), null])
    twice = 2 * kinship_of(study, rows, ["2"])
    residual = np.diag(1 / study.traits["count"].values[rows]) if weighted else np.eye(146)

    def solve(h2, x):
        inverse = np.linalg.inv(h2 * twice + (1 - h2) * residual)
        covariance = np.linalg.inv(x.T @ inverse @ x)
        beta = covariance @ x.T @ inverse @ y
        rss = (y - x @ beta) @ inverse @ (y - x @ beta)
        deviance = (146 - len(beta)) * np.log(rss) - np.linalg.slogdet(inverse)[1] - np.linalg.slogdet(covariance)[1]
        return deviance, rss, beta, np.sqrt(np.diag(covariance) * rss / (146 - len(beta)))

    h2 = minimize_scalar(lambda h2: solve(h2, null)[0], bounds=(0, 1), method="bounded").x
    _, rss, beta, errors = solve(h2, full)
    model = {"kinship": "loco", "covariates": ["age"], "effects": "additive", "error_prob": 1e-12}
    model |= {"counts": "count", "repeatability": 0.0} if weighted else {}
    fit = qtldesk.fit(study, "trait", [("2", 50)], fixed=True, **model)
    assert fit.lrt == pytest.approx(146 * np.log(solve(h2, null)[1] / rss), rel=1e-3)
    np.testing.assert_allclose([one.estimate for one in fit.parameters[:3]], beta, atol=2e-3)
    np.testing.assert_allclose([one.se for one in fit.parameters[:3]], errors, rtol=1e-3)
    # Neither the step nor the chromosomes that are scanned change the kinship.
    scan = qtldesk.scan(study, "trait", step=0, chromosomes=["2"], **model)
    assert scan.curves[0].lrt[5] == pytest.approx(fit.lrt)
    assert model_from_dict(scan.settings.model.to_dict()) == scan.settings.model


def test_linked_qtl_are_told_apart_found_and_fitted_together(study):
    found = qtldesk.find(study, traits=["trait"], kinship="loco", covariates=["age"], n=100).to_dict()["qtl"]
    assert [one["chr"] for one in found[:3]] == ["1", "1", "2"]
    for one, place, a in zip(found, (20, 70, 50), (1.5, -1.5, 1.5), strict=False):
        assert one["from"] <= place <= one["to"]
        assert abs(one["a"] - a) < 3 * one["a_se"]
    fit = qtldesk.fit(study, "trait", [("1", 24), ("1", 66), ("2", 47)], kinship="loco", covariates=["age"])
    assert [one.position for one in fit.qtl] == pytest.approx([20, 70, 50], abs=4)
    assert sum(term.share for term in fit.terms) == pytest.approx(fit.r2)


def test_permutations_go_on_where_they_stopped(study):
    scan = qtldesk.scan(study, "trait", kinship="loco", step=0, chromosomes=["3"])
    whole = qtldesk.permute(study, scan, n=130)
    resumed = finish(run_any_thresholds(study, scan, 130, 1, earlier=qtldesk.permute(study, scan, n=37)))
    np.testing.assert_allclose(resumed.maxima, whole.maxima)
    assert any("close relatives" in sentence for sentence in whole.method)


def test_without_heritability_the_curve_is_haley_knotts():
    study = small_study(a=0.0)
    kinship = kinship_of(study, study.all_rows)
    study = with_trait(study, "trait", np.linalg.eigh(kinship)[1][:, :100].sum(axis=1))
    scan = qtldesk.scan(study, "trait", kinship="overall")
    assert scan.genomic_heritability.h2 == 0
    np.testing.assert_allclose(lods(scan), lods(qtldesk.scan(study, "trait", method="hk")), atol=1e-6)
    assert qtldesk.fit(study, "trait", [("1", 30)], kinship="overall").parameter("polygenic").se is None


def test_twins_with_no_residual_variance_get_a_warning(bred):
    study = bred.with_trait(sum(codes[::10].sum(axis=0) for codes in bred.codes))
    twins = replace(study.only(np.r_[0:60, 0:60]), individuals=tuple(map(str, range(120))))
    scan = qtldesk.scan(twins, "trait", kinship="loco", step=0)
    assert np.isfinite(lods(scan)).all()
    assert any("no residual variance" in warning for warning in scan.warnings)


def test_a_lone_chromosome_cannot_be_left_out():
    study = small_study(lengths=(80.0,))
    scan = qtldesk.scan(study, "trait", kinship="loco")
    np.testing.assert_allclose(lods(scan), lods(qtldesk.scan(study, "trait", kinship="overall")))
    assert any("no other chromosome" in warning for warning in scan.warnings)


def test_x_has_its_own_means_and_is_found():
    trait = PlannedTrait(qtl=(PlannedQtl("1", 40.0, 1.5),))
    study = with_x(Plan(individuals=120, lengths=(80.0,) * 3, traits=(trait,)), has_the_qtl=True)
    scan = qtldesk.scan(study, "trait", kinship="loco", covariates=["sex"], step=5)
    test = qtldesk.permute(study, scan, n=100)
    assert test.peaks[0].peak.chromosome == "X"
    fit = qtldesk.fit(study, "trait", [("X", scan.peaks[0].position)], fixed=True, kinship="loco", covariates=["sex"])
    assert fit.lod == pytest.approx(scan.peaks[0].lod)
    for genotype in fit.qtl[0].classes:
        assert genotype.mean.estimate == pytest.approx(genotype.values.mean(), abs=2 * genotype.mean.se)
    assert qtldesk.fit(study, "trait", [("2", 10), ("X", 40)], kinship="loco").qtl[1].lrt > 15


def test_families_of_several_lines_are_related_through_their_parents():
    study = lines_study(individuals=210)
    first = {mating.parents: rows for mating, rows in reversed(study.population.groups())}
    kinship = kinship_of(study, study.all_rows)
    assert not kinship[np.ix_(first["A", "B"], first["C", "D"])].any()
    assert kinship[np.ix_(first["A", "B"], first["B", "C"])].mean() == pytest.approx(0.25, abs=0.08)
    fit = qtldesk.fit(study, "trait", [("1", 33)], kinship="loco")
    assert fit.ranked_alleles()[0][0].name == "D"
    assert fit.overall_verdict() is not None


def test_the_command_line_names_the_flag_and_refuses_what_would_lose_the_kinship(study, tmp_path):
    file = (saved(study, tmp_path), "--cross=f2", "--trait=trait")
    assert any("--kinship loco" in warning for warning in command_json("scan", *file, "--step=0")["warnings"])
    scan = command_json("scan", *file, "--method=hk", "--kinship=loco", "--step=0", "--chr=1")
    assert not any("--kinship" in warning for warning in scan["warnings"])
    assert command_json("fit", *file, "--method=hk", "--kinship=loco", "--qtl=1@20")["lod"] > 3
    assert command("fit", *file, "--method=hk", "--qtl=1@20")[0] == 2
    for name, *flags in (
        ("pairs",),
        ("search",),
        ("marker", "--marker=c1m20"),
        ("predict", "--qtl=1@20"),
        ("fit", "--qtl=1@20", "--qtl=2@50", "--epistasis=1:2"),
        ("scan", "--method=em"),
        ("scan", "--cofactors=2"),
        ("scan", "--interacting=age"),
        ("scan", "--trait-model=binary"),
    ):
        code, _, message = command(name, *file, "--kinship=loco", *flags)
        assert code == 2
        assert "kinship" in message.lower() or "polygenic" in message


def test_the_doubt_about_two_values_is_of_this_method(study):
    ill = with_trait(study, "ill", study.traits["age"].values > 0)
    (doubt,) = [one for one in qtldesk.scan(ill, "ill", kinship="loco", step=0).warnings if "two values" in one]
    assert "Regression with kinship" in doubt
