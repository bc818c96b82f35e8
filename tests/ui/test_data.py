"""The import dialog, the checks and their remedies."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication, QFileDialog

import qtldesk
from qtldesk.engine.core.run import finish
from qtldesk.engine.data.edits import Edit, apply_edit
from qtldesk.engine.genetics.crosses import AA, AB, BB
from qtldesk.formats.text.writing import csv_text
from qtldesk.ui.shell.driving import painted
from tests.formats.writers import plain_tables, write
from tests.project.file_support import VERSION_1
from tests.support import same_data, small_study, with_trait


def test_the_dialog_asks_for_codes_and_files_and_shows_what_matched_nothing(user, monkeypatch):
    study = small_study()
    tables = plain_tables(study, {AA: "2", AB: "1", BB: "0"})
    tables["pheno"].append(["check variety", 3])
    geno, found_map, pheno = write(
        user.folder, {f"{k}.csv": csv_text(rows) for k, rows in zip("abc", tables.values(), strict=True)}
    )
    user.drop(geno, found_map)
    dialog = user.dialog
    user.press("2 is the first parent", dialog)
    user.wait()
    assert dialog.form.codes.choices["1"].currentText().startswith("Heterozygote")
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(pheno)], ""))
    user.click(dialog.add_button)
    user.wait()
    sheet = dialog.preview.tabs.widget(0).model()
    assert [sheet.role_at(*cell) for cell in ((3, 0), (0, 3), (3, 3))] == ["id", "marker", "call"]
    assert dialog.preview.unmatched.cells()[1][0] == "check variety"
    user.click(dialog.open_button)
    same_data(user.workspace.study, study)


def test_an_unambiguous_file_opens_at_once_and_can_be_corrected_later(user):
    user.open(with_trait(small_study(), "pen", [1, 2, 3] * 40))
    assert user.workspace.study.traits["pen"].is_numeric
    user.menu(user.window.menus.data, "How the files were read")
    user.wait()
    dialog = user.dialog
    user.click_cell(dialog.preview.tabs.widget(0), 4, 2)
    user.choose(dialog.preview.role, "A category")
    user.wait()
    user.choose(dialog.form.codes.choices["A"], "Second parent")
    user.choose(dialog.form.codes.choices["B"], "First parent")
    user.qtbot.keyClicks(dialog.form.parents[0], "Col")
    user.qtbot.keyClicks(dialog.form.parents[1], "Ler")
    user.wait()
    user.click(dialog.open_button)
    study = user.workspace.study
    assert study.traits["pen"].levels == ("1", "2", "3")
    assert study.population.founders == ("Col", "Ler")
    assert qtldesk.fit(study, "trait", [("1", 33)]).parameter("Q1.a").estimate < 0


def test_a_finding_leads_to_its_evidence_and_a_remedy_that_can_be_undone(user):
    clean = small_study()
    user.open(finish(apply_edit(clean, Edit("swap alleles", markers=("D1M4",)))))
    saved_bytes = (user.folder / "cross.csv").read_bytes()
    user.scan()
    user.press("1 thing to check")
    user.wait()
    checks = user.bench.data.views.checks.widget
    assert checks.evidence.cells()[1][0] == "D1M4"
    assert painted(checks.linkage.picture.grab().toImage(), "#fde725") > 500
    user.press("Swap alleles")
    user.wait()
    same_data(user.workspace.study, clean)
    assert user.bench.data.checks_link.text() == "Checks passed"
    assert user.workspace.scans.current.title.endswith("outdated")
    user.click(checks.undo_button)
    assert not user.workspace.scans.current.outdated
    user.menu(user.window.menus.edit, "Redo")
    user.click(user.bench.data.expand_button)
    user.press("Scan again")
    user.wait()
    assert [a.outdated for a in user.workspace.scans.all] == [True, False]
    assert (user.folder / "cross.csv").read_bytes() == saved_bytes


@pytest.fixture
def table(user):
    user.open(with_trait(small_study(), "other", np.arange(120)))
    user.scan()
    user.click(user.bench.data.table_link)
    return user.bench.data.views.table


def type_into(user, table, row, column, text):
    user.click_cell(table, row, column)
    user.key(table, Qt.Key.Key_F2)
    editor = QApplication.focusWidget()
    user.qtbot.keyClicks(editor, text)
    user.qtbot.keyClick(editor, Qt.Key.Key_Return)
    # The editor commits in one turn of the event loop, and the edit is made in the next.
    user.wait_until(lambda: table.state() != table.State.EditingState)
    QApplication.processEvents()


def test_a_corrected_value_outdates_only_the_scans_that_used_it(user, table):
    type_into(user, table, 2, 2, "7,5")
    assert user.workspace.study.traits["other"].values[2] == 7.5
    assert not user.workspace.scans.current.outdated
    type_into(user, table, 2, 1, "twelve")
    assert "“twelve” is not a number" in user.window.banner.message
    assert user.workspace.history.count() == 1
    user.click_cell(table, 0, 3)
    user.key(table, Qt.Key.Key_F2)
    user.choose(QApplication.focusWidget(), "missing")
    user.wait_until(lambda: user.workspace.study.chromosomes[0].calls[0, 0] == 0)
    assert user.workspace.scans.current.outdated


def test_the_tables_menu_excludes(user, table):
    for text in ("Exclude individual 5", "Exclude marker D1M2"):
        user.click_cell(table, 4, 4)
        QApplication.sendEvent(
            table.viewport(), QContextMenuEvent(QContextMenuEvent.Reason.Mouse, QPoint(9, 9), QPoint(9, 9))
        )
        menu = QApplication.activePopupWidget()
        user.menu(menu, text)
        menu.close()
    assert "5" not in user.workspace.study.individuals
    assert "D1M2" not in user.workspace.study.marker_index


def test_the_menu_transforms_estimates_and_exports(user, monkeypatch):
    user.open(small_study())
    user.menu(user.window.menus.data, "Take the trait’s logarithm")
    assert user.window.toolbar.trait.currentText() == "log(trait)"
    user.menu(user.window.menus.data, "Re-estimate the map")
    user.wait()
    assert user.workspace.study.chromosomes[0].positions[1] != 10
    for name, refused in (("cross.csv", True), ("out.csv", False)):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, name=name: (str(user.folder / name), ""))
        user.menu(user.window.menus.file, "Export as one table")
        user.wait()
        assert ("never changed" in user.window.banner.message) == refused
    same_data(qtldesk.read(user.folder / "out.csv"), user.workspace.study)


def test_a_transformed_trait_stands_beside_its_original_until_it_is_undone(user):
    menus = user.window.menus
    chosen = user.window.toolbar.trait
    scans = user.workspace.scans
    user.open(small_study())
    user.scan()
    user.menu(menus.data, "Take the trait’s logarithm")
    assert [chosen.itemText(k) for k in range(chosen.count())] == ["trait", "log(trait)"]
    assert not scans.current.outdated
    user.scan()
    assert scans.current.trait == "log(trait)"

    user.choose(chosen, "trait")
    user.menu(menus.data, "Take the trait’s logarithm")
    assert chosen.currentText() == "log(trait)"
    assert "already" in user.window.banner.message

    user.menu(menus.edit, "Undo")
    assert list(user.workspace.study.traits) == ["trait"]
    assert chosen.currentText() == "trait"
    assert scans.current.trait == "trait"
    scans.set_current(scans.all[1])
    user.press("Scan again")
    user.wait()
    assert scans.current.trait == "trait"


def test_a_trait_that_version_1_replaced_comes_back_by_undo(user):
    chosen = user.window.toolbar.trait
    user.drop(VERSION_1 / "everything.qtldesk")
    assert "other" not in user.workspace.study.traits
    user.choose(chosen, "log(other)")
    while "log(other)" in user.workspace.study.traits:
        user.menu(user.window.menus.edit, "Undo")
    assert chosen.currentText() == "other"


def test_data_without_linkage_groups_opens_and_says_so(user):
    tables = plain_tables(small_study())
    user.drop(*write(user.folder, {"a.csv": csv_text(tables["geno"]), "b.csv": csv_text(tables["pheno"])}))
    user.click(user.dialog.open_button)
    user.wait()
    assert len(user.bench.results.markers.table.cells()) == 15
    user.scan()
    assert "no linkage groups" in user.window.banner.message
    assert "no linkage groups" in user.bench.map.not_found.sentences[0]
