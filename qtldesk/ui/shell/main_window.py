"""The main window. It only wires the parts together."""

import gc
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtWidgets import QDialog, QMainWindow, QStackedWidget

from qtldesk.engine.analyses.classroom.experiment import study_of as simulated_study
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.data.study import Study
from qtldesk.formats.examples import Lesson, example_study
from qtldesk.formats.reading import Attempt, study_of
from qtldesk.ui.classroom.lessons import LessonStrip
from qtldesk.ui.dialogs.exporting import Exports
from qtldesk.ui.dialogs.understood import UnderstoodCard
from qtldesk.ui.kit.files import choose_files
from qtldesk.ui.kit.notices import Banner
from qtldesk.ui.kit.recent import recent_files, remember
from qtldesk.ui.kit.widgets import column, dropped_paths, holding
from qtldesk.ui.shell.menus import Menus
from qtldesk.ui.shell.options import OptionsPanel
from qtldesk.ui.shell.saving import Saving, abandoned_autosaves
from qtldesk.ui.shell.status import Status
from qtldesk.ui.shell.toolbar import Toolbar
from qtldesk.ui.shell.welcome import Welcome
from qtldesk.ui.state.workspace import Workspace

if TYPE_CHECKING:
    from qtldesk.ui.shell.workbench import Workbench


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("QTL Desk")
        self.setAcceptDrops(True)
        self.resize(self.screen().availableSize().boundedTo(QSize(1600, 1000)))
        self.workspace = workspace = Workspace(self)
        self.exports = Exports(self, workspace)
        self.open_action = QAction("&Open…", self, shortcut=QKeySequence(QKeySequence.StandardKey.Open))
        self.options = OptionsPanel(workspace)
        self.options.hide()
        self.toolbar = Toolbar(workspace, self.options, self.open_action)
        self.addToolBar(self.toolbar)
        self.toolbar.hide()
        self.banner, self.lesson = Banner(), LessonStrip()
        self.understood = UnderstoodCard()
        self.welcome = Welcome()
        self.welcome.set_recent(recent_files())
        self._pages = QStackedWidget()
        self._pages.addWidget(self.welcome)
        self.setCentralWidget(
            holding(
                column(
                    self.options, self.lesson, self.banner, self.understood, self._pages, spacing=0, grow=self._pages
                )
            )
        )
        self.status = Status(workspace.jobs)
        self.setStatusBar(self.status)
        self.saving = Saving(workspace, self)
        self.menus = Menus(self)

        self.open_action.triggered.connect(self._choose_files)
        self.welcome.open_requested.connect(self._choose_files)
        self.welcome.template_requested.connect(self.exports.template)
        self.welcome.example_chosen.connect(self.open_example)
        self.welcome.recent_chosen.connect(self.open)
        workspace.scans.started.connect(self._scan_started)
        workspace.failed.connect(self.banner.show_error)
        workspace.needs_answer.connect(self._ask)
        workspace.reading_questioned.connect(self.review_import)
        self.understood.change_requested.connect(self.review_import)
        workspace.marker_requested.connect(self._show_marker)
        workspace.study_offered.connect(self.open_study)
        workspace.project_read.connect(self.saving.show)
        self.welcome.recovery_chosen.connect(self._recover)
        workspace.informed.connect(self.banner.inform)

    @cached_property
    def bench(self) -> "Workbench":
        """Built on first use, since its plots take longer to load than the window takes to appear."""
        from qtldesk.ui.shell.workbench import Workbench

        bench = Workbench(self.workspace, self.toolbar.scan_settings, self.width())
        self._pages.addWidget(bench)
        self.workspace.opened.connect(self._study_opened)  # after the panes, since the menus follow them
        if not gc.get_freeze_count():
            gc.freeze()  # the libraries stay for good, so collections need not walk through them
        return bench

    def prepare(self) -> "Workbench":
        """The panes must exist before a study arrives."""
        return self.bench

    def open(self, paths: Sequence[Path]) -> None:
        self.prepare()
        self.banner.hide()
        if self.saving.may_leave():
            self.workspace.open(paths)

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
        self.prepare()
        if leave := self.saving.may_leave():
            self.workspace.set_study(study)
        return leave

    def review_import(self, option: str = "") -> None:
        if self.saving.may_leave():
            self.workspace.read_again(partial(self._ask, option=option))

    def begin_lesson(self, lesson: Lesson) -> None:
        if not self.open_study(replace(simulated_study(lesson.experiment), name=f"{lesson.title} (simulated)")):
            return
        self.workspace.experiment = lesson.experiment
        self.toolbar.method.setCurrentIndex(0)
        self.lesson.begin(lesson)

    def _choose_files(self) -> None:
        if paths := choose_files(self, "Open data"):
            self.open(paths)

    def combine(self) -> None:
        """One more file joins the crosses that are open."""
        if paths := choose_files(self, "Choose the crosses to combine, with any map and traits that they share"):
            self.open([*self.workspace.paths, *paths] if len(paths) == 1 else paths)

    def _ask(self, attempt: Attempt, option: str = "") -> None:
        from qtldesk.ui.dialogs.importing import ImportDialog

        dialog = ImportDialog(attempt, self.workspace.jobs, self)
        dialog.accepted.connect(lambda: self.workspace.set_study(study_of(dialog.attempt), dialog.attempt))
        dialog.open()
        if option:
            dialog.point_at(option)

    def _show_marker(self, marker: str) -> None:
        from qtldesk.ui.dialogs.marker import MarkerDialog

        try:
            MarkerDialog(self.workspace, self.toolbar.scan_settings().model, marker, self).show()
        except InputError as error:
            self.banner.show_error(error)

    def _study_opened(self) -> None:
        assert self.workspace.study is not None
        self.setWindowTitle(f"{self.workspace.study.name} – QTL Desk")
        self._pages.setCurrentWidget(self.bench)
        self.bench.expand(None)
        self.lesson.hide()
        self.banner.hide()
        self.toolbar.show()
        self.toolbar.scan_button.setFocus()
        self.menus.enable()
        self.understood.hide()
        if self.workspace.paths:
            remember(self.workspace.paths)
            self.understood.show_study(self.workspace.study)

    def _scan_started(self) -> None:
        self.banner.hide()
        self.understood.hide()
        self.bench.reveal_results()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        dropped_paths(event)

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := dropped_paths(event):
            self.open(paths)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.saving.may_leave():
            event.ignore()
            return
        for dialog in self.findChildren(QDialog):
            dialog.close()
        self.workspace.jobs.shut_down()
        self.saving.close()
        self.workspace.history.blockSignals(True)
        self.workspace.history.clear()
        super().closeEvent(event)
