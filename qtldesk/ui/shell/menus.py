"""The menu bar."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QWidget

from qtldesk.engine.core.capability import Capability
from qtldesk.engine.data.edits import Edit
from qtldesk.engine.data.transforms import TRANSFORMS
from qtldesk.formats.examples import Lesson, examples, lessons
from qtldesk.ui.classroom.design_files import choose_lesson
from qtldesk.ui.dialogs.exporting import Exports
from qtldesk.ui.kit.offer import figures_in
from qtldesk.ui.kit.recent import recent_files
from qtldesk.ui.kit.tables import TableView, table_in_view
from qtldesk.ui.kit.theme import MODES, theme
from qtldesk.ui.shell.progeny_menu import ProgenyMenu
from qtldesk.ui.shell.publishing import Publishing
from qtldesk.ui.shell.saving import Saving
from qtldesk.ui.shell.toolbar import Toolbar
from qtldesk.ui.state.workspace import Workspace

if TYPE_CHECKING:  # their plots take long to load
    from qtldesk.ui.classroom.opening import Classroom
    from qtldesk.ui.data_views.tabs import DataViews
    from qtldesk.ui.shell.workbench import Workbench

Key = QKeySequence.StandardKey

#: By the menu's text, the data pane's page.
_DATA_VIEWS: "dict[str, Callable[[DataViews], QWidget]]" = {
    "&Table": lambda views: views.table_page,
    "&Plots": lambda views: views.plots,
    "&Genotype picture": lambda views: views.genotypes,
    "&Histogram": lambda views: views.histogram_page,
    "&Summary of the traits": lambda views: views.summary,
    "&Linkage picture": lambda views: views.linkage,
    "&Checks": lambda views: views.checks,
}
#: In the order of `Workbench.panes`.
_PANES = ("&Data", "&Results", "&Map", "&Peak")
#: In the order of `MODES`.
_THEMES = ("Colours follow the &system", "&Light", "Dar&k")


class Opener(Protocol):
    """The ways in which other data gets into the window."""

    open_action: QAction

    def open(self, paths: Sequence[Path]) -> None: ...
    def open_example(self, key: str) -> None: ...
    def combine(self) -> None: ...
    def review_import(self) -> None: ...
    def begin_lesson(self, lesson: Lesson) -> None: ...


class Menus:
    def __init__(
        self,
        window: QMainWindow,
        workspace: Workspace,
        *,
        opener: Opener,
        toolbar: Toolbar,
        saving: Saving,
        exports: Exports,
        bench: Callable[[], "Workbench"],
    ) -> None:
        """`bench` gives the panes, which are built after the menus."""
        self._window = window
        self._workspace = workspace
        self._opener = opener
        self._bench = bench
        self._publishing = Publishing(window, workspace, saving, exports)
        #: The actions that do not always apply, each with the question of whether it applies to the open study.
        self._conditions: dict[QAction, Callable[[], bool]] = {}

        bar = window.menuBar()
        self.file = bar.addMenu("&File")
        self.edit = bar.addMenu("&Edit")
        self.data = bar.addMenu("&Data")
        self.analyse = bar.addMenu("&Analyse")
        self.classroom = bar.addMenu("&Classroom")
        self.view = bar.addMenu("&View")
        self.help = bar.addMenu("&Help")
        self._fill_file(saving, exports)
        self._fill_edit()
        self._fill_data()
        _place(self.analyse, toolbar.scan_action, toolbar.stop_action, toolbar.options_action)
        self._fill_classroom()
        self._fill_view()
        self._fill_help()

    def add_pages(self, bench: "Workbench") -> None:
        self.analyse.addSeparator()
        for page in bench.results.pages:
            if page.menu_text:
                action = _add(self.analyse, page.menu_text, partial(bench.open_page, page))
                self._need_data(action, when=partial(bench.results.offers, page))

    def follow_study(self) -> None:
        for action, applies in self._conditions.items():
            action.setEnabled(applies())

    def _need_data(self, *actions: QAction, when: Callable[[], bool] = lambda: True) -> None:
        for action in actions:
            action.setEnabled(False)
            self._conditions[action] = when

    def _has_markers(self) -> bool:
        return self._workspace.study is not None and bool(self._workspace.study.chromosomes)

    def _fill_file(self, saving: Saving, exports: Exports) -> None:
        menu = self.file
        _place(menu, self._opener.open_action)
        self._recent = menu.addMenu("Open &recent")
        self._recent.aboutToShow.connect(self._list_recent)
        example_menu = menu.addMenu("Open &example")
        for key, example in examples().items():
            _add(example_menu, example.title, partial(self._opener.open_example, key))
        _add(menu, "&Combine crosses…", self._opener.combine)
        menu.addSeparator()
        self._need_data(
            _add(menu, "&Save the project", saving.save, Key.Save),
            _add(menu, "Save the project &as…", saving.save_as, "Ctrl+Shift+S"),
        )
        menu.addSeparator()
        self._need_data(
            _add(menu, "&Write a report…", self._publishing.write_report, "Ctrl+P"),
            _add(menu, "Export a &figure…", lambda: exports.figures(figures_in(self._window)), "Ctrl+E"),
        )
        self._need_data(
            _add(menu, "Export the c&urve’s numbers…", self._export_curve),
            _add(menu, "E&xport as one table, for R/qtl…", exports.rqtl),
            when=self._has_markers,
        )
        _add(menu, "Save a &blank workbook…", exports.template)
        menu.addSeparator()
        _add(menu, "&Quit", self._window.close, "Ctrl+Q").setMenuRole(QAction.MenuRole.QuitRole)

    def _fill_edit(self) -> None:
        menu = self.edit
        undo = self._workspace.history.createUndoAction(self._window, "&Undo:")
        undo.setShortcut(QKeySequence(Key.Undo))
        redo = self._workspace.history.createRedoAction(self._window, "&Redo:")
        redo.setShortcuts(Key.Redo)
        _place(menu, undo, redo)
        menu.addSeparator()
        _add(menu, "&Copy table", partial(self._on_table, TableView.copy_all), "Ctrl+Shift+C")
        _add(menu, "&Export table…", partial(self._on_table, TableView.export), "Ctrl+Shift+E")
        self.commands = menu.addMenu("Copy as a co&mmand")
        self.commands.aboutToShow.connect(self._list_commands)
        self._need_data(
            _add(menu, "&Find a marker", lambda: self._bench().find_marker(), Key.Find), when=self._has_markers
        )

    def _fill_data(self) -> None:
        menu = self.data
        for text in _DATA_VIEWS:
            view = _add(menu, text, partial(self._show_data, text))
            self._need_data(view, when=partial(self._offers_data_view, text))
        menu.addSeparator()
        for kind, transform in TRANSFORMS.items():
            self._need_data(_add(menu, f"Take the trait’s {transform.title}", partial(self._transform, kind)))
        self.progeny = ProgenyMenu(self._workspace, menu)
        menu.addMenu(self.progeny)
        estimate = _add(menu, "&Re-estimate the map", partial(self._workspace.edit, Edit("estimate map")))
        self._need_data(estimate, when=lambda: self._workspace.can(Capability.GENOTYPES))
        menu.addSeparator()
        review = _add(menu, "How the &files were read…", self._opener.review_import)
        self._need_data(review, when=lambda: bool(self._workspace.paths))

    def _fill_classroom(self) -> None:
        menu = self.classroom
        _add(
            menu,
            "&Open a lesson or design…",
            lambda: choose_lesson(self._window, self._workspace, self._opener.begin_lesson),
        )
        _add(menu, "&Design a cross…", lambda: self._classroom().design())
        _add(menu, "&Repeat the experiment…", lambda: self._classroom().repeat())
        _add(menu, "&Watch EM at the pick…", lambda: self._classroom().watch())
        _add(menu, "&EM and ECM part ways…", lambda: self._classroom().two_maxima())
        _add(menu, "The &papers’ studies…", lambda: self._classroom().papers())
        menu.addSeparator()
        lecture = _add(menu, "&Lecture view", self._switch_lecture, "F5")
        lecture.setShortcutContext(Qt.ShortcutContext.ApplicationShortcut)  # for the classroom's windows too
        lecture.setCheckable(True)
        theme().lecturing_changed.connect(lecture.setChecked)

    def _switch_lecture(self) -> None:
        theme().set_lecturing(not theme().is_lecturing, self._window.screen())

    def _fill_view(self) -> None:
        menu = self.view
        self._need_data(_add(menu, "&All panes", lambda: self._bench().expand(None), "Ctrl+0"))
        for index, text in enumerate(_PANES):
            action = _add(menu, text, partial(self._expand, index), f"Ctrl+{index + 1}")
            self._need_data(action, when=partial(self._offers_pane, index))
        menu.addSeparator()
        one_of = QActionGroup(self._window)
        for mode, text in zip(MODES, _THEMES, strict=True):
            action = _add(menu, text, partial(theme().set_mode, mode))
            action.setCheckable(True)
            action.setChecked(mode == theme().mode)
            one_of.addAction(action)

    def _fill_help(self) -> None:
        menu = self.help
        _add(menu, "&Manual", self._show_manual, Key.HelpContents)
        menu.addSeparator()
        for number, lesson in enumerate(lessons(), 1):
            _add(menu, f"Lesson &{number}: {lesson.title}", partial(self._opener.begin_lesson, lesson))
        menu.addSeparator()
        about = _add(menu, "&About QTL Desk", self._show_about)
        about.setMenuRole(QAction.MenuRole.AboutRole)

    def _show_manual(self) -> None:
        from qtldesk.ui.dialogs.manual import ManualDialog

        ManualDialog(self._window).show()

    def _show_about(self) -> None:
        from qtldesk.ui.dialogs.about import AboutDialog

        AboutDialog(self._window).open()

    def _list_recent(self) -> None:
        self._recent.clear()
        for paths in recent_files():
            names = ", ".join(path.name for path in paths)
            _add(self._recent, _literal(names), partial(self._opener.open, paths))
        if self._recent.isEmpty():
            self._recent.addAction("Nothing yet").setEnabled(False)

    def _list_commands(self) -> None:
        """Those of the page in view come first."""
        self.commands.clear()
        groups = self._bench().results.repeatable() if self._workspace.study else []
        summary = self._bench().data.views.summary.made if self._workspace.study else None
        if summary is not None and summary.repeatable():
            groups.insert(0 if summary.isVisible() else len(groups), summary.repeatable())
        for group in groups:
            for repeatable in group:
                _add(self.commands, _literal(repeatable.title), partial(self._publishing.copy_command, repeatable))
            self.commands.addSeparator()
        if not groups:
            self.commands.addAction("No analysis yet").setEnabled(False)

    def _classroom(self) -> "Classroom":
        from qtldesk.ui.classroom.opening import Classroom

        return Classroom(self._window, self._workspace)

    def _on_table(self, action: Callable[[TableView], None]) -> None:
        """The page of results comes before the panes around it."""
        areas = (self._bench().results, self._bench()) if self._workspace.study else ()
        table = table_in_view(*areas)
        if table is None:
            self._workspace.informed.emit("There is no table in view.")
        else:
            action(table)

    def _export_curve(self) -> None:
        self._publishing.export_curve(self._bench().results.scans.curves)

    def _transform(self, kind: str) -> None:
        if self._workspace.trait is not None:
            self._workspace.transform(kind, [self._workspace.trait])

    def _offers_pane(self, index: int) -> bool:
        return self._bench().offers(self._bench().panes[index])

    def _offers_data_view(self, text: str) -> bool:
        views = self._bench().data.views
        return views.isTabVisible(views.indexOf(_DATA_VIEWS[text](views)))

    def _show_data(self, text: str) -> None:
        bench = self._bench()
        bench.data.views.setCurrentWidget(_DATA_VIEWS[text](bench.data.views))
        bench.expand(bench.data)

    def _expand(self, index: int) -> None:
        bench = self._bench()
        bench.expand(bench.panes[index])


def _add(menu: QMenu, text: str, slot: Callable[[], object], keys: str | Key | None = None) -> QAction:
    action = QAction(text, menu)
    _place(menu, action)
    action.triggered.connect(lambda: slot())  # without Qt's argument, which says whether it is checked
    if keys is not None:
        action.setShortcut(QKeySequence(keys))
    return action


def _place(menu: QMenu, *actions: QAction) -> None:
    """macOS would guess from its text where an action belongs, and move Options to the application's menu."""
    for action in actions:
        action.setMenuRole(QAction.MenuRole.NoRole)
        menu.addAction(action)


def _literal(text: str) -> str:
    """In a menu, a single & marks a shortcut."""
    return text.replace("&", "&&")
