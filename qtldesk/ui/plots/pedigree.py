"""One family, drawn in generations: squares for males, circles for females, diamonds where the sex is unknown."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.pedigree import FEMALE, MALE, Pedigree
from qtldesk.ui.kit.offer import offer_export
from qtldesk.ui.kit.theme import colours, translucent

_ROOM, _HALF = 54, 11.0


def generations(pedigree: Pedigree, family: str) -> list[list[int]]:
    """Sibs lie together below their parents, and someone who married in lies beside their mate."""
    members, parents = pedigree.members[family].tolist(), pedigree.parents
    depth = dict.fromkeys(members, 0)
    for person in members:
        if parents[person, 0] >= 0:
            depth[person] = 1 + max(depth[parent] for parent in parents[person])
    mate = {int(a): int(b) for person in members[::-1] for a, b in (parents[person], parents[person][::-1]) if a >= 0}
    for person in members:
        if parents[person, 0] < 0 and person in mate:
            depth[person] = depth[mate[person]]
    rows: list[list[int]] = []
    place: dict[int, float] = {}

    def key(person: int) -> tuple[float, int, int]:
        if parents[person, 0] < 0 and person in mate and parents[mate[person], 0] >= 0:
            return key(mate[person])[0], mate[person], 1
        return sum(place.get(int(parent), 0.0) for parent in parents[person]), person, 0

    for level in sorted(set(depth.values())):
        rows.append(sorted((person for person in members if depth[person] == level), key=key))
        if level == 0:  # one with several mates goes among them
            for person in rows[0].copy():
                if len(own := [k for k in rows[0] if mate.get(k) == person]) > 1:
                    rows[0].remove(person)
                    rows[0].insert(rows[0].index(own[len(own) // 2]), person)
        place |= {person: (k + 0.5) / len(rows[-1]) for k, person in enumerate(rows[-1])}
    return rows


class PedigreeDrawing(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Pedigree")
        offer_export(self)
        self._study: Study | None = None
        self._trait: str | None = None
        self.rows: list[list[int]] = []

    def show_family(self, study: Study, family: str, trait: str | None) -> None:
        assert study.pedigree is not None
        self._study, self._trait, self.rows = study, trait, generations(study.pedigree, family)
        self.setMinimumSize(_ROOM * max(map(len, self.rows)), 110 * len(self.rows))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        study = self._study
        if study is None or study.pedigree is None:
            return
        pedigree, line = study.pedigree, self.fontMetrics().height()
        top, middle = (self.height() - 110 * len(self.rows)) / 2 + 30, self.width() / 2
        at = {
            person: QPointF(
                middle + (k - (len(row) - 1) / 2) * min(self.width() / len(row), 2 * _ROOM), top + 110 * level
            )
            for level, row in enumerate(self.rows)
            for k, person in enumerate(row)
        }
        couples: dict[tuple[int, int], list[QPointF]] = {}
        for person, place in at.items():
            if pedigree.parents[person, 0] >= 0:
                couples.setdefault(tuple(pedigree.parents[person]), []).append(place)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for number, ((father, mother), children) in enumerate(couples.items()):
                painter.setPen(QPen(colours().curve(number) if len(couples) > 2 else QColor(colours().muted), 1.3))
                knot, bar = (at[father] + at[mother]) / 2, min(child.y() for child in children) - 26 - 6 * (number % 3)
                xs = [knot.x(), *(child.x() for child in children)]
                painter.drawLines([QLineF(at[father], at[mother]), QLineF(knot, QPointF(knot.x(), bar))])
                painter.drawLines(
                    [QLineF(min(xs), bar, max(xs), bar), *(QLineF(QPointF(c.x(), bar), c) for c in children)]
                )
            for person, place in at.items():
                typed = any(np.any(chromosome.calls[:, person]) for chromosome in study.chromosomes)
                box = QRectF(place - QPointF(_HALF, _HALF), place + QPointF(_HALF, _HALF))
                painter.setPen(QPen(QColor(colours().text), 1.3))
                for fill in (QColor(colours().surface), translucent(colours().curve(0), 150 * typed)):
                    painter.setBrush(fill)
                    _symbol(painter, box, int(pedigree.sex[person]))
                value = study.traits[self._trait].text(person) if self._trait else ""
                for k, (text, ink) in enumerate(((pedigree.people[person], colours().text), (value, colours().muted))):
                    painter.setPen(QColor(ink))
                    below = QRectF(place.x() - _ROOM / 2, box.bottom() + 2 + k * line, _ROOM, line)
                    text = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, _ROOM - 2)
                    painter.drawText(below, Qt.AlignmentFlag.AlignCenter, text)


def _symbol(painter: QPainter, box: QRectF, sex: int) -> None:
    if sex == MALE:
        painter.drawRect(box)
    elif sex == FEMALE:
        painter.drawEllipse(box)
    else:
        corners = ((0, -1), (1, 0), (0, 1), (-1, 0))
        painter.drawPolygon(QPolygonF([box.center() + QPointF(x, y) * _HALF * 1.2 for x, y in corners]))
