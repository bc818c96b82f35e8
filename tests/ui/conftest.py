import gc

import pytest
from PySide6.QtCore import QEvent, QSettings
from PySide6.QtWidgets import QFileDialog

from qtldesk.ui.kit.theme import theme
from qtldesk.ui.shell import saving
from qtldesk.ui.shell.app import application
from qtldesk.ui.shell.main_window import MainWindow
from tests.ui.user import PATIENCE, User, workers


@pytest.fixture(scope="session")
def app(qapp, tmp_path_factory):
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path_factory.mktemp("settings")))
    return application()


@pytest.fixture
def user(app, qtbot, tmp_path, monkeypatch):
    monkeypatch.setattr(saving, "own_folder", lambda: tmp_path / "own")
    monkeypatch.setattr(saving, "ask_about_unsaved", lambda *_: saving.Answer.Discard)
    monkeypatch.setattr(saving, "_AUTOSAVE_MS", 10**9)  # it would start in the middle of a slow test
    QSettings().clear()
    QSettings().setValue("automatic thresholds", False)  # test_thresholds.py turns them on
    window = MainWindow()
    window.workspace.jobs.drawing_time = 0
    window.resize(1366, 768)
    with qtbot.waitExposed(window, timeout=1000 * PATIENCE):
        window.show()
    window.activateWindow()
    user = User(qtbot, window, tmp_path)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(user.next_target or ""), ""))
    yield user
    theme().set_lecturing(False)
    window.saving.forget_changes()
    window.workspace.jobs.shut_down(PATIENCE)
    window.close()
    window.deleteLater()
    app.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    if theme().mode != "system":
        theme().set_mode("system")
    gc.collect()
    assert not workers()
