"""Open, scan, click a peak, read the estimates."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtWidgets import QApplication

import qtldesk
from qtldesk.ui.kit.theme import DARK, LIGHT
from qtldesk.ui.shell.driving import painted
from tests.support import small_study


def ink(user, colour=LIGHT.curves[0]):
    return painted(user.plot.grab().toImage(), colour)


def watch_a_scan(user):
    """More curve is painted as its pieces arrive."""
    assert ink(user) == 0
    job = user.hold("scan")
    user.click(user.window.toolbar.scan_button)
    job.show_piece()
    at_first = ink(user)
    job.show_pieces_until(lambda: len(user.workspace.scans.current.curves) >= 10)
    halfway = ink(user)
    job.finish()
    assert 0 < at_first < halfway < ink(user)


def test_listeria_from_a_drop_to_its_estimates(user, reference):
    user.drop(reference / "data/listeria/listeria.csv")
    user.choose(user.window.toolbar.method, "Interval mapping")
    watch_a_scan(user)
    user.click_curve("5", 24.0)
    assert user.bench.peak.lod.text() == "6.72"
    shown = user.estimates()
    assert [shown[name] for name in ("Position, cM", "Additive a", "Dominance d")] == [
        ("27.8", "1.86"),
        ("54.0", "9.04"),
        ("-7.7", "13.1"),
    ]
    assert user.bench.peak.flanks.text() == "Between markers D5M357 and D5M205"


def test_an_example_takes_three_clicks(user):
    user.click(user.window.welcome.example_buttons["mouse"])
    watch_a_scan(user)
    user.click_curve("2", 60.0)
    assert user.bench.peak.sentence.text().startswith("The L allele raises weight_g")
    assert painted(user.bench.peak.plot.grab().toImage(), LIGHT.text) > 30
    user.window.resize(1366, 700)
    user.wait()
    assert user.window.overflow.content.size() == user.window.overflow.size()


@pytest.fixture
def scanned(user):
    user.click(user.window.welcome.example_buttons["tomato"])
    user.scan()
    return user


def test_a_pick_is_shared_by_the_plot_the_table_and_the_map(scanned):
    user = scanned
    table = scanned.bench.results.scans.peaks
    linkage_map = scanned.bench.map.map
    user.click_cell(table, 1, 2)
    user.wait()
    assert user.workspace.picking.fit.qtl[0].chromosome == table.cells()[2][0] == "11"
    assert user.plot.genome.locate(user.plot.pick_line.value())[0] == "11"
    user.click(linkage_map, next(bar for _, peak, bar in linkage_map.qtl_bars() if peak.chromosome == "2").center())
    user.wait()
    assert user.bench.peak.title.text().startswith("Chromosome 2 ")
    assert table.selectionModel().selectedRows(1)[0].data() == "2"


def test_the_pick_can_be_dragged_and_moved_by_keys(scanned):
    user = scanned
    user.choose(user.bench.results.scans.chromosome, "Chromosome 2")
    user.click_curve("2", 95.0)
    peak = user.workspace.picking.position
    user.drag(user.plot.viewport(), user.on_curve("2", peak), user.on_curve("2", 70.0))
    user.wait()
    position = user.workspace.picking.fit.qtl[0].position
    assert position == pytest.approx(70, abs=0.3)
    assert "Position, cM" not in user.estimates()
    expected = qtldesk.fit(user.workspace.study, "fruit_g", [("2", position)], fixed=True)
    assert user.bench.peak.lod.text() == f"{expected.lod:.2f}"
    user.key(user.plot, Qt.Key.Key_Right)
    assert user.workspace.picking.position == pytest.approx(position + 1)
    user.key(user.plot, Qt.Key.Key_PageDown)
    user.wait()
    assert user.workspace.picking.position == pytest.approx(peak, abs=0.01)


def test_the_pointer_gets_a_readout_and_the_axes_agree(scanned):
    user = scanned
    peak = scanned.workspace.scans.current.peaks[0]
    user.move(user.plot.viewport(), user.on_curve("2", peak.position))
    text = user.bench.results.scans.readout.text()
    assert text.startswith("Chr 2, ")
    assert float(text.split("LOD ")[1].split(",")[0]) == pytest.approx(peak.lod, abs=0.3)
    axis = user.plot.canvas.getAxis("right")
    ((spacing, values),) = axis.tickValues(*axis.range, 300)
    np.testing.assert_allclose(np.array(axis.tickStrings(values, axis.scale, spacing), float) * 4.60517, values, 1e-5)
    assert len(values) > 2


def test_a_composite_scan_overlays_and_its_peak_keeps_its_model(scanned):
    user = scanned
    options = scanned.window.options
    user.choose(user.window.toolbar.method, "Composite")
    user.click(user.window.toolbar.options_button)
    user.click(options.controls["cofactors"].widget)
    user.qtbot.keyClicks(user.dialog.filter, "D2M7")
    user.tick(user.dialog.list, 0)
    user.click(user.dialog.ok_button)
    user.click(options.controls["covariates"].widget)
    user.tick(user.dialog.list, 1)
    user.click(user.dialog.ok_button)
    user.scan()
    assert ink(user) > 200
    assert ink(user, LIGHT.curves[1]) > 200
    peak = user.workspace.scans.current.peaks[1]
    user.click_curve(peak.chromosome, peak.position, peak.lod * 4.6)
    assert {"D2M7", "pH"} <= set(user.estimates())
    user.tick(user.bench.data.analyses, 1)
    assert ink(user, LIGHT.curves[1]) == 0
    assert user.workspace.picking.pick is None


def test_effects_are_drawn_on_request(scanned):
    scanned.click(scanned.bench.results.scans.effects_button)
    assert painted(scanned.bench.results.scans.effects.grab().toImage(), LIGHT.curves[0]) > 100


def test_tables_sort_and_copy(scanned):
    user = scanned
    table = scanned.bench.results.scans.peaks
    header = table.horizontalHeader()
    user.click(header.viewport(), QPoint(header.sectionViewportPosition(1) + 12, 8))
    assert [row[0] for row in table.cells()[1:]] == [str(k) for k in range(1, 13)]
    user.click_cell(table, 1, 2)
    user.wait()
    user.key(table, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert [line.split("\t")[0] for line in QApplication.clipboard().text().splitlines()] == ["Chr", "2"]
    user.click(user.bench.peak.copy_button)
    assert "Additive a\t" + "\t".join(user.estimates()["Additive a"]) in QApplication.clipboard().text()


def test_the_covariance_matrix_opens_on_request(scanned):
    user = scanned
    user.click_curve("2", 95.0)
    user.click(user.bench.peak.covariance_button)
    assert float(user.dialog.table.cells()[2][2]) == pytest.approx(
        user.workspace.picking.fit.parameter("Q1.a").se ** 2, 1e-3
    )
    user.click(user.dialog.correlations)
    assert user.dialog.table.cells()[2][2] == "1.000"


def test_a_marker_is_found_on_the_map(scanned):
    pane = scanned.bench.map
    scanned.qtbot.keyClicks(pane.search, "d11m4")
    scanned.key(pane.search, Qt.Key.Key_Return)
    chromosome, index = scanned.workspace.study.marker("D11M4")
    assert pane.map.highlighted == "D11M4"
    assert pane.map.zoom > 1
    assert pane.map.rect().toRectF().contains(pane.map.pixel_of(10, chromosome.positions[index]))
    scanned.qtbot.keyClicks(pane.search, "x")
    scanned.key(pane.search, Qt.Key.Key_Return)
    assert "Did you mean D11M4" in pane.not_found.sentences[0]
    scanned.click(pane.zoom_all)
    assert pane.map.zoom == 1


def test_the_data_pane_expands_to_the_table_and_the_picture(user):
    study = small_study()
    user.open(study)
    views = user.bench.data.views
    user.click(user.bench.data.table_link)
    assert not user.bench.results.isVisible()
    assert views.table.cells([0], [0, 1, 2]) == [
        ["ID", "trait", "D1M1"],
        ["1", study.traits["trait"].text(0), study.call_text(study.chromosomes[0].calls[0, 0])],
    ]
    user.click(views.tabBar(), QPointF(views.tabBar().tabRect(views.indexOf(views.genotypes)).center()))
    assert all(
        painted(views.genotypes.widget.picture.grab().toImage(), colour) > 10_000 for colour in LIGHT.genotypes[:3]
    )
    user.key(user.bench.data.traits, Qt.Key.Key_Escape)
    assert user.bench.results.isVisible()


def test_the_dark_theme_repaints_the_curve(scanned):
    scanned.menu(scanned.window.menus.view, "Dark")
    assert ink(scanned, DARK.curves[0]) > 300
    assert ink(scanned, DARK.surface) > 50_000
