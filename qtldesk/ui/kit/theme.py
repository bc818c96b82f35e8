"""Colours, icons and the style sheet, light and dark. Data colours are Okabe and Ito's colour-blind-safe set."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache

from PySide6.QtCore import QObject, QSettings, Qt, Signal
from PySide6.QtGui import QColor, QFont, QGuiApplication, QIcon, QPalette
from PySide6.QtWidgets import QAbstractButton, QApplication, QWidget

from qtldesk.engine.genetics.crosses import MISSING

MODES = ("system", "light", "dark")


@dataclass(frozen=True)
class Colours:
    window: str
    surface: str
    band: str
    border: str
    text: str
    muted: str
    accent: str
    on_accent: str
    selection: str
    caution: str
    caution_fill: str
    error: str
    error_fill: str
    curves: tuple[str, ...]
    #: By the call's bit: AA, AB, BB, and a four-way cross's fourth.
    genotypes: tuple[str, ...]

    def curve(self, index: int) -> QColor:
        return QColor(self.curves[index % len(self.curves)])

    def call(self, call: int) -> QColor:
        """A partly informative call is a pale blend of the genotypes that it allows."""
        if call == MISSING:
            return QColor(self.surface)
        parts = [QColor(colour) for bit, colour in enumerate(self.genotypes) if call >> bit & 1]
        if len(parts) > 1:
            parts.append(QColor(self.surface))
        channels = [(c.red(), c.green(), c.blue()) for c in parts]
        red, green, blue = (sum(channel) // len(parts) for channel in zip(*channels, strict=True))
        return QColor(red, green, blue)


LIGHT = Colours(
    window="#eef1f5",
    surface="#ffffff",
    band="#f4f6f9",
    border="#d5dbe3",
    text="#1c2530",
    muted="#5d6978",
    accent="#0b6bab",
    on_accent="#ffffff",
    selection="#dcebf8",
    caution="#8a5a00",
    caution_fill="#fdf5e1",
    error="#a8321b",
    error_fill="#fdebe7",
    curves=("#0072b2", "#d55e00", "#009e73", "#b8609a", "#c98a00", "#3f9fd6", "#555f6b"),
    genotypes=("#0072b2", "#e8b020", "#c94a0c", "#009e73"),
)
DARK = Colours(
    window="#15191f",
    surface="#1f252d",
    band="#262d37",
    border="#38424f",
    text="#e4e9ef",
    muted="#9ba8b8",
    accent="#56b4e9",
    on_accent="#0c1a24",
    selection="#27455e",
    caution="#f0c368",
    caution_fill="#372f1c",
    error="#ff9d87",
    error_fill="#40251f",
    curves=("#56b4e9", "#f5853a", "#2cc69b", "#e094c2", "#f0d442", "#8f9dff", "#b9c3cf"),
    genotypes=("#4aa3e0", "#f0d060", "#ee6f2d", "#17b388"),
)

_STYLE = """
QToolBar {{ background: {surface}; border: 0; border-bottom: 1px solid {border}; padding: 5px 8px; spacing: 6px; }}
QToolBar::separator {{ background: {border}; width: 1px; margin: 4px 6px; }}
QMenuBar {{ background: {surface}; }}
QStatusBar {{ color: {muted}; }}
QStatusBar::item {{ border: 0; }}
QToolTip {{ background: {surface}; color: {text}; border: 1px solid {border}; padding: 5px; }}
QSplitter::handle {{ background: transparent; }}
QFrame#card {{ background: {surface}; border: 1px solid {border}; border-radius: 8px; }}
QDialog#tool {{ background: {surface}; }}
QFrame#strip {{ background: {surface}; border-bottom: 1px solid {border}; }}
QScrollArea, QScrollArea > QWidget > QWidget#page {{ background: transparent; border: 0; }}
QToolButton {{ border: 1px solid transparent; border-radius: 5px; padding: 3px 6px; }}
QToolButton:hover {{ background: {band}; border-color: {border}; }}
QToolButton:checked, QToolButton:pressed {{ background: {selection}; }}
QPushButton {{ background: {surface}; border: 1px solid {border}; border-radius: 5px; padding: 4px 12px; }}
QPushButton:hover {{ background: {band}; }}
QPushButton:pressed, QPushButton:checked {{ background: {selection}; }}
QToolButton:focus, QPushButton:focus {{ border-color: {accent}; }}
*[role="primary"] {{ background: {accent}; color: {on_accent}; font-weight: 600; padding: 4px 16px; }}
*[role="primary"]:hover, *[role="primary"]:pressed {{ background: {accent}; border-color: {text}; }}
*[role="primary"]:focus {{ border-color: {text}; }}
*[role="primary"]:disabled {{ background: {border}; color: {muted}; }}
QPushButton[role="link"] {{ border-color: transparent; background: transparent; color: {accent};
    padding: 2px 0; text-align: left; }}
QPushButton[role="link"]:hover, QPushButton[role="link"]:focus {{ text-decoration: underline; }}
QPushButton[role="tile"] {{ border-radius: 8px; padding: 0; }}
QPushButton[role="tile"]:hover {{ border-color: {accent}; }}
QLabel[role="muted"] {{ color: {muted}; }}
QLabel[role="strong"] {{ font-weight: 600; }}
QLabel[role="section"] {{ color: {muted}; font-weight: 600; }}
QFrame[tone="caution"] {{ background: {caution_fill}; border-radius: 6px; }}
QFrame[tone="error"] {{ background: {error_fill}; border-radius: 6px; }}
QFrame[tone="note"] {{ background: {selection}; border-radius: 6px; }}
QFrame[tone="info"] {{ background: {band}; border-radius: 6px; }}
QTableView, QListView {{ border: 0; outline: 0; }}
QComboBox QListView {{ border: 1px solid {border}; }}
QTableView[framed="true"], QListView[framed="true"] {{ border: 1px solid {border}; }}
QHeaderView {{ background: {surface}; }}
QHeaderView::section {{ background: {surface}; color: {muted}; border: 0; padding: 3px 7px; }}
QTableView::item {{ padding: 0 4px; }}
QAbstractScrollArea::corner {{ background: transparent; border: 0; }}
QHeaderView::section:horizontal {{ border-bottom: 1px solid {border}; }}
QTableCornerButton::section {{ background: {surface}; border: 0; }}
QTabWidget::pane {{ border: 0; border-top: 1px solid {border}; }}
QTabBar::tab {{ background: transparent; color: {muted}; padding: 6px 14px; border-bottom: 2px solid transparent; }}
QTabBar::tab:selected {{ color: {text}; border-bottom-color: {accent}; }}
QProgressBar {{ background: {border}; border: 0; border-radius: 3px; max-height: 6px; }}
QProgressBar::chunk {{ background: {accent}; border-radius: 3px; }}
QScrollBar {{ background: transparent; border: 0; }}
QScrollBar:vertical {{ width: 10px; }}
QScrollBar:horizontal {{ height: 10px; }}
QScrollBar::handle {{ background: {border}; border-radius: 3px; margin: 2px; min-height: 24px; min-width: 24px; }}
QScrollBar::handle:hover {{ background: {muted}; }}
QScrollBar::handle:vertical {{ min-width: 0; }}
QScrollBar::handle:horizontal {{ min-height: 0; }}
QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
QScrollBar::add-page, QScrollBar::sub-page {{ background: transparent; }}
"""


class Theme(QObject):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.colours = LIGHT
        self.mode = "system"
        #: For a projector: how many times thicker lines are.
        self.thickness = 1.0
        self._font = QGuiApplication.font()
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply)

    def restore(self) -> None:
        stored = str(QSettings().value("theme", "system"))
        self.mode = stored if stored in MODES else "system"
        self._apply()

    def set_mode(self, mode: str) -> None:
        self.mode = mode
        QSettings().setValue("theme", mode)
        self._apply()

    @contextmanager
    def on_paper(self, thickness: float) -> Iterator[None]:
        """Plots take the light colours for a while. Other widgets are not touched."""
        before = self.colours, self.thickness
        self.colours, self.thickness = LIGHT, thickness
        self.changed.emit()
        try:
            yield
        finally:
            self.colours, self.thickness = before
            self.changed.emit()

    def set_presenting(self, presenting: bool) -> None:
        font = QFont(self._font)
        font.setPointSizeF(font.pointSizeF() * (1.35 if presenting else 1))
        self.thickness = 2.0 if presenting else 1.0
        QApplication.setFont(font)
        self._apply()

    def _apply(self) -> None:
        system_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        self.colours = DARK if self.mode == "dark" or (self.mode == "system" and system_dark) else LIGHT
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.setPalette(_palette(self.colours))
        application.setStyleSheet(_STYLE.format(**vars(self.colours)))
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


def translucent(colour: QColor | str, alpha: int) -> QColor:
    faded = QColor(colour)
    faded.setAlpha(alpha)
    return faded


def icon(glyph: str, ink: str = "text") -> QIcon:
    """From the Phosphor set. `ink` names a field of `Colours`."""
    import qtawesome

    return qtawesome.icon(
        f"ph.{glyph}", color=getattr(colours(), ink), color_disabled=translucent(colours().muted, 130)
    )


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


def _palette(c: Colours) -> QPalette:
    palette = QPalette(QColor(c.band), QColor(c.window))
    role = QPalette.ColorRole
    for roles, colour in (
        ((role.WindowText, role.Text, role.ButtonText, role.ToolTipText, role.HighlightedText), c.text),
        ((role.Base, role.ToolTipBase), c.surface),
        ((role.AlternateBase,), c.band),
        ((role.Highlight,), c.selection),
        ((role.Link, role.Accent), c.accent),
        ((role.PlaceholderText,), c.muted),
        ((role.Mid,), c.border),
    ):
        for one in roles:
            palette.setColor(one, QColor(colour))
    for one in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, one, translucent(c.muted, 150))
    return palette
