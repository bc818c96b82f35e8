"""The look that is in force: light or dark, and for the desk or for a projector."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import cache

from PySide6.QtCore import QObject, QSettings, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QColor, QFont, QGuiApplication, QIcon
from PySide6.QtWidgets import QAbstractButton, QApplication, QWidget

from qtldesk.ui.kit.icons import GlyphEngine
from qtldesk.ui.kit.palettes import DARK, GREYS, LIGHT, Colours, translucent
from qtldesk.ui.kit.style import qt_palette, style_sheet

__all__ = ["DARK", "LIGHT", "MODES", "Theme", "colours", "icon", "set_icon", "set_scale", "theme", "translucent"]

MODES = ("system", "light", "dark")
#: For a projector: how many times larger type is, and how many times thicker lines are.
_PRESENTING_TYPE = 1.35
_PRESENTING_LINES = 2.0


class Theme(QObject):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.colours = LIGHT
        self.mode = "system"
        #: How many times thicker than usual the plots' lines are.
        self.thickness = 1.0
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

    def set_presenting(self, presenting: bool) -> None:
        font = QFont(self._usual_font)
        if presenting:
            font.setPointSizeF(font.pointSizeF() * _PRESENTING_TYPE)
        self.thickness = _PRESENTING_LINES if presenting else 1.0
        QApplication.setFont(font)
        self._apply()

    @property
    def plot_font(self) -> QFont:
        font = QGuiApplication.font()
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
        before = (self.colours, self.thickness, self._family)
        wanted = (GREYS if greys else LIGHT, thickness, family)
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

    def _restyle_plots(self, colours: Colours, thickness: float, family: str) -> None:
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
        application.setStyleSheet(style_sheet(self.colours))
        for window in application.topLevelWidgets():
            for owner in window.findChildren(QAbstractButton):
                if owner.property("glyph"):
                    set_icon(owner, owner.property("glyph"), owner.property("ink"))
            for widget in window.findChildren(QWidget):
                set_scale(widget)
        self.changed.emit()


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
