"""What a person does with the window, by mouse and keyboard."""

import os
import re
import shlex
import threading

from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog

from qtldesk.locate import program_words
from tests.support import saved
from tests.ui.held_job import HeldJob

LEFT = Qt.MouseButton.LeftButton
PLAIN = Qt.KeyboardModifier.NoModifier
#: Seconds to wait for a state. It only ends a hang, so no busy machine should reach it.
PATIENCE = 900


def workers():
    return [thread for thread in threading.enumerate() if thread.name.startswith("qtldesk")]


def column(table, title):
    head, *rows = table.cells()
    return [row[head.index(title)] for row in rows]


class User:
    #: What the next dialog for saving a file answers.
    next_target = None

    def __init__(self, qtbot, window, folder):
        self.qtbot = qtbot
        self.window = window
        self.folder = folder
        self.workspace = window.workspace

    @property
    def bench(self):
        return self.window.bench

    @property
    def plot(self):
        return self.bench.results.scans.curves

    @property
    def dialog(self):
        return [dialog for dialog in self.window.findChildren(QDialog) if dialog.isVisible()][-1]

    def wait_until(self, condition):
        self.qtbot.waitUntil(condition, timeout=1000 * PATIENCE)
        QApplication.processEvents()

    def wait(self):
        self.wait_until(lambda: not self.workspace.jobs.busy)

    def wait_for_threads(self):
        """Until even the jobs that were stopped have ended, and so can send nothing more."""
        self.wait_until(lambda: not workers())

    def hold(self, slot):
        return HeldJob(self, slot)

    def click(self, widget, at=None):
        assert widget.isVisible()
        assert widget.isEnabled()
        if at is None and widget.inherits("QCheckBox"):
            at = QPoint(8, widget.height() // 2)
        QTest.mouseClick(widget, LEFT, PLAIN, QPointF(widget.rect().center() if at is None else at).toPoint())
        QApplication.processEvents()

    def press(self, text, within=None):
        """The visible button whose text starts so."""
        buttons = (within or self.window).findChildren(QAbstractButton)
        self.click(next(button for button in buttons if button.isVisible() and button.text().startswith(text)))

    def click_cell(self, view, row, column=0):
        index = view.model().index(row, column)
        view.scrollTo(index)
        self.click(view.viewport(), view.visualRect(index).center())

    def tick(self, view, row):
        view.scrollTo(view.model().index(row, 0))
        box = view.visualRect(view.model().index(row, 0))
        self.click(view.viewport(), QPoint(box.left() + 9, box.center().y()))

    def turn_to(self, title, bar=None):
        """A tab of the results pane, or of another bar."""
        bar = bar or self.bench.results.tabs
        index = [bar.tabText(k) for k in range(bar.count())].index(title)
        assert bar.isTabVisible(index)
        self.click(bar, bar.tabRect(index).center())
        self.wait()

    def choose(self, combo, text):
        index = combo.findText(text, Qt.MatchFlag.MatchStartsWith)
        assert index >= 0
        assert combo.isVisible()
        assert combo.isEnabled()
        combo.showPopup()
        combo.view().setCurrentIndex(combo.model().index(index, 0))
        QTest.keyClick(combo.view(), Qt.Key.Key_Return)
        assert combo.currentIndex() == index

    def menu(self, menu, text):
        action = next(action for action in menu.actions() if action.text().replace("&", "").startswith(text))
        assert action.isEnabled()
        assert action.isVisible()
        action.trigger()
        QApplication.processEvents()

    def key(self, widget, key, modifier=PLAIN):
        widget.activateWindow()
        widget.setFocus()
        QApplication.processEvents()
        QTest.keyClick(widget, key, modifier)

    def move(self, widget, at, held=Qt.MouseButton.NoButton):
        at = QPointF(at)
        event = QMouseEvent(
            QMouseEvent.Type.MouseMove, at, widget.mapToGlobal(at), Qt.MouseButton.NoButton, held, PLAIN
        )
        QApplication.sendEvent(widget, event)

    def drag(self, widget, start, end):
        QTest.mousePress(widget, LEFT, PLAIN, start.toPoint())
        for share in (0.5, 1.0):
            self.move(widget, start + (end - start) * share, LEFT)
        QTest.mouseRelease(widget, LEFT, PLAIN, end.toPoint())

    def drop(self, *paths, wait=True):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        arguments = Qt.DropAction.CopyAction, data, LEFT, PLAIN
        QApplication.sendEvent(self.window, QDragEnterEvent(QPointF(600, 300), *arguments))
        QApplication.sendEvent(self.window, QDropEvent(QPointF(600, 300), *arguments))
        if wait:
            self.wait()

    def open(self, study):
        self.drop(saved(study, self.folder))

    def simulate(self, study):
        """For data that no plain file opens without a question."""
        self.window.prepare()
        self.workspace.set_study(study)
        self.wait()

    def save(self, command, name):
        """By a command of the File menu; None cancels."""
        self.next_target = name and self.folder / name
        self.menu(self.window.menus.file, command)
        self.wait()
        return self.next_target

    def copy_command(self, text=""):
        """The words, after the program's own, of the first command in the menu whose title starts so."""
        menu = self.window.menus.commands
        menu.aboutToShow.emit()
        self.menu(menu, text)
        copied = QApplication.clipboard().text()
        if os.name == "nt":
            found = re.findall(r"'((?:[^']|'')*)'|([^ ]+)", copied.removeprefix("& "))
            words = [plain or quoted.replace("''", "'") for quoted, plain in found]
        else:
            words = shlex.split(copied)
        program = program_words()
        assert words[: len(program)] == program
        return words[len(program) :]

    def scan(self):
        self.click(self.window.toolbar.scan_button)
        self.wait()

    def on_curve(self, chromosome, position, lrt=5.0):
        return self.plot.pixel_at(position + self.plot.genome.offsets[chromosome], lrt)

    def click_curve(self, chromosome, position, lrt=5.0):
        self.click(self.plot.viewport(), self.on_curve(chromosome, position, lrt))
        self.wait()

    def estimates(self):
        return {title: tuple(numbers) for title, *numbers in self.bench.peak.estimates.cells()[1:]}
