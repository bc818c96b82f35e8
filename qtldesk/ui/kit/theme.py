"""The look that is in force: light or dark, and for the desk or for a projector."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import cache

from PySide6.QtCore import QObject, QSettings, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QColor, QFont, QGuiApplication, QIcon, QScreen
from PySide6.QtWidgets import QAbstractButton, QApplication, QWidget

from qtldesk.ui.kit.icons import GlyphEngine
from qtldesk.ui.kit.palettes import DARK, GREYS, LIGHT, Colours, translucent
from qtldesk.ui.kit.style import lecture_sheet, qt_palette, style_sheet

__all__ = ["DARK", "LIGHT", "MODES", "Theme", "colours", "icon", "set_icon", "set_scale", "theme", "translucent"]

MODES = ("system", "light", "dark")
#: In the lecture view, this many letters of a plot's type would span the screen's height, or else its width.
_LETTERS_DOWN = 32
_LETTERS_ACROSS = 56
#: Only the teacher needs to read the controls, so their type is this share of that size.
_CONTROLS_SHARE = 0.7
_LECTURE_LINES = 2.0
_POINTS_PER_INCH = 72


def _screen_scale() -> float:
    """Qt counts the width of a plot's lines in the screen's own pixels, which are smaller on a scaled screen."""
    return QGuiApplication.primaryScreen().devicePixelRatio()


class Theme(QObject):
    changed = Signal()
    #: The lecture view has begun or ended. It is sent before the type changes its size.
    lecturing_changed = Signal(bool)

    def __init__(self) -> None:
        super().__init__()
        self.colours = LIGHT
        self.mode = "system"
        #: How many times thicker than usual the plots' lines are.
        self.thickness = _screen_scale()
        self.is_lecturing = False
        #: How many times larger than the application's type that of the plots is.
        self._plot_type = 1.0
        #: The family of the plots' font, while that is not the application's.
        self._family = ""
        self._usual_font = QGuiApplication.font()
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply)

    def restore(self) -> None:
        """Take the mode that the user last chose."""
        stored = str(QSettings().value("theme", "system"))
        self.mode = stored if stored in MODES else "system"
        self._apply()

    def set_mode(self, mode: str) -> None:
        self.mode = mode
        QSettings().setValue("theme", mode)
        self._apply()

    def set_lecturing(self, lecturing: bool, screen: QScreen | None = None) -> None:
        """Begin or end the lecture view, in every window. Its type is sized for `screen`."""
        if lecturing == self.is_lecturing:
            return
        font = QFont(self._usual_font)
        if lecturing:
            points = _CONTROLS_SHARE * _lecture_points(screen or QGuiApplication.primaryScreen())
            font.setPointSizeF(max(points, font.pointSizeF()))
        self.is_lecturing = lecturing
        self.thickness = _screen_scale() * (_LECTURE_LINES if lecturing else 1.0)
        self._plot_type = 1 / _CONTROLS_SHARE if lecturing else 1.0
        self.lecturing_changed.emit(lecturing)
        QApplication.setFont(font)
        self._apply()

    @property
    def magnification(self) -> float:
        """How many times larger than at the desk the plots' type is. Room that is measured in pixels follows it."""
        if self._plot_type == 1:
            return 1.0
        return self.plot_font.pointSizeF() / self._usual_font.pointSizeF()

    @property
    def plot_font(self) -> QFont:
        font = QGuiApplication.font()
        font.setPointSizeF(font.pointSizeF() * self._plot_type)
        if self._family:
            font.setFamilies([self._family])
        return font

    @contextmanager
    def on_paper(
        self, thickness: float, *, greys: bool = False, family: str = "", new_plots_only: bool = False
    ) -> Iterator[None]:
        """Plots take the light colours, or greys, for a while. Other widgets are not touched.

        With `new_plots_only`, those that exist already are spared being drawn again twice.
        """
        before = (self.colours, self.thickness, self._family, self._plot_type)
        wanted = (GREYS if greys else LIGHT, thickness, family, 1.0)
        with QSignalBlocker(self) if new_plots_only or wanted == before else nullcontext():
            self._restyle_plots(*wanted)
            try:
                yield
            finally:
                self._restyle_plots(*before)

    @contextmanager
    def put_off(self) -> Iterator[None]:
        """For building many widgets. Under a style sheet, Qt restyles each one whenever an ancestor gets a parent."""
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        sheet = application.styleSheet()
        application.setStyleSheet("")
        try:
            yield
        finally:
            application.setStyleSheet(sheet)

    def _restyle_plots(self, colours: Colours, thickness: float, family: str, plot_type: float) -> None:
        self._plot_type = plot_type
        self.colours = colours
        self._family = family
        self.thickness = thickness
        self.changed.emit()

    @property
    def _is_dark(self) -> bool:
        if self.mode == "system":
            return QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        return self.mode == "dark"

    def _apply(self) -> None:
        self.colours = DARK if self._is_dark else LIGHT
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.setPalette(qt_palette(self.colours))
        sheet = style_sheet(self.colours)
        if self.is_lecturing:
            sheet += lecture_sheet(large=self.plot_font.pointSizeF(), usual=self._usual_font.pointSizeF())
        application.setStyleSheet(sheet)
        for window in application.topLevelWidgets():
            for owner in window.findChildren(QAbstractButton):
                if owner.property("glyph"):
                    set_icon(owner, owner.property("glyph"), owner.property("ink"))
            for widget in window.findChildren(QWidget):
                set_scale(widget)
        self.changed.emit()


def _lecture_points(screen: QScreen) -> float:
    pixels = min(screen.size().height() / _LETTERS_DOWN, screen.size().width() / _LETTERS_ACROSS)
    return pixels * _POINTS_PER_INCH / screen.logicalDotsPerInchY()


@cache
def theme() -> Theme:
    return Theme()


def colours() -> Colours:
    return theme().colours


def icon(glyph: str, ink: str = "text") -> QIcon:
    """From the Phosphor set. `ink` names a field of `Colours`."""
    disabled = translucent(colours().muted, 130)
    return QIcon(GlyphEngine(glyph, QColor(getattr(colours(), ink)), disabled))


def set_icon(owner: QAbstractButton, glyph: str, ink: str = "text") -> None:
    """An icon that follows the theme."""
    owner.setProperty("glyph", glyph)
    owner.setProperty("ink", ink)
    owner.setIcon(icon(glyph, ink))


def set_scale(widget: QWidget) -> None:
    """Its font is the application's, times its property `scale`."""
    if factor := widget.property("scale"):
        font = widget.font()
        font.setPointSizeF(QApplication.font().pointSizeF() * factor)
        widget.setFont(font)
