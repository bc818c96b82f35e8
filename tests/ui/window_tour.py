"""Opens every kind of window on the screen in DISPLAY, and prints as JSON where each one's frame lies.

    python -m tests.ui.window_tour FOLDER [resize]

The preferences are kept in FOLDER. With `resize`, it only gives the main window and the manual other sizes.
"""

import json
import sys
from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths
from PySide6.QtWidgets import QDialog

from qtldesk.formats.examples import lessons
from qtldesk.ui.shell.app import application
from qtldesk.ui.shell.driving import settle, wait_until
from qtldesk.ui.shell.main_window import MainWindow
from tests.support import saved, small_study

CHOSEN_SIZE = (900, 500)


def is_framed(window):
    """The window manager has put its title bar on it."""
    return window.windowHandle().isExposed() and window.frameGeometry().height() > window.height()


def place_of(window):
    wait_until(lambda: is_framed(window))
    room = window.screen().availableGeometry()
    return {
        "whole": room.contains(window.frameGeometry()),
        "size": window.size().toTuple(),
        "scrolls": window.overflow.content.size() != window.overflow.size(),
    }


def command(window, text):
    actions = (action for menu in window.menuBar().actions() for action in menu.menu().actions())
    return next(action for action in actions if action.text().replace("&", "").startswith(text)).trigger


def open_dialogs(window):
    return [dialog for dialog in window.findChildren(QDialog) if dialog.isVisible()]


def opened_by(window, start):
    start()
    wait_until(lambda: open_dialogs(window))
    return open_dialogs(window)[0]


def tour(window, folder):
    places = {"welcome": place_of(window)}
    window.open([saved(small_study(), folder)])
    wait_until(lambda: window.workspace.study is not None)
    settle(window)
    places["data"] = place_of(window)
    texts = ("Design a cross", "Repeat the", "EM and ECM", "The papers", "Manual", "How the files", "About")
    starts = {text: command(window, text) for text in texts}
    starts["marker"] = lambda: window.workspace.marker_requested.emit("D1M4")
    for name, start in starts.items():
        dialog = opened_by(window, start)
        places[name] = place_of(dialog)
        dialog.close()

    window.saving.forget_changes()
    window.begin_lesson(lessons()[2])
    command(window, "Lecture view")()
    wait_until(lambda: window.geometry() == window.screen().geometry())
    command(window, "Lecture view")()
    wait_until(lambda: is_framed(window))
    settle(window)
    places["after a lecture"] = place_of(window)

    window.toolbar.options_button.setChecked(True)
    window.banner.inform("A long message. " * 30)
    window.setStyleSheet("* { font-size: 13pt; }")  # as for someone who has enlarged the system's type
    settle(window)
    places["crowded"] = place_of(window)
    return places


def give_other_sizes(window):
    manual = opened_by(window, command(window, "Manual"))
    window.showNormal()
    for one in (manual, window):
        wait_until(lambda one=one: is_framed(one))
        # The window manager may answer the first request with the size that it is restoring.
        wait_until(lambda one=one: one.size().toTuple() == CHOSEN_SIZE or one.resize(*CHOSEN_SIZE))
    manual.close()


def main(folder, *resize):
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
    QStandardPaths.setTestModeEnabled(True)
    application()
    window = MainWindow()
    window.workspace.thresholds.set_automatic(False)
    window.show_whole()
    if resize:
        give_other_sizes(window)
    else:
        print(json.dumps(tour(window, Path(folder))))
    window.saving.forget_changes()
    window.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
