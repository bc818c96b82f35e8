"""The list of traits, each with a small histogram."""

from typing import Any

from PySide6.QtCore import QAbstractListModel, QModelIndex, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFontMetrics, QFontMetricsF, QPainter, QResizeEvent
from PySide6.QtWidgets import QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from qtldesk.engine.data.summaries import describe, histogram
from qtldesk.engine.data.trait import Trait
from qtldesk.ui.kit.rows import ROOT, Index, Role
from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.kit.widgets import tip
from qtldesk.ui.kit.wrapping import wrapped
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
        #: With two, a name has the whole first line, and goes on beside the histogram.
        self.line_count = 1

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        padding = 14 if self.line_count == 1 else 8
        return QSize(_BARS_WIDTH * 2, self.line_count * option.fontMetrics.height() + padding)

    def lines_of(self, name: str, metrics: QFontMetrics, width: float) -> list[str]:
        """`width` is the row's."""
        whole = width - 2 * _PADDING
        beside_bars = whole - _BARS_WIDTH - _PADDING
        widths = [beside_bars] if self.line_count == 1 else [whole, beside_bars]
        return wrapped(name, QFontMetricsF(metrics), widths)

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
        line = option.fontMetrics.height()
        top = box.center().y() - self.line_count * line / 2
        painter.setPen(QColor(colours().text if is_measured else colours().muted))
        for text in self.lines_of(trait.name, option.fontMetrics, box.width()):
            painter.drawText(QRectF(box.left() + _PADDING, top, box.width(), line), Qt.AlignmentFlag.AlignVCenter, text)
            top += line
        bars = box.adjusted(_PADDING, _PADDING + (self.line_count - 1) * (line - 2), -_PADDING, -_PADDING)
        _paint_histogram(painter, bars, trait, translucent(colours().accent if is_measured else colours().muted, 200))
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
        self._painter = _Painter(self._source)
        self.setItemDelegate(self._painter)
        self.selectionModel().currentChanged.connect(self._chosen)
        workspace.study_changed.connect(self._load)
        workspace.trait_changed.connect(self._follow)

    def _load(self) -> None:
        self._source.beginResetModel()
        self._source.traits = list(self._workspace.study.traits.values()) if self._workspace.study else []
        self._source.endResetModel()
        self._fit_names()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_names()

    def _fit_names(self) -> None:
        """Room is always left for a scroll bar, which taller rows may bring."""
        longest = max((trait.name for trait in self._source.traits), key=len, default="")
        room = self.width() - self.verticalScrollBar().sizeHint().width() - _BARS_WIDTH - 3 * _PADDING
        line_count = 1 if self.fontMetrics().horizontalAdvance(longest) <= room else 2
        if line_count != self._painter.line_count:
            self._painter.line_count = line_count
            self.scheduleDelayedItemsLayout()

    def shown_names(self) -> list[list[str]]:
        """Each row's lines of text."""
        width = self.viewport().width()
        return [self._painter.lines_of(trait.name, self.fontMetrics(), width) for trait in self._source.traits]

    def _follow(self) -> None:
        for row, trait in enumerate(self._source.traits):
            if trait.name == self._workspace.trait:
                self.setCurrentIndex(self._source.index(row))

    def _chosen(self, index: QModelIndex) -> None:
        if index.isValid():
            trait = self._source.traits[index.row()]
            self._workspace.set_trait(trait.name)
            self.shown.emit(trait)
