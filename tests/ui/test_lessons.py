"""Each lesson, followed by clicks in the lecture view. What a step claims is quoted, and then checked on its data."""

from dataclasses import replace

import numpy as np
import pyqtgraph as pg
import pytest
from PySide6.QtCore import Qt

import qtldesk
from qtldesk.engine.analyses.classroom.experiment import study_of
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.formats.examples import lessons
from tests.ui.lecturer import Lecturer

ASCENDING = Qt.SortOrder.AscendingOrder


@pytest.fixture
def teacher(user):
    teacher = Lecturer(user)
    teacher.switch_view()
    # The test screen is square, and a projector's is not.
    user.window.showNormal()
    user.window.resize(1366, 768)
    return teacher


def threshold(study, scan, level=0.05):
    return qtldesk.permute(study, scan, n=200).thresholds[level]


def significant_peaks(user, scan=None):
    """Their chromosomes and positions, at the sample's own threshold, in the order of the map."""
    study = user.workspace.study
    test = qtldesk.permute(study, scan or qtldesk.scan(study, "trait"), n=200)
    return sorted((one.peak.chromosome, one.peak.position) for one in test.peaks if one.significant)


def near(position, within=5):
    return pytest.approx(position, abs=within)


def z_value(fit, name):
    effect = fit.parameter(name)
    return abs(effect.estimate / effect.se)


def numbers_by_heading(table, row):
    headings, *rows = table.cells()
    numbers = (float(cell.strip("%")) for cell in rows[row][1:])
    return dict(zip(headings[1:], numbers, strict=True))


def skewness(values):
    return np.mean((values - values.mean()) ** 3) / values.std() ** 3


def test_every_lesson_is_followed_here():
    assert len(lessons()) == len([name for name in globals() if name.startswith("test_lesson_")])


def test_lesson_a_first_scan(teacher, user):
    teacher.begin(1)
    teacher.reads("200 offspring of a backcross", "five chromosomes")
    study = user.workspace.study
    assert user.workspace.experiment.population == "bc"
    assert len(study.individuals) == 200
    assert len(study.chromosomes) == 5
    teacher.press("Scan")

    teacher.next("At a LOD of 3", "a thousand times likelier")
    assert np.exp(3 * LRT_PER_LOD / 2) == pytest.approx(1000)
    fit = teacher.click_peak()

    teacher.next("clouds of individuals overlap", "most of the variation has other causes")
    teacher.turn_to("Peak")
    assert teacher.sees(user.bench.peak.estimates)
    assert teacher.sees(user.bench.peak.plot)
    assert abs(fit.parameter("Q1.a").estimate) < 2 * np.sqrt(fit.parameter("variance").estimate)
    assert fit.r2 < 0.5

    teacher.next("the band does hold it")
    teacher.turn_to("Curves")
    assert teacher.show_the_truth() == [user.plot.genome.offsets["3"] + 42]
    assert fit.qtl[0].chromosome == "3"
    assert significant_peaks(user) == [("3", near(42))]
    assert fit.qtl[0].support[0] < 42 < fit.qtl[0].support[1]
    teacher.finish()


def test_lesson_why_a_threshold(teacher, user):
    teacher.begin(2)
    teacher.reads("twenty chromosomes")
    assert len(user.workspace.study.chromosomes) == 20
    teacher.press("Scan")
    fit = teacher.click_peak()
    scan = user.workspace.scans.current

    teacher.next("over three times its SE", "about two thousand tests")
    teacher.turn_to("Peak")
    assert z_value(fit, "Q1.a") > 3
    assert sum(len(curve.positions) for curve in scan.curves.values()) == pytest.approx(2000, abs=50)

    teacher.next("run the permutations")
    teacher.turn_to("Thresholds")
    teacher.press("Run permutations")

    teacher.next("More than one shuffle in ten", "no QTL at all")
    assert np.mean(scan.test.regions[0].maxima >= scan.peaks[0].lod) > 0.1
    assert not scan.outcome.found
    teacher.turn_to("Curves")
    assert teacher.show_the_truth() == []
    assert user.plot.truth.none_at_all.isVisible()
    teacher.finish()


def test_lesson_a_ghost_qtl(teacher, user):
    teacher.begin(3)
    teacher.reads("near 50 cM", "far above the threshold", "a = 1.8", "its interval is the whole chromosome")
    teacher.press("Scan")
    study = user.workspace.study
    plain = user.workspace.scans.current
    curve = plain.curves["1"]
    ghost = curve.positions[curve.lod.argmax()]
    assert abs(ghost - 50) < 5
    assert curve.lod.max() > 5 * threshold(study, plain.result)
    user.click_curve("1", ghost, curve.lrt.max())
    of_the_ghost = user.workspace.picking.fit
    assert of_the_ghost.parameter("Q1.a").estimate == pytest.approx(1.8, abs=0.05)
    assert of_the_ghost.qtl[0].support == (0, 100)
    assert teacher.sees_all_of_the_peak()
    teacher.turn_to("Curves")

    teacher.next("Two lie at 30 and 70 cM")
    assert teacher.show_the_truth() == [30, 70]

    teacher.next("lists 32 and 69 cM, and not the ghost", "the curve is low everywhere")
    assert sorted(peak.position for peak in plain.peaks) == [32, 69]
    assert significant_peaks(user, plain.result) == [("1", 32), ("1", 69)]
    assert any("its LOD is 0.6" in warning for warning in of_the_ghost.warnings)

    teacher.next("Composite interval mapping", "lower Cofactors to 2")
    teacher.choose("Composite interval mapping")
    teacher.press("Options")
    cofactors = user.window.options.controls["cofactor_count"].widget
    assert teacher.sees(cofactors)
    while cofactors.value() > 2:
        user.key(cofactors, Qt.Key.Key_Down)
    teacher.press("Options")
    teacher.press("Scan")

    teacher.next("a peak near each gene, and a valley where the ghost was")
    composite = user.workspace.scans.current
    peaks = sorted(composite.peaks[:2], key=lambda peak: peak.position)
    assert [peak.position for peak in peaks] == pytest.approx([30, 70], abs=6)
    assert significant_peaks(user, composite.result) == [("1", peak.position) for peak in peaks]
    curve = composite.curves["1"]
    assert np.interp(ghost, curve.positions, curve.lod) < 0.5 * min(peak.lod for peak in peaks)
    for peak in peaks:
        teacher.turn_to("Curves")
        teacher.click_peak(peak)
        teacher.press("Add to model")

    teacher.next("within 5 cM of the truth", "close to the true 1", "The ghost’s 1.8")
    assert teacher.sees(user.bench.results.model.plot)
    fit = user.workspace.model.fit
    assert [qtl.position for qtl in fit.qtl] == pytest.approx([30, 70], abs=5)
    teacher.turn_to("Estimates")
    for name in ("Q1.a", "Q2.a"):
        assert fit.parameter(name).estimate == pytest.approx(1, abs=0.25)
    teacher.finish()


def test_lesson_what_a_standard_error_says(teacher, user):
    teacher.begin(4)
    teacher.reads("at 33 cM, with a = 1", "over 20 cM away")
    teacher.press("Scan")
    (qtl,) = teacher.click_peak().qtl
    assert teacher.show_the_truth() == [33]
    assert user.workspace.experiment.qtl[0].a == 1
    assert abs(qtl.position - 33) > 20
    assert significant_peaks(user) == [("1", near(qtl.position, 1))]

    teacher.next("misses the truth by over 10 cM", "the 1.5-LOD interval holds it")
    teacher.turn_to("Peak")
    assert teacher.sees(user.bench.peak.intervals)
    assert qtl.wald[1] < 33 - 10
    assert qtl.support[0] < 33 < qtl.support[1] - 10
    user.menu(user.window.menus.classroom, "Repeat the experiment")
    window = teacher.window
    user.wait_until(lambda: len(window.trials) == window.count.value())
    user.workspace.jobs.stop_all()  # the lesson says nothing of other sample sizes

    teacher.next("For a, it is close", "For the position it is only about half")
    teacher.turn_to("Tables")
    assert teacher.sees(window.table)
    position, effect = (numbers_by_heading(window.table, row) for row in (0, 1))
    assert effect["Mean SE"] == pytest.approx(effect["SD"], rel=0.2)
    assert position["Mean SE"] / position["SD"] == pytest.approx(0.5, abs=0.1)

    teacher.next("highest point overstates it", "overstate it more")
    assert effect["Truth"] + 0.03 < effect["Mean"] < effect["Mean if significant"] - 0.03
    assert effect["Mean if significant"] > 1.1 * effect["Truth"]
    teacher.finish()


def test_lesson_epistasis(teacher, user):
    teacher.begin(5)
    teacher.reads("a quarter", "nothing reaches the threshold")
    assert user.workspace.experiment.heritability == 0.25
    teacher.press("Scan")
    scan = user.workspace.scans.current
    assert scan.peaks[0].lod < threshold(user.workspace.study, scan.result, 0.1)
    assert significant_peaks(user, scan.result) == []

    teacher.next("Scan pairs")
    teacher.turn_to("Pairs")
    teacher.press("Scan pairs")

    teacher.next("mirrored in its diagonal", "two bright spots are one pair", "chromosomes 1 and 3")
    page = user.bench.results.pairs
    picture = page.picture.widget
    colours = picture.image.image
    np.testing.assert_array_equal(colours, colours.transpose(1, 0, 2))
    lods = np.nan_to_num(page.scan.full)
    names = np.array(page.scan.chromosomes)
    rows, columns = np.nonzero(lods > 0.5 * lods.max())
    assert set(zip(names[rows], names[columns], strict=True)) == {("1", "3")}
    row, column = np.unravel_index(lods.argmax(), lods.shape)
    assert page.truth.rules == []
    teacher.press("Show the truth")
    assert sorted(rule.value() for rule in page.truth.rules) == near([row + 0.5] * 2 + [column + 0.5] * 2, 1)
    user.click(picture.viewport(), picture.pixel_at(row + 0.5, column + 0.5))
    user.wait()

    teacher.next("neither QTL has an effect a that can be told from 0", "many times its SE")
    teacher.turn_to("Estimates")
    assert teacher.sees(user.bench.model.terms)
    fit = user.workspace.model.fit
    assert z_value(fit, "Q1.a") < 1.96
    assert z_value(fit, "Q2.a") < 1.96
    assert z_value(fit, "Q1.a:Q2.a") > 6

    teacher.next("The lines cross")
    teacher.turn_to("Interactions")
    means = user.bench.results.model.interactions.plot.widget.means.means
    gaps = [first.estimate - second.estimate for first, second in means]
    assert gaps[0] * gaps[1] < 0
    teacher.finish()


def test_lesson_em_beside_ecm(teacher, user):
    teacher.begin(6)
    teacher.reads("F2", "40 cM apart", "nobody’s QTL genotype is certain")
    assert set(np.diff(user.workspace.study.chromosomes[0].positions)) == {40}
    teacher.press("Scan")
    teacher.click_peak()
    assert significant_peaks(user) == [("1", near(60))]
    window = teacher.open_tool("Watch EM")
    assert window.case.prior.max() < 0.99

    teacher.next("for the E step", "for the M step")
    for step in ("E step", "M step"):
        teacher.press("Step")
        assert window.counter.text().endswith(step)

    teacher.next("a, then d, then the mean, then the variance")
    teacher.choose("Follow ECM")
    steps = []
    for _ in range(5):
        teacher.press("Step")
        steps.append(window.counter.text().split()[-1])
    assert steps == ["step", "a", "d", "mean", "variance"]

    teacher.next("open Climb", "nearly coincide", "Neither ever falls", "the same maximum")
    teacher.press("EM beside ECM")
    teacher.turn_to("Climb")
    teacher.press("Play")
    user.wait_until(lambda: window.play_button.text() == "Play")
    em, ecm = (window.climbs[algorithm].loglik for algorithm in ("em", "ecm"))
    assert min(np.diff(em).min(), np.diff(ecm).min()) > -1e-9
    assert em[-1] == pytest.approx(ecm[-1], abs=1e-4)
    both = min(len(em), len(ecm))
    assert np.abs(em[:both] - ecm[:both]).max() < 0.05 * np.ptp(em)
    under, over = (one.opts["pen"] for one in window.rise.scene().items(ASCENDING) if isinstance(one, pg.PlotCurveItem))
    assert under.widthF() > over.widthF()

    teacher.next("flanking markers are cofactors", "two maxima")
    teacher.press("Close")
    window = teacher.open_tool("EM and ECM part ways")
    teacher.reads("They need not")
    assert len(window.case.covariates) >= 2
    teacher.turn_to("Climb")
    window.iteration.setValue(window.iteration.maximum())  # as Play does, in time
    assert teacher.sees(window.rise)
    assert "two different maxima" in window.verdict.text()
    em, ecm = (window.climbs[algorithm].iterations for algorithm in ("em", "ecm"))
    assert window.counter.text() == f"ECM’s iteration {ecm} of {ecm}; EM ended at iteration {em}"
    window.iteration.setValue(em)
    assert window.counter.text() == f"EM’s iteration {em} of {em}: M step"
    teacher.finish()


def test_lesson_one_marker(teacher, user):
    teacher.begin(7)
    teacher.reads("two markers, too far apart to help each other", "differs between the genotypes of D1M1")
    study = user.workspace.study
    experiment = user.workspace.experiment
    assert study.chromosomes[0].positions.tolist() == [0, 150]
    teacher.turn_to("Markers")
    near_marker, far = (row.subject for row in user.bench.results.markers.table.source.rows)
    assert near_marker.marker == "D1M1"
    assert near_marker.lod > 20
    assert far.lod < 3
    means = user.window.lecture.means
    assert teacher.sees(means)
    for row, test in ((1, far), (0, near_marker)):
        user.click_cell(user.bench.results.markers.table, row)
        assert means.widget.test is test
    assert [chromosome for chromosome, _ in significant_peaks(user)] == ["1"]

    teacher.next("differ by about 1.4")
    teacher.press("Estimate linkage to a QTL")
    window = teacher.window
    found = window.found
    high, middle, low = (one.values for one in found.classes)
    assert high.mean() - low.mean() == pytest.approx(1.4, abs=0.05)

    teacher.next("skews the outer two")
    teacher.turn_to("Marker classes")
    assert skewness(high) < -0.3
    assert skewness(low) > 0.3
    assert abs(skewness(middle)) < 0.3

    teacher.next("highest at r = 0.17", "20 cM away, which makes r = 0.165", "a is near its true 1")
    teacher.turn_to("Likelihood")
    assert found.fractions[found.profile.argmax()] == pytest.approx(0.17, abs=0.005)
    assert (experiment.qtl[0].position, experiment.qtl[0].a) == (20, 1)
    assert (1 - np.exp(-2 * 0.20)) / 2 == pytest.approx(0.165, abs=0.0005)
    teacher.turn_to("Estimates")
    assert found.fit.parameter("Q1.a").estimate == pytest.approx(1, abs=0.1)

    teacher.next("explains 70%", "At 10%", "almost normal", "several times as wide")
    assert experiment.heritability == 0.7
    weak = qtldesk.marker(study_of(replace(experiment, heritability=0.1)), "trait", "D1M1")
    assert max(abs(skewness(one.values)) for one in weak.classes) < 0.35
    assert np.ptp(weak.interval) > 3 * np.ptp(found.interval)
    teacher.finish()


def test_lesson_many_lines(teacher, user):
    teacher.begin(8)
    teacher.reads("three F2 families of 100")
    page = user.bench.results.families
    assert teacher.sees(page.diagram)
    families = qtldesk.families(user.workspace.study, "trait").families
    assert [family.scan.n for family in families] == [100, 100, 100]

    teacher.next("P1 × P3 has a clear peak on chromosome 2", "of P2 stay below LOD 3", "would prove nothing")
    teacher.turn_to("Each family")
    assert teacher.sees(page.key)
    assert ["P2" in family.name for family in families] == [True, False, True]
    with_p1, widest, with_p3 = (family.scan.peaks[0] for family in families)
    assert widest.chromosome == "2"
    assert widest.lod > 5
    assert max(with_p1.lod, with_p3.lod) < 3
    for family in families[::2]:
        assert family.scan.peaks[0].lod < threshold(user.workspace.study, family.scan)

    teacher.next("which is significant")
    teacher.turn_to("Curves")
    teacher.press("Scan")
    fit = teacher.click_peak()
    assert fit.qtl[0].chromosome == "2"
    assert fit.lod > 1 + threshold(user.workspace.study, user.workspace.scans.current.result)
    assert significant_peaks(user) == [("2", near(55))]
    assert not fit.warnings
    assert teacher.sees_all_of_the_peak()
    assert np.ptp(fit.qtl[0].wald) < np.ptp(fit.qtl[0].support)

    teacher.next("P1’s raises the trait, P3’s lowers it, and P2’s lies between", "1, 0 and −1")
    teacher.turn_to("Alleles")
    assert teacher.sees(user.bench.peak.lines.plot)
    (alleles,) = fit.ranked_alleles()
    assert [allele.name for allele in alleles] == ["P1", "P2", "P3"]
    truth = user.workspace.experiment.plan().traits[0].qtl[0].alleles
    assert truth == (1, 0, -1)
    for allele, effect in zip(alleles, truth, strict=True):
        assert allele.estimate == pytest.approx(effect, abs=2 * allele.se)
    teacher.finish()


def test_lesson_sib_pairs(teacher, user):
    teacher.begin(9)
    teacher.reads("500 pairs of sibs")
    experiment = user.workspace.experiment
    assert (experiment.population, experiment.individuals) == ("sibpairs", 1000)
    teacher.press("Scan")
    fit = teacher.click_peak()
    assert significant_peaks(user, user.workspace.scans.current.result) == [("2", near(45))]

    teacher.next("sibs who share more at this position are more alike", "about half of all variance")
    teacher.turn_to("Peak")
    assert user.bench.peak.doubts.sentences
    assert teacher.sees_all_of_the_peak()
    plot = user.bench.peak.resemblance
    assert teacher.sees(plot)
    sharing, correlation, _, _ = plot.widget.resemblance.groups.T
    assert np.corrcoef(sharing, correlation)[0, 1] > 0.9
    assert fit.r2 == pytest.approx(0.5, abs=0.05)

    teacher.next("the same place, with a lower peak")
    teacher.turn_to("Curves")
    teacher.choose("Sib-pair regression")
    teacher.press("Scan")
    peak = user.workspace.scans.current.peaks[0]
    assert peak.chromosome == fit.qtl[0].chromosome
    assert peak.position == pytest.approx(fit.qtl[0].position, abs=3)
    assert peak.lod < fit.lod - 1

    teacher.next("does explain half", "below 7", "In an F2 of this size it would be over 100")
    assert teacher.show_the_truth() == [user.plot.genome.offsets["2"] + 45]
    assert experiment.heritability == 0.5
    assert fit.lod < 7
    assert qtldesk.scan(study_of(replace(experiment, population="f2")), "trait").peaks[0].lod > 100
    teacher.finish()
