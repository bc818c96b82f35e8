"""The scans made so far. A tick puts one on the plot."""

import re

from PySide6.QtCore import QLocale, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QAction, QIcon, QKeySequence, QPixmap
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStyledItemDelegate

from qtldesk.ui.kit.theme import colours, theme
from qtldesk.ui.kit.widgets import tip
from qtldesk.ui.state.scans import LiveScan
from qtldesk.ui.state.workspace import Workspace

_SWATCH = QSize(12, 3)
_ZERO_WIDTH_SPACE = "\u200b"


class _Wrapping(QStyledItemDelegate):
    def displayText(self, value: str, locale: QLocale | QLocale.Language) -> str:
        """Qt breaks lines only at spaces, and many traits' names have points or underscores in their place."""
        return re.sub(r"[._](?=\D)", rf"\g<0>{_ZERO_WIDTH_SPACE}", value)


class AnalysisList(QListWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._scans = workspace.scans
        self.setAccessibleName("Analyses")
        self.setIconSize(_SWATCH)
        self.setWordWrap(True)
        self.setItemDelegate(_Wrapping(self))
        self.setSpacing(1)
        self.setMinimumHeight(48)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        remove = QAction("Remove", self, shortcut=QKeySequence(QKeySequence.StandardKey.Delete))
        remove.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        remove.triggered.connect(self.remove_selected)
        self.addAction(remove)
        self.itemChanged.connect(self._ticked)
        self.currentRowChanged.connect(self._chosen)
        self._scans.changed.connect(self._load)
        theme().changed.connect(self._load)

    def remove_selected(self) -> None:
        if self.currentRow() >= 0:
            self._scans.remove(self._scans.all[self.currentRow()])

    def _load(self) -> None:
        """Items are updated in place, since this can run inside one of their own signals."""
        scans = self._scans.all
        with QSignalBlocker(self):
            while self.count() > len(scans):
                self.takeItem(self.count() - 1)
            while self.count() < len(scans):
                self.addItem(QListWidgetItem())
            for row, scan in enumerate(scans):
                _describe(self.item(row), scan)
            self._select_current()

    def _select_current(self) -> None:
        """Someone who has just unticked a scan stays on its row."""
        row = self.currentRow()
        is_on_hidden_scan = self.hasFocus() and row >= 0 and not self._scans.all[row].visible
        if self._scans.current is not None and not is_on_hidden_scan:
            self.setCurrentRow(self._scans.all.index(self._scans.current))

    def _ticked(self, item: QListWidgetItem) -> None:
        scan = self._scans.all[self.row(item)]
        if item.checkState() == Qt.CheckState.Checked:
            self._scans.set_current(scan)
        else:
            self._scans.set_visible(scan, False)

    def _chosen(self, row: int) -> None:
        if row >= 0 and self._scans.all[row].visible:
            self._scans.set_current(self._scans.all[row])


def _describe(item: QListWidgetItem, scan: LiveScan) -> None:
    swatch = QPixmap(_SWATCH * 2)  # sharp on a dense screen too
    swatch.fill(colours().curve(scan.colour) if scan.visible else colours().border)
    item.setText(scan.title)
    item.setToolTip(tip(scan.title))
    item.setIcon(QIcon(swatch))
    item.setCheckState(Qt.CheckState.Checked if scan.visible else Qt.CheckState.Unchecked)
