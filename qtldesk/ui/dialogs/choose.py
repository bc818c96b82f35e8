"""Ticking some names in a list that may be very long."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QSize, QSortFilterProxyModel, Qt
from PySide6.QtGui import QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QLineEdit, QListView, QWidget

from qtldesk.ui.kit.placement import Dialog
from qtldesk.ui.kit.widgets import DIALOG_MARGINS, STRETCH, button, column, label, row


class ChooseDialog(Dialog):
    """`labels` maps each name to the text that is shown for it."""

    def __init__(
        self, title: str, about: str, labels: Mapping[str, str], chosen: Sequence[str], parent: QWidget
    ) -> None:
        super().__init__(title, parent)
        self._items = {name: QStandardItem(text) for name, text in labels.items()}
        for name, item in self._items.items():
            item.setEditable(False)
            item.setCheckable(True)
            item.setCheckState(Qt.CheckState.Checked if name in chosen else Qt.CheckState.Unchecked)
        source = QStandardItemModel(self)
        source.appendColumn(list(self._items.values()))
        shown = QSortFilterProxyModel(self, filterCaseSensitivity=Qt.CaseSensitivity.CaseInsensitive)
        shown.setSourceModel(source)

        self.filter = QLineEdit(placeholderText="Filter", clearButtonEnabled=True)
        self.filter.textChanged.connect(shown.setFilterFixedString)
        self.list = QListView(uniformItemSizes=True)
        self.list.setProperty("framed", True)
        self.list.setAccessibleName(title)
        self.list.setModel(shown)
        self.ok_button = button("OK", self.accept, "primary")
        self.ok_button.setDefault(True)
        buttons = row(button("Clear", self._clear), STRETCH, button("Cancel", self.reject), self.ok_button)
        purpose = label(about, "muted", wrap=True)
        whole = column(purpose, self.filter, self.list, buttons, spacing=8, margins=DIALOG_MARGINS)
        self.lay_out(whole, QSize(380, 460))

    @property
    def chosen(self) -> tuple[str, ...]:
        return tuple(name for name, item in self._items.items() if item.checkState() == Qt.CheckState.Checked)

    def _clear(self) -> None:
        for name in self.chosen:
            self._items[name].setCheckState(Qt.CheckState.Unchecked)
