"""Small building blocks. Text is always shown as plain text, since it may hold users' names."""

from collections.abc import Callable, Iterable, Sequence
from html import escape
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtGui import QDropEvent, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from qtldesk.ui.kit.theme import set_icon, set_scale

W = TypeVar("W", bound=QWidget)
B = TypeVar("B", bound=QBoxLayout)

#: In a row or column, the place where spare room goes.
STRETCH = None
Item = QWidget | QLayout | None
#: The margins of a dialog: left, top, right and bottom.
DIALOG_MARGINS = (14, 14, 14, 14)


def tip(text: str) -> str:
    """A tooltip that wraps, and that cannot be mistaken for markup."""
    if not text:
        return ""
    lines = escape(text).replace("\n", "<br>")
    return f"<qt>{lines}</qt>"


def literal(text: str) -> str:
    """For a button, a menu or a tab, where Qt takes a lone & to mark a shortcut."""
    return text.replace("&", "&&")


def label(text: str = "", role: str = "", *, wrap: bool = False, scale: float = 1.0, hint: str = "") -> QLabel:
    widget = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=wrap, text=text)
    widget.setProperty("role", role)
    widget.setToolTip(tip(hint))
    if wrap:
        widget.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        widget.setMinimumWidth(60)  # or one long name would widen the window
    return scaled(widget, scale) if scale != 1 else widget


def scaled(widget: W, factor: float) -> W:
    """The widget, with type that stays this many times the usual size."""
    widget.setProperty("scale", factor)
    set_scale(widget)
    return widget


class ElidedLabel(QLabel):
    """One line that gives way when there is little room."""

    def __init__(self, text: str = "", role: str = "") -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, text=text)
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.setPen(self.palette().color(QPalette.ColorRole.WindowText))
            painter.drawText(self.rect(), int(self.alignment()), text)


def button(
    text: str, on_click: Callable[[], object], role: str = "", *, glyph: str = "", hint: str = ""
) -> QPushButton:
    widget = QPushButton(literal(text), autoDefault=False)
    widget.setProperty("role", role)
    widget.setToolTip(tip(hint))
    if glyph:
        set_icon(widget, glyph, {"primary": "on_accent", "link": "accent"}.get(role, "text"))
    if role == "link":
        widget.setCursor(Qt.CursorShape.PointingHandCursor)
    widget.clicked.connect(lambda: on_click())
    return widget


def tool_button(glyph: str, hint: str, on_click: Callable[[], object] | None = None, text: str = "") -> QToolButton:
    """Without `on_click` it is a toggle."""
    widget = QToolButton()
    widget.setText(text)
    widget.setCheckable(on_click is None)
    widget.setIconSize(QSize(16, 16))
    widget.setToolTip(tip(hint))
    widget.setAccessibleName(text or hint)
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    set_icon(widget, glyph)
    if text:
        widget.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    if on_click is not None:
        widget.clicked.connect(lambda: on_click())
    return widget


def combo(choices: Iterable[tuple[object, str]] = (), hint: str = "") -> QComboBox:
    """`choices` pairs each value with its label."""
    widget = QComboBox()
    widget.setToolTip(tip(hint))
    for value, text in choices:
        widget.addItem(text, value)
    return widget


def select(widget: QComboBox, value: object) -> None:
    """Show a value, or else the first choice, without emitting a signal."""
    index = next((k for k in range(widget.count()) if widget.itemData(k) == value), 0)
    with QSignalBlocker(widget):
        widget.setCurrentIndex(index)


def row(*items: Item, spacing: int = 6, margins: Sequence[int] = (0, 0, 0, 0), grow: Item = None) -> QHBoxLayout:
    """Side by side. `grow` is the item that takes the spare room; margins are left, top, right and bottom."""
    return _filled(QHBoxLayout(), items, spacing, margins, grow)


def column(*items: Item, spacing: int = 6, margins: Sequence[int] = (0, 0, 0, 0), grow: Item = None) -> QVBoxLayout:
    """As `row`, from top to bottom."""
    return _filled(QVBoxLayout(), items, spacing, margins, grow)


def _filled(box: B, items: Sequence[Item], spacing: int, margins: Sequence[int], grow: Item) -> B:
    box.setSpacing(spacing)
    box.setContentsMargins(*margins)
    for item in items:
        if item is None:
            box.addStretch(1)
        elif isinstance(item, QLayout):
            box.addLayout(item, int(item is grow))
        else:
            box.addWidget(item, int(item is grow))
    return box


def shared(box: B, *shares: int) -> B:
    """The box, with its room divided among its items in these proportions. An item with 0 keeps its own size."""
    for index, share in enumerate(shares):
        box.setStretch(index, share)
    return box


def holding(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(layout: QLayout) -> QScrollArea:
    """A page that scrolls up and down."""
    page = holding(layout)
    page.setObjectName("page")
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(page)
    return area


def clear(layout: QLayout) -> None:
    """Delete everything that it holds."""
    while (item := layout.takeAt(0)) is not None:
        if (widget := item.widget()) is not None:
            widget.hide()
            widget.deleteLater()
        elif (inner := item.layout()) is not None:
            clear(inner)
            inner.deleteLater()


def dropped_paths(event: QDropEvent) -> list[Path]:
    """The files that are being dragged. If there are any, the event is accepted."""
    paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
    if paths:
        event.acceptProposedAction()
    return paths
