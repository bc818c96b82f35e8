"""What the peak's pane and the model's share: a fit's headline numbers, or a message while there is no fit."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QLayout, QStackedLayout, QWidget

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.project import glossary
from qtldesk.ui.dialogs.covariance import CovarianceDialog
from qtldesk.ui.kit.notices import Notices
from qtldesk.ui.kit.tables import copy_cells
from qtldesk.ui.kit.widgets import STRETCH, column, holding, label, row, scrolling, tool_button
from qtldesk.ui.panes.pane import Pane


class FitPane(Pane):
    def __init__(self, title: str) -> None:
        super().__init__(title)
        #: The fit on show.
        self.fit: FitResult | None = None
        self.lod = label("", "strong", scale=1.5)
        self.lrt = label("", "strong", scale=1.5)
        self.explained = label("", "strong", scale=1.5)
        self.doubts = Notices()
        self.message = label("", "muted", wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setMargin(20)
        self.covariance_button = tool_button("grid-four", "Show the covariance matrix", self._show_covariance)
        self.copy_button = tool_button("copy", "Copy these results", lambda: copy_cells(self.cells()))
        self._message_or_fit = QStackedLayout()

    def cells(self) -> list[list[str]]:
        """All that it shows, as rows for a spreadsheet."""
        raise NotImplementedError

    def headline(self, explained_hint: str) -> QWidget:
        self.numbers = holding(
            row(
                _captioned(self.lod, "LOD", glossary.LOD),
                _captioned(self.lrt, "LRT", glossary.LRT),
                _captioned(self.explained, "of variance", explained_hint),
            )
        )
        return self.numbers

    def fill_with_fit(self, body: QLayout, *below: QWidget) -> None:
        self.message.setParent(self)  # a stacked layout shows it at once, as a window if it has no parent
        stack = self._message_or_fit
        stack.addWidget(self.message)
        self.scroller = scrolling(body)
        stack.addWidget(self.scroller)
        self.fill(column(stack, *below, grow=stack), self.covariance_button, self.copy_button)

    def show_message(self, text: str) -> None:
        self.message.setText(text)
        self.set_fit(None, is_complete=False)

    def set_fit(self, fit: FitResult | None, *, is_complete: bool = True) -> None:
        self.fit = fit
        self._message_or_fit.setCurrentIndex(0 if fit is None else 1)
        self.covariance_button.setEnabled(is_complete)
        self.copy_button.setEnabled(is_complete)

    def _show_covariance(self) -> None:
        if self.fit is not None:
            CovarianceDialog(self.fit, self).show()


def _captioned(number: QLabel, caption: str, hint: str) -> QLayout:
    below = label(caption, "muted", hint=hint)
    number.setToolTip(below.toolTip())
    return row(column(number, below, spacing=0), STRETCH)
