"""The frame that every pane has: a title, its own controls, and a button to fill the window."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QLayout, QWidget

from qtldesk.ui.kit.theme import set_icon
from qtldesk.ui.kit.widgets import ElidedLabel, column, row, tip, tool_button


class Pane(QFrame):
    expand_requested = Signal(bool)

    def __init__(self, title: str) -> None:
        super().__init__()
        self.setObjectName("card")
        self.setAccessibleName(title)
        self.expanded = False
        self.title = ElidedLabel(title, "strong")
        self.title.setMinimumWidth(self.fontMetrics().horizontalAdvance(title) + 12)
        self.expand_button = tool_button("arrows-out-simple", "Fill the window", self._toggle)

    def fill(self, body: QLayout, *controls: QWidget, lead: QWidget | None = None) -> None:
        """`lead` stands in place of the title."""
        lead = lead or self.title
        header = row(lead, *controls, self.expand_button, spacing=4, margins=(4, 0, 0, 0), grow=lead)
        self.setLayout(column(header, body, spacing=2, margins=(7, 5, 7, 7), grow=body))

    def set_expanded(self, expanded: bool) -> None:
        self.expanded = expanded
        set_icon(self.expand_button, "arrows-in-simple" if expanded else "arrows-out-simple")
        self.expand_button.setToolTip(tip("Show all panes (Esc)" if expanded else "Fill the window"))

    def _toggle(self) -> None:
        self.expand_requested.emit(not self.expanded)
