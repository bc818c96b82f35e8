"""The empty window: Open, the examples and recent files."""

from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QLabel, QPushButton, QWidget

from qtldesk.formats.examples import Example, examples
from qtldesk.locate import resource
from qtldesk.ui.kit.notices import Notice
from qtldesk.ui.kit.widgets import STRETCH, button, clear, column, holding, label, row


class Welcome(QWidget):
    open_requested = Signal()
    template_requested = Signal()
    example_chosen = Signal(str)
    #: An autosave, and whether it is wanted.
    recovery_chosen = Signal(object, bool)
    recent_chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        logo = QLabel(pixmap=QIcon(str(resource("icon.svg"))).pixmap(72, 72))
        heading = column(
            STRETCH,
            label("QTL Desk", "strong", scale=2.2),
            label("Find the genes behind a quantitative trait.", "muted", scale=1.15),
            STRETCH,
            spacing=0,
        )
        self.open_button = button("Open your data…", self.open_requested.emit, "primary", glyph="folder-open")
        self.open_button.setMinimumHeight(38)
        self.example_buttons = {key: _tile(e, partial(self.example_chosen.emit, key)) for key, e in examples().items()}
        self.template_button = button(
            "No data file yet? Start from a blank workbook", self.template_requested.emit, "link"
        )
        opening = row(self.open_button, label("or drop files here", "muted"), STRETCH, self.template_button, spacing=12)
        self._recent, self._recovery = column(spacing=0), column()
        page = holding(
            column(
                row(logo, heading, STRETCH, spacing=16),
                self._recovery,
                opening,
                column(
                    label("Or try an example", "section"), row(*self.example_buttons.values(), spacing=10), spacing=8
                ),
                self._recent,
                spacing=26,
            )
        )
        page.setFixedWidth(72 * self.fontMetrics().averageCharWidth() * 2)
        self.setLayout(column(STRETCH, row(STRETCH, page, STRETCH), STRETCH))

    def offer_recovery(self, autosave: Path | None) -> None:
        clear(self._recovery)
        if autosave is not None:
            when = datetime.fromtimestamp(autosave.stat().st_mtime)
            answers = (
                button(text, partial(self.recovery_chosen.emit, autosave, text == "Recover"))
                for text in ("Recover", "Discard")
            )
            self._recovery.addWidget(
                Notice(
                    f"QTL Desk did not close properly. Unsaved work from {when:%d %B, %H:%M} was kept.",
                    "caution",
                    *answers,
                )
            )

    def set_recent(self, recent: Sequence[tuple[Path, ...]]) -> None:
        clear(self._recent)
        if recent:
            self._recent.addWidget(label("Recent", "section"))
        for paths in recent[:5]:
            link = button(", ".join(path.name for path in paths)[:70], partial(self.recent_chosen.emit, paths), "link")
            self._recent.addLayout(row(link, label(str(paths[0].parent)[-50:], "muted"), STRETCH, spacing=12))


def _tile(example: Example, on_click: Callable[[], object]) -> QPushButton:
    tile = button("", on_click, "tile")
    tile.setAccessibleName(example.title)
    tile.setCursor(Qt.CursorShape.PointingHandCursor)
    texts = label(example.title, "strong", wrap=True), label(example.summary, "muted", wrap=True)
    for text in texts:
        text.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
    tile.setLayout(column(*texts, STRETCH, margins=(14, 12, 14, 12), spacing=4))
    tile.setFixedHeight(tile.fontMetrics().height() * 6 + 26)
    return tile
