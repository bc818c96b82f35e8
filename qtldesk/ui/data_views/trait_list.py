"""The list of traits, each with a small histogram."""

from typing import Any

from PySide6.QtCore import QAbstractListModel, QModelIndex, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from qtldesk.engine.data.summaries import describe, histogram
from qtldesk.engine.data.trait import Trait
from qtldesk.ui.kit.rows import ROOT, Index, Role
from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.kit.widgets import tip
from qtldesk.ui.state.workspace import Workspace

_BARS_WIDTH = 64


class _Traits(QAbstractListModel):
    def __init__(self) -> None:
        super().__init__()
        self.traits: list[Trait] = []

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.traits)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        trait = self.traits[index.row()]
        if role == Role.ToolTipRole:
            return tip(f"{trait.name}\n{describe(trait)}")
        return trait.name if role == Role.DisplayRole else None


class _Painter(QStyledItemDelegate):
    def __init__(self, source: _Traits) -> None:
        super().__init__(source)
        self._source = source

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(_BARS_WIDTH * 2, option.fontMetrics.height() + 14)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        trait, box = self._source.traits[index.row()], QRectF(option.rect)
        measured = trait.is_numeric or (trait.is_two_valued_text and not trait.describes_the_cross)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if option.state & QStyle.StateFlag.State_Selected:
            focused = option.state & QStyle.StateFlag.State_HasFocus
            painter.setPen(QColor(colours().accent if focused else colours().selection))
            painter.setBrush(QColor(colours().selection))
            painter.drawRoundedRect(box.adjusted(0.5, 1.5, -0.5, -1.5), 5, 5)
        name_box = box.adjusted(6, 0, -_BARS_WIDTH - 12, 0)
        painter.setPen(QColor(colours().text if measured else colours().muted))
        name = option.fontMetrics.elidedText(trait.name, Qt.TextElideMode.ElideMiddle, int(name_box.width()))
        painter.drawText(name_box, Qt.AlignmentFlag.AlignVCenter, name)
        counts = histogram(trait, 16).counts[:32]
        ink = translucent(colours().accent if measured else colours().muted, 200)
        width = min(_BARS_WIDTH / max(len(counts), 1), 14)
        for k, height in enumerate(counts / max(counts.max(initial=0), 1) * (box.height() - 12)):
            left = box.right() - 6 - width * (len(counts) - k)
            painter.fillRect(QRectF(left, box.bottom() - 6 - height, width * 0.82, height), ink)
        painter.restore()


class TraitList(QListView):
    #: The trait or category whose row is selected.
    shown = Signal(object)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.setAccessibleName("Traits")
        self.setUniformItemSizes(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumHeight(64)
        self._workspace = workspace
        self._source = _Traits()
        self._source.setParent(self)
        self.setModel(self._source)
        self.setItemDelegate(_Painter(self._source))
        self.selectionModel().currentChanged.connect(self._chosen)
        workspace.study_changed.connect(self._load)
        workspace.trait_changed.connect(self._follow)

    def _load(self) -> None:
        self._source.beginResetModel()
        self._source.traits = list(self._workspace.study.traits.values()) if self._workspace.study else []
        self._source.endResetModel()

    def _follow(self) -> None:
        for row, trait in enumerate(self._source.traits):
            if trait.name == self._workspace.trait:
                self.setCurrentIndex(self._source.index(row))

    def _chosen(self, index: QModelIndex) -> None:
        if index.isValid():
            trait = self._source.traits[index.row()]
            self._workspace.set_trait(trait.name)
            self.shown.emit(trait)
