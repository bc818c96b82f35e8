"""Saving, reopening, and losing nothing."""

import errno
import os

import pytest
from PySide6.QtGui import QGuiApplication

from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.run import finish
from qtldesk.engine.data.edits import Edit
from qtldesk.formats.common.options import ReadOptions
from qtldesk.project.opening import run_open
from qtldesk.ui.shell import saving
from qtldesk.ui.shell.main_window import MainWindow
from tests.support import HALF_SIBS, command, family_study, lines_study, small_study
from tests.ui.user import User


@pytest.fixture
def other(user):
    """A second window."""
    window = MainWindow()
    window.show()
    yield User(user.qtbot, window, user.folder)
    window.close()
    window.deleteLater()


def work(user, study):
    user.open(study)
    user.scan()
    user.click_curve("1", 33)


def seen(user):
    bench, tables = user.bench, (user.bench.results.scans.peaks, user.bench.peak.estimates, user.bench.model.terms)
    return [table.cells() for table in tables], bench.peak.verdict.text(), bench.results.tabs.currentIndex()


@pytest.mark.parametrize(
    "study", [small_study(), lines_study(), family_study(HALF_SIBS)], ids=["cross", "lines", "families"]
)
def test_a_project_reopens_as_it_was_left_without_recomputing(user, other, study, monkeypatch):
    user.open(study)
    user.workspace.edit(Edit("exclude individuals", user.workspace.study.individuals[5:6]))
    user.window.options.step.setValue(4)
    user.scan()
    user.workspace.thresholds.start(user.workspace.scans.current, 50)
    user.wait()
    user.click_curve("1", 33)
    if study.can(Capability.GENOTYPES):
        user.press("Add to model")
        user.wait()
    path = user.save("Save the project", "work.qtldesk")
    assert user.window.saving.is_saved
    slots, start = [], other.workspace.jobs.start
    monkeypatch.setattr(other.workspace.jobs, "start", lambda slot, *a, **k: (slots.append(slot), start(slot, *a, **k)))
    other.drop(path)
    assert seen(other) == seen(user) and set(slots) <= {"open", "checks", "families"}
    assert (
        other.window.saving.is_saved and other.window.toolbar.scan_settings() == user.workspace.scans.current.settings
    )
    other.menu(other.window.menus.edit, "Undo")
    assert other.workspace.scans.current.outdated and not other.window.saving.is_saved


def test_closing_and_opening_ask_about_unsaved_work(user, monkeypatch):
    monkeypatch.setattr(saving, "ask_about_unsaved", lambda *_: saving.Answer.Cancel)
    work(user, small_study())
    analysis = user.workspace.scans.current
    assert not user.window.close()
    user.open(small_study(seed=2))
    user.window.open_example("mouse")
    assert user.workspace.scans.current is analysis
    monkeypatch.setattr(saving, "ask_about_unsaved", lambda *_: saving.Answer.Save)
    user.next_target = None
    assert not user.window.close()
    user.next_target = user.folder / "last.qtldesk"
    assert user.window.close() and user.next_target.exists()


def test_an_autosave_is_offered_after_a_crash_and_not_before(user, other):
    work(user, small_study())
    user.window.saving.autosave()
    user.wait()
    assert saving.abandoned_autosaves() == []
    user.window.saving._autosave.lock.unlock()  # as the end of its process would
    other.window.offer_recovery()
    other.wait()
    other.press("Recover")
    other.wait()
    assert seen(other) == seen(user) and not other.window.saving.is_saved
    other.window.close()
    assert saving.abandoned_autosaves() == []


def test_two_windows_do_not_overwrite_each_other(user, other):
    work(user, small_study())
    path = user.save("Save the project", "work.qtldesk")
    other.drop(path)
    other.press("Add to model")
    other.wait()
    other.menu(other.window.menus.file, "Save the project")
    theirs = path.read_bytes()
    user.save("Save the project", None)
    assert "changed by another window" in user.window.banner.message
    assert user.save("Save the project", "mine.qtldesk").exists() and path.read_bytes() == theirs


def test_the_window_does_not_overwrite_what_a_command_has_added(user):
    work(user, small_study())
    path = user.save("Save the project", "work.qtldesk")
    assert command("scan", path, "--trait", "trait", "--method", "hk", "--project", path)[0] == 0
    with_the_scan = path.read_bytes()
    user.save("Save the project", "work.qtldesk")  # the same name again, when asked for another
    assert "by a command" in user.window.banner.message
    assert path.read_bytes() == with_the_scan


def test_a_change_between_reading_and_showing_is_not_overwritten(user):
    work(user, small_study())
    path = user.save("Save the project", "work.qtldesk")
    opened = finish(run_open([path], ReadOptions()))
    assert command("scan", path, "--trait", "trait", "--method", "hk", "--project", path)[0] == 0
    user.window.saving.show(opened)
    assert not user.window.saving.write(path)


def test_a_read_only_project_is_left_as_it_is(user):
    work(user, small_study())
    path = user.save("Save the project", "work.qtldesk")
    before = path.read_bytes()
    path.chmod(0o444)
    user.press("Add to model")
    user.wait()
    user.save("Save the project", None)
    assert "work.qtldesk is read-only" in user.window.banner.message
    assert path.read_bytes() == before
    assert not user.window.saving.is_saved


def test_a_read_only_folder_leaves_the_work_savable(user, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(errno.EACCES, "Permission denied")

    work(user, small_study())
    with monkeypatch.context() as patch:  # root may write anywhere, so the refusal is staged
        patch.setattr(os, "open", refuse)
        assert not user.save("Save the project", "work.qtldesk").exists()
    assert "Permission denied" in user.window.banner.message and not user.window.saving.is_saved
    assert user.save("Save the project", "work.qtldesk").exists()


def test_an_unexpected_error_is_logged_and_leaves_the_work_savable(user, monkeypatch, caplog):
    work(user, small_study())
    monkeypatch.setattr("qtldesk.engine.analyses.scan.scan.curve_pieces", lambda *_, **__: 1 / 0)
    user.window.options.step.setValue(2)
    user.scan()
    user.press("Copy details")
    assert "ZeroDivisionError" in QGuiApplication.clipboard().text() and "ZeroDivisionError" in caplog.text
    assert user.save("Save the project", "work.qtldesk").exists()
