"""The main window. It only wires the parts together."""

import gc
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, QTimer
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtWidgets import QDialog, QMainWindow, QStackedWidget

from qtldesk.engine.analyses.classroom.experiment import study_of as simulated_study
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.data.study import Study
from qtldesk.formats.designs.reading import is_design_file
from qtldesk.formats.examples import Lesson, example_study
from qtldesk.formats.reading import Attempt, study_of
from qtldesk.ui.classroom.design_files import open_design_file
from qtldesk.ui.classroom.lessons import LessonStrip, TruthBox
from qtldesk.ui.dialogs.exporting import Exports
from qtldesk.ui.dialogs.understood import UnderstoodCard
from qtldesk.ui.kit.files import choose_files
from qtldesk.ui.kit.notices import Banner
from qtldesk.ui.kit.placement import Overflow, Placement
from qtldesk.ui.kit.recent import recent_files, remember
from qtldesk.ui.kit.theme import theme
from qtldesk.ui.kit.widgets import column, dropped_paths
from qtldesk.ui.shell.menus import Menus
from qtldesk.ui.shell.options import OptionsPanel
from qtldesk.ui.shell.saving import Saving, abandoned_autosaves
from qtldesk.ui.shell.status import Status
from qtldesk.ui.shell.toolbar import Toolbar
from qtldesk.ui.shell.welcome import Welcome
from qtldesk.ui.state.workspace import Workspace

if TYPE_CHECKING:
    from qtldesk.ui.shell.lecture import MainLecture
    from qtldesk.ui.shell.workbench import Workbench


#: The window opens at this size, or fills a smaller screen.
_FIRST_SIZE = QSize(1600, 1000)
_CARD_LINGERS_MS = 250


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("QTL Desk")
        self.setAcceptDrops(True)
        self._placement = Placement(self, _FIRST_SIZE)
        self.workspace = workspace = Workspace(self)
        self.open_action = QAction("&Open…", self, shortcut=QKeySequence(QKeySequence.StandardKey.Open))
        self.options = OptionsPanel(workspace)
        self.toolbar = Toolbar(workspace, self.options, self.open_action)
        self.banner = Banner()
        self.truth = TruthBox(workspace)
        self.lesson = LessonStrip(workspace.teaching, self.truth)
        #: None outside a lecture.
        self.lecture: MainLecture | None = None
        self.understood = UnderstoodCard()
        self.welcome = Welcome()
        self.welcome.set_recent(recent_files())
        self.status = Status(workspace.jobs)
        self.exports = Exports(self, workspace)
        self.saving = Saving(workspace, self)
        #: The data of the lesson that was last begun.
        self._lessons_study: Study | None = None
        self.menus = Menus(
            self,
            workspace,
            opener=self,
            toolbar=self.toolbar,
            saving=self.saving,
            exports=self.exports,
            bench=self.prepare,
        )
        self._lay_out()
        self._connect()

    def _lay_out(self) -> None:
        self.addToolBar(self.toolbar)
        self.toolbar.hide()
        self.options.hide()
        #: The welcome, and then the panes.
        self._centre = QStackedWidget()
        self._centre.addWidget(self.welcome)
        strips = (self.options, self.lesson, self.banner, self.understood)
        self.overflow = Overflow(column(*strips, self._centre, spacing=0, grow=self._centre))
        self.setCentralWidget(self.overflow)
        self.setStatusBar(self.status)

    def _connect(self) -> None:
        self.open_action.triggered.connect(self._choose_files)
        self.understood.change_requested.connect(self.review_import)

        welcome = self.welcome
        welcome.open_requested.connect(self._choose_files)
        welcome.template_requested.connect(self.exports.template)
        welcome.example_chosen.connect(self.open_example)
        welcome.recent_chosen.connect(self.open)
        welcome.recovery_chosen.connect(self._recover)

        workspace = self.workspace
        workspace.scans.started.connect(self._scan_started)
        workspace.scans.finished.connect(self.understood.hide)
        workspace.failed.connect(self.banner.show_error)
        workspace.informed.connect(self.banner.inform)
        workspace.needs_answer.connect(self._ask)
        workspace.reading_questioned.connect(self.review_import)
        workspace.marker_requested.connect(self._show_marker)
        workspace.study_offered.connect(self.open_study)
        workspace.project_read.connect(self.saving.show)
        theme().lecturing_changed.connect(self._follow_lecture)

    def show_whole(self) -> None:
        if self._placement.was_maximised(at_first=self._placement.was_cut_to_fit):
            self.showMaximized()
        else:
            self.show()

    @cached_property
    def bench(self) -> "Workbench":
        """Built on first use, since its plots take longer to load than the window takes to appear."""
        from qtldesk.ui.shell.workbench import Workbench

        with theme().put_off():
            bench = Workbench(self.workspace, self.toolbar.scan_settings, self.width())
            self._centre.addWidget(bench)
        self.menus.add_pages(bench)
        # These come after the panes' own connections, since the menus follow the panes.
        self.workspace.opened.connect(self._study_opened)
        self.workspace.opened.connect(self.menus.follow_study)
        self.workspace.study_changed.connect(self.menus.follow_study)
        self.workspace.limits_changed.connect(self.menus.follow_study)
        if not gc.get_freeze_count():
            gc.freeze()  # the libraries stay for good, so collections need not walk through them
        return bench

    def prepare(self) -> "Workbench":
        """The panes must exist before a study arrives."""
        return self.bench

    def open(self, paths: Sequence[Path]) -> None:
        self.banner.hide()
        if len(paths) == 1 and is_design_file(paths[0]):
            open_design_file(paths[0], self, self.workspace, self.begin_lesson)
        elif self.saving.may_leave():
            self.workspace.open(paths)
        self.prepare()  # while the files are being read

    def offer_recovery(self) -> None:
        self.welcome.offer_recovery(next(iter(abandoned_autosaves()), None))

    def _recover(self, autosave: Path, wanted: bool) -> None:
        if wanted:
            self.open([autosave])
        else:
            autosave.unlink(missing_ok=True)
            self.offer_recovery()

    def open_example(self, key: str) -> None:
        self.open_study(example_study(key))

    def open_study(self, study: Study) -> bool:
        """Returns False if the user would rather keep what is open."""
        self.prepare()
        if not self.saving.may_leave():
            return False
        self.workspace.set_study(study)
        return True

    def review_import(self, option: str = "") -> None:
        if self.saving.may_leave():
            self.workspace.read_again(partial(self._ask, option=option))

    def begin_lesson(self, lesson: Lesson) -> None:
        study = replace(simulated_study(lesson.experiment), name=f"{lesson.title} (simulated)")
        is_on_a_lessons_data = self._lessons_study is not None and self.workspace.original is self._lessons_study
        if is_on_a_lessons_data and self.saving.path is None:
            self.saving.forget_changes()  # following that lesson again gives the same results
        if not self.open_study(study):
            return
        self._lessons_study = study
        self.workspace.experiment = lesson.experiment
        self.toolbar.method.setCurrentIndex(0)
        self.workspace.teaching.begin(lesson)

    def _follow_lecture(self, is_lecturing: bool) -> None:
        self.toolbar.setVisible(not is_lecturing and self.workspace.study is not None)
        self.status.setHidden(is_lecturing)
        self.lecture = None  # its stage ends itself
        if is_lecturing:
            from qtldesk.ui.shell.lecture import MainLecture

            strips = (self.lesson, self.banner, self.options)
            self.lecture = MainLecture(self.overflow, self.workspace, self.bench, self.toolbar, strips=strips)

    def _choose_files(self) -> None:
        if paths := choose_files(self, "Open data"):
            self.open(paths)

    def combine(self) -> None:
        """One more file joins the crosses that are open. Several take their place."""
        paths = choose_files(self, "Choose the crosses to combine, with any map and traits that they share")
        if len(paths) == 1:
            self.open([*self.workspace.paths, *paths])
        elif paths:
            self.open(paths)

    def _ask(self, attempt: Attempt, option: str = "") -> None:
        from qtldesk.ui.dialogs.importing import ImportDialog

        dialog = ImportDialog(attempt, self.workspace.jobs, self)
        dialog.accepted.connect(lambda: self.workspace.set_study(study_of(dialog.attempt), dialog.attempt))
        dialog.open()
        if option:
            dialog.point_at(option)

    def _show_marker(self, marker: str) -> None:
        from qtldesk.ui.classroom.lectern import Lectern
        from qtldesk.ui.dialogs.marker import MarkerDialog

        try:
            model = self.workspace.method.for_any_trait(self.toolbar.scan_settings().model)
            dialog = MarkerDialog(self.workspace, model, marker, self)
        except InputError as error:
            self.banner.show_error(error)
            return
        Lectern(dialog, self.workspace.teaching, dialog.scenes)
        dialog.show()

    def _study_opened(self) -> None:
        assert self.workspace.study is not None
        self.setWindowTitle(f"{self.workspace.study.name} – QTL Desk")
        self._centre.setCurrentWidget(self.bench)
        self.bench.expand(self.bench.results if self.bench.page_wants_the_window else None)
        self.banner.hide()
        self.toolbar.setHidden(theme().is_lecturing)
        self.toolbar.scan_button.setFocus()
        self.understood.hide()
        if self.workspace.paths:
            remember(self.workspace.paths)
            self.understood.show_study(self.workspace.study)

    def _scan_started(self) -> None:
        self.banner.hide()
        # Taking the card away redraws the whole window, so the curve is let begin first.
        QTimer.singleShot(_CARD_LINGERS_MS, self, self._hide_card_if_scanned)
        self.bench.reveal_results()

    def _hide_card_if_scanned(self) -> None:
        if self.workspace.scans.all:
            self.understood.hide()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        dropped_paths(event)  # which accepts the event if it carries files

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := dropped_paths(event):
            self.open(paths)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.saving.may_leave():
            event.ignore()
            return
        self._placement.remember()
        theme().set_lecturing(False)
        for dialog in self.findChildren(QDialog):
            dialog.close()
        self.workspace.jobs.shut_down()
        self.saving.close()
        # The stack would otherwise clear itself as it is destroyed, and signal to widgets that are gone.
        self.workspace.history.blockSignals(True)
        self.workspace.history.clear()
        super().closeEvent(event)
