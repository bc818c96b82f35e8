"""Linkage between one marker and a QTL."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QWidget

from qtldesk.engine.analyses.estimates.result import Estimate
from qtldesk.engine.analyses.marker.linkage import MarkerResult, MarkerSettings, run_marker
from qtldesk.engine.analyses.scan.settings import ModelSettings
from qtldesk.engine.core.prose import listing, supported
from qtldesk.project import glossary
from qtldesk.ui.kit.estimates import COLUMNS, NO_NUMBER, estimate_row, parameter_title
from qtldesk.ui.kit.notices import Notices, explain
from qtldesk.ui.kit.tables import Column, CompactTable, Row
from qtldesk.ui.kit.theme import colours
from qtldesk.ui.kit.widgets import STRETCH, button, clear, column, label, row, scrolling
from qtldesk.ui.plots.key import Key
from qtldesk.ui.plots.marker import ClassPlot, FractionPlot
from qtldesk.ui.state.workspace import Workspace

_MOMENTS = Column("Moments", "The solution from the marker classes' means and variances alone.", numeric=True)


class MarkerDialog(QDialog):
    """It closes when the data changes."""

    def __init__(self, workspace: Workspace, model: ModelSettings, marker: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(f"Linkage from {marker} to a QTL for {model.trait}")
        self._workspace, self._model, self._marker = workspace, model.without_cofactors(), marker
        self._slot = f"marker-{id(self)}"
        self.found: MarkerResult | None = None
        self.headline, self.interval = label("", "strong", wrap=True, scale=1.15), label(wrap=True)
        self.unequal = QCheckBox("One variance for each QTL genotype")
        self.table = CompactTable("Estimates", (*COLUMNS, _MOMENTS))
        self.doubts, self.key = Notices(), Key(lines=True)
        self._profile, self._classes = column(), row(spacing=0)
        numbers = scrolling(column(self.headline, self.interval, self.unequal, self.table, self.doubts, STRETCH))
        numbers.setFixedWidth(58 * self.fontMetrics().averageCharWidth())
        pictures = column(self._profile, self.key, self._classes)
        pictures.setStretch(0, 1)
        pictures.setStretch(2, 1)
        buttons = row(STRETCH, button("Copy", self.table.copy_all), button("Close", self.close))
        both = row(numbers, pictures, spacing=14, grow=pictures)
        self.setLayout(column(both, buttons, margins=(14, 14, 14, 12), grow=both))
        self.resize(1060, 580)
        self.unequal.toggled.connect(self._run)
        self.finished.connect(lambda: workspace.jobs.stop(self._slot))
        workspace.study_changed.connect(self.close)
        self._run()

    def _run(self) -> None:
        assert self._workspace.study is not None
        settings = MarkerSettings(model=self._model, marker=self._marker, unequal_variances=self.unequal.isChecked())
        self._workspace.jobs.stop(self._slot)
        self._blank("Estimating…")
        if kept := next((one for one in self._workspace.others.markers if one.settings == settings), None):
            self._show(kept)
            return
        self._workspace.jobs.start(
            self._slot,
            "Estimating linkage",
            run_marker(self._workspace.study, settings),
            self._show,
            on_error=lambda error: self._blank(explain(error)),
            on_stop=lambda: self._blank("Stopped."),
        )

    def _blank(self, message: str) -> None:
        self.found = None
        self.headline.setText(message)
        self.interval.clear()
        self.table.set_rows([])
        self.doubts.set([])
        self.key.set([])
        clear(self._profile)
        clear(self._classes)

    def _show(self, result: MarkerResult) -> None:
        self.found, fit = result, result.fit
        self._workspace.others = self._workspace.others.with_marker(result)
        self.headline.setText(f"LOD {fit.lod:.2f}, with r = {fit.parameters[0].estimate:.3f}")
        adjusted = f" Adjusted for {listing(self._model.covariates)}." if self._model.covariates else ""
        low, high = result.interval
        self.interval.setText(f"The 95% profile interval for r is {low:.2f} to {high:.2f}; n = {fit.n:,}.{adjusted}")

        def line(title: str, one: Estimate, hint: str = "") -> Row:
            moment = supported(result.moments[one.name], one.se) if one.name in result.moments else NO_NUMBER
            return Row((*estimate_row(title, one, hint).cells, moment), hint=hint)

        self.table.set_rows(
            [
                line("Recombination r", fit.parameters[0], glossary.RECOMBINATION),
                *(line(parameter_title(one.name), one) for one in fit.parameters[1:]),
                *(line(f"Mean of {one.name}", one, glossary.GENOTYPE_MEAN) for one in result.genotype_means),
            ]
        )
        self.doubts.set(fit.warnings)
        parts = [(colours().call(call), f"QTL {name}") for name, call in result.genotypes]
        self.key.set([(colours().text, "Fitted mixture in each marker class"), *parts])
        self._profile.addWidget(FractionPlot(result))
        for index in range(len(result.classes)):
            self._classes.addWidget(plot := ClassPlot(result, index), 1)
            plot.setProperty("key", self.key)
