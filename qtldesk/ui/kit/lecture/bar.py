"""The lecture view's controls, and below them its tabs.

The tabs have the bottom line to themselves, so that no control moves when one appears.
"""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QSize
from PySide6.QtWidgets import QPushButton, QSizePolicy, QSlider, QWidget

# In pixels.
_GAP = 8
_LINE_GAP = 4
# A slider gets at least this many heights of a line of text.
_SLIDER_LENGTH = 7


class Bar(QWidget):
    def __init__(self, tabs: QWidget, corner: Sequence[QWidget]) -> None:
        """The buttons of the `corner` keep to the right of the tabs' line."""
        super().__init__()
        self._tabs = tabs
        self._corner = corner
        self._controls: Sequence[QWidget] = ()
        for own in (tabs, *corner):
            own.setParent(self)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def set(self, controls: Sequence[QWidget]) -> None:
        """They must be its children. Put last any that comes and goes.

        A button whose text changes keeps its width if it has the property `longest_text`.
        """
        self._controls = controls
        self._arrange()

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.LayoutRequest, QEvent.Type.Resize, QEvent.Type.Show):
            self._arrange()
        return super().event(event)

    def _size_of(self, control: QWidget) -> QSize:
        size = control.sizeHint().expandedTo(control.minimumSize())
        if isinstance(control, QSlider):
            size.setWidth(_SLIDER_LENGTH * self.fontMetrics().height())
        if isinstance(control, QPushButton) and (longest := control.property("longest_text")):
            metrics = control.fontMetrics()
            size += QSize(metrics.size(0, longest).width() - metrics.size(0, control.text()).width(), 0)
        return size.boundedTo(QSize(self.width(), size.height()))

    def _arrange(self) -> None:
        self.setFixedHeight(self._arrange_tabs(top=self._arrange_controls()))

    def _arrange_controls(self) -> int:
        """In as many lines as they need. Returns their height."""
        sizes = {one: self._size_of(one) for one in self._controls if not one.isHidden()}
        if not sizes:
            return 0
        line_height = max(size.height() for size in sizes.values())
        x = 0
        y = 0
        for control, size in sizes.items():
            if x > 0 and x + size.width() > self.width():
                x = 0
                y += line_height + _LINE_GAP
            control.setGeometry(x, y + (line_height - size.height()) // 2, size.width(), size.height())
            x += size.width() + _GAP
        return y + line_height

    def _arrange_tabs(self, top: int) -> int:
        """Returns where their line ends."""
        sizes = {one: self._size_of(one) for one in (self._tabs, *self._corner) if not one.isHidden()}
        line_height = max((size.height() for size in sizes.values()), default=0)
        right = self.width()
        for part, size in reversed(sizes.items()):
            width = min(size.width(), right)
            left = 0 if part is self._tabs else right - width
            part.setGeometry(left, top + (line_height - size.height()) // 2, width, size.height())
            right = left - _GAP
        return top + line_height
