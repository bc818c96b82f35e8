"""The map of a paper: every trait's QTL as named bars beside their chromosomes, with a key."""

from collections.abc import Iterator

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFontMetricsF, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from qtldesk.engine.analyses.find.result import FoundQtl
from qtldesk.project.figures import QtlMapFigure
from qtldesk.ui.kit.look import Choices, Look
from qtldesk.ui.kit.offer import offer_export
from qtldesk.ui.kit.theme import colours, theme
from qtldesk.ui.plots.bar_fills import paint_bar
from qtldesk.ui.plots.qtl_map_layout import (
    BAR_WIDTH,
    CHROMOSOME_WIDTH,
    LEADER,
    SWATCH_ROOM,
    Layout,
    Panel,
    PlacedQtl,
    Type,
    lay_out,
)

_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_COINCIDE = "QTL of several traits coincide"
_SCALE_STEPS_CM = (1, 2, 5, 10, 20, 50, 100, 200, 500, 2000)
#: The longest chromosome's length in lines of text: as usual, and the range that is tried to fill a given size.
_USUAL_LENGTH = 17
_LENGTHS = (40, 34, 29, 25, 22, 19, 17, 15, 13, 11, 9)
#: Where even the shortest of those does not fit, everything shrinks by this factor until it does.
_SHRINKING = 0.92
_SMALLEST = 0.1


class QtlMap(QWidget):
    """It fills whatever size it has. `height_for` says which height suits a width."""

    #: The `FoundQtl` whose bar or name was clicked.
    clicked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Map of all QTL")
        self._figure: QtlMapFigure | None = None
        #: By the trait's name, its line of the key.
        self._key: dict[str, str] = {}
        offer_export(self)
        theme().changed.connect(self.update)

    def show_figure(self, figure: QtlMapFigure | None) -> None:
        self._figure = figure if figure and figure.chromosomes else None
        names_of: dict[str, list[str]] = {}
        for one in figure.qtl if figure else ():
            names_of.setdefault(one.trait, []).append(one.name)
        self._key = {trait: _key_text(trait, names) for trait, names in names_of.items()}
        self.update()

    def choices(self) -> Choices:
        names = tuple(one.name for one in self._figure.chromosomes) if self._figure else ()
        return Choices(chromosomes=names, in_view=names)

    def copy_for_paper(self, look: Look) -> "QtlMap":
        """Its key has only the traits with a QTL on the chosen chromosomes."""
        copy = QtlMap()
        if self._figure is not None:
            names = look.chromosomes or self.choices().chromosomes
            chosen = QtlMapFigure(
                [one for one in self._figure.chromosomes if one.name in names],
                [one for one in self._figure.qtl if one.peak.chromosome in names],
                [one for one in self._figure.clusters if one.chromosome in names],
            )
            copy.show_figure(chosen)
        return copy

    def height_for(self, width: float) -> int:
        if self._figure is None:
            return 0
        layout = self._layout(width, _USUAL_LENGTH)
        if layout.width <= width:
            return int(np.ceil(layout.height))
        return int(np.ceil(self._layout(layout.width, _USUAL_LENGTH).height * width / layout.width))

    def _layout(self, width: float, lines: float) -> Layout:
        assert self._figure is not None
        metrics = QFontMetricsF(self.font())
        key = [*self._key.values(), *([_COINCIDE] if self._figure.clusters else [])]
        font = Type(metrics.height(), metrics.horizontalAdvance)
        return lay_out(self._figure.chromosomes, self._figure.qtl, key, font, width=width, longest=lines * font.height)

    def fitted(self) -> tuple[Layout, float]:
        """The layout with the largest type and then the longest chromosomes that fits, and by how much it is scaled."""
        scale = 1.0
        while True:
            for lines in _LENGTHS:
                layout = self._layout(self.width() / scale, lines)
                if layout.width * scale > self.width() + 1:
                    break  # shorter chromosomes only need more lanes
                if layout.height * scale <= self.height() + 1:
                    return layout, scale
            if scale < _SMALLEST:
                return layout, scale
            scale *= _SHRINKING

    def boxes(self) -> Iterator[tuple[FoundQtl, QRectF]]:
        """Each QTL with the place of its bar and its name."""
        if self._figure is None:
            return
        layout, scale = self.fitted()
        for panel in layout.panels:
            for placed in panel.qtl:
                box = _bar(layout, panel, placed).united(self._name_box(layout, panel, placed))
                yield placed.qtl, QRectF(box.topLeft() * scale, box.size() * scale)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        hit = next((qtl for qtl, box in self.boxes() if box.contains(event.position())), None)
        if hit is not None and event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(hit)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._figure is None:
            return
        layout, scale = self.fitted()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.scale(scale, scale)
            for top in {panel.y for panel in layout.panels}:
                self._paint_scale(painter, layout, [panel for panel in layout.panels if panel.y == top])
            for panel in layout.panels:
                self._paint_chromosome(painter, layout, panel)
                self._paint_names(painter, layout, panel)
                for placed in panel.qtl:
                    self._paint_qtl(painter, layout, panel, placed)
            self._paint_key(painter, layout)

    @property
    def _line(self) -> float:
        return QFontMetricsF(self.font()).height()

    def _paint_scale(self, painter: QPainter, layout: Layout, row: list[Panel]) -> None:
        line = self._line
        end = max(float(panel.chromosome.positions[-1]) for panel in row)
        roomy = (step for step in _SCALE_STEPS_CM if step * layout.scale.pixels_per_cm > 2 * line)
        step = next(roomy, _SCALE_STEPS_CM[-1])
        x = layout.margin - 8
        painter.setPen(QPen(QColor(colours().muted), 0.8))
        painter.drawText(QRectF(0, row[0].y - 2 * line, x, line), _RIGHT, "cM")
        painter.drawLine(QLineF(x, row[0].y, x, _y(layout, row[0], end)))
        for position in range(0, int(end) + 1, step):
            y = _y(layout, row[0], position)
            painter.drawLine(QLineF(x - 3, y, x, y))
            painter.drawText(QRectF(0, y - line, x - 5, 2 * line), _RIGHT, str(position))

    def _paint_chromosome(self, painter: QPainter, layout: Layout, panel: Panel) -> None:
        assert self._figure is not None
        chromosome = panel.chromosome
        left = _left_of_chromosome(panel)
        right = left + CHROMOSOME_WIDTH
        round_end = CHROMOSOME_WIDTH / 2
        top = _y(layout, panel, chromosome.positions[0])
        bottom = _y(layout, panel, chromosome.positions[-1])
        painter.setPen(QPen(QColor(colours().muted), 0.8))
        painter.setBrush(QColor(colours().band))
        outline = QRectF(QPointF(left, top - round_end), QPointF(right, bottom + round_end))
        painter.drawRoundedRect(outline, round_end, round_end)
        ticks = np.unique(np.round(top + (chromosome.positions - chromosome.positions[0]) * layout.scale.pixels_per_cm))
        painter.drawLines([QLineF(left, y, right, y) for y in ticks.tolist()])
        for cluster in self._figure.clusters:
            if cluster.chromosome == chromosome.name:
                start, end = (_y(layout, panel, position) for position in cluster.shared)
                self._paint_cluster(painter, QRectF(left - 2, start - 2, CHROMOSOME_WIDTH + 4, end - start + 4))
        painter.setPen(QColor(colours().text))
        heading = QRectF(outline.center().x() - 200, panel.y - 2 * self._line, 400, self._line)
        painter.drawText(heading, Qt.AlignmentFlag.AlignCenter, chromosome.name)

    def _paint_cluster(self, painter: QPainter, box: QRectF) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colours().text))
        painter.drawRoundedRect(box, 2, 2)

    def _paint_names(self, painter: QPainter, layout: Layout, panel: Panel) -> None:
        metrics = QFontMetricsF(self.font())
        painter.setPen(QPen(QColor(colours().muted), 0.8))
        for index in panel.named:
            y = _y(layout, panel, panel.chromosome.positions[index])
            name = metrics.elidedText(panel.chromosome.markers[index], Qt.TextElideMode.ElideMiddle, panel.names_width)
            painter.drawText(QRectF(panel.x, y - self._line, panel.names_width, 2 * self._line), _RIGHT, name)
            painter.drawLine(QLineF(panel.x + panel.names_width + 2, y, _left_of_chromosome(panel), y))

    def _name_box(self, layout: Layout, panel: Panel, placed: PlacedQtl) -> QRectF:
        length = QFontMetricsF(self.font()).horizontalAdvance(placed.qtl.name)
        return QRectF(
            _bar(layout, panel, placed).right() + 1, panel.y + placed.name_at - length / 2, self._line, length
        )

    def _paint_qtl(self, painter: QPainter, layout: Layout, panel: Panel, placed: PlacedQtl) -> None:
        """The bar is its 1.5-LOD interval, and the stroke across it the peak."""
        bar = _bar(layout, panel, placed)
        self._paint_bar(painter, bar, placed.qtl.trait)
        peak = _y(layout, panel, placed.qtl.peak.position)
        painter.setPen(QPen(QColor(colours().text), 1.2))
        painter.drawLine(QLineF(bar.left() - 1.5, peak, bar.right() + 1, peak))
        painter.save()
        painter.translate(self._name_box(layout, panel, placed).center())
        painter.rotate(90)
        painter.drawText(
            QRectF(-1000, -self._line, 2000, 2 * self._line), Qt.AlignmentFlag.AlignCenter, placed.qtl.name
        )
        painter.restore()

    def _paint_bar(self, painter: QPainter, box: QRectF, trait: str) -> None:
        paint_bar(painter, box, list(self._key).index(trait))

    def _paint_key(self, painter: QPainter, layout: Layout) -> None:
        """Column by column."""
        assert self._figure is not None
        entries: list[tuple[str | None, str]] = list(self._key.items())
        if self._figure.clusters:
            entries.append((None, _COINCIDE))
        lines = -(-len(entries) // layout.key_columns)
        for number, (trait, text) in enumerate(entries):
            column, line = divmod(number, lines)
            corner = QPointF(column * layout.key_column_width, layout.key_top + line * self._line)
            self._paint_swatch(painter, corner + QPointF(SWATCH_ROOM / 2, self._line / 2), trait)
            painter.setPen(QColor(colours().text))
            box = QRectF(corner.x() + SWATCH_ROOM, corner.y(), layout.key_column_width, self._line)
            painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, text)

    def _paint_swatch(self, painter: QPainter, centre: QPointF, trait: str | None) -> None:
        """Upright like the bars, so that its hatching slopes as theirs does."""
        box = QRectF(0, 0, BAR_WIDTH, self._line - 2.5)
        if trait is None:
            box = QRectF(0, 0, CHROMOSOME_WIDTH + 4, BAR_WIDTH)
        box.moveCenter(centre)
        if trait is None:
            self._paint_cluster(painter, box)
        else:
            self._paint_bar(painter, box, trait)


def _key_text(trait: str, names: list[str]) -> str:
    """With what its QTL's names have in common before the hyphen, if they have."""
    stems = {name.partition("-")[0] for name in names}
    return f"{trait} ({stems.pop()})" if len(stems) == 1 and "-" in names[0] else trait


def _left_of_chromosome(panel: Panel) -> float:
    return panel.x + panel.names_width + LEADER


def _y(layout: Layout, panel: Panel, position: float) -> float:
    return panel.y + layout.scale.depth(position)


def _bar(layout: Layout, panel: Panel, placed: PlacedQtl) -> QRectF:
    top, bottom = (_y(layout, panel, end) for end in placed.qtl.peak.support)
    left = _left_of_chromosome(panel) + CHROMOSOME_WIDTH + LEADER + placed.lane * layout.lane_width
    return QRectF(left, top, BAR_WIDTH, max(bottom - top, 2.0))
