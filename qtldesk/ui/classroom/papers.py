"""The papers' simulation studies, with the printed figures beside fresh ones."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QComboBox, QLayout, QSpinBox, QWidget

from qtldesk.engine.analyses.classroom.paper_methods import Sample
from qtldesk.engine.analyses.classroom.papers import LEAST_REPLICATES, PaperStudy, Setting, run_setting
from qtldesk.formats.examples import paper_studies
from qtldesk.project.wording.papers.figures import about_differences, description, figure_table
from qtldesk.project.wording.papers.showing import charts, finding
from qtldesk.ui.classroom.paper_plot import PaperPlot
from qtldesk.ui.classroom.tool import Tool
from qtldesk.ui.kit.lecture.scene import Scene
from qtldesk.ui.kit.notices import Notices
from qtldesk.ui.kit.tables import RowsTable
from qtldesk.ui.kit.widgets import STRETCH, button, column, combo, label, row, shared
from qtldesk.ui.state.workspace import Workspace


class PapersWindow(Tool):
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__("The papers’ studies", workspace, parent)
        self.replicates: list[Sample] = []
        self.study = combo(enumerate(study.title for study in paper_studies()))
        self.study.setAccessibleName("Study")
        self.setting = combo()
        self.setting.setAccessibleName("Setting")
        self.setting.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.count = QSpinBox(minimum=LEAST_REPLICATES, maximum=100_000, singleStep=100, suffix=" replicates")
        self.run_button = button("Run", self.run, "primary")
        self.status = label("", "muted")
        #: Which replicate a plot of a single sample draws, from 1.
        self.sample = QSpinBox(minimum=1, prefix="Sample ")
        self.sample.setAccessibleName("The sample that is drawn")
        self.note = Notices("info")
        self.finding = label("", "strong", wrap=True)
        self.finding.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.table = RowsTable("Printed and obtained figures")
        self.differences = label(wrap=True)
        self.plots = (PaperPlot("First plot"), PaperPlot("Second plot"))
        self._titles = (label("", "section"), label("", "section"))
        self.fill(self._lay_out())
        self.study.activated.connect(self._show_study)
        self.setting.activated.connect(self.run)
        self.sample.valueChanged.connect(self._show_plots)
        self._show_study()

    def _lay_out(self) -> QLayout:
        top = row(self.study, self.setting, self.count, self.run_button, self.status, STRETCH, self.sample)
        # Room for two lines, so that the plots keep still as the replicates arrive.
        self.finding.setMinimumHeight(2 * self.finding.fontMetrics().lineSpacing())
        figures = column(self.table, self.differences, grow=self.table)
        plots = column()
        for title, plot in zip(self._titles, self.plots, strict=True):
            plots.addLayout(row(title, plot.key, spacing=16, grow=plot.key))
            plots.addWidget(plot, 1)
        halves = shared(row(figures, plots, spacing=16), 4, 5)
        return column(top, self.note, self.finding, halves, spacing=8, grow=halves)

    def scenes(self) -> Sequence[Scene]:
        choices = [self.study, self.setting]
        first, second = self.plots
        return [
            Scene("Plot 1", [first], above=[self._titles[0]], controls=[*choices, self.sample]),
            Scene("Plot 2", [second], above=[self._titles[1]], controls=choices),
            Scene("Figures", [self.table], below=[self.differences], controls=choices),
            Scene("In words", [], beside=[self.finding, self.note], controls=choices),
        ]

    @property
    def _chosen_study(self) -> PaperStudy:
        return paper_studies()[self.study.currentIndex()]

    @property
    def _chosen_setting(self) -> Setting:
        return self._chosen_study.settings[self.setting.currentIndex()]

    def _show_study(self) -> None:
        study = self._chosen_study
        self.setting.clear()
        self.setting.addItems([setting.title for setting in study.settings])
        self.setting.setCurrentText(study.opens_on)
        self.count.setValue(study.replicates)
        with QSignalBlocker(self.sample):
            self.sample.setMaximum(study.opens_on_sample)
            self.sample.setValue(study.opens_on_sample)
        self.run()

    def run(self) -> None:
        self.replicates = []
        self.note.set([description(self._chosen_study, self._chosen_setting)])
        run = run_setting(self._chosen_study, self._chosen_setting, self.count.value())
        self.start("papers", run, on_pieces=self._add)
        self._add([])

    def _add(self, replicates: list[Sample]) -> None:
        self.replicates += replicates
        shown = (self._chosen_study, self._chosen_setting, self.replicates)
        self.status.setText(f"{len(self.replicates):,} done")
        self.finding.setText(finding(*shown))
        self.differences.setText(about_differences(*shown))
        self.table.set_table(figure_table(self._chosen_setting, self.replicates))
        with QSignalBlocker(self.sample):
            self.sample.setMaximum(max(len(self.replicates), self._chosen_study.opens_on_sample))
        self.sample.setVisible(bool(self.replicates and self.replicates[0].profiles and self._chosen_has_qtl))
        self._show_plots()

    @property
    def _chosen_has_qtl(self) -> bool:
        return bool(self._chosen_setting.plan.traits[0].qtl)

    def _show_plots(self) -> None:
        if len(self.replicates) < self.sample.value():
            for title, plot in zip(self._titles, self.plots, strict=True):
                title.clear()
                plot.show_chart(None)
            return
        pair = charts(self._chosen_study, self._chosen_setting, self.replicates, self.sample.value() - 1)
        for title, plot, chart in zip(self._titles, self.plots, pair, strict=True):
            title.setText(chart.title)
            plot.show_chart(chart)
