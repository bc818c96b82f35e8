"""The scans made so far. A tick puts one on the plot."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QIcon, QKeySequence, QPixmap
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from qtldesk.ui.kit.theme import colours, theme
from qtldesk.ui.kit.widgets import tip
from qtldesk.ui.state.workspace import Workspace


class AnalysisList(QListWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.setAccessibleName("Analyses")
        self.setIconSize(QSize(12, 3))
        self.setWordWrap(True)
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
        workspace.scans.changed.connect(self._load)
        theme().changed.connect(self._load)

    def remove_selected(self) -> None:
        if self.currentRow() >= 0:
            self._workspace.scans.remove(self._workspace.scans.all[self.currentRow()])

    def _load(self) -> None:
        """Items are updated in place, since this can run inside one of their own signals."""
        analyses = self._workspace.scans.all
        self.blockSignals(True)
        while self.count() > len(analyses):
            self.takeItem(self.count() - 1)
        while self.count() < len(analyses):
            self.addItem(QListWidgetItem())
        for row, analysis in enumerate(analyses):
            swatch = QPixmap(24, 6)
            swatch.fill(colours().curve(analysis.colour) if analysis.visible else colours().border)
            item = self.item(row)
            item.setText(analysis.title)
            item.setToolTip(tip(analysis.title))
            item.setIcon(QIcon(swatch))
            item.setCheckState(Qt.CheckState.Checked if analysis.visible else Qt.CheckState.Unchecked)
        chosen = analyses[self.currentRow()] if self.currentRow() >= 0 else None
        if self._workspace.scans.current is not None and not (self.hasFocus() and chosen and not chosen.visible):
            self.setCurrentRow(analyses.index(self._workspace.scans.current))
        self.blockSignals(False)

    def _ticked(self, item: QListWidgetItem) -> None:
        analysis = self._workspace.scans.all[self.row(item)]
        if item.checkState() == Qt.CheckState.Checked:
            self._workspace.scans.set_current(analysis)
        else:
            self._workspace.scans.set_visible(analysis, False)

    def _chosen(self, row: int) -> None:
        if row >= 0 and self._workspace.scans.all[row].visible:
            self._workspace.scans.set_current(self._workspace.scans.all[row])
