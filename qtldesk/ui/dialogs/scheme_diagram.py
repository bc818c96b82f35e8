"""A scheme of breeding as a small picture: a pair of chromosomes for each stage, from the parents downwards."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from qtldesk.engine.core.prose import counted
from qtldesk.engine.genetics.crosses import AA, BB, Ending, Scheme
from qtldesk.ui.kit.theme import colours, theme

#: More stretches than this would blur together.
_MOST_STRETCHES = 6
_MOST_STAGES = 4
_ENDINGS = {Ending.DOUBLED: "a gamete doubled", Ending.FIXED: "selfed until fixed"}
_CENTRED = Qt.AlignmentFlag.AlignVCenter

#: For each of two chromosomes: the stretches that come from the donor, as shares of its length.
_Stretches = tuple[list[tuple[float, float]], list[tuple[float, float]]]


class Stage(NamedTuple):
    #: What was done to the stage above.
    step: str
    name: str
    #: A typical plant or animal.
    donor: _Stretches


def stages_of(scheme: Scheme, parents: tuple[str, str]) -> list[Stage]:
    """From the F1 on. The stretches have about the expected shares of the donor's allele and of heterozygotes."""
    stages = [Stage("crossed", "F1", ([], [(0, 1)]))]
    if scheme.intercrosses:
        stages.append(Stage("intercrossed", "F2", ([(0.5, 1)], [(0.25, 0.75)])))
        if scheme.intercrosses > 1:
            step = f"mated at random for {counted(scheme.intercrosses - 1, 'more generation')}"
            stages.append(Stage(step, scheme.label, _mosaic(scheme.generation)))
        return stages
    length = 0.5**scheme.backcrosses
    start = (1 - length) / 2
    if scheme.backcrosses:
        step = f"{counted(scheme.backcrosses, 'backcross', 'backcrosses')} to {parents[scheme.to_second_parent]}"
        stages.append(Stage(step, f"BC{scheme.backcrosses}", ([], [(start, start + length)])))
    fixed = (start, start + length / 2)
    if scheme.selfings:
        spare = length * 0.5**scheme.selfings / 2
        name = Scheme(backcrosses=scheme.backcrosses, selfings=scheme.selfings).label
        pair = ([(start, fixed[1])], [(start + spare, fixed[1] + spare)])
        stages.append(Stage(counted(scheme.selfings, "selfing"), name, pair))
    if scheme.ending:
        stages.append(Stage(_ENDINGS[scheme.ending], scheme.label, ([fixed], [fixed])))
    if scheme.progeny_selfings:
        step = f"{counted(scheme.progeny_selfings, 'more selfing')}, for the traits"
        stages.append(Stage(step, f"F{scheme.generation + scheme.progeny_selfings} means", ([], [])))
    return stages


def _mosaic(generation: int) -> _Stretches:
    edges = np.linspace(0, 1, 2 * min(generation // 2 + 1, _MOST_STRETCHES) + 1)
    width = float(edges[1])
    first = [(float(edge), float(edge) + width) for edge in edges[:-1:2]]
    return first, [(start + width / 2, end + width / 2) for start, end in first]


class SchemeDiagram(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.stages: list[Stage] = []
        self._scheme = Scheme(selfings=1)
        self._parents = ("", "")
        self.setAccessibleName("Diagram of the scheme")
        line = self.fontMetrics().lineSpacing()
        self.setMinimumSize(27 * line, (2 + 3 * _MOST_STAGES) * line)
        theme().changed.connect(self.update)

    def show_scheme(self, scheme: Scheme | None, parents: tuple[str, str]) -> None:
        """None shows the parents and their F1 alone."""
        self._scheme = scheme or Scheme(selfings=1)
        self._parents = parents
        self.stages = stages_of(self._scheme, parents)[: None if scheme else 1]
        self.setAccessibleDescription("; ".join(f"{stage.step}: {stage.name}" for stage in self.stages))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        line = self.fontMetrics().lineSpacing()
        inks = [colours().call(AA), colours().call(BB)]
        for k, (name, ink) in enumerate(zip(self._parents, inks, strict=True)):
            box = QRectF(k * 7.5 * line, line, 6 * line, line)
            self._write(painter, box.translated(0, -line), name, colours().text, Qt.AlignmentFlag.AlignHCenter)
            _draw_pair(painter, box, ([], []), ink, ink)
        self._write(
            painter, QRectF(6 * line, line, 1.5 * line, line), "×", colours().text, Qt.AlignmentFlag.AlignHCenter
        )

        recurrent, donor = reversed(inks) if self._scheme.to_second_parent else inks
        middle = 6.75 * line
        for k, stage in enumerate(self.stages):
            top = (2 + 3 * k) * line
            _draw_arrow(painter, QPointF(middle, top + 0.3 * line), 1.4 * line)
            beside = QRectF(middle + 0.7 * line, top, self.width() - middle - 0.7 * line, 2 * line)
            self._write(painter, beside, stage.step if k else "", colours().muted)
            box = QRectF(middle - 3 * line, top + 2 * line, 6 * line, line)
            if self._scheme.progeny_selfings and stage is self.stages[-1]:  # these are not typed
                self._write(painter, box, stage.name, colours().text, Qt.AlignmentFlag.AlignHCenter)
            else:
                _draw_pair(painter, box, stage.donor, recurrent, donor)
                self._write(painter, box.translated(6.6 * line, 0), stage.name, colours().text)

    def _write(
        self, painter: QPainter, box: QRectF, text: str, ink: str, side: Qt.AlignmentFlag = Qt.AlignmentFlag.AlignLeft
    ) -> None:
        painter.setPen(QColor(ink))
        fitted = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()))
        painter.drawText(box, side | _CENTRED, fitted)


def _draw_pair(painter: QPainter, box: QRectF, stretches: _Stretches, recurrent: QColor, donor: QColor) -> None:
    for k, own in enumerate(stretches):
        bar = QRectF(box.left(), box.top() + (0.08 + 0.47 * k) * box.height(), box.width(), 0.37 * box.height())
        painter.fillRect(bar, recurrent)
        for start, end in own:
            width = max((end - start) * bar.width(), 1)
            painter.fillRect(QRectF(bar.left() + start * bar.width(), bar.top(), width, bar.height()), donor)


def _draw_arrow(painter: QPainter, start: QPointF, length: float) -> None:
    painter.setPen(QPen(QColor(colours().muted), 1.2))
    tip = start + QPointF(0, length)
    painter.drawLine(start, tip)
    for side in (-1, 1):
        painter.drawLine(tip, tip + QPointF(side * length / 6, -length / 5))
