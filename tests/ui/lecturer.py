"""What a teacher does in the lecture view."""

from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QDialog, QLabel

from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.ui.classroom.lessons import LessonStrip
from qtldesk.ui.kit.lecture.stage import Stage


def place_in_window(widget):
    return QRect(widget.mapTo(widget.window(), QPoint()), widget.size())


def let_layouts_settle():
    """Each round of events carries a change of size through one more level of widgets."""
    for _ in range(6):
        QApplication.processEvents()


class Lecturer:
    """Only what is on the stage or the lesson's strip of the foremost window can be pressed."""

    def __init__(self, user):
        self.user = user
        self.workspace = user.workspace

    @property
    def window(self):
        dialogs = [dialog for dialog in self.user.window.findChildren(QDialog) if dialog.isVisible()]
        return dialogs[-1] if dialogs else self.user.window

    def _own(self, kind):
        return [one for one in self.window.findChildren(kind) if one.window() is self.window and one.isVisible()]

    @property
    def stage(self):
        (stage,) = self._own(Stage)
        return stage

    @property
    def strip(self):
        (strip,) = self._own(LessonStrip)
        return strip

    @property
    def titles(self):
        tabs = self.stage.tabs
        return [tabs.tabText(index) for index in range(tabs.count()) if tabs.isTabVisible(index)]

    def switch_view(self):
        self.user.menu(self.user.window.menus.classroom, "Lecture view")
        self.user.wait()

    def begin(self, number):
        self.user.menu(self.user.window.menus.help, f"Lesson {number}")
        self.user.wait()

    def open_tool(self, text):
        self.user.menu(self.user.window.menus.classroom, text)
        self.user.wait()
        return self.window

    def sees(self, widget):
        """It is on the stage, and whole in the window."""
        let_layouts_settle()
        is_whole = self.window.rect().contains(place_in_window(widget))
        return widget.isVisible() and self.stage.isAncestorOf(widget) and is_whole

    def reads(self, *phrases):
        """The step on show says so, and all of its text is in view."""
        let_layouts_settle()
        text = self.strip.text
        for phrase in phrases:
            assert phrase in text.text(), text.text()
        assert text.height() >= text.heightForWidth(text.width()), (text.size(), text.heightForWidth(text.width()))
        assert self.window.rect().contains(place_in_window(text))

    def next(self, *phrases):
        self.user.click(self.strip.next_button)
        self.reads(*phrases)

    def finish(self):
        assert not self.strip.next_button.isEnabled()

    def press(self, text):
        buttons = self.stage.findChildren(QAbstractButton)
        button = next(one for one in buttons if one.isVisible() and one.text().rstrip("…") == text)
        assert self.sees(button)
        self.user.click(button)
        self.user.wait()

    def choose(self, text):
        boxes = [box for box in self.stage.findChildren(QComboBox) if box.isVisible()]
        self.user.choose(next(box for box in boxes if box.findText(text, Qt.MatchFlag.MatchStartsWith) >= 0), text)
        self.user.wait()

    def turn_to(self, title):
        let_layouts_settle()
        self.user.turn_to(title, self.stage.tabs)
        assert self.stage.scene.title == title

    def sees_all_of_the_peak(self):
        """Its tables and its notes, with nothing to scroll to."""
        self.turn_to("Peak")
        let_layouts_settle()
        peak = self.user.bench.peak
        parts = [peak.estimates, peak.intervals, *peak.doubts.findChildren(QLabel)]
        shown = [part for part in parts if part.isVisible()]
        is_whole = all(part.visibleRegion().boundingRect() == part.rect() for part in shown)
        return is_whole and all(part.height() >= part.heightForWidth(part.width()) for part in shown)

    def click_peak(self, peak=None):
        """The highest of the current scan, unless another is given. Returns the fit there."""
        peak = peak or self.workspace.scans.current.peaks[0]
        assert self.sees(self.user.plot)
        self.user.click_curve(peak.chromosome, peak.position, peak.lod * LRT_PER_LOD)
        return self.workspace.picking.fit

    def show_the_truth(self):
        """Returns the places of the marks on the curves."""
        self.press("Show the truth")
        return [rule.value() for rule in self.user.plot.truth.rules]
