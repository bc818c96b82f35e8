"""A covariate that interacts with the QTL: curves, permutations, fits and refusals."""

from dataclasses import replace

import numpy as np
import pytest

import qtldesk
from qtldesk.engine.analyses.by_model import run_any_thresholds
from qtldesk.engine.analyses.thresholds.plan import Plan
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import finish
from qtldesk.engine.genetics.crosses import AA, AB, BB
from tests.interacting_support import Design
from tests.support import command, command_json, saved, with_trait

CURVES = ("lod", "lod_additive", "lod_interaction")


def least_squares(columns, y):
    x = np.column_stack(columns).astype(float)
    beta = np.linalg.lstsq(x, y)[0]
    variance = np.mean((y - x @ beta) ** 2)
    return beta, np.sqrt(np.diag(np.linalg.inv(x.T @ x)) * variance), -len(y) / 2 * np.log10(variance)


@pytest.mark.parametrize("covariate", ["groups", "number"])
@pytest.mark.parametrize("method", ["em", "hk"])
def test_at_a_typed_marker_it_is_least_squares(covariate, method):
    study = Design(covariate=covariate, effect=0.5, interaction=1.5).study()
    y, c = study.traits["y"].values, study.traits["c"].values
    calls = study.chromosomes[0].calls[3]
    a, d, one = (calls == AA) * 1.0 - (calls == BB), calls == AB, np.ones(len(y))
    null, additive = least_squares([one, c], y)[2], least_squares([one, c, a, d], y)[2]
    beta, errors, full = least_squares([one, c, a, d, a * c, d * c], y)

    frame = qtldesk.scan(study, "y", method=method, interacting="c", error_prob=0).to_frame()
    row = frame[(frame["chr"] == "1") & (frame["pos"] == 30)].iloc[0]
    assert [row[name] for name in CURVES] == pytest.approx([full - null, additive - null, full - additive], abs=1e-4)

    fit = qtldesk.fit(study, "y", [("1", 30)], fixed=True, interacting="c", error_prob=0)
    (qtl,) = fit.qtl
    assert [one.estimate for one in qtl.contrasts] == pytest.approx(beta[4:], abs=1e-4)
    assert qtl.contrasts[0].se >= errors[4] * 0.9999
    assert qtl.dependence.to_dict()["lod"] == pytest.approx(full - additive, abs=1e-4)
    assert len(qtl.classes) == 6
    if covariate == "groups":
        dry = fit.parameter("Q1.a[dry]")
        assert (dry.estimate, dry.se) == pytest.approx((beta[2], errors[2]), abs=1e-4)


@pytest.mark.parametrize(
    ("design", "options"),
    [
        (Design(covariate="three", has_x=True), {}),
        (Design(covariate="three", has_x=True), {"method": "hk"}),
        (Design(covariate="sex", binary=True), {"trait_model": "binary"}),
        (Design(covariate="number", has_x=True), {"covariates": ["sex"]}),
        (Design(covariate="number", has_x=True), {"method": "hk"}),
        (Design(covariate="number", binary=True), {"trait_model": "binary"}),
        (Design(cross="lines"), {}),
        (Design(cross="lines", covariate="number"), {}),
    ],
)
def test_a_permutation_has_the_maxima_of_a_scan_of_the_permuted_data(design, options):
    study = design.study()
    scan = qtldesk.scan(study, "y", interacting="c", step=2, **options)
    test = qtldesk.permute(study, scan, n=2)
    for plan, region in zip(Plan(study, test.settings).regions, test.regions, strict=True):
        (donors,) = plan.shuffler.donors(1, 2, len(study.individuals))
        moved = {name: study.traits[name].only(donors) for name in ("y", *scan.settings.model.covariates)}
        permuted = replace(study, traits={**study.traits, **moved})
        if "sex" in moved and region.name != "X":
            permuted = replace(permuted, chromosomes=study.chromosomes[:2])
        frame = qtldesk.scan(
            permuted, "y", interacting="c", step=2, chromosomes=region.chromosomes, **options
        ).to_frame()
        maxima = [region.maxima[1], region.parts["additive"][1], region.parts["interaction"][1]]
        assert maxima == pytest.approx([frame[name].max() for name in CURVES], abs=0.002)


def test_the_additive_curve_is_the_scan_with_an_ordinary_covariate_and_sex_adds_nothing_on_x():
    study = Design(covariate="sex", effect=0.6).study()
    frame = qtldesk.scan(study, "y", interacting="c").to_frame()
    ordinary = qtldesk.scan(study, "y", covariates=["c"]).to_frame()
    np.testing.assert_allclose(frame["lod_additive"], ordinary["lod"], atol=1e-4)
    assert not frame["lod_interaction"][frame["chr"] == "X"].any()
    assert list(ordinary.columns) == ["chr", "pos", "marker", "lod", "lrt"]


def test_more_permutations_go_on_from_the_earlier_ones_for_each_curve():

    study = Design().study()
    scan = qtldesk.scan(study, "y", method="hk", interacting="c")
    extended = finish(run_any_thresholds(study, scan, 30, 1, earlier=qtldesk.permute(study, scan, n=10)))
    at_once = qtldesk.permute(study, scan, n=30)
    np.testing.assert_allclose(extended.part("interaction").maxima, at_once.part("interaction").maxima)


def test_several_qtl_each_get_their_own_verdict():
    study = Design(covariate="sex", effect=0.5, interaction=2, spread=1).study()
    fit = qtldesk.fit(study, "y", [("1", 30), ("2", 20), ("X", 10)], fixed=True, interacting="c")
    first, second, on_x = (qtl.dependence for qtl in fit.qtl)
    assert first.sentence().startswith("The effect depends on c")
    assert second.p > 0.05
    assert "nothing to test" in on_x.sentence()
    assert fit.parameter("Q1.a[female]").estimate == pytest.approx(2.5, abs=0.5)


def test_the_commands_print_each_curve(tmp_path):
    path = saved(Design(effect=0.5, interaction=2.5, spread=1).study(), tmp_path)
    flags = (path, "--trait", "y", "--interacting", "c", "--method", "hk")
    assert command("scan", *flags)[1].startswith("chr,pos,marker,lod,lrt,lod_additive,lod_interaction\n")
    test = command_json("permute", *flags, "--n", 100)
    assert test["parts"]["interaction"]["thresholds"]["0.05"] < test["thresholds"]["0.05"]
    assert test["peaks"][0]["p_interaction"] < 0.05
    assert "p_interaction" in command("permute", *flags, "--n", 100)[1]
    (found,) = command_json("find", *flags, "--n", 100)["qtl"]
    assert found["a[dry]"] > found["a[wet]"] + 1
    assert found["p_interaction"] < 0.05


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("scan --interacting c --method cim", "no part in composite"),
        ("scan --interacting c --method np", "no part in"),
        ("scan --interacting y", "both the trait and a covariate"),
        ("scan --interacting same", "in every individual"),
        ("scan --interacting rare", "has 3 individuals"),
        ("pairs --interacting c", "cannot let a QTL's effect depend on “c”"),
        ("search --interacting c", "cannot let a QTL's effect depend on “c”"),
        ("fit --interacting c --qtl 1@30 2@20 --epistasis 1:2", "with epistasis cannot"),
    ],
)
def test_refusals_name_their_cause(tmp_path, arguments, cause):
    study = with_trait(Design().study(), "same", np.ones(200))
    study = with_trait(study, "rare", np.arange(200) < 3, ("no", "yes"))
    name, *flags = arguments.split()
    code, _, error = command(name, saved(study, tmp_path), "--trait", "y", *flags)
    assert code == 2
    assert cause in error


def test_a_number_keeps_its_accuracy_in_any_units():
    study = Design(covariate="number", effect=0.5, interaction=2).study()
    dated = with_trait(study, "c", 20240000 + 1000 * study.traits["c"].values)
    plain, scaled = (qtldesk.fit(one, "y", [("1", 30)], interacting="c") for one in (study, dated))
    assert scaled.lod == pytest.approx(plain.lod, abs=1e-6)
    assert 1000 * scaled.qtl[0].contrasts[0].se == pytest.approx(plain.qtl[0].contrasts[0].se, rel=1e-4)
    with pytest.raises(InputError, match="single-marker"):
        qtldesk.marker(study, "y", study.chromosomes[0].markers[0], interacting="c")
