"""Borrowing a widget from its place in a window, and putting it back.

The lecture view shows the window's own plots and controls, not copies, so they go on working as they did.
"""

import shiboken6
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QStackedWidget, QWidget


class Loan:
    """The widget must lie in a layout or a splitter. Its owner may go on showing and hiding it."""

    def __init__(self, widget: QWidget, borrower: QWidget) -> None:
        self.widget = widget
        self._place_holder = QWidget()
        self._place_holder.setSizePolicy(widget.sizePolicy())
        is_shown = _is_shown(widget)
        _exchange(widget, self._place_holder)
        widget.setParent(borrower)
        widget.setVisible(is_shown)

    def give_back(self) -> None:
        widget = self.widget
        is_shown = _is_shown(widget)
        owner = self._place_holder.parentWidget()
        _exchange(self._place_holder, widget)
        self._place_holder.setParent(None)
        self._place_holder.deleteLater()
        if isinstance(owner, QStackedWidget):
            is_shown = owner.currentWidget() is widget
        widget.setVisible(is_shown)


def _is_shown(widget: QWidget) -> bool:
    """As far as its owner is concerned. A stack hides its other pages, and Qt hides whatever it has not yet shown."""
    if isinstance(widget.parentWidget(), QStackedWidget):
        return True
    return not (widget.isHidden() and widget.testAttribute(Qt.WidgetAttribute.WA_WState_ExplicitShowHide))


def _exchange(old: QWidget, new: QWidget) -> None:
    owner = old.parentWidget()
    assert owner is not None
    if isinstance(owner, QSplitter):
        owner.replaceWidget(owner.indexOf(old), new)
        return
    layout = owner.layout()
    assert layout is not None
    item = layout.replaceWidget(old, new)
    # While the old item lives, the widget reports its changes of size there, and not to its next layout.
    assert item is not None
    shiboken6.delete(item)
    if isinstance(owner, QStackedWidget):
        new.setVisible(owner.currentWidget() is new)
