"""The mixed model of one measurement: its variances on the left, and the lines, field and environments in tabs."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QSplitter, QTabWidget

from qtldesk.engine.analyses.trial.settings import TrialSettings
from qtldesk.engine.analyses.trial.trial import Trial
from qtldesk.engine.core.prose import counted
from qtldesk.engine.data.edits import ADJUST_MEANS, Edit
from qtldesk.engine.data.trials.made_traits import adjustment_of, made_by
from qtldesk.engine.data.trials.traits import field_book_of, measurements
from qtldesk.engine.models.joint.model import AllEnvironments
from qtldesk.project.analyses.trial import TRIAL, TrialEntry
from qtldesk.project.wording import trial as wording
from qtldesk.ui.kit.notices import Notices, explain
from qtldesk.ui.kit.tables import CompactTable, RowsTable
from qtldesk.ui.kit.widgets import STRETCH, ElidedLabel, button, column, holding, label, row, scrolling, select, shared
from qtldesk.ui.pages.page import Page
from qtldesk.ui.pages.trial.choosers import Choosers
from qtldesk.ui.pages.trial.field_tab import FieldTab
from qtldesk.ui.plots.correlations import CorrelationsPicture
from qtldesk.ui.state.glance import Glance
from qtldesk.ui.state.results import AnyEntry, Repeatable
from qtldesk.ui.state.workspace import Workspace

#: In heights of a line.
_SIDE_WIDTH = 21
_ABOUT_LINES = (
    "An adjusted mean is free of the field's effects, and is the value to map. A BLUP is also shrunk towards the grand "
    "mean, from which it is the deviation."
)
_ABOUT_ENVIRONMENTS = (
    "Each environment is fitted alone. A low correlation means that it ranks the lines differently, or is noisy."
)


class TrialPage(Page):
    """Computed when it is looked at."""

    title = "Trial"
    menu_text = "Tria&l"
    analysis = TRIAL
    wants_the_window = True
    allows_for_shapes = True

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._fit = Glance(workspace, TRIAL, "Fitting the trial", self)
        #: What the page began with, until the user shows an interest in it.
        self._unasked: TrialSettings | None = None
        self._said_above: list[str] = []
        self.choosers = Choosers()
        self.problem = Notices()
        self.heritability = label("", "strong", scale=1.15)
        self.about = label("", wrap=True)
        self.variances = CompactTable("Variance components")
        self.others = CompactTable("Parents and checks")
        self.notes = Notices("note")
        self.lines = RowsTable("Adjusted means and BLUPs")
        self.traits_button = button("", self._make_traits, hint="They follow any later change to the plots.")
        self.joint_button = button("Scan all environments together", self._scan_jointly, hint=AllEnvironments.hint)
        self.field = FieldTab(workspace)
        self.correlations = CorrelationsPicture()
        self.correlations.setAccessibleName("Correlations between the environments")
        self.by_environment = RowsTable("Adjusted means in each environment")
        self.readout = ElidedLabel(_ABOUT_ENVIRONMENTS, "muted")
        self.tabs = QTabWidget()
        self._lay_out()

        self._fit.changed.connect(self._show)
        self.choosers.trait_chosen.connect(workspace.set_trait)
        self.correlations.hovered.connect(self._read)
        self.choosers.changed.connect(self._look)
        for used in (self.tabs.tabBarClicked, self.traits_button.clicked, self.joint_button.clicked):
            used.connect(self._keep)
        workspace.opened.connect(self._start_afresh)
        workspace.restored.connect(self._start_afresh)
        workspace.trait_changed.connect(self._follow_study)  # which is also sent after every edit

    def _lay_out(self) -> None:
        for table in (self.lines, self.by_environment):
            table.setProperty("framed", True)
            table.sort_by(0, Qt.SortOrder.AscendingOrder)
        about_lines = label(_ABOUT_LINES, "muted", wrap=True)
        above_lines = row(about_lines, self.traits_button, spacing=12, grow=about_lines)
        self.tabs.addTab(holding(column(above_lines, self.lines, margins=(4, 6, 0, 0), grow=self.lines)), "Lines")
        self.tabs.addTab(self.field, "Field")
        halves = shared(row(self.correlations, self.by_environment), 1, 1)
        self._environments = holding(column(self.readout, halves, margins=(4, 6, 0, 0), grow=halves))
        self.tabs.addTab(self._environments, "Environments")

        summary = (self.heritability, self.about, self.variances, self.joint_button, self.notes, self.others)
        side = scrolling(column(*summary, STRETCH, spacing=10, margins=(6, 6, 6, 0)))
        side.setMinimumWidth(_SIDE_WIDTH * self.fontMetrics().height())
        self._body = QSplitter(childrenCollapsible=False, handleWidth=8)
        self._body.addWidget(side)
        self._body.addWidget(self.tabs)
        self._body.setStretchFactor(1, 1)
        self._body.setSizes([1, 1000])
        self._body.hide()
        page = column(self.choosers, self.problem, self._body, STRETCH, spacing=8)
        page.setStretchFactor(self._body, 1000)
        # Beside the other panes it scrolls, or it would make every page as wide as itself.
        area = scrolling(page)
        area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
        self.setLayout(row(area))

    @property
    def trait(self) -> str | None:
        settings = self.choosers.settings
        return settings.trait if settings and self.is_offered else None

    def repeatable(self) -> list[Repeatable]:
        return self._fit.repeatable("The trial")

    def can_open(self, entry: AnyEntry) -> bool:
        return entry.key == TRIAL.key and not self.workspace.results.is_outdated(entry)

    def open(self, entry: AnyEntry) -> None:
        self._show_choices_of(entry)
        self.workspace.set_trait(entry.result.trial.trait)
        self._look()

    def leave_out(self, sentences: list[str]) -> None:
        self._said_above = sentences
        if self._fit.result is not None:
            self.notes.set([note for note in self._fit.result.warnings if note not in sentences])

    def showEvent(self, event: QShowEvent) -> None:
        self._look()

    def _show_choices_of(self, entry: TrialEntry) -> None:
        select(self.choosers.trait, entry.result.trial.trait)
        self.choosers.show_layout(entry.result.trial.layout, entry.settings.random)

    def _start_afresh(self) -> None:
        """From the project's own trial if it has one, and otherwise from the layout that was found."""
        self._fit.clear()
        self._unasked = None
        study = self.workspace.study
        if study is None or study.plots is None:
            return
        self.choosers.follow(study.plots, measurements(study.plots))
        self.choosers.show_layout(study.plots.layout)
        if entry := self.workspace.results.latest(TRIAL):
            self._show_choices_of(entry)
        self._follow_study()
        self._unasked = None if entry else self.choosers.settings

    def _keep(self) -> None:
        if self.choosers.settings == self._unasked:
            self._unasked = None

    def _forget_the_unasked(self) -> None:
        """The first trait's trial is shown without being asked for. If the user just moves on, it is not reported."""
        unasked = self._unasked
        settings = self.choosers.settings
        if unasked is None or settings is None or settings.trait == unasked.trait:
            return
        self._unasked = None
        scan = self.workspace.scans.current
        entry = self.workspace.results.find(TRIAL, unasked)
        if entry is not None and (scan is None or scan.trait != unasked.trait):
            self._fit.clear()
            self.workspace.results.remove(entry)

    def _follow_study(self) -> None:
        study = self.workspace.study
        if study is None or study.plots is None:
            return
        traits = measurements(study.plots)
        self.choosers.follow(study.plots, traits)
        if self.workspace.trait in traits:
            select(self.choosers.trait, self.workspace.trait)
        self._look()

    def _look(self) -> None:
        self._forget_the_unasked()
        if not (self.isVisible() and self.is_offered):
            return
        settings = self.choosers.settings
        if settings is None:
            self._fit.clear()
            self.problem.set(["The field book has no column of measurements."])
        else:
            self._fit.look_at(settings, settings.trait)

    def _show(self) -> None:
        """The last result stays in view, greyed, while the next is computed."""
        result = self._fit.result
        error = self._fit.error
        self.problem.set([explain(error)] if error else [])
        self._body.setEnabled(result is not None)
        if result is not None:
            self._fill(result.trial)
            self._body.show()
        elif error is not None or not self.isVisible():
            self._body.hide()
        self.changed.emit()

    def _scan_jointly(self) -> None:
        assert self._fit.result is not None
        trial = self._fit.result.trial
        self.workspace.scan_all_environments(trial.trait, trial.layout)

    def _fill(self, trial: Trial) -> None:
        study = self.workspace.study
        assert study is not None
        self.heritability.setText(wording.heritability_title(trial))
        self.about.setText(f"{wording.heritability_sentence(trial)} {wording.size_sentence(trial)}")
        self.variances.set_table(wording.variance_table(trial))
        self.joint_button.setVisible(trial.layout.environment is not None and study.can(*AllEnvironments.needs))
        self.others.set_table(wording.others_table(trial))
        self.others.setVisible(bool(trial.others))
        self.leave_out(self._said_above)
        self.lines.set_table(wording.line_table(trial))
        self.field.show_trial(trial, field_book_of(study))
        outlying = f" ({len(trial.outliers)} outlying)" if trial.outliers else ""
        self.tabs.setTabText(self.tabs.indexOf(self.field), f"Field{outlying}")
        self.correlations.show_correlations(trial.correlations, wording.CORRELATION_TITLE)
        self.by_environment.set_table(wording.environment_table(trial))
        self.tabs.setTabVisible(self.tabs.indexOf(self._environments), trial.correlations is not None)

        made = made_by(study, self._edit().adjustment)
        self.traits_button.setEnabled(not made)
        self.traits_button.setText(f"Made {counted(len(made), 'trait')}" if made else "Make adjusted means traits")

    def _read(self, first: int, second: int) -> None:
        correlations = self._fit.result.trial.correlations if self._fit.result else None
        if correlations is None or first == second:  # the diagonal, or no cell
            self.readout.setText(_ABOUT_ENVIRONMENTS)
        else:
            self.readout.setText(wording.correlation_sentence(correlations, first, second))

    def _edit(self) -> Edit:
        result = self._fit.result
        assert result is not None
        adjustment = adjustment_of(result.trial.trait, result.trial.layout, result.settings.random)
        return Edit(ADJUST_MEANS, adjustment=adjustment)

    def _make_traits(self) -> None:
        edit = self._edit()
        self.workspace.edit(edit)
        study = self.workspace.study
        assert study is not None
        if made := made_by(study, edit.adjustment):
            others = f", and {counted(len(made) - 1, 'more trait')} for the environments" if len(made) > 1 else ""
            self.workspace.informed.emit(f"Added “{made[0]}” to the traits{others}.")
