"""The lecture view's controls, in as few lines as they need."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QSize
from PySide6.QtWidgets import QSizePolicy, QSlider, QWidget

# In pixels.
_GAP = 8
_LINE_GAP = 4
# A slider gets at least this many heights of a line of text.
_SLIDER_LENGTH = 7


class Bar(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._leading: Sequence[QWidget] = ()
        self._trailing: Sequence[QWidget] = ()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def set(self, leading: Sequence[QWidget], trailing: Sequence[QWidget]) -> None:
        """They must be its children. The `trailing` ones keep to the right of the last line."""
        self._leading = leading
        self._trailing = trailing
        self._arrange()

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.LayoutRequest, QEvent.Type.Resize, QEvent.Type.Show):
            self._arrange()
        return super().event(event)

    def _size_of(self, control: QWidget) -> QSize:
        size = control.sizeHint().expandedTo(control.minimumSize())
        if isinstance(control, QSlider):
            size.setWidth(_SLIDER_LENGTH * self.fontMetrics().height())
        return size.boundedTo(QSize(self.width(), size.height()))

    def _arrange(self) -> None:
        sizes = {one: self._size_of(one) for one in (*self._leading, *self._trailing) if not one.isHidden()}
        line_height = max((size.height() for size in sizes.values()), default=0)
        trailing = [control for control in self._trailing if control in sizes]
        trailing_width = sum(sizes[control].width() + _GAP for control in trailing) - _GAP
        x = 0
        y = 0
        for control, size in sizes.items():
            starts_the_trailing = control in trailing[:1]
            needed = trailing_width if starts_the_trailing else size.width()
            if x > 0 and x + needed > self.width():
                x = 0
                y += line_height + _LINE_GAP
            if starts_the_trailing:
                x = max(self.width() - trailing_width, 0)
            control.setGeometry(x, y + (line_height - size.height()) // 2, size.width(), size.height())
            x += size.width() + _GAP
        self.setFixedHeight(y + line_height)
