"""One family, drawn in generations: squares for males, circles for females, diamonds where the sex is unknown."""

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from qtldesk.engine.data.populations.outbred import OutbredFamilies
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.pedigree import FEMALE, MALE, Pedigree
from qtldesk.ui.kit.offer import offer_export
from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.plots.generations import generations

# In pixels: the least width and the height that a person takes, and half the size of their symbol.
_WIDTH = 54
_HEIGHT = 110
_HALF_SYMBOL = 11.0
# The bar over a sibship lies this far above it. Neighbouring bars are staggered, so that they do not run together.
_BAR_ABOVE = 26
_STAGGER = 6


class PedigreeDrawing(QWidget):
    """Those who are typed are filled. Below each person are their name and their value of the trait."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Pedigree")
        offer_export(self)
        self._study: Study | None = None
        self._trait: str | None = None
        self.rows: list[list[int]] = []

    def show_family(self, study: Study, family: str, trait: str | None) -> None:
        self._study = study
        self._trait = trait
        self.rows = generations(study.population_as(OutbredFamilies).pedigree, family)
        self.setMinimumSize(_WIDTH * max(map(len, self.rows)), _HEIGHT * len(self.rows))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        study = self._study
        if study is None:
            return
        pedigree = study.population_as(OutbredFamilies).pedigree
        places = self._places()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            _paint_descent(painter, pedigree, places)
            for person, place in places.items():
                is_typed = any(chromosome.calls[:, person].any() for chromosome in study.chromosomes)
                _paint_symbol(painter, place, int(pedigree.sex[person]), is_typed)
                self._paint_caption(painter, place, 0, pedigree.people[person], colours().text)
                if self._trait:
                    self._paint_caption(painter, place, 1, study.traits[self._trait].text(person), colours().muted)

    def _places(self) -> dict[int, QPointF]:
        top = (self.height() - _HEIGHT * len(self.rows)) / 2 + 30
        places = {}
        for depth, row in enumerate(self.rows):
            spacing = min(self.width() / len(row), 2 * _WIDTH)
            left = (self.width() - spacing * (len(row) - 1)) / 2
            for index, person in enumerate(row):
                places[person] = QPointF(left + index * spacing, top + depth * _HEIGHT)
        return places

    def _paint_caption(self, painter: QPainter, place: QPointF, line: int, text: str, ink: str) -> None:
        metrics = self.fontMetrics()
        top = place.y() + _HALF_SYMBOL + 2 + line * metrics.height()
        box = QRectF(place.x() - _WIDTH / 2, top, _WIDTH, metrics.height())
        shown = metrics.elidedText(text, Qt.TextElideMode.ElideRight, _WIDTH - 2)
        painter.setPen(QColor(ink))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, shown)


def _paint_descent(painter: QPainter, pedigree: Pedigree, places: dict[int, QPointF]) -> None:
    """The lines from each couple to its children. Where there are many couples, each has its own colour."""
    sibships: dict[tuple[int, int], list[QPointF]] = {}
    for person, place in places.items():
        father, mother = pedigree.parents[person].tolist()
        if father >= 0:
            sibships.setdefault((father, mother), []).append(place)
    for number, ((father, mother), children) in enumerate(sibships.items()):
        marriage = QLineF(places[father], places[mother])
        knot = marriage.center()
        bar_y = min(child.y() for child in children) - _BAR_ABOVE - _STAGGER * (number % 3)
        xs = [point.x() for point in (knot, *children)]
        bar = QLineF(min(xs), bar_y, max(xs), bar_y)
        stems = [QLineF(point, QPointF(point.x(), bar_y)) for point in (knot, *children)]
        painter.setPen(QPen(colours().curve(number) if len(sibships) > 2 else QColor(colours().muted), 1.3))
        painter.drawLines([marriage, bar, *stems])


def _paint_symbol(painter: QPainter, centre: QPointF, sex: int, is_typed: bool) -> None:
    fills = [QColor(colours().surface)]  # it covers the lines that lead to the centre
    if is_typed:
        fills.append(translucent(colours().curve(0), 150))
    box = QRectF(0, 0, 2 * _HALF_SYMBOL, 2 * _HALF_SYMBOL)
    box.moveCenter(centre)
    painter.setPen(QPen(QColor(colours().text), 1.3))
    for fill in fills:
        painter.setBrush(fill)
        if sex == MALE:
            painter.drawRect(box)
        elif sex == FEMALE:
            painter.drawEllipse(box)
        else:
            corners = [QPointF(0, -1), QPointF(1, 0), QPointF(0, 1), QPointF(-1, 0)]
            painter.drawPolygon(QPolygonF([centre + corner * _HALF_SYMBOL * 1.2 for corner in corners]))
