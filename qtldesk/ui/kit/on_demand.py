"""Putting off the making of a widget that may never be looked at. A plot takes as long as a hundred buttons."""

from collections.abc import Callable
from typing import Generic, TypeVar

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from qtldesk.ui.kit.widgets import column

W = TypeVar("W", bound=QWidget)


class OnDemand(QWidget, Generic[W]):
    """It stands in the widget's place, and makes the widget when it is first shown or asked for.

    The widget has missed every signal until then, so it must start from the present state.
    """

    def __init__(self, make: Callable[[], W]) -> None:
        super().__init__()
        self._make = make
        self._box = column()
        self.setLayout(self._box)
        #: None until it has been made.
        self.made: W | None = None

    @property
    def widget(self) -> W:
        if self.made is None:
            self.made = self._make()
            self._box.addWidget(self.made)
            self.made.show()
        return self.made

    def showEvent(self, event: QShowEvent) -> None:
        self.widget.show()
