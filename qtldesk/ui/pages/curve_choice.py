"""The button that hides and shows a scan's further curves."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QToolButton

from qtldesk.engine.models.trait_model import CurvePart
from qtldesk.ui.kit.widgets import tip


class CurveChoice(QToolButton):
    """It is in view only while the current scan has such curves."""

    #: With the keys of the curves that are hidden.
    changed = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.setText("Show")
        self.setAccessibleName("Curves to show")
        self.setToolTip(tip("Hide or show this scan's further curves. Each has a threshold of its own."))
        self.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.choices = QMenu(self, toolTipsVisible=True)
        self.setMenu(self.choices)
        self._parts: tuple[CurvePart, ...] = ()
        self._hidden: frozenset[str] = frozenset()
        self.hide()

    def offer(self, parts: tuple[CurvePart, ...]) -> None:
        self.setVisible(bool(parts))
        if parts == self._parts:
            return
        self._parts = parts
        self.choices.clear()
        for part in parts:
            action = self.choices.addAction(part.title)
            action.setToolTip(tip(part.tests))
            action.setCheckable(True)
            action.setChecked(part.key not in self._hidden)
            action.toggled.connect(partial(self._toggle, part.key))

    def _toggle(self, key: str, shown: bool) -> None:
        self._hidden = self._hidden - {key} if shown else self._hidden | {key}
        self.changed.emit(self._hidden)
