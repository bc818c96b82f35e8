"""The summary of the traits, and their correlations as a table and a heat map."""

import math

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QHeaderView, QSplitter, QWidget

from qtldesk.engine.analyses.summary.settings import CORRELATIONS, SummarySettings
from qtldesk.engine.analyses.summary.summary import measured_traits
from qtldesk.engine.core.capability import Capability
from qtldesk.project.analyses.summary import SUMMARY
from qtldesk.project.results.summary import SummaryResult
from qtldesk.project.wording.summary import (
    correlation_p_text,
    correlation_table,
    correlation_title,
    how_correlated,
    statistics_table,
)
from qtldesk.ui.kit.notices import Notices, explain
from qtldesk.ui.kit.tables import RowsTable
from qtldesk.ui.kit.widgets import STRETCH, column, combo, holding, label, row, select, tip
from qtldesk.ui.plots.correlations import CorrelationsPicture
from qtldesk.ui.plots.heat_map import NO_CELL
from qtldesk.ui.state.glance import Glance
from qtldesk.ui.state.results import Repeatable
from qtldesk.ui.state.workspace import Workspace

_ABOUT_RANKS = "Spearman's correlation is that of the ranks, so skew and outliers hardly move it."
_ABOUT_POOLING = "Traits whose means differ between families are then correlated, even if not within any family."
_UNSORTED = -1
#: In pixels, beside a name in its cell.
_NAME_PADDING = 24


class SummaryView(QWidget):
    """It is computed when it is looked at. Of many traits, those closest to the chosen one are correlated."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._summary = Glance(workspace, SUMMARY, "Summarising the traits", self)
        #: The result that the tables hold. It stays in view while the next one is computed.
        self._shown: SummaryResult | None = None
        self.notices = Notices("note")
        self.statistics = RowsTable("Summary of the traits")
        self.pairs = RowsTable("Correlations between the traits")
        self.picture = CorrelationsPicture()
        self.readout = label("", "muted", wrap=True)
        self.readout.setMinimumHeight(3 * self.fontMetrics().height())
        self.readout.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.method = combo(CORRELATIONS.items(), _ABOUT_RANKS)
        self.method.setAccessibleName("Kind of correlation")
        self.pooled = QCheckBox("Pool the families")
        self.pooled.setToolTip(tip(_ABOUT_POOLING))
        self._lay_out()
        self._follow_project()

        self._summary.changed.connect(self._show)
        self.statistics.clicked.connect(self._choose_trait)
        self.picture.hovered.connect(self._read)
        self.method.currentIndexChanged.connect(self._look)
        self.pooled.toggled.connect(self._look)
        workspace.trait_changed.connect(self._look)
        workspace.results.replaced.connect(self._follow_project)
        workspace.restored.connect(self._look)

    def _lay_out(self) -> None:
        for table in (self.statistics, self.pairs):
            table.setProperty("framed", True)
            table.setTextElideMode(Qt.TextElideMode.ElideMiddle)
            table.sort_by(_UNSORTED, Qt.SortOrder.AscendingOrder)
        controls = row(label("Correlations", "section"), self.method, self.pooled, STRETCH, spacing=10)
        self._pairs_box = holding(column(controls, self.pairs))
        self._picture_box = holding(column(self.picture, self.readout, grow=self.picture))
        tables = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=8)
        tables.addWidget(self.statistics)
        tables.addWidget(self._pairs_box)
        tables.setSizes([500, 400])
        halves = QSplitter(childrenCollapsible=False, handleWidth=8)
        halves.addWidget(tables)
        halves.addWidget(self._picture_box)
        halves.setSizes([560, 520])
        self.setLayout(column(self.notices, halves, margins=(4, 8, 4, 0), grow=halves))

    def repeatable(self) -> list[Repeatable]:
        return self._summary.repeatable("The summary of the traits")

    def showEvent(self, event: QShowEvent) -> None:
        self._look()

    def _follow_project(self) -> None:
        """The controls start from the project's own summary, if it has one."""
        entry = self._workspace.results.latest(SUMMARY)
        settings = entry.settings if entry else SummarySettings()
        select(self.method, settings.correlation)
        self.pooled.blockSignals(True)
        self.pooled.setChecked(settings.pooled)
        self.pooled.blockSignals(False)
        self._fill(None)

    def _look(self) -> None:
        study = self._workspace.study
        if study is None or not self.isVisible():
            return
        self.pooled.setVisible(study.can(Capability.LINES))
        traits = measured_traits(study)
        has_too_many = len(traits) > SummarySettings.most_traits
        around = self._workspace.trait if has_too_many and self._workspace.trait in traits else None
        settings = SummarySettings(correlation=self.method.currentData(), pooled=self.pooled.isChecked(), around=around)
        self._summary.look_at(settings, trait="")

    def _show(self) -> None:
        if self._summary.error is not None:
            self._fill(None)
            self.notices.set([explain(self._summary.error)])
        elif self._summary.result is not None:
            self._fill(self._summary.result)

    def _fill(self, result: SummaryResult | None) -> None:
        before = self._shown
        self._shown = result
        has_pairs = result is not None and len(result.summary.correlations.traits) > 1
        self._pairs_box.setVisible(has_pairs)
        self._picture_box.setVisible(has_pairs)
        self.notices.set(result.warnings if result else ())
        if result is None:
            self.statistics.set_rows([], [])
            return
        if before is None or before.summary.traits != result.summary.traits:  # or it would lose its selection
            self.statistics.set_table(statistics_table(result.summary))
            self._fit_longest_name(result)
        self.pairs.set_table(correlation_table(result))
        for name_column in (0, 1):  # long names give way, so that the numbers stay in view
            self.pairs.horizontalHeader().setSectionResizeMode(name_column, QHeaderView.ResizeMode.Stretch)
        self.picture.show_correlations(result.summary.correlations, correlation_title(result))
        self._read(*NO_CELL)

    def _fit_longest_name(self, result: SummaryResult) -> None:
        """The table itself measures only its first rows."""
        longest = max((one.trait for one in result.summary.traits), key=len)
        width = self.fontMetrics().horizontalAdvance(longest) + _NAME_PADDING
        self.statistics.setColumnWidth(0, max(width, self.statistics.columnWidth(0)))

    def _choose_trait(self, index: QModelIndex) -> None:
        self._workspace.set_trait(self.statistics.source.rows[index.row()].subject)

    def _read(self, row: int, column: int) -> None:
        if self._shown is None:
            return
        if row == column:  # the diagonal, or no cell
            self.readout.setText(how_correlated(self._shown))
            return
        matrices = self._shown.summary.correlations
        r = matrices.r[row, column]
        p = matrices.p[row, column]
        parts = ["no correlation can be computed" if math.isnan(r) else f"r {r:.2f}", f"n {matrices.n[row, column]}"]
        if not math.isnan(p):
            parts.append(f"p {correlation_p_text(p)}")
        self.readout.setText(f"{matrices.traits[row]} and {matrices.traits[column]}: {', '.join(parts)}")
