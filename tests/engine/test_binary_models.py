"""Several QTL for a binary trait, against a direct maximisation of its likelihood."""

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import expit, xlogy

import qtldesk
from qtldesk import InputError
from qtldesk.engine.genetics.hmm import Multipoint
from qtldesk.engine.simulation.plan import PlannedQtl, PlannedTrait
from tests.support import command, command_json, saved, small_study, with_trait

BINARY = {"trait_model": "binary"}
LOCI = [("1", 30.0), ("2", 10.0)]


def ill_study(cross="f2", *, effect=0.6, healthy=0.5, individuals=400, **plan):
    trait = PlannedTrait(qtl=tuple(PlannedQtl(*locus, effect) for locus in LOCI))
    study = small_study(cross, individuals=individuals, spacing=20, missing=0.1, traits=(trait,), **plan)
    liability = study.traits["trait"].values
    return with_trait(study, "ill", liability > np.quantile(liability, healthy))


def separated_study():
    """Some combination of genotypes has only healthy individuals."""
    return ill_study(effect=1.2, healthy=0.7, individuals=120, seed=1)


def joint_prior(study, loci):
    """(combinations, individuals), for QTL on different chromosomes."""
    prior = np.ones((1, len(study.individuals)))
    for name, position in loci:
        chromosome = study.chromosome(name)
        chain = Multipoint(study.population.cross, chromosome.positions, chromosome.calls, 1e-4, "haldane")
        prior = (prior[:, None] * chain.at(np.array([position]))[0]).reshape(-1, prior.shape[1])
    return prior


def direct_fit(study, loci, epistasis=False):
    """For one QTL or two: the LOD, the coefficients, and each combination's probability of illness."""
    own = study.population.cross.design
    ones = np.ones((len(own), 1))
    columns = [own] if len(loci) == 1 else [np.kron(own, ones), np.kron(ones, own)]
    if epistasis:
        columns.append(np.kron(own, own))
    design = np.column_stack([*columns, np.ones(len(columns[0]))])
    y = study.traits["ill"].values
    known = ~np.isnan(y)
    prior = joint_prior(study, loci)[:, known]
    y = y[known]

    def loss(coefficients):
        return -np.log((prior * expit(np.outer(design @ coefficients, 2 * y - 1))).sum(axis=0)).sum()

    best = minimize(loss, np.zeros(design.shape[1]), tol=1e-9)
    null = (xlogy(y, y.mean()) + xlogy(1 - y, 1 - y.mean())).sum()
    return (-best.fun - null) / np.log(10), best.x, expit(design @ best.x)


def lod_at(curve, position):
    return np.interp(position, curve.positions, curve.lod)


def test_an_f2_with_epistasis_has_the_direct_maximum_and_its_drop_tests():
    study = ill_study()
    fit = qtldesk.fit(study, "ill", LOCI, epistasis=[(1, 2)], fixed=True, **BINARY)
    lod, coefficients, _ = direct_fit(study, LOCI, epistasis=True)
    assert fit.lod == pytest.approx(lod, abs=1e-5)
    np.testing.assert_allclose(fit.to_frame()["estimate"], coefficients, atol=1e-3)
    assert fit.qtl[1].lrt / (2 * np.log(10)) == pytest.approx(lod - direct_fit(study, LOCI[:1])[0], abs=1e-4)


def test_refined_positions_are_a_maximum():
    study = ill_study("bc", effect=1.2)
    fit = qtldesk.fit(study, "ill", LOCI, **BINARY)
    top = np.array([qtl.position for qtl in fit.qtl])
    for move in np.vstack([np.eye(2), -np.eye(2)]):
        assert direct_fit(study, list(zip("12", np.abs(top + move), strict=True)))[0] < fit.lod + 1e-5


def test_a_profile_is_a_difference_of_fits():
    study = ill_study()
    curve = qtldesk.profiles(study, "ill", LOCI, fixed=True, **BINARY).curves[0]
    gain = direct_fit(study, [("1", 50.0), LOCI[1]])[0] - direct_fit(study, LOCI[1:])[0]
    assert lod_at(curve, 50) == pytest.approx(gain, abs=1e-3)


def test_a_profile_is_not_held_down_by_a_probability_of_zero_at_the_fit():
    study = separated_study()
    curve = qtldesk.profiles(study, "ill", LOCI, epistasis=[(1, 2)], fixed=True, **BINARY).curves[0]
    without = direct_fit(study, LOCI[1:])[0]
    for position in (0.0, 60.0, 80.0):
        gain = direct_fit(study, [("1", position), LOCI[1]], epistasis=True)[0] - without
        assert lod_at(curve, position) == pytest.approx(gain, abs=0.01)


def test_infinite_log_odds_leave_a_lod_but_no_shares_or_predictions():
    study = separated_study()
    options = {"epistasis": [(1, 2)], "fixed": True, **BINARY}
    fit = qtldesk.fit(study, "ill", LOCI, **options)
    assert fit.lod == pytest.approx(direct_fit(study, LOCI, epistasis=True)[0], abs=1e-3)
    assert {term.share for term in fit.terms} == {None}
    assert any("always or never happens" in warning for warning in fit.warnings)
    assert not any("does not occur" in warning for warning in fit.warnings)
    with pytest.raises(InputError, match="cannot predict"):
        qtldesk.predict(study, "ill", LOCI, **options)


@pytest.mark.parametrize("partner", [None, 1])
def test_the_scan_for_another_is_a_difference_of_fits(partner):
    study = ill_study()
    curve = qtldesk.another(study, "ill", LOCI[:1], partner=partner, fixed=True, **BINARY).curves[1]
    gain = direct_fit(study, LOCI, epistasis=bool(partner))[0] - direct_fit(study, LOCI[:1])[0]
    assert lod_at(curve, 10) == pytest.approx(gain, abs=1e-3)


def test_an_interaction_has_its_test_and_its_means_are_probabilities():
    study = ill_study()
    (pair,) = qtldesk.interactions(study, "ill", LOCI, fixed=True, **BINARY).pairs
    lod, _, chances = direct_fit(study, LOCI, epistasis=True)
    assert pair.lrt / (2 * np.log(10)) == pytest.approx(lod - direct_fit(study, LOCI)[0], abs=1e-4)
    np.testing.assert_allclose([mean.estimate for row in pair.means.means for mean in row], chances, atol=1e-3)


def test_predictions_are_probabilities_also_for_the_unmeasured():
    study = ill_study()
    study = with_trait(study, "ill", np.where(study.all_rows < 50, np.nan, study.traits["ill"].values))
    found = qtldesk.predict(study, "ill", LOCI, fixed=True, **BINARY).predictions
    _, _, chances = direct_fit(study, LOCI)
    prior = joint_prior(study, LOCI)
    np.testing.assert_allclose(found.values, chances @ prior, atol=1e-4)
    np.testing.assert_allclose(found.spread**2, chances**2 @ prior - (chances @ prior) ** 2, atol=1e-4)


def test_the_command_says_what_it_predicts(tmp_path):
    path = saved(ill_study("bc"), tmp_path)
    arguments = ("predict", path, "--trait", "ill", "--trait-model", "binary", "--qtl", "1@30", "--qtl", "2@10")
    _, _, remarks = command(*arguments)
    assert "probability of the higher value" in remarks
    assert command_json(*arguments)["prediction"] == "probability of the higher value"


def test_the_scan_of_pairs_has_the_lods_of_the_fits():
    study = ill_study("bc")
    scan = qtldesk.pairs(study, "ill", step=10, **BINARY).scan
    places = list(zip(scan.chromosomes, scan.positions, strict=True))
    cell = tuple(places.index(locus) for locus in LOCI)
    assert scan.additive[cell] == pytest.approx(direct_fit(study, LOCI)[0], abs=1e-4)
    assert scan.full[cell] == pytest.approx(direct_fit(study, LOCI, epistasis=True)[0], abs=1e-4)


def test_the_search_finds_the_qtl_and_fits_them_as_binary():
    study = ill_study("bc", effect=1.2)
    fit = qtldesk.search(study, "ill", n=50, **BINARY).fit
    assert sorted(qtl.chromosome for qtl in fit.qtl) == ["1", "2"]
    assert fit.lod == pytest.approx(direct_fit(study, [(qtl.chromosome, qtl.position) for qtl in fit.qtl])[0], abs=1e-4)


def test_a_search_that_finds_nothing_has_the_log_odds_of_the_sample():
    fit = qtldesk.search(ill_study("bc", effect=0, healthy=0.75), "ill", n=50, **BINARY).fit
    (mean,) = fit.parameters
    assert mean.estimate == pytest.approx(np.log(100 / 300))
    assert mean.se == pytest.approx(np.sqrt(1 / 100 + 1 / 300))
