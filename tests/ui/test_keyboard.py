"""From the first screen to a saved project and a report, with no mouse."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

CONTROL = Qt.KeyboardModifier.ControlModifier


def type_key(user, key, modifier=Qt.KeyboardModifier.NoModifier):
    QTest.keyClick(QApplication.focusWidget() or user.window, key, modifier)
    user.wait()


def tab_to(user, widget):
    for _ in range(80):
        if widget.hasFocus():
            return
        type_key(user, Qt.Key.Key_Tab)
    raise AssertionError(f"Tab never reaches {widget}, and ends on {QApplication.focusWidget()}.")


def test_the_whole_story_by_keyboard(user):
    user.wait_until(user.window.isActiveWindow)
    tab_to(user, user.window.welcome.example_buttons["mouse"])
    type_key(user, Qt.Key.Key_Space)
    tab_to(user, user.window.toolbar.method)
    type_key(user, Qt.Key.Key_R, CONTROL)
    tab_to(user, user.bench.results.scans.peaks)
    type_key(user, Qt.Key.Key_Home, CONTROL)
    type_key(user, Qt.Key.Key_Return)
    assert user.workspace.picking.fit.qtl[0].chromosome == "2"
    tab_to(user, user.bench.peak.add_button)
    type_key(user, Qt.Key.Key_Space)
    assert user.bench.results.model.isVisible()
    for key, name in ((Qt.Key.Key_S, "mice.qtldesk"), (Qt.Key.Key_P, "mice.html")):
        user.next_target = user.folder / name
        type_key(user, key, CONTROL)
        assert user.next_target.stat().st_size > 10_000
