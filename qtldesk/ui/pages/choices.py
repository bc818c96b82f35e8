"""Drop-down lists whose items follow the data."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtWidgets import QComboBox

from qtldesk.ui.kit.widgets import select


def offer(box: QComboBox, labels: Mapping[Any, str]) -> None:
    """Fill it anew, without a signal. The chosen value stays if it is still offered, and otherwise the first is."""
    chosen = box.currentData()
    was_blocked = box.blockSignals(True)
    box.clear()
    for value, text in labels.items():
        box.addItem(text, value)
    box.blockSignals(was_blocked)
    select(box, chosen)
