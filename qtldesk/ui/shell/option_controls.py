"""The kinds of control with which a trait model's options are set. Each holds one option's value."""

from collections.abc import Callable, Collection
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QLineEdit, QWidget

from qtldesk.engine.core.options import Option
from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait
from qtldesk.ui.dialogs.choose import ChooseDialog
from qtldesk.ui.kit.widgets import button, combo, select

#: The most characters of users' names that a control shows, so that the panel keeps its width.
_WIDEST = 26
#: A study may have thousands of traits, and a list of them all would be slow to fill.
_MOST_COLUMNS = 200


class Control(QObject):
    #: The user has set another value.
    changed = Signal()

    def __init__(self, option: Option, widget: QWidget) -> None:
        super().__init__(widget)
        self.option = option
        self.widget = widget
        widget.setAccessibleName(option.label)

    def value(self) -> Any:
        """None leaves the option unstated."""
        raise NotImplementedError

    def set(self, value: Any) -> None:
        raise NotImplementedError

    @property
    def is_of_use(self) -> bool:
        """Whether the data leaves anything to choose."""
        return True

    def follow(self, study: Study) -> None:
        """Called for new data and after each edit."""


class Switch(Control):
    def __init__(self, option: Option) -> None:
        self.box = QCheckBox(option.label)
        super().__init__(option, self.box)
        self.box.toggled.connect(self.changed)

    def value(self) -> bool:
        return self.box.isChecked()

    def set(self, value: bool) -> None:
        self.box.setChecked(value)


class Choice(Control):
    def __init__(self, option: Option) -> None:
        self.box = combo((option.choices or {}).items())
        super().__init__(option, self.box)
        self.box.currentIndexChanged.connect(self.changed)

    def value(self) -> Any:
        return self.box.currentData()

    def set(self, value: Any) -> None:
        select(self.box, value)


class MapFunctionChoice(Choice):
    """It starts on the study's own function, which then goes unstated."""

    _own = ""

    def value(self) -> str | None:
        return None if super().value() == self._own else super().value()

    def set(self, value: str | None) -> None:
        super().set(value or self._own)

    def follow(self, study: Study) -> None:
        self._own = study.map_function


class CountsChoice(Choice):
    """The column that says how many measurements each mean has."""

    _could_be_means = False

    @property
    def is_of_use(self) -> bool:
        return self._could_be_means or self.value() is not None

    def follow(self, study: Study) -> None:
        has_rows = any(trait.counts is not None for trait in study.traits.values())
        columns = (study.traits[name] for name in study.numeric_traits[:_MOST_COLUMNS])
        self._could_be_means = has_rows or any(map(_could_be_counts, columns))
        chosen = self.value()
        self.box.blockSignals(True)
        self.box.clear()
        self.box.addItem("Counted from the rows" if has_rows else "No counts", None)
        for name in study.numeric_traits[:_MOST_COLUMNS]:
            self.box.addItem(f"Counts in {name[:_WIDEST]}", name)
        self.box.blockSignals(False)
        self.set(chosen)


def _could_be_counts(column: Trait) -> bool:
    """Whole numbers, of which some are above 1."""
    values = column.values[column.known]
    return not column.describes_the_cross and bool(
        (values % 1 == 0).all() and (values >= 0).all() and (values > 1).any()
    )


class ColumnChoice(Choice):
    """One of the study's columns, or none."""

    def __init__(self, option: Option, offered: Callable[[], list[str]]) -> None:
        super().__init__(option)
        self._offered = offered
        self.box.setSizeAdjustPolicy(self.box.SizeAdjustPolicy.AdjustToContents)

    @property
    def is_of_use(self) -> bool:
        return self.box.count() > 1

    def set(self, value: str | None) -> None:
        """A scan that is shown may have used a column beyond those on offer."""
        if value is not None and self.box.findData(value) < 0:
            self.box.addItem(value[:_WIDEST], value)
        super().set(value)

    def follow(self, study: Study) -> None:
        chosen = self.value()
        self.box.blockSignals(True)
        self.box.clear()
        self.box.addItem("Nothing", None)
        for name in self._offered():
            self.box.addItem(name[:_WIDEST], name)
        self.box.blockSignals(False)
        select(self.box, chosen)


class Number(Control):
    def __init__(self, option: Option, box: QDoubleSpinBox, *, unstated: float | None = None) -> None:
        """The box shows `unstated` in place of None. If it has words for its lowest value, those stand for None."""
        super().__init__(option, box)
        self.box = box
        self._unstated = box.minimum() if unstated is None else unstated
        box.valueChanged.connect(self.changed)

    def value(self) -> Any:
        if self.box.specialValueText() and self.box.value() == self.box.minimum():
            return None
        return self.option.kind(self.box.value())

    def set(self, value: float | None) -> None:
        is_shown = value is not None and value >= self.box.minimum()
        self.box.setValue(value if value is not None and is_shown else self._unstated)


class Words(Control):
    """Free text. The items of a list are separated by commas."""

    def __init__(self, option: Option) -> None:
        self.line = QLineEdit()
        super().__init__(option, self.line)
        self.line.editingFinished.connect(self.changed)

    def value(self) -> str | tuple[str, ...] | None:
        if self.option.is_list:
            return tuple(item.strip() for item in self.line.text().split(",") if item.strip())
        return self.line.text().strip() or None

    def set(self, value: Any) -> None:
        self.line.setText(", ".join(value) if self.option.is_list else value or "")


class Names(Control):
    """A button that shows the chosen names, and opens a list in which to tick them."""

    def __init__(self, option: Option, *, empty: str, about: str, offered: Callable[[], dict[str, str]]) -> None:
        """`offered` gives each name that can be chosen, with its label. `empty` is shown while none is."""
        self.button = button(empty, self._choose)
        super().__init__(option, self.button)
        self._empty = empty
        self._about = about
        self._offered = offered
        self._names: tuple[str, ...] = ()

    def value(self) -> tuple[str, ...]:
        """The chosen trait or an edit may have taken some off the offer."""
        offered = self._offered() if self._names else {}
        return tuple(name for name in self._names if name in offered)

    def set(self, value: Collection[str]) -> None:
        self._names = tuple(value)
        self._show_names()
        self.changed.emit()

    def follow(self, study: Study) -> None:
        self._show_names()

    def _show_names(self) -> None:
        text = listing(self.value(), most=2) or self._empty
        if len(text) > _WIDEST:
            text = text[:_WIDEST] + "…"
        self.button.setText(text.replace("&", "&&"))

    def _choose(self) -> None:
        offered = self._offered()
        about = self._about if offered else "This data has nothing that could be chosen here."
        dialog = ChooseDialog(self.option.label, about, offered, self.value(), self.widget)
        dialog.accepted.connect(lambda: self.set(dialog.chosen))
        dialog.open()


def plain_control(option: Option) -> Control:
    """The control that an option's type alone suggests."""
    if option.choices is not None:
        return Choice(option)
    if option.kind is bool:
        return Switch(option)
    if option.kind in (int, float) and not option.is_list:
        box = QDoubleSpinBox(decimals=0 if option.kind is int else 4, minimum=-1e6, maximum=1e6)
        if option.default is None:
            box.setSpecialValueText("Automatic")
        return Number(option, box)
    return Words(option)
