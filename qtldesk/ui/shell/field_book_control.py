"""The one choice that stands for all of a model's options about the field book."""

from collections.abc import Mapping
from typing import Any

from qtldesk.engine.data.plots import Layout
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trials.traits import layout_in_words
from qtldesk.engine.models.field_book_options import LAYOUT_OPTIONS
from qtldesk.ui.kit.widgets import combo, select, tip

_ADJUSTED = "adjusted"
_PLAIN = "plain"


class FieldBookChoice:
    def __init__(self) -> None:
        self.box = combo([(_ADJUSTED, "Adjusted means"), (_PLAIN, "Plain averages")])
        self.box.setAccessibleName("Line values")
        self._layout = Layout()

    @property
    def applies(self) -> bool:
        return bool(self._layout.named)

    def follow(self, study: Study) -> None:
        self._layout = Layout() if study.plots is None else study.plots.layout
        hint = f"Adjusted means allow for {layout_in_words(self._layout)}. Plain averages take each plot as it is."
        self.box.setToolTip(tip(hint))

    def values(self) -> dict[str, str | None]:
        """By the options' names."""
        layout = self._layout if self.box.currentData() == _ADJUSTED else Layout()
        return {name: getattr(layout, part) for name, part in LAYOUT_OPTIONS.items()}

    def show(self, options: Mapping[str, Any]) -> None:
        select(self.box, _ADJUSTED if any(options.get(name) for name in LAYOUT_OPTIONS) else _PLAIN)

    def restore_default(self) -> None:
        select(self.box, _ADJUSTED)
