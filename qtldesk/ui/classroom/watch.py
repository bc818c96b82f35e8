"""Watch EM: step through the iterations at one position, with ECM beside it."""

import numpy as np
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QCheckBox, QSlider, QTabWidget, QWidget

from qtldesk.engine.analyses.classroom.steps import Case, Climb, run_climbs
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.prose import significant
from qtldesk.engine.models.mixture.model import Parameters
from qtldesk.ui.classroom.sketch import Sketch
from qtldesk.ui.classroom.tool import Tool
from qtldesk.ui.kit.tables import Column, Row, RowsTable
from qtldesk.ui.kit.theme import colours
from qtldesk.ui.kit.widgets import STRETCH, button, column, combo, holding, label, row
from qtldesk.ui.plots.key import Key
from qtldesk.ui.state.workspace import Workspace

_MOST_ROWS = 2000


class MixturePlot(Sketch):
    #: A genotype, and where its starting mean has been dragged to.
    dragged = Signal(int, float)

    def __init__(self) -> None:
        super().__init__("The trait under the mixture", "Trait. Drag a dashed line to start elsewhere", "Individuals")
        self.handles: Floats = np.empty(0)
        self._held: int | None = None
        self.setCursor(Qt.CursorShape.SplitHCursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if len(self.handles):
            self._held = int(np.abs(self.handles - self.data_at(event.position()).x()).argmin())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held is not None:
            self.dragged.emit(self._held, float(np.clip(self.data_at(event.position()).x(), *self.box.viewRange()[0])))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._held = None


class WatchWindow(Tool):
    def __init__(
        self, workspace: Workspace, parent: QWidget, title: str, case: Case, start: Parameters | None = None
    ) -> None:
        super().__init__(f"Watch EM: {title}", workspace, parent)
        self.case, self.begin, self.climbs = case, start or case.usual_start, dict[str, Climb]()
        cross = case.groups.families[0].cross
        self._genotypes, self._calls = [case.study.with_parents(g) for g in cross.genotypes], [*cross.bits, 8, 8]
        self.iteration = QSlider(Qt.Orientation.Horizontal)
        self.iteration.setAccessibleName("Iteration")
        self.play_button, self.counter = button("Play", self._play, "primary"), label("", "strong")
        self.algorithm, self.beside = combo([("em", "Follow EM"), ("ecm", "Follow ECM")]), QCheckBox("EM beside ECM")
        self.beside.setChecked(start is not None)
        self.mixture, self.rise = MixturePlot(), Sketch("The rising likelihood", "Iteration", "Log likelihood")
        self.keys = Key(lines=True), Key(lines=True)
        self.verdict = label("", "muted", wrap=True)
        self.estimates, self.people, self.design = (
            RowsTable("Estimates"),
            RowsTable("Q and the posterior"),
            RowsTable("D"),
        )
        self.information = [
            RowsTable(name) for name in ("Complete information", "Missing information", "Observed information")
        ]
        self.tabs = QTabWidget()
        self.tabs.addTab(
            holding(row(self.estimates, self.people, spacing=20)), "Estimates, and each individual’s Q and posterior"
        )
        self.tabs.addTab(self.design, "D")
        titles = (
            "Complete: if the genotypes were known",
            "− Missing: lost by not knowing them",
            "= Observed: its inverse is the covariance",
        )
        self.tabs.addTab(
            holding(
                row(*(column(label(t, "section"), table) for t, table in zip(titles, self.information, strict=True)))
            ),
            "Information",
        )
        self._timer = QTimer(self, interval=250)
        steps = button("Back", lambda: self._advance(-1)), button("Step", lambda: self._advance(1))
        usual = button("Usual start", lambda: self._restart(case.usual_start))
        top = row(
            self.play_button,
            *steps,
            self.iteration,
            self.counter,
            usual,
            self.algorithm,
            self.beside,
            grow=self.iteration,
        )
        plots = row(
            column(self.keys[0], self.mixture, grow=self.mixture),
            column(self.keys[1], self.rise, self.verdict, grow=self.rise),
        )
        plots.setStretch(0, 3)
        plots.setStretch(1, 2)
        body = column(top, plots, self.tabs, STRETCH, spacing=8)
        for index, share in ((1, 5), (2, 4), (3, 0)):
            body.setStretch(index, share)
        self.fill(body)
        self._timer.timeout.connect(lambda: self._advance(1 + self.iteration.value() // 10))
        for signal in (
            self.iteration.valueChanged,
            self.algorithm.activated,
            self.beside.toggled,
            self.tabs.currentChanged,
        ):
            signal.connect(self._show)
        self.mixture.dragged.connect(lambda genotype, value: self._restart(case.with_mean(self.begin, genotype, value)))
        rows = [
            (f"{case.study.with_parents(g)} {f.name}", d)
            for f in case.groups.families
            for g, d in zip(f.cross.genotypes, f.design, strict=False)
        ]
        _fill(self.design, "Genotype", case.groups.effects, rows)
        self._restart(self.begin)

    def _restart(self, start: Parameters) -> None:
        self.begin = start
        self.start("climb", run_climbs(self.case, start), self._climbed)

    def _climbed(self, climbs: dict[str, Climb]) -> None:
        self.climbs = climbs
        self.iteration.setValue(0)
        self._show()

    def _play(self) -> None:
        if self._timer.isActive():
            self._timer.stop()
        else:
            self.iteration.setValue(self.iteration.value() % max(self.iteration.maximum(), 1))
            self._timer.start()
        self.play_button.setText("Pause" if self._timer.isActive() else "Play")

    def _advance(self, steps: int) -> None:
        self.iteration.setValue(self.iteration.value() + steps)
        if self._timer.isActive() and self.iteration.value() == self.iteration.maximum():
            self._play()

    @property
    def _shown(self) -> dict[str, Climb]:
        return {
            name: c
            for name, c in self.climbs.items()
            if self.beside.isChecked() or name == self.algorithm.currentData()
        }

    def _at(self, algorithm: str) -> Parameters:
        k = min(self.iteration.value(), len(self.climbs[algorithm].loglik) - 1)
        return self.climbs[algorithm].parameters[k : k + 1]

    def _show(self) -> None:
        if not self.climbs:
            return
        case, shown, now = self.case, self._shown, self._at(self.algorithm.currentData())
        self.iteration.setMaximum(max(len(climb.loglik) for climb in shown.values()) - 1)
        self.counter.setText(f"Iteration {self.iteration.value()} of {self.iteration.maximum()}")
        self.mixture.handles = case.genotype_means(self.begin)
        self.mixture.show_drawing(self._draw_mixture)
        self.rise.show_drawing(self._draw_rise)
        em, ecm = (climb.loglik[-1] for climb in self.climbs.values())
        same = (
            "EM and ECM reach the same maximum."
            if abs(em - ecm) < 1e-3
            else f"From this start EM ends at {em:.3f} and ECM at {ecm:.3f}: two different maxima."
        )
        self.verdict.setText(same if self.beside.isChecked() else "No iteration can lower the likelihood.")
        if self.tabs.currentIndex() == 0:
            values = np.array([case.regression.natural(self._at(name))[0] for name in shown]).T
            _fill(
                self.estimates, "Estimate", [name.upper() for name in shown], list(zip(case.names, values, strict=True))
            )
            count, posterior = len(self._genotypes), case.regression.mixture.posterior(case.prior[None], now)[0][0]
            numbers = np.vstack([case.regression.y, case.prior[:count], posterior[:count]]).T[
                : min(case.groups.sizes[0], _MOST_ROWS)
            ]
            titles = ["Trait", *(f"{kind} {g}" for kind in ("Q:", "Posterior:") for g in self._genotypes)]
            rows = [
                Row((case.study.individuals[k], f"{x[0]:.4g}", *(f"{p:.3f}" for p in x[1:])))
                for k, x in zip(case.groups.rows, numbers.tolist(), strict=False)
            ]
            scroll = self.people.verticalScrollBar().value()
            self.people.set_rows(rows, [Column("Individual"), *(Column(title, numeric=True) for title in titles)])
            self.people.verticalScrollBar().setValue(scroll)
        elif self.tabs.currentIndex() == 2:
            for table, matrix in zip(self.information, case.information(now), strict=True):
                scale = np.sqrt(np.abs(np.outer(np.diag(matrix), np.diag(matrix))))
                _fill(
                    table,
                    "",
                    case.names,
                    list(zip(case.names, np.where(np.abs(matrix) > 1e-3 * scale, matrix, 0), strict=True)),
                    3,
                )

    def _draw_mixture(self) -> None:
        plot, y = self.mixture, self.case.regression.y
        counts, edges = np.histogram(y, int(np.clip(np.sqrt(len(y)) * 1.5, 10, 40)))
        x = np.linspace(edges[0] - 0.1 * np.ptp(y), edges[-1] + 0.1 * np.ptp(y), 150)
        parts = self.case.densities(self._at(self.algorithm.currentData()), x) * (edges[1] - edges[0])
        plot.bars(edges, counts)
        plot.line(x, parts.sum(axis=0), colours().text, 2.5)
        for part, call in zip(parts, self._calls, strict=False):
            plot.line(x, part, colours().call(call))
        for mean, call in zip(plot.handles, self._calls, strict=False):
            plot.mark(mean, colours().call(call))
        plot.frame((x[0], x[-1]), (0, 1.15 * counts.max()))
        self.keys[0].set(
            [
                (colours().text, "mixture"),
                *((colours().call(c), g) for c, g in zip(self._calls, self._genotypes, strict=False)),
            ]
        )

    def _draw_rise(self) -> None:
        inks, k = {"em": colours().curve(0), "ecm": colours().curve(1)}, self.iteration.value()
        for name, climb in self._shown.items():
            so_far = climb.loglik[: k + 1]
            self.rise.line(np.arange(len(so_far)), so_far, inks[name])
            self.rise.dots([len(so_far) - 1], so_far[-1:], inks[name])
        # A poor start would flatten the rest, so after a few iterations the axis leaves it behind.
        low = min(climb.loglik[min(k // 3, 1, len(climb.loglik) - 1)] for climb in self._shown.values())
        high = max(climb.loglik[-1] for climb in self._shown.values())
        self.rise.frame((0, max(self.iteration.maximum(), 2)), (min(low, high - 0.01), high + 0.05 * (high - low)))
        self.keys[1].set([(inks[name], name.upper()) for name in self._shown])


def _fill(
    table: RowsTable, corner: str, titles: tuple[str, ...] | list[str], rows: list[tuple[str, Floats]], digits: int = 4
) -> None:
    cells = [Row((name, *(significant(x, digits) if x else "0" for x in values.tolist()))) for name, values in rows]
    table.set_rows(cells, [Column(corner), *(Column(title, numeric=True) for title in titles)])
