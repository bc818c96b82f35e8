"""Interruptions and bad input."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from qtldesk.engine.core.run import Progress
from qtldesk.ui.state import scans
from tests.support import saved, small_study, with_trait
from tests.ui.user import workers


@pytest.fixture
def scanning(user):
    """In the middle of a scan."""
    study = small_study(individuals=400, lengths=(100.0,) * 4)
    user.open(with_trait(study, "other", study.traits["trait"].values[::-1]))
    scan = user.hold("scan")
    user.click(user.window.toolbar.scan_button)
    scan.show_pieces_until(lambda: "2" in user.workspace.scans.current.curves)
    assert user.workspace.jobs.is_running("scan")
    assert user.window.status.bar.isVisible()
    return user


def test_stop_keeps_what_is_drawn(scanning):
    user = scanning
    scan = scanning.workspace.scans.current
    user.click(user.window.toolbar.stop_button)
    drawn = len(scan.curves)
    user.wait_for_threads()
    assert scan.stopped
    assert len(scan.curves) == drawn < 4
    user.click_curve("1", 33.0)
    assert user.workspace.picking.fit.lod > 10


def test_changing_the_trait_leaves_each_curve_with_its_own(scanning):
    user = scanning
    first = scanning.workspace.scans.current
    user.choose(user.window.toolbar.trait, "other")
    user.scan()
    assert first.trait == "trait"
    assert [a.trait for a in user.plot.lines] == ["other"]


def test_opening_another_file_supersedes_the_scan(scanning):
    scanning.open(small_study("bc"))
    scanning.wait_for_threads()
    assert scanning.workspace.study.population.key == "bc"
    assert scanning.workspace.scans.all == []
    assert scanning.plot.lines == {}


def test_closing_the_window_ends_the_threads(scanning):
    scanning.window.close()
    assert not workers()


def test_bad_input_leaves_the_open_data_open(user):
    user.open(small_study())
    user.scan()
    study = user.workspace.study
    path = saved(small_study(), user.folder, "bad.csv")
    path.write_text(path.read_text().replace(",20,", ",twenty,", 1))
    user.drop(path)
    assert user.window.banner.isVisible()
    assert "row 3, column 5 (E): “twenty”" in user.window.banner.message
    assert user.workspace.study is study
    assert user.workspace.scans.current.result


def test_inbred_lines_get_a_question(user):
    user.open(small_study("dh"))
    assert not user.dialog.open_button.isEnabled()
    user.press("Doubled haploids", user.dialog)
    user.wait()
    user.click(user.dialog.open_button)
    assert user.workspace.study.population.key == "dh"


def test_a_scan_that_cannot_run_says_why(user):
    user.open(with_trait(small_study(), "trait", [4] * 120))
    user.scan()
    assert "is 4 in every individual" in user.window.banner.message
    assert user.workspace.scans.all == []


def test_a_fault_is_shown_without_a_traceback(user, monkeypatch):
    def broken(study, settings):
        yield Progress(0, "")
        raise ZeroDivisionError("planted")

    monkeypatch.setattr(scans, "run_any_scan", broken)
    user.open(small_study())
    user.scan()
    assert "planted" in user.window.banner.message
    assert "Traceback" not in user.window.banner.message
    assert user.window.banner.copy_button.isVisible()


def test_names_are_never_markup(user):
    study = small_study()
    user.open(with_trait(study, "<b>x</b>", study.traits["trait"].values))
    user.choose(user.window.toolbar.trait, "<b>x")
    user.scan()
    user.click_curve("1", 33.0)
    labels = [label for label in user.window.findChildren(QLabel) if "<b>x" in label.text()]
    assert labels
    assert all(label.textFormat() == Qt.TextFormat.PlainText for label in labels)
    assert user.bench.peak.plot.widget.canvas.getAxis("left").label.toPlainText().strip() == "<b>x</b>"


def test_a_recent_file_reopens(user):
    user.open(small_study())
    user.window.open_example("tomato")
    (recent,) = (a.menu() for a in user.window.menus.file.actions() if "recent" in a.text())
    recent.aboutToShow.emit()
    user.menu(recent, "cross.csv")
    user.wait()
    assert user.workspace.study.name == "cross.csv"
