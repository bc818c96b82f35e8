"""Building a model, scanning pairs, and linkage from one marker, by clicks."""

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication

import qtldesk
from qtldesk.engine.simulation.plan import PlannedQtl, PlannedTrait
from tests.support import small_study

STUDY = small_study(
    individuals=200, traits=(PlannedTrait(qtl=(PlannedQtl("1", 33, 1.0), PlannedQtl("2", 15, 0.8))),), seed=3
)


@pytest.fixture
def page(user):
    """With both QTL added from their peaks."""
    user.open(STUDY)
    user.scan()
    for chromosome, position in (("1", 33), ("2", 15)):
        user.turn_to("Curves")
        user.click_curve(chromosome, position)
        user.press("Add to model")
        user.wait()
    return user.bench.results.model


def test_build_drag_and_undo(user, page):
    model = user.workspace.model
    pane = user.bench.model
    plot = page.plot.widget
    expected = qtldesk.fit(STUDY, "trait", [(q.chromosome, q.position) for q in model.settings.qtl])
    assert pane.isVisible()
    assert pane.lod.text() == f"{expected.lod:.2f}"
    assert [cells[0] for cells in pane.terms.cells()[1:4]] == ["Q1 cM", "Q1 a", "Q1 d"]
    assert model.profiles[1].lrt.max() == pytest.approx(expected.qtl[0].lrt, abs=0.01)

    offset = plot.genome.offsets["1"]
    user.drag(plot.viewport(), plot.pixel_at(expected.qtl[0].position + offset, 5), plot.pixel_at(55 + offset, 5))
    user.wait()
    assert model.fit.qtl[0].position == pytest.approx(55, abs=0.5)
    assert float(pane.lod.text()) < expected.lod - 2
    user.click(page.undo_button)
    user.wait()
    assert pane.lod.text() == f"{expected.lod:.2f}"
    user.menu(user.window.menus.edit, "Redo")
    user.wait()
    user.press("Refine positions")
    user.wait()
    assert not model.fit.settings.fixed
    assert model.fit.qtl[0].position < 54
    for _ in range(4):
        user.click(page.undo_button)
    assert model.settings is None
    assert page.qtl.table.cells()[1:] == []


def test_remove_a_qtl_and_find_it_again(user, page):
    user.click_cell(page.qtl.table, 1)
    user.press("Remove QTL")
    user.wait()
    user.press("Scan for one more")
    user.wait()
    assert "on chromosome 2" in page.readout.text()
    user.click(page.plot.widget.viewport(), page.plot.widget.pixel_at(15 + page.plot.widget.genome.offsets["2"], 5))
    user.wait()
    assert [cells[1] for cells in page.qtl.table.cells()[1:]] == ["1", "2"]


def test_interactions_saved_models_and_predictions(user, page):
    bar = page.tabs.tabBar()
    user.turn_to("Saved models", bar)
    user.press("Save this model")
    user.turn_to("Interactions", bar)
    assert len(page.interactions.plot.widget.means.means) == 3
    user.click(page.interactions.boxes["ad"])
    user.wait()
    assert "Q1 a × Q2 d" in [cells[0] for cells in user.bench.model.terms.cells()]
    user.turn_to("Saved models", bar)
    user.press("Save this model")
    title, without, with_it = page.saved.table.cells()[-1]
    assert (title, without) == ("Q1.a:Q2.d", "")
    assert "±" in with_it
    user.click_cell(page.saved.table, 0, 1)
    user.click(page.saved.open_button)
    user.turn_to("Predicted values", bar)
    assert user.workspace.model.fit.settings.epistasis == ()
    values = [float(cells[1]) for cells in page.predictions.table.cells()[1:]]
    assert len(values) == 200
    assert values == sorted(values, reverse=True)
    assert values[0] - values[-1] > 2


def test_search(user):
    user.open(STUDY)
    page = user.bench.results.model
    user.turn_to("Model")
    user.turn_to("Search", page.tabs.tabBar())
    user.click(page.search.start_button)
    user.wait()
    assert sorted(qtl.chromosome for qtl in user.workspace.model.fit.qtl) == ["1", "2"]
    assert sum("(best)" in cells[0] for cells in page.search.table.cells()) == 1


def test_a_click_on_the_scan_of_pairs_opens_that_pair(user):
    user.open(STUDY)
    page = user.bench.results.pairs
    user.turn_to("Pairs")
    user.choose(page.method, "Haley")
    for text in ("Scan pairs", "Find thresholds"):
        user.press(text)
        user.wait()
    assert page.table.cells()[1][0].startswith("5% threshold")
    assert page.table.cells()[2][1].startswith("*")
    user.click(
        page.picture.widget.viewport(), page.picture.widget.pixel_at(page.scan.chromosomes.index("2") + 3.5, 7.5)
    )
    user.wait()
    settings = user.workspace.model.fit.settings
    assert [(q.chromosome, q.position) for q in settings.qtl] == [("1", 35), ("2", 15)]
    assert settings.epistasis
    assert user.bench.model.isVisible()


def test_right_click_a_marker(user):
    user.open(STUDY)
    picture = user.bench.map.map
    at = picture.pixel_of(0, 30).toPoint()
    QApplication.sendEvent(picture, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, QPoint(300, 300)))
    menu = QApplication.activePopupWidget()
    user.menu(menu, f"Estimate linkage from {STUDY.chromosomes[0].markers[3]}")
    user.wait()
    assert user.dialog.table.cells()[1][0] == "Recombination r"
    assert user.dialog.found.fit.lod > 5
    user.click(user.dialog.unequal)
    user.wait()
    assert sum("variance" in cells[0] for cells in user.dialog.table.cells()) == 3


def test_data_with_no_map(user, reference):
    user.drop(reference / "data/simulated/one-marker.csv")
    user.press("Estimate linkage")
    user.wait()
    assert float(user.dialog.table.cells()[1][1]) == pytest.approx(0.2, abs=0.1)
