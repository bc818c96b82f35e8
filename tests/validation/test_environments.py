"""The joint scan against a known truth: its thresholds, effects, intervals and verdict on stability."""

from collections import defaultdict

import numpy as np
import pytest

import qtldesk
from qtldesk.engine.analyses.by_model import with_peaks
from qtldesk.engine.analyses.estimates.stability import Verdict
from qtldesk.engine.analyses.find.further import run_given_each_other
from qtldesk.engine.analyses.joint.genome import JointGenome
from qtldesk.engine.analyses.thresholds.regions import plan_regions
from qtldesk.engine.core.run import finish
from tests.joint_support import FINE, joint_trial, with_table

pytestmark = pytest.mark.validation

UNEQUAL = {"unequal": 2.0}
GAPS = {"unequal": 2.0, "missing": 0.12}


def near(rate, count):
    """Three standard errors of a simulated share."""
    return 3 * np.sqrt(rate * (1 - rate) / count)


@pytest.mark.parametrize(
    ("covariance", "trial", "replicates"),
    [
        ("unstructured", {"environments": 16, **UNEQUAL}, 400),
        ("compound", {"environments": 16, "heavy": True, **UNEQUAL}, 400),
        ("unstructured", {"environments": 6, "cross": "f2", **GAPS}, 150),
        ("compound", {"environments": 6, **GAPS}, 150),
    ],
)
def test_null_scans_pass_each_threshold_one_time_in_twenty(covariance, trial, replicates):
    """With 19 permutations, a scan is significant if it beats them all."""
    passed = []
    for seed in range(replicates):
        study, _ = joint_trial(seed, **trial)
        scan = qtldesk.scan(study, "yield", environment="env", covariance=covariance, step=5)
        (region,) = qtldesk.permute(study, scan, n=19, seed=seed, threads=1).regions
        frame = scan.to_frame()
        parts = [frame[f"lod_{key}"].max() > maxima.max() for key, maxima in region.parts.items()]
        passed.append([frame["lod"].max() > region.maxima.max(), *parts])
    rates = np.mean(passed, axis=0)
    print(f"\n{covariance} {trial}: joint {rates[0]:.1%}, common {rates[1]:.1%}, interaction {rates[2]:.1%}")
    assert rates == pytest.approx(0.05, abs=near(0.05, replicates))


def at_significant_peaks(effects, covariance, trial, replicates):
    """What is said at the highest peak of the QTL's chromosome, where that is significant."""
    said = defaultdict(list)
    test = None
    truth = np.broadcast_to(effects, trial["environments"])
    for seed in range(replicates):
        place = FINE * np.random.default_rng(seed).integers(51)
        study, _ = joint_trial(seed, [("1", place, effects)], **trial)
        scan = qtldesk.scan(study, "yield", environment="env", covariance=covariance, step=2)
        test = test or qtldesk.permute(study, scan, n=400, threads=1)
        judged = finish(with_peaks(study, scan, test)).peaks
        peaks = [one.peak for one in judged if one.significant and one.peak.chromosome == "1"]
        if not peaks:
            continue
        fit = qtldesk.fit(study, "yield", [("1", peaks[0].position)], environment="env", covariance=covariance, step=2)
        joint = fit.qtl[0].joint
        spread = joint.spreads[0]
        said["second peak"].append(len(peaks) > 1)
        said["depends"].append(joint.stability.verdict.depends)
        said["pointwise"].append(joint.stability.pointwise_p <= 0.05)
        said["reverses"].append(joint.stability.verdict is Verdict.DIRECTION)
        said["effects"].append(
            np.mean([abs(one.estimate - a) < 1.96 * one.se for one, a in zip(spread.each, truth, strict=True)])
        )
        said["average"].append(abs(spread.average.estimate - truth.mean()) < 1.96 * spread.average.se)
        said["1.5-LOD"].append(peaks[0].covers(place))
        said["Bayes"].append(peaks[0].credible[0] <= place <= peaks[0].credible[1])
    found = len(said["depends"])
    rates = {name: float(np.mean(values)) for name, values in said.items()}
    figures = ", ".join(f"{name} {rate:.1%}" for name, rate in rates.items())
    print(f"\na {truth.min():g} to {truth.max():g}, {covariance} {trial}: found {found} of {replicates}; {figures}")
    return rates, found


@pytest.mark.parametrize(
    ("a", "covariance", "trial", "replicates"),
    [
        (0.25, "unstructured", {"environments": 16}, 700),
        (0.33, "unstructured", {"environments": 16, "every": 1}, 400),
        (0.6, "unstructured", {"environments": 16}, 150),
        (0.4, "unstructured", {"environments": 16, **GAPS}, 80),
        (0.4, "compound", {"environments": 16, "heavy": True, **UNEQUAL}, 150),
        (0.5, "unstructured", {"environments": 4, "cross": "f2", **GAPS}, 100),
    ],
)
def test_a_stable_qtl_is_seldom_said_to_depend_on_the_environment(a, covariance, trial, replicates):
    rates, found = at_significant_peaks(a, covariance, trial, replicates)
    assert rates["depends"] < 0.05 + near(0.05, found)
    assert rates["second peak"] < 0.05 + near(0.05, found)
    assert rates["Bayes"] > 0.95 - near(0.95, found)


@pytest.mark.parametrize(
    ("effects", "trial", "reverses"),
    [
        (np.linspace(-0.5, 0.5, 16), {"environments": 16}, True),
        (np.repeat([0.0, 0.8], [6, 2]), {"environments": 8, "missing": 0.12}, False),
    ],
)
def test_a_changing_qtl_is_recognised_and_its_effects_are_covered(effects, trial, reverses):
    rates, found = at_significant_peaks(effects, "unstructured", trial, 400)
    assert rates["depends"] > 0.9
    assert rates["reverses"] > 0.9 if reverses else rates["reverses"] < 0.05 + near(0.05, found)
    assert rates["effects"] > 0.93
    assert rates["average"] > 0.95 - near(0.95, found)
    assert rates["Bayes"] > 0.95 - near(0.95, found)


def test_at_the_true_position_the_effects_and_their_average_are_covered():
    each = []
    average = []
    for seed in range(5000, 5600):
        study, _ = joint_trial(seed, [("1", 20.0, 0.6)], environments=16, lengths=(30.0,))
        fit = qtldesk.fit(study, "yield", [("1", 20.0)], environment="env", fixed=True, step=0)
        spread = fit.qtl[0].joint.spreads[0]
        each += [abs(one.estimate - 0.6) < 1.96 * one.se for one in spread.each]
        average.append(abs(spread.average.estimate - 0.6) < 1.96 * spread.average.se)
    print(f"\neffects {np.mean(each):.1%}, average {np.mean(average):.1%}")
    assert [np.mean(each), np.mean(average)] == pytest.approx([0.95, 0.95], abs=near(0.95, len(average)))


def test_with_missing_values_the_permutations_find_the_highest_lod_of_a_whole_scan():
    study, table = joint_trial(1, environments=12, **GAPS)
    scan = qtldesk.scan(study, "yield", environment="env", step=2)
    (found,) = qtldesk.permute(study, scan, n=100, seed=1, threads=1).regions
    lines = JointGenome(study, scan.settings.model).lines
    (region,), _ = plan_regions(lines, list(study.chromosomes), 1, as_typed=True)
    highest = []
    for donors in region.shuffler.donors(0, 100, len(table)):
        dealt = qtldesk.scan(with_table(study, table[donors]), "yield", environment="env", step=2)
        highest.append(dealt.to_frame()[["lod", "lod_main", "lod_interaction"]].max())
    short = np.transpose(highest) - [found.maxima, *found.parts.values()]
    print(f"\n{(short > 0.001).sum()} of {short.size} maxima fall short, by at most {short.max():.4f} LOD")
    assert (short > 0.001).mean() < 0.02
    assert short.min() > -0.001


def test_find_lists_few_false_qtl_beside_five_true_ones():
    """Five chromosomes have a QTL each, and five have none."""
    with_false_qtl = []
    found = []
    for seed in range(150):
        random = np.random.default_rng(seed)
        qtl = [(name, FINE * random.integers(26), random.normal(0.2, 0.3, 16)) for name in "12345"]
        study, _ = joint_trial(seed, qtl, environments=16, lengths=(50.0,) * 10)
        scan = qtldesk.scan(study, "yield", environment="env", step=2)
        test = finish(with_peaks(study, scan, qtldesk.permute(study, scan, n=199, seed=seed, threads=1)))
        names = [one.peak.chromosome for one in finish(run_given_each_other(study, scan, test)).peaks]
        found.append(len(set(names) & set("12345")) / 5)
        with_false_qtl.append(len(names) > len(set(names) & set("12345")))
    print(f"\nfound {np.mean(found):.1%} of the QTL; a false one in {np.mean(with_false_qtl):.1%} of trials")
    assert np.mean(found) > 0.9
    assert np.mean(with_false_qtl) < 0.05 + near(0.05, 150)
