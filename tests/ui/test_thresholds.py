import time

import numpy as np
import pytest
from PySide6.QtCore import QPointF

import qtldesk
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.run import Progress
from qtldesk.ui.kit.theme import LIGHT
from qtldesk.ui.shell.self_test import painted
from tests.engine.test_permutations import spiked
from tests.support import small_study, with_trait


@pytest.fixture
def user(user):
    user.workspace.thresholds.set_automatic(True)
    return user


def open_page(user, title):
    tabs = user.bench.results.tabs
    user.click(tabs, QPointF(tabs.tabRect([tabs.tabText(k) for k in range(tabs.count())].index(title)).center()))
    user.wait()


def test_the_threshold_arrives_by_itself_and_sorts_the_peaks(user):
    counts = []
    user.workspace.thresholds.changed.connect(
        lambda analysis: counts.append(analysis.test and analysis.test.settings.count)
    )
    user.click(user.window.welcome.example_buttons["tomato"])
    user.scan()
    analysis = user.workspace.scans.current
    assert counts[-1] == 1000 and len(set(counts)) > 3
    level = analysis.test.thresholds[0.05] * LRT_PER_LOD
    strip = user.plot.grab().toImage().copy(0, round(user.plot.pixel_at(0, level).y()) - 1, user.plot.width(), 3)
    assert painted(strip, LIGHT.curves[0]) > 200
    head, *rows = user.bench.results.scans.peaks.cells()
    assert [row[0] for row in rows if row[head.index("Significant")] == "yes"] == ["2", "11"]
    user.click_curve("2", 95.0)
    assert user.bench.peak.verdict.text() == "Significant (genome-wide p < 0.001)"


def test_stop_keeps_what_is_done_and_it_can_be_extended(user):
    user.click(user.window.welcome.example_buttons["tomato"])
    user.click(user.window.toolbar.scan_button)
    analysis = user.workspace.scans.current
    user.qtbot.waitUntil(lambda: analysis.test is not None, timeout=120_000)
    user.click(user.window.toolbar.stop_button)
    assert 40 <= analysis.test.settings.count < 1000
    open_page(user, "Thresholds")
    page = user.bench.results.thresholds
    user.press("Go on to 1,000")
    user.wait()
    page.count.setValue(100)
    user.press("Go on to 1,100")
    user.wait()
    expected = qtldesk.permute(analysis.study, analysis.result, n=1100)
    np.testing.assert_allclose(analysis.test.maxima, expected.maxima)
    assert page.table.cells()[2][:2] == ["5%", f"{expected.thresholds[0.05]:.2f}"]


def test_background_work_gives_way(user):
    order = []

    def job(name):
        for _ in range(30):
            time.sleep(0.003)
            order.append(name)
            yield Progress(0, name)

    user.workspace.jobs.start("back", "", job("back"), print, background=2)
    user.qtbot.waitUntil(lambda: bool(order))
    user.workspace.jobs.start("front", "", job("front"), print)
    user.wait()
    first = order.index("front")
    assert order[first : first + 31].count("back") <= 1 and order[-1] == "back"


def test_a_spike_is_explained_and_ranks_are_one_click_away(user):
    user.open(spiked(small_study(spacing=80.0, lengths=(80.0,) * 4)))
    user.scan()
    doubts = user.bench.results.doubts
    assert doubts.isVisible() and "has a spike" in doubts.sentences[0] and "unusually high" in doubts.sentences[1]
    user.press("Use the rank-based scan")
    user.wait()
    assert user.window.toolbar.method.currentText() == "Rank-based scan"
    assert user.workspace.scans.current.test.thresholds[0.05] < 3 and len(doubts.sentences) == 1


def test_the_heat_map_of_all_traits_leads_to_each_curve(user):
    study = small_study()
    user.open(with_trait(with_trait(study, "signal", study.traits["trait"].values), "trait", np.sin(np.arange(120))))
    user.choose(user.window.toolbar.method, "Haley")
    open_page(user, "All traits")
    user.press("Scan all traits")
    user.wait()
    page = user.bench.results.traits
    assert page.table.cells()[1][:2] == ["signal", "1"] and painted(page.picture.grab().toImage(), "#fde725") > 500
    user.click(page.picture.viewport(), page.picture.pixel_at(35, 1.5))
    user.wait()
    assert user.plot.isVisible() and user.workspace.picking.fit.settings.model.trait == "signal"


def test_the_marker_table(user):
    user.open(small_study())
    open_page(user, "Markers")
    head, best, *_ = user.bench.results.markers.table.cells()
    assert head[-3:] == ["AA", "AB", "BB"] and best[0] in ("D1M4", "D1M5") and "±" in best[-1]
