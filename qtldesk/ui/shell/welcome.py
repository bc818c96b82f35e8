"""The empty window: Open, the examples and recent files."""

from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QLabel, QLayout, QPushButton, QWidget

from qtldesk.formats.examples import Example, examples
from qtldesk.locate import resource
from qtldesk.ui.kit.notices import Notice
from qtldesk.ui.kit.widgets import STRETCH, button, clear, column, holding, label, row

_MOST_RECENT = 5
_TILES_IN_A_ROW = 3


class Welcome(QWidget):
    open_requested = Signal()
    template_requested = Signal()
    example_chosen = Signal(str)
    #: An autosave, and whether it is wanted.
    recovery_chosen = Signal(object, bool)
    recent_chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.open_button = button("Open your data…", self.open_requested.emit, "primary", glyph="folder-open")
        self.open_button.setMinimumHeight(38)
        self.template_button = button(
            "No data file yet? Start from a blank workbook", self.template_requested.emit, "link"
        )
        self.example_buttons = {
            key: _tile(example, partial(self.example_chosen.emit, key)) for key, example in examples().items()
        }
        self._recovery = column()
        self._recent = column(spacing=0)

        opening = row(self.open_button, label("or drop files here", "muted"), STRETCH, self.template_button, spacing=12)
        buttons = list(self.example_buttons.values())
        rows = (row(*buttons[k : k + _TILES_IN_A_ROW], spacing=10) for k in range(0, len(buttons), _TILES_IN_A_ROW))
        tiles = column(*rows, spacing=10)
        trying = column(label("Or try an example", "section"), tiles, spacing=8)
        page = holding(column(_heading(), self._recovery, opening, trying, self._recent, spacing=26))
        page.setFixedWidth(144 * self.fontMetrics().averageCharWidth())
        self.setLayout(column(STRETCH, row(STRETCH, page, STRETCH), STRETCH))

    def offer_recovery(self, autosave: Path | None) -> None:
        clear(self._recovery)
        if autosave is None:
            return
        when = datetime.fromtimestamp(autosave.stat().st_mtime)
        text = f"QTL Desk did not close properly. Unsaved work from {when:%d %B, %H:%M} was kept."
        recover = button("Recover", partial(self.recovery_chosen.emit, autosave, True))
        discard = button("Discard", partial(self.recovery_chosen.emit, autosave, False))
        self._recovery.addWidget(Notice(text, "caution", recover, discard))

    def set_recent(self, recent: Sequence[tuple[Path, ...]]) -> None:
        clear(self._recent)
        if recent:
            self._recent.addWidget(label("Recent", "section"))
        for paths in recent[:_MOST_RECENT]:
            names = ", ".join(path.name for path in paths)
            link = button(names[:70], partial(self.recent_chosen.emit, paths), "link")
            end_of_folder = label(str(paths[0].parent)[-50:], "muted")
            self._recent.addLayout(row(link, end_of_folder, STRETCH, spacing=12))


def _heading() -> QLayout:
    logo = QLabel(pixmap=QIcon(str(resource("icon.svg"))).pixmap(72, 72))
    name = label("QTL Desk", "strong", scale=2.2)
    purpose = label("Find the genes behind a quantitative trait.", "muted", scale=1.15)
    return row(logo, column(STRETCH, name, purpose, STRETCH, spacing=0), STRETCH, spacing=16)


def _tile(example: Example, on_click: Callable[[], object]) -> QPushButton:
    tile = button("", on_click, "tile")
    tile.setAccessibleName(example.title)
    tile.setCursor(Qt.CursorShape.PointingHandCursor)
    texts = label(example.title, "strong", wrap=True), label(example.summary, "muted", wrap=True)
    for text in texts:
        text.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
    tile.setLayout(column(*texts, STRETCH, margins=(14, 12, 14, 12), spacing=4))
    tile.setFixedHeight(tile.fontMetrics().height() * 3 + 32)
    return tile
