"""Linkage between one marker and a QTL."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QCheckBox, QLayout, QWidget

from qtldesk.engine.analyses.marker.result import MarkerResult, MarkerSettings
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.trait_model import TraitModel
from qtldesk.project.analyses.marker import MARKER
from qtldesk.project.wording.tables import linkage_headline, linkage_interval, linkage_table, linkage_title
from qtldesk.ui.kit.lecture.scene import Scene
from qtldesk.ui.kit.notices import Notices, explain
from qtldesk.ui.kit.placement import Dialog
from qtldesk.ui.kit.tables import CompactTable
from qtldesk.ui.kit.widgets import (
    DIALOG_MARGINS,
    STRETCH,
    button,
    clear,
    column,
    holding,
    label,
    row,
    scrolling,
    shared,
)
from qtldesk.ui.plots.key import Key
from qtldesk.ui.plots.marker import ClassPlot, FractionPlot, mixture_key
from qtldesk.ui.state.workspace import Workspace


class MarkerDialog(Dialog):
    """Its results join the project. It closes when the data changes."""

    def __init__(self, workspace: Workspace, model: TraitModel, marker: str, parent: QWidget) -> None:
        # Before the window exists, since the settings may refuse the model.
        self._settings = MarkerSettings(model=model.for_fit().without_cofactors(), marker=marker)
        super().__init__(linkage_title(marker, model.trait), parent)
        self._workspace = workspace
        self._slot = f"marker-{id(self)}"
        self.found: MarkerResult | None = None
        self.headline = label("", "strong", wrap=True, scale=1.15)
        self.interval = label(wrap=True)
        self.unequal = QCheckBox("One variance for each QTL genotype")
        self.table = CompactTable("Estimates")
        self.doubts = Notices()
        self.key = Key(lines=True)
        self.key.follow(lambda: mixture_key(self.found) if self.found else [])
        self._profile = column()
        self._classes = row(spacing=0)
        self._profile_holder = holding(self._profile)
        self._classes_holder = holding(self._classes)
        self.lay_out(self._body(), QSize(1060, 580))

        self.unequal.toggled.connect(self._estimate)
        self.finished.connect(lambda: workspace.jobs.stop(self._slot))
        workspace.study_changed.connect(self.close)
        self._estimate()

    def _body(self) -> QLayout:
        numbers = scrolling(column(self.headline, self.interval, self.unequal, self.table, self.doubts, STRETCH))
        numbers.setFixedWidth(58 * self.fontMetrics().averageCharWidth())
        pictures = shared(column(self._profile_holder, self.key, self._classes_holder), 1, 0, 1)
        both = row(numbers, pictures, spacing=14, grow=pictures)
        buttons = row(STRETCH, button("Copy", self.table.copy_all), button("Close", self.close))
        return column(both, buttons, margins=DIALOG_MARGINS, grow=both)

    def scenes(self) -> list[Scene]:
        """For the lecture view."""
        controls = [self.unequal]
        return [
            Scene("Likelihood", [self._profile_holder], above=[self.headline], controls=controls),
            Scene("Marker classes", [self._classes_holder], above=[self.key], controls=controls),
            Scene("Estimates", [], beside=[self.headline, self.interval, self.table, self.doubts], controls=controls),
        ]

    def _estimate(self) -> None:
        study = self._workspace.study
        assert study is not None
        settings = replace(self._settings, unequal_variances=self.unequal.isChecked())
        self._workspace.jobs.stop(self._slot)
        self._show_only("Estimating…")
        kept = self._workspace.results.find(MARKER, settings)
        if kept is not None:
            self._show(kept.result)
            return
        self._workspace.jobs.start(
            self._slot,
            "Estimating linkage",
            MARKER.run(study, settings),
            partial(self._keep, study, settings),
            on_error=lambda error: self._show_only(explain(error)),
            on_stop=lambda: self._show_only("Stopped."),
        )

    def _keep(self, study: Study, settings: MarkerSettings, result: MarkerResult) -> None:
        self._workspace.results.add(MARKER.entry(study, settings, result))
        self._show(result)

    def _show_only(self, message: str) -> None:
        self.found = None
        self.headline.setText(message)
        self.interval.clear()
        self.table.set_rows([])
        self.doubts.set([])
        self.key.set([])
        clear(self._profile)
        clear(self._classes)

    def _show(self, result: MarkerResult) -> None:
        self.found = result
        self.headline.setText(linkage_headline(result))
        self.interval.setText(linkage_interval(result))
        self.table.set_table(linkage_table(result))
        self.doubts.set(result.fit.warnings)
        self.key.set(mixture_key(result))
        self._profile.addWidget(FractionPlot(result))
        for index in range(len(result.classes)):
            plot = ClassPlot(result, index)
            plot.setProperty("key", self.key)
            self._classes.addWidget(plot, 1)
