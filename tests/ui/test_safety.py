"""Interruptions and bad input."""

import threading

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from qtldesk.engine.core.run import Progress
from qtldesk.ui.state import scans
from tests.support import saved, small_study, with_trait


@pytest.fixture
def scanning(user):
    """In the middle of a long scan."""
    study = small_study(individuals=400, lengths=(100.0,) * 60)
    user.open(with_trait(study, "other", study.traits["trait"].values[::-1]))
    user.click(user.window.toolbar.scan_button)
    user.qtbot.waitUntil(lambda: bool(user.workspace.scans.current.curves))
    assert user.workspace.jobs.is_running("scan") and user.window.status.bar.isVisible()
    return user


def test_stop_keeps_what_is_drawn(scanning):
    user, analysis = scanning, scanning.workspace.scans.current
    user.click(user.window.toolbar.stop_button)
    drawn = len(analysis.curves)
    user.qtbot.wait(150)
    assert analysis.stopped and len(analysis.curves) == drawn < 60
    user.click_curve("1", 33.0)
    assert user.workspace.picking.fit.lod > 10


def test_changing_the_trait_leaves_each_curve_with_its_own(scanning):
    user, first = scanning, scanning.workspace.scans.current
    user.choose(user.window.toolbar.trait, "other")
    user.scan()
    assert first.trait == "trait" and [a.trait for a in user.plot.lines] == ["other"]


def test_opening_another_file_supersedes_the_scan(scanning):
    scanning.open(small_study("bc"))
    scanning.qtbot.wait(150)
    assert scanning.workspace.study.cross.key == "bc"
    assert scanning.workspace.scans.all == [] and scanning.plot.lines == {}


def test_closing_the_window_ends_the_threads(scanning):
    scanning.window.close()
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("qtldesk")]


def test_bad_input_leaves_the_open_data_open(user):
    user.open(small_study())
    user.scan()
    study, path = user.workspace.study, saved(small_study(), user.folder, "bad.csv")
    path.write_text(path.read_text().replace(",20,", ",twenty,", 1))
    user.drop(path)
    assert user.window.banner.isVisible() and "row 3, column 5 (E): “twenty”" in user.window.banner.message
    assert user.workspace.study is study and user.workspace.scans.current.result


def test_inbred_lines_get_a_question(user):
    user.open(small_study("dh"))
    assert not user.dialog.open_button.isEnabled()
    user.press("Doubled haploids", user.dialog)
    user.wait()
    user.click(user.dialog.open_button)
    assert user.workspace.study.cross.key == "dh"


def test_a_scan_that_cannot_run_says_why(user):
    user.open(with_trait(small_study(), "trait", [4] * 120))
    user.scan()
    assert "is 4 in every individual" in user.window.banner.message and user.workspace.scans.all == []


def test_a_fault_is_shown_without_a_traceback(user, monkeypatch):
    def broken(study, settings):
        yield Progress(0, "")
        raise ZeroDivisionError("planted")

    monkeypatch.setattr(scans, "run_any_scan", broken)
    user.open(small_study())
    user.scan()
    assert "planted" in user.window.banner.message and "Traceback" not in user.window.banner.message
    assert user.window.banner.copy_button.isVisible()


def test_names_are_never_markup(user):
    study = small_study()
    user.open(with_trait(study, "<b>x</b>", study.traits["trait"].values))
    user.choose(user.window.toolbar.trait, "<b>x")
    user.scan()
    user.click_curve("1", 33.0)
    labels = [label for label in user.window.findChildren(QLabel) if "<b>x" in label.text()]
    assert labels and all(label.textFormat() == Qt.TextFormat.PlainText for label in labels)
    assert user.bench.peak.plot.canvas.getAxis("left").label.toPlainText().strip() == "<b>x</b>"


def test_a_recent_file_reopens(user):
    user.open(small_study())
    user.window.open_example("tomato")
    (recent,) = (a.menu() for a in user.window.menus.file.actions() if "recent" in a.text())
    recent.aboutToShow.emit()
    user.menu(recent, "cross.csv")
    user.wait()
    assert user.workspace.study.name == "cross.csv"
