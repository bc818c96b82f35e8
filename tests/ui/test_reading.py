"""The card of what was understood, the doubts beside results, and an import dialog that keeps still."""

import ast
import re
from pathlib import Path

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QAbstractButton, QLabel

import qtldesk
from tests.formats.sheets import Sheets, lab_study
from tests.formats.test_codes import recoded
from tests.formats.test_columns import with_cells
from tests.support import same_data, with_trait


def follow_link(user, words):
    card = user.window.understood
    for _ in range(1 + next(k for k, (text, _) in enumerate(card.parts) if words in text)):
        user.key(card.text, Qt.Key.Key_Tab)
    user.key(card.text, Qt.Key.Key_Return)
    user.wait()


def texts(widget):
    return [child.text() for kind in (QLabel, QAbstractButton) for child in widget.findChildren(kind)]


def test_the_card_says_what_was_understood_and_each_part_can_be_changed(user):
    sheets = Sheets.of(lab_study())
    sheets.add("<b>Total", f"{sheets.values().sum():.2f}")
    user.drop(*sheets.write(user.folder))
    card = user.window.understood
    assert card.isVisible()
    assert [text for text, _ in card.parts] == [
        "80 individuals, F2 intercross",
        "17 markers on 2 chromosomes",
        "1 trait",
        "codes A, H and B",
        "row “<b>Total” set aside",
    ]
    assert "&lt;b&gt;Total" in card.text.text()
    follow_link(user, "set aside")
    dialog = user.dialog
    box = dialog.form.set_aside["<b>Total"]
    assert dialog.focusWidget() is box
    assert dialog.preview.tabs.widget(0).model().role_at(83, 1) == "aside"
    user.click(box)
    user.wait()
    user.click(dialog.open_button)
    assert len(user.workspace.study.individuals) == 81
    user.scan()
    assert not card.isVisible()
    assert "1 outlier" in user.bench.results.doubts.sentences[0]


def test_the_dialog_proposes_the_whole_coding_and_keeps_still(user):
    study = with_trait(lab_study(missing=0.1), "score", np.arange(80) % 7 - 2)
    user.drop(*recoded(study, ("0", "1", "2", "-1")).write(user.folder))
    dialog = user.dialog
    choices = dialog.form.codes.choices

    def meanings():
        return [choices[word].currentText().split()[0] for word in ("0", "1", "2", "-1")]

    def places():
        return [widget.mapTo(dialog, QPoint()) for widget in (*choices.values(), dialog.preview, dialog.open_button)]

    assert meanings() == ["First", "Heterozygote", "Second", "Missing"]
    before = places()
    for word, expected in (("2", ["Second", "Heterozygote", "First"]), ("0", ["First", "Heterozygote", "Second"])):
        user.choose(choices[word], "First parent")
        user.wait()
        assert meanings()[:3] == expected
        assert dialog.open_button.isEnabled()
        assert places() == before
    user.choose(choices["1"], "Choose")
    assert not user.workspace.jobs.is_running("import")
    assert dialog.question.text.text() == "Still to choose: the meaning of “1”."
    assert not dialog.open_button.isEnabled()
    assert places() == before
    user.choose(choices["1"], "Heterozygote")
    user.wait()
    assert not [text for text in texts(dialog) if re.search("--[a-z]", text)]
    user.click(dialog.open_button)
    same_data(user.workspace.study, study)


def test_a_doubt_stands_beside_the_result_with_its_remedy_and_in_the_report(user):
    sheets = Sheets.of(lab_study())
    for row, code in zip(sheets.rows, ["0", "0", "-999"], strict=False):
        row.traits[0] = code
    user.drop(*sheets.write(user.folder))
    user.scan()
    doubts = user.bench.results.doubts
    assert doubts.isVisible()
    assert "is 0 in 2 individuals" in doubts.sentences[0]
    assert "-999 was read" in doubts.sentences[1]
    project = user.save("Save the project", "work.qtldesk")
    user.press("Treat as missing", doubts)
    user.wait()
    assert user.workspace.study.traits["trait"].known.sum() == 77
    assert len(doubts.sentences) == 1
    user.menu(user.window.menus.edit, "Undo")
    assert len(doubts.sentences) == 2
    user.drop(project)
    assert len(doubts.sentences) == 2
    assert not user.window.understood.isVisible()
    report = user.save("Write a report", "report.html").read_text(encoding="utf-8")
    beside_the_scan = report[report.index("trait, interval") :]
    assert "is 0 in 2 individuals" in beside_the_scan
    assert "-999 was read" in beside_the_scan


def test_a_further_missing_code_can_be_typed(user):
    user.drop(*with_cells(lab_study(), "x", ["1.5", "2.5", "3", "7.0"]).write(user.folder))
    follow_link(user, "traits")
    user.qtbot.keyClicks(user.dialog.form.missing, "7")
    user.dialog.form.missing.editingFinished.emit()
    user.wait()
    user.click(user.dialog.open_button)
    assert user.workspace.study.traits["x"].known.sum() == 60


def test_two_valued_text_can_be_chosen_and_scanned(user):
    study = lab_study()
    user.drop(*with_cells(study, "rust", ["RS"[int(y > 20)] for y in study.traits["trait"].values]).write(user.folder))
    user.choose(user.window.toolbar.trait, "rust")
    user.scan()
    user.click_curve("1", 33.0)
    assert user.workspace.scans.current.result.peaks[0].chromosome == "1"
    assert user.workspace.picking.fit.lod > 3
    assert user.bench.peak.estimates.cells()[0][0] == "Effects in log odds"
    user.turn_to("Pairs")
    assert user.bench.results.pairs.method.currentText() == "Binary trait"
    assert "Effects in log odds" in user.save("Write a report", "report.html").read_text(encoding="utf-8")


def test_only_the_command_line_names_flags():
    package = Path(qtldesk.__file__).parent
    spellers = {"options.py", "commands.py", "app.py"}
    for path in (p for part in ("engine", "formats", "ui") for p in (package / part).rglob("*.py")):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        docstrings = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        strings = [n.value for n in ast.walk(tree) if isinstance(n, ast.Constant) and id(n) not in docstrings]
        named = [text for text in strings if isinstance(text, str) and re.search(r"--[a-z]{3}", text)]
        assert path.name in spellers or not named, path
