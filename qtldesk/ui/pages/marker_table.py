"""The chosen trait, marker by marker: genotype means and their test."""

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from qtldesk.engine.analyses.scan.markers import ClassMean, MarkerTest, run_marker_tests
from qtldesk.engine.core.prose import significant, supported
from qtldesk.project import glossary
from qtldesk.ui.kit.notices import explain
from qtldesk.ui.kit.tables import Column, Row, RowsTable
from qtldesk.ui.kit.widgets import ElidedLabel, button, column, row
from qtldesk.ui.state.workspace import Workspace

_COLUMNS = (
    Column("Marker"),
    Column("Chr"),
    Column("cM", numeric=True),
    Column("LOD", glossary.LOD, numeric=True),
    Column("F", "The variance between the genotypes' means over the variance within genotypes.", numeric=True),
    Column("p", "For this marker alone. It makes no allowance for the number of markers tested.", numeric=True),
)
_MEAN_HINT = "The mean ± its standard error, and the number of individuals."


class MarkerTablePage(QWidget):
    """Computed when it is looked at."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._shown: object = None
        self.about = ElidedLabel("", "muted")
        self.table = RowsTable("Marker by marker", _COLUMNS)
        self.table.sort_by(3, Qt.SortOrder.DescendingOrder)
        self.linkage_button = button(
            "Estimate linkage to a QTL…",
            self._estimate,
            hint="From the selected marker alone, or else the first listed.",
        )
        top = row(self.about, self.linkage_button, margins=(6, 4, 0, 0), grow=self.about)
        self.setLayout(column(top, self.table, grow=self.table))
        self.table.addAction("Estimate linkage to a QTL…", self._estimate)
        self.table.doubleClicked.connect(self._estimate)
        self.table.clicked.connect(self._pick)
        workspace.trait_changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        study, trait = self._workspace.study, self._workspace.trait
        if study is None or study.pedigree or not self.isVisible() or self._shown == (study, trait):
            return
        self._workspace.jobs.stop("markers")
        self._shown = study, trait
        self.table.set_rows([])
        self.about.setText(f"{trait}: analysis of variance at each marker, without covariates." if trait else "")
        if trait is not None:
            self._workspace.jobs.start(
                "markers",
                "Testing each marker",
                run_marker_tests(study, trait),
                self._show,
                on_error=lambda error: self.about.setText(explain(error)),
                on_stop=self._forget,
            )

    def _forget(self) -> None:
        self._shown = None

    def _show(self, tests: tuple[MarkerTest, ...]) -> None:
        study = self._workspace.study
        assert study is not None
        usual = [study.with_parents(genotype) for genotype in study.cross.genotypes if not study.matings]
        self.linkage_button.setVisible(study.matings is None)
        unusual = any(one.name not in usual for test in tests for one in test.classes)
        means = [Column(name, _MEAN_HINT, numeric=True) for name in usual] + [
            Column("Other classes" if usual else "Classes", _MEAN_HINT)
        ] * unusual
        self.table.set_rows([_row(k, test, usual) for k, test in enumerate(tests)], [*_COLUMNS, *means])
        for k in (1, 2):
            self.table.setColumnHidden(k, not study.mapped)

    def _estimate(self) -> None:
        if rows := self.table.source.rows:
            self._workspace.marker_requested.emit(rows[max(self.table.currentIndex().row(), 0)].subject.marker)

    def _pick(self, index: QModelIndex) -> None:
        test, current = self.table.source.rows[index.row()].subject, self._workspace.scans.current
        if current is not None and current.trait == self._workspace.trait:
            self._workspace.picking.pick_peak(current, test.chromosome, test.position)


def _mean_text(one: ClassMean) -> str:
    return f"{supported(one.mean, one.se)}{f' ± {significant(one.se, 2)}' if one.se else ''} ({one.count})"


def _row(order: int, test: MarkerTest, usual: list[str]) -> Row:
    named = {one.name: one for one in test.classes}
    others = "; ".join(f"{one.name} {_mean_text(one)}" for one in test.classes if one.name not in usual)
    numbers = ("none",) * 3 if test.p is None else (f"{test.lod:.2f}", f"{test.f:.2f}", f"{test.p:.2g}")
    return Row(
        (
            test.marker,
            test.chromosome,
            f"{test.position:.1f}",
            *numbers,
            *(_mean_text(named[g]) if g in named else "" for g in usual),
            others,
        ),
        (
            test.marker,
            order,
            test.position,
            test.lod or 0,
            test.f or 0,
            1 if test.p is None else test.p,
            *(named[g].mean if g in named else -1e300 for g in usual),
            others,
        ),
        subject=test,
    )
