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

_BARS = 16
# A category has a bar for each level, up to this many.
_MOST_LEVELS = 32
# In pixels.
_BARS_WIDTH = 64
_WIDEST_BAR = 14
_PADDING = 6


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
        trait = self._source.traits[index.row()]
        box = QRectF(option.rect)
        # Other columns, such as a block or a pen, are greyed.
        is_measured = trait.is_numeric or (trait.is_two_valued_text and not trait.describes_the_cross)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if option.state & QStyle.StateFlag.State_Selected:
            has_focus = option.state & QStyle.StateFlag.State_HasFocus
            painter.setPen(QColor(colours().accent if has_focus else colours().selection))
            painter.setBrush(QColor(colours().selection))
            painter.drawRoundedRect(box.adjusted(0.5, 1.5, -0.5, -1.5), 5, 5)
        inside = box.adjusted(_PADDING, _PADDING, -_PADDING, -_PADDING)
        name_box = inside.adjusted(0, 0, -_BARS_WIDTH - _PADDING, 0)
        name = option.fontMetrics.elidedText(trait.name, Qt.TextElideMode.ElideMiddle, int(name_box.width()))
        painter.setPen(QColor(colours().text if is_measured else colours().muted))
        painter.drawText(name_box, Qt.AlignmentFlag.AlignVCenter, name)
        _paint_histogram(painter, inside, trait, translucent(colours().accent if is_measured else colours().muted, 200))
        painter.restore()


def _paint_histogram(painter: QPainter, box: QRectF, trait: Trait, ink: QColor) -> None:
    """At the box's right end."""
    counts = histogram(trait, _BARS).counts[:_MOST_LEVELS]
    heights = counts / max(counts.max(initial=0), 1) * box.height()
    pitch = min(_BARS_WIDTH / max(len(counts), 1), _WIDEST_BAR)
    left = box.right() - pitch * len(counts)
    for index, height in enumerate(heights):
        painter.fillRect(QRectF(left + pitch * index, box.bottom() - height, pitch * 0.82, height), ink)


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
