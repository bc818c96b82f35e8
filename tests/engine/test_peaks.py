"""What is concluded from a curve: how many peaks, their intervals, and their verdicts."""

from dataclasses import replace

import numpy as np
import pytest

import qtldesk
from qtldesk.engine.analyses.scan.peaks import credible_interval
from qtldesk.engine.analyses.scan.traits import run_traits_scan
from qtldesk.engine.analyses.thresholds.result import Region
from qtldesk.engine.analyses.thresholds.significance import p_text
from qtldesk.engine.core.run import finish
from qtldesk.engine.simulation.plan import PlannedQtl, PlannedTrait
from tests.calibration import Cell, tally
from tests.support import command_json, family_study, saved, small_study, with_trait


def linked(second=1.0, places=(15.0, 65.0), **plan):
    trait = PlannedTrait(qtl=(PlannedQtl("1", places[0], 1.0), PlannedQtl("1", places[1], second)))
    return small_study("riself", **{"individuals": 250, "spacing": 1.0, "traits": (trait,)} | plan)


def significant(study, **options):
    test = qtldesk.permute(study, qtldesk.scan(study, "trait", **options), n=200)
    return sorted((one.peak for one in test.peaks if one.significant), key=lambda peak: peak.position)


@pytest.mark.parametrize(
    "cell",
    [Cell("riself", 200, 1, 0.4), Cell("f2", 200, 2, 0.15, method="cim"), Cell("bc", 250, 2, 0.4, "two")],
    ids=str,
)
def test_a_quick_calibration(cell):
    """Forty experiments catch a gross fault. The validation has the exact bounds."""
    found = tally(cell, 40)
    assert found.counted >= 0.85 * found.found and found.found >= 30
    assert found.coverage.min() >= 0.88 and found.width_ratio <= 1.25


@pytest.mark.parametrize("method", ["em", "hk", "np", "cim"])
@pytest.mark.parametrize("second", [0.7, -0.7])
def test_two_linked_qtl_are_two_peaks_with_intervals_of_their_own(method, second):
    first, other = significant(linked(second), method=method)
    assert first.covers(15) and other.covers(65) and first.support[1] < other.support[0]
    assert first.given_others > other.given_others > 3


def test_every_list_has_the_same_peaks(tmp_path):
    study = linked(0.7)
    scan = qtldesk.scan(study, "trait", method="hk")
    test = qtldesk.permute(study, scan, n=200).to_dict()
    printed = command_json(
        "permute", saved(study, tmp_path), *["--trait", "trait", "--cross", "riself", "--method", "hk", "--n", "200"]
    )
    every = finish(run_traits_scan(study, scan.settings))
    lists = [[peak["pos"] for peak in one["peaks"] if peak["significant"]] for one in (test, printed)]
    assert lists[0] == lists[1] == [peak.position for _, peak in every.peaks] and len(lists[0]) == 2


def test_a_fit_has_its_peaks_intervals_and_the_joint_share():
    study = linked(-1.0, (25.0, 55.0))
    (peak, _), both = significant(study), qtldesk.fit(study, "trait", [("1", 25), ("1", 55)])
    fit = qtldesk.fit(study, "trait", [("1", peak.position)])
    assert (fit.qtl[0].support, fit.qtl[0].credible) == (peak.support, peak.credible)
    assert fit.qtl[0].sentence.endswith("A linked QTL distorts these figures.")
    (said,) = [text for text in fit.warnings if "together they explain" in text]
    assert float(said.split("explain ")[1].split("%")[0]) == pytest.approx(100 * both.r2, abs=0.5)


def test_a_fit_on_a_strong_qtls_slope_is_called_an_echo():
    study = linked(0.0, individuals=300)
    assert any(
        "not listed as a peak" in text or "higher at" in text
        for text in qtldesk.fit(study, "trait", [("1", 50)]).warnings
    )


def test_a_sharp_peak_has_a_bayes_interval_with_width():
    assert credible_interval(np.arange(5.0), np.array([0, 10, 50, 10, 0.0])) == (1, 3)
    assert credible_interval(np.arange(5.0), np.array([50, 10, 0, 0, 0.0])) == (0, 1)
    assert credible_interval(np.array([7.0]), np.array([4.0])) == (7, 7)


def test_a_share_in_families_is_of_the_whole_variance():
    study = family_study(sibship=4, individuals=400)
    y, age = study.traits["trait"].values, np.random.default_rng(1).standard_normal(600)
    aged = with_trait(with_trait(study, "age", age), "trait", y + 2 * np.nanstd(y) * age)
    plain, adjusted = (
        qtldesk.fit(study, "trait", [("1", 33)]),
        qtldesk.fit(aged, "trait", [("1", 33)], covariates=["age"]),
    )
    assert adjusted.r2 == pytest.approx(plain.r2 / 5, rel=0.2)
    assert f"{adjusted.r2:.0%} of the variance" in adjusted.qtl[0].sentence


def test_a_threshold_for_some_chromosomes_says_which():
    study = small_study()
    test = qtldesk.permute(study, qtldesk.scan(study, "trait", chromosomes=["2"]), n=50)
    assert test.qualified("threshold") == "threshold for chromosome 2" and not test.to_dict()["genome_wide"]
    assert any("chromosome 2 alone" in text for text in test.warnings)


@pytest.mark.parametrize("count", [19, 40, 99, 1000])
@pytest.mark.parametrize("share", [1.0, 0.1])
def test_the_critical_lod_is_where_p_passes_five_percent(count, share):
    region = Region("genome", ("1",), share, np.random.default_rng(count).chisquare(3, count))
    for lod in np.linspace(0, 25, 500):
        assert (lod > region.critical) == (region.p_value(lod) <= 0.05 + 1e-12)


def test_a_p_value_is_never_rounded_across_the_level_or_below_its_bound():
    assert [p_text(0.0502), p_text(0.05), p_text(1 / 1001, is_bound=True)] == ["0.051", "0.050", "< 0.001"]
    assert p_text(1 / 41, is_bound=True) == "< 0.025"


def test_a_peak_between_the_threshold_and_its_p_value_is_pointed_out():
    study = small_study()
    test = qtldesk.permute(study, qtldesk.scan(study, "trait"), n=50)
    between = (test.thresholds[0.05] + test.regions[0].critical) / 2
    test = replace(test, peaks=(test.judge(replace(test.peaks[0].peak, lod=between)),))
    assert not test.peaks[0].significant and any("so near the threshold" in text for text in test.warnings)


@pytest.mark.parametrize(("second", "verdicts"), [(0.5, [False, False]), (9, [True, True])])
def test_a_low_peak_is_not_lifted_by_a_neighbour_that_is_in_doubt(second, verdicts):
    study = small_study()
    scan = qtldesk.scan(study, "trait")
    pair = [replace(scan.peaks[0], lod=lod, given_others=given) for lod, given in ((1.0, 10), (0.3, second))]
    assert [one.significant for one in qtldesk.permute(study, scan, n=50).judge_so_far(pair)] == verdicts


def test_a_strong_peak_stays_significant_while_its_neighbour_is_in_doubt():
    study = small_study()
    scan = qtldesk.scan(study, "trait")
    pair = [replace(scan.peaks[0], lod=lod, given_others=0.5) for lod in (20, 19)]
    assert [one.significant for one in qtldesk.permute(study, scan, n=50).judge_so_far(pair)] == [True, False]
