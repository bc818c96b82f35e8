"""What the classroom's windows share."""

from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QDialog, QLayout, QSlider, QWidget

from qtldesk.engine.core.run import Run
from qtldesk.ui.kit.notices import Notices, explain
from qtldesk.ui.kit.widgets import column, label, row
from qtldesk.ui.state.workspace import Workspace

T = TypeVar("T")


class Tool(QDialog):
    """A window of its own, whose jobs end with it."""

    def __init__(self, title: str, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(title)
        self.setObjectName("tool")
        self.workspace, self.problem = workspace, Notices("error")
        self._slots: set[str] = set()
        self.resize(self.screen().availableSize().boundedTo(QSize(1500, 900)) * 0.95)
        self.finished.connect(lambda: self.stop(*self._slots))

    def fill(self, body: QLayout) -> None:
        self.setLayout(column(self.problem, body, margins=(12, 10, 12, 10), grow=body))

    def start(self, slot: str, run: Run[T], on_done: Callable[[T], None] | None = None, **handlers: Any) -> None:
        self._slots.add(slot)
        self.problem.set([])
        done = on_done or (lambda _: None)
        self.workspace.jobs.start(f"{slot} {id(self)}", self.windowTitle(), run, done, on_error=self.fail, **handlers)

    def stop(self, *slots: str) -> None:
        for slot in slots:
            self.workspace.jobs.stop(f"{slot} {id(self)}")

    def fail(self, error: BaseException) -> None:
        self.problem.set([explain(error)])


class Slider(QWidget):
    """With its value written beside it."""

    moved = Signal()

    def __init__(self, name: str, low: float, high: float, step: float, form: str = "{:g}") -> None:
        super().__init__()
        self.name, self._step, self._form = name, step, form
        self.handle = QSlider(Qt.Orientation.Horizontal)
        self.handle.setRange(round(low / step), round(high / step))
        self.handle.setAccessibleName(name)
        self.handle.setPageStep(max(1, round((high - low) / step / 10)))
        self._text = label()
        self._text.setMinimumWidth(8 * self.fontMetrics().averageCharWidth())
        self.setLayout(row(self.handle, self._text, grow=self.handle))
        self.handle.valueChanged.connect(self._changed)

    @property
    def value(self) -> float:
        return round(self.handle.value() * self._step, 6)

    def set(self, value: float) -> None:
        """Without telling anyone."""
        self.handle.blockSignals(True)
        self.handle.setValue(round(value / self._step))
        self.handle.blockSignals(False)
        self._text.setText(self._form.format(self.value))

    def _changed(self) -> None:
        self._text.setText(self._form.format(self.value))
        self.moved.emit()
