"""A slider over fractional values, with its value written beside it."""

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QSlider, QWidget

from qtldesk.ui.kit.widgets import label, row


class Slider(QWidget):
    #: By the user.
    moved = Signal()

    def __init__(self, name: str, *, low: float, high: float, step: float, form: str = "{:g}") -> None:
        """`form` is the format of the written value."""
        super().__init__()
        self.name = name
        self._step = step
        self._form = form
        # Qt's slider has whole numbers, so it counts steps.
        self.handle = QSlider(Qt.Orientation.Horizontal)
        self.handle.setRange(round(low / step), round(high / step))
        self.handle.setPageStep(max(1, round((high - low) / step / 10)))
        self.handle.setAccessibleName(name)
        self._text = label()
        self._text.setMinimumWidth(8 * self.fontMetrics().averageCharWidth())
        self.setLayout(row(self.handle, self._text, grow=self.handle))
        self.value = low
        self.handle.valueChanged.connect(self._follow_handle)

    def set(self, value: float) -> None:
        """Without emitting `moved`. The value is kept as it is, even between the steps or beyond the ends."""
        self.value = value
        steps = min(max(value / self._step, self.handle.minimum()), self.handle.maximum())
        with QSignalBlocker(self.handle):
            self.handle.setValue(round(steps))
        self._write_value()

    def _follow_handle(self, steps: int) -> None:
        self.value = round(steps * self._step, 6)
        self._write_value()
        self.moved.emit()

    def _write_value(self) -> None:
        self._text.setText(self._form.format(self.value))
