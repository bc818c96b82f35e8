"""Thresholds that arrive by themselves, and the pages of all traits and all markers."""

import time

import numpy as np
import pytest

import qtldesk
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.run import Progress
from qtldesk.ui.kit.theme import LIGHT
from qtldesk.ui.shell.driving import painted
from qtldesk.ui.state.jobs import Priority
from tests.engine.test_permutations import spiked
from tests.support import small_study, with_trait


@pytest.fixture
def user(user):
    user.workspace.thresholds.set_automatic(True)
    return user


def test_the_threshold_arrives_by_itself_and_sorts_the_peaks(user):
    user.click(user.window.welcome.example_buttons["tomato"])
    permutations = user.hold("permute")
    user.click(user.window.toolbar.scan_button)
    scan = user.workspace.scans.current
    permutations.show_pieces_until(lambda: scan.test)
    first_count = scan.test.settings.count
    permutations.show_piece()
    assert first_count < scan.test.settings.count < 1000
    permutations.finish()
    assert scan.test.settings.count == 1000
    level = scan.test.thresholds[0.05] * LRT_PER_LOD
    strip = user.plot.grab().toImage().copy(0, round(user.plot.pixel_at(0, level).y()) - 1, user.plot.width(), 3)
    assert painted(strip, LIGHT.curves[0]) > 200
    head, *rows = user.bench.results.scans.peaks.cells()
    assert [row[0] for row in rows if row[head.index("Significant")] == "yes"] == ["2", "11"]
    user.click_curve("2", 95.0)
    assert user.bench.peak.verdict.text() == "Significant (genome-wide p < 0.001)"


def test_stop_keeps_what_is_done_and_it_can_be_extended(user):
    user.open(small_study())
    permutations = user.hold("permute")
    user.click(user.window.toolbar.scan_button)
    scan = user.workspace.scans.current
    permutations.show_pieces_until(lambda: scan.test)
    user.click(user.window.toolbar.stop_button)
    assert 40 <= scan.test.settings.count < 1000
    user.turn_to("Thresholds")
    page = user.bench.results.thresholds
    user.press("Go on to 1,000")
    user.wait()
    page.count.setValue(100)
    user.press("Go on to 1,100")
    user.wait()
    expected = qtldesk.permute(scan.study, scan.result, n=1100)
    np.testing.assert_allclose(scan.test.maxima, expected.maxima)
    assert page.table.cells()[2][:2] == ["5%", f"{expected.thresholds[0.05]:.2f}"]


def test_background_work_gives_way(user):
    order = []

    def front():
        for _ in range(30):
            time.sleep(0.001)  # in which the other could go on, if it did not give way
            order.append("front")
            yield Progress(0, "")

    def back():
        while order.count("front") < 30:
            time.sleep(0.001)
            order.append("back")
            yield Progress(0, "")
        order.append("back")

    user.workspace.jobs.start("back", "", back(), background=Priority.THRESHOLDS)
    user.wait_until(lambda: bool(order))
    user.workspace.jobs.start("front", "", front())
    user.wait()
    first = order.index("front")
    assert order[first : first + 30].count("back") <= 1  # the step that it had begun
    assert order[-1] == "back"


def test_a_spike_is_explained_and_its_model_is_one_click_away(user):
    user.workspace.thresholds.count = 200
    user.open(spiked(small_study(spacing=80.0, lengths=(80.0,) * 4)))
    user.choose(user.window.toolbar.method, "Interval mapping")
    user.scan()
    doubts = user.bench.results.doubts
    assert doubts.isVisible()
    assert "has a spike" in doubts.sentences[0]
    assert "unusually high" in doubts.sentences[1]
    misled = user.workspace.scans.current.test.thresholds[0.05]
    user.press("Use the two-part model")
    user.wait()
    assert user.window.toolbar.method.currentText() == "Two-part trait"
    assert user.workspace.scans.current.test.thresholds[0.05] < misled / 2
    assert not doubts.sentences


def test_the_heat_map_of_all_traits_leads_to_each_curve(user):
    study = small_study()
    user.open(with_trait(with_trait(study, "signal", study.traits["trait"].values), "trait", np.sin(np.arange(120))))
    user.choose(user.window.toolbar.method, "Haley")
    user.turn_to("All traits")
    user.press("Scan all traits")
    user.wait()
    page = user.bench.results.traits
    assert page.table.cells()[1][:2] == ["signal", "1"]
    assert painted(page.picture.grab().toImage(), "#fde725") > 500
    user.click(page.picture.widget.viewport(), page.picture.widget.pixel_at(35, 1.5))
    user.wait()
    assert user.plot.isVisible()
    assert user.workspace.picking.fit.settings.model.trait == "signal"


def test_the_marker_table(user):
    user.open(small_study())
    user.turn_to("Markers")
    head, best, *_ = user.bench.results.markers.table.cells()
    assert head[-3:] == ["AA", "AB", "BB"]
    assert best[0] in ("D1M4", "D1M5")
    assert "±" in best[-1]
