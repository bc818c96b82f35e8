"""From the data to the table and the map of all QTL, by clicks."""

from itertools import combinations

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.data.edits import Edit
from tests.engine.test_find import three_traits
from tests.support import command_json, family_study, lines_study, small_study, with_trait
from tests.ui.user import column

NAMES = ["qHEIGHT-1.1", "qHEIGHT-2.1", "qWEIGHT-1.1"]


def ready(user, study):
    user.open(study)
    user.workspace.thresholds.count = 59
    user.window.options.step.setValue(5)
    return user.bench.results.found


@pytest.fixture
def page(user):
    page = ready(user, three_traits())
    user.menu(user.window.menus.analyse, "Find all QTL")
    user.wait()
    return page


def rename(user, page, row, name):
    user.click_cell(page.table, row)
    QTest.keyClicks(page.table.editor, name)
    QTest.keyClick(page.table.editor, Qt.Key.Key_Return)


def test_one_click_gives_the_table_that_the_copied_command_prints(user, page):
    assert user.bench.results.expanded
    assert column(page.table, "QTL") == NAMES
    assert page.readout.text() == "3 significant QTL, for 2 of 3 traits."
    printed = command_json(*user.copy_command())["qtl"]
    headings, *rows = page.table.exported().cells
    for title, key in (("LOD", "lod"), ("1.5-LOD interval from", "from"), ("a SE", "a_se")):
        assert [float(row[headings.index(title)]) for row in rows] == [one[key] for one in printed]


def test_a_click_on_a_row_or_a_bar_opens_its_curve_and_peak(user, page):
    user.click_cell(page.table, 2, column=3)
    user.wait()
    assert user.bench.peak.isVisible()
    assert user.workspace.picking.fit.settings.model.trait == "weight"

    user.turn_to("QTL table")
    user.turn_to("Map", page.tabs.tabBar())
    box = {qtl.name: box for qtl, box in page.map.map.boxes()}["qHEIGHT-2.1"]
    user.click(page.map.map, box.center())
    user.wait()
    fit = user.workspace.picking.fit
    assert (fit.settings.model.trait, fit.qtl[0].chromosome) == ("height", "2")


def test_a_qtl_that_shows_only_given_the_others_opens_with_that_curve_and_verdict(user, page):
    hidden = user.workspace.results.entries[-1].result.findings.qtl[1]
    user.click_cell(page.table, 1, column=3)
    user.wait()
    assert user.workspace.picking.position == hidden.peak.position
    assert user.bench.peak.verdict.text().startswith("qHEIGHT-2.1 is significant given the trait's other QTL")
    (given,) = user.plot.given_lines.values()
    x, lrt = given.getData()
    at_the_peak = np.nanargmin(abs(x - user.plot.genome.offsets["2"] - hidden.peak.position))
    assert lrt[at_the_peak] / LRT_PER_LOD == pytest.approx(hidden.peak.evidence)
    report = user.save("Write a report", "report.html").read_text(encoding="utf-8")
    assert "These are the peaks of one scan" in report
    assert report.count("The dotted curves") == 1
    user.drop(user.save("Save the project", "work.qtldesk"))
    assert len(user.plot.given_lines) == 1

    user.turn_to("QTL table")
    user.click_cell(page.table, 2, column=3)
    user.wait()
    assert "given" not in user.bench.peak.verdict.text()
    assert not user.plot.given_lines


def test_a_rows_method_does_not_become_the_toolbars(user):
    study = three_traits()
    page = ready(user, with_trait(study, "height", np.exp(study.traits["height"].values / 2)))
    user.menu(user.window.menus.analyse, "Find all QTL")
    user.wait()
    assert user.bench.results.doubts.sentences == []
    user.click_cell(page.table, 0, column=3)
    user.wait()
    assert user.workspace.scans.current.settings.model.key == "np"
    assert user.window.toolbar.method.currentData() == "em"
    user.drop(user.save("Save the project", "work.qtldesk"))
    assert user.window.toolbar.method.currentData() == "em"


def test_other_data_starts_with_the_usual_method(user, page):
    user.choose(user.window.toolbar.method, "Rank-based scan")
    user.window.saving.forget_changes()
    user.open(small_study())
    assert user.window.toolbar.method.currentData() == "em"


def test_a_name_outlasts_an_edit_and_the_methods_say_which_data_each_table_is_of(user, page):
    rename(user, page, 0, "Dwarf1")
    user.workspace.edit(Edit("exclude individuals", individuals=("7",)))
    user.click(page.run_button)
    user.wait()
    assert column(page.table, "QTL") == ["Dwarf1", *NAMES[1:]]
    report = user.save("Write a report", "report.html").read_text(encoding="utf-8")
    assert "in 199 individuals" in report
    assert "The individual 7 was excluded." in report
    assert "are from before the data was last edited, with 200 individuals" in report
    assert report.count("came about as follows") == 2


def test_escape_ends_a_renaming_and_nothing_else(user, page):
    user.click_cell(page.table, 0)
    QTest.keyClicks(page.table.editor, "Oops")
    QTest.keyClick(page.table.editor, Qt.Key.Key_Escape)
    assert not page.table.editor.isVisible()
    assert column(page.table, "QTL") == NAMES
    assert user.bench.results.expanded


def test_a_name_can_be_changed_and_is_kept_everywhere(user, page):
    rename(user, page, 0, "Dwarf1")
    assert page.isVisible()
    assert column(page.table, "QTL")[0] == "Dwarf1"
    rename(user, page, 1, "Dwarf1")
    assert "already" in user.window.banner.message
    user.menu(user.window.menus.edit, "Undo")
    assert column(page.table, "QTL") == NAMES
    user.menu(user.window.menus.edit, "Redo")
    user.click(page.run_button)
    assert not user.workspace.jobs.busy
    assert "Dwarf1" in user.save("Write a report", "report.html").read_text(encoding="utf-8")

    path = user.save("Save the project", "work.qtldesk")
    user.open(small_study())
    user.drop(path)
    assert page.table.isVisible()
    assert column(page.table, "QTL") == ["Dwarf1", *NAMES[1:]]


def test_the_table_fills_as_it_goes_and_resumes_after_saving(user):
    page = ready(user, three_traits())
    user.turn_to("QTL table")
    held = user.hold("find")
    user.click(page.run_button)
    held.show_piece()
    assert column(page.table, "QTL") == NAMES[:2]
    assert not page.resume_button.isVisible()
    user.click(user.window.toolbar.stop_button)
    assert page.readout.text().endswith("2 more traits to do.")

    user.drop(user.save("Save the project", "work.qtldesk"))
    user.click(page.resume_button)
    user.wait()
    assert column(page.table, "QTL") == NAMES
    assert not page.resume_button.isVisible()
    assert len(user.workspace.results.of(page.analysis)) == 1


def test_chosen_traits_and_an_edit(user):
    page = ready(user, three_traits())
    user.turn_to("QTL table")
    user.click(page.traits_button)
    user.tick(user.dialog.list, 1)
    user.click(user.dialog.ok_button)
    user.click(page.run_button)
    user.wait()
    assert column(page.table, "QTL") == NAMES[2:]
    first = user.workspace.study.individuals[:1]
    user.workspace.edit(Edit("set values", first, traits=("noise",)))
    assert page.state.sentences == []
    user.workspace.edit(Edit("set values", first, traits=("weight",)))
    assert "edited" in page.state.sentences[0]


def test_the_map_can_show_every_chromosome_and_nothing_on_it_collides(user, page):
    user.turn_to("Map", page.tabs.tabBar())
    drawing = page.map.map
    assert [panel.chromosome.name for panel in drawing.fitted()[0].panels] == ["1", "2"]
    user.click(page.map.only_with_qtl)
    for size in ((900, 400), (300, 200)):
        drawing.setFixedSize(*size)
        layout, _ = drawing.fitted()
        assert len(layout.panels) == 3
        boxes = [box for _, box in drawing.boxes()]
        assert all(drawing.rect().contains(box.toRect()) for box in boxes)
        assert not any(one.intersects(other) for one, other in combinations(boxes, 2))
        for panel in layout.panels:
            depths = [layout.scale.depth(panel.chromosome.positions[index]) for index in panel.named]
            assert min(b - a for a, b in combinations(depths, 2)) >= drawing.fontMetrics().height() - 1


@pytest.mark.parametrize(
    ("make", "title"),
    [(lines_study, "a[D]"), (lambda: family_study(sibship=5, individuals=400), "variance")],
    ids=["lines", "families"],
)
def test_other_populations_have_their_own_columns(user, make, title):
    page = ready(user, make())
    user.window.options.step.setValue(10)
    user.menu(user.window.menus.analyse, "Find all QTL")
    user.wait()
    assert " ± " in column(page.table, title)[0]
    assert "a" not in page.table.cells()[0]
