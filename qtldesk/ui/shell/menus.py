"""The menu bar."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QApplication, QMenu, QMessageBox

from qtldesk.engine.data.edits import TRANSFORMS, Edit
from qtldesk.formats.examples import examples, lessons
from qtldesk.ui.dialogs.manual import ManualDialog
from qtldesk.ui.kit.offer import figures_in
from qtldesk.ui.kit.recent import recent_files
from qtldesk.ui.kit.tables import TableView
from qtldesk.ui.kit.theme import MODES, theme
from qtldesk.ui.shell.publishing import copy_command, export_curve, repeatable, write_report
from qtldesk.version import VERSION

if TYPE_CHECKING:
    from qtldesk.ui.shell.main_window import MainWindow

Key = QKeySequence.StandardKey


def add_action(menu: QMenu, text: str, slot: Callable[[], object], keys: str | Key | None = None) -> QAction:
    action = menu.addAction(text)
    action.triggered.connect(lambda: slot())
    if keys is not None:
        action.setShortcut(QKeySequence(keys))
    return action


class Menus:
    def __init__(self, window: "MainWindow") -> None:
        self._window = window
        bar = window.menuBar()
        self.file, self.edit, self.data, self.analyse, self.classroom, self.view, self.help = (
            bar.addMenu(title) for title in ("&File", "&Edit", "&Data", "&Analyse", "&Classroom", "&View", "&Help")
        )
        self.file.addAction(window.open_action)
        self._recent = self.file.addMenu("Open &recent")
        self._recent.aboutToShow.connect(self._list_recent)
        choices = self.file.addMenu("Open &example")
        for key, example in examples().items():
            add_action(choices, example.title, partial(window.open_example, key))
        add_action(self.file, "&Combine crosses…", window.combine)
        self.file.addSeparator()
        workspace = window.workspace
        outputs = [
            add_action(self.file, "&Save the project", window.saving.save, Key.Save),
            add_action(self.file, "Save the project &as…", window.saving.save_as, "Ctrl+Shift+S"),
        ]
        self.file.addSeparator()
        outputs += [
            add_action(self.file, "&Write a report…", partial(write_report, window), "Ctrl+P"),
            add_action(self.file, "Export a &figure…", lambda: window.exports.figures(figures_in(window)), "Ctrl+E"),
            add_action(self.file, "Export the c&urve’s numbers…", partial(export_curve, window)),
        ]
        export = add_action(self.file, "E&xport as one table, for R/qtl…", window.exports.rqtl)
        add_action(self.file, "Save a &blank workbook…", window.exports.template)
        self.file.addSeparator()
        add_action(self.file, "&Quit", window.close, "Ctrl+Q")

        undo, redo = (
            workspace.history.createUndoAction(window, "&Undo:"),
            workspace.history.createRedoAction(window, "&Redo:"),
        )
        undo.setShortcut(QKeySequence(Key.Undo))
        redo.setShortcuts(Key.Redo)
        self.edit.addActions([undo, redo])
        self.edit.addSeparator()
        add_action(self.edit, "&Copy table", partial(_with_table, TableView.copy_all), "Ctrl+Shift+C")
        add_action(self.edit, "&Export table…", partial(_with_table, TableView.export), "Ctrl+Shift+E")
        self.commands = self.edit.addMenu("Copy as a co&mmand")
        self.commands.aboutToShow.connect(self._list_commands)
        find = add_action(self.edit, "&Find a marker", self._find_marker, Key.Find)

        views = [
            add_action(self.data, text, partial(self._show_data, index))
            for index, text in enumerate(("&Table", "&Genotype picture", "&Histogram", "&Linkage picture", "&Checks"))
        ]
        self.data.addSeparator()
        edits = [
            add_action(self.data, f"Take the trait’s {text}", partial(self._transform, kind))
            for kind, text in TRANSFORMS.items()
        ]
        edits.append(add_action(self.data, "&Re-estimate the map", partial(workspace.edit, Edit("estimate map"))))
        self.data.addSeparator()
        self._review = add_action(self.data, "How the &files were read…", lambda: window.review_import())
        toolbar = window.toolbar
        self.analyse.addActions([toolbar.scan_action, toolbar.stop_action, toolbar.options_action])
        self.analyse.addSeparator()
        self._pages = {
            name: add_action(self.analyse, text, partial(self._show_results, name))
            for name, text in (
                ("thresholds", "T&hresholds"),
                ("model", "Model with several &QTL"),
                ("pairs", "&Pairs of positions"),
                ("markers", "&Marker by marker"),
                ("traits", "Scan &all traits"),
            )
        }
        self._for_crosses = [views[1], views[3], edits[-1]]

        panes = [
            add_action(self.view, text, partial(self._expand, index), f"Ctrl+{index}")
            for index, text in enumerate(("&All panes", "&Data", "&Results", "&Map", "&Peak"))
        ]
        self.view.addSeparator()
        group = QActionGroup(window)
        self.themes = {}
        for mode, text in zip(MODES, ("Colours follow the &system", "&Light", "Dar&k"), strict=True):
            action = self.themes[mode] = add_action(self.view, text, partial(theme().set_mode, mode))
            action.setCheckable(True)
            action.setChecked(mode == theme().mode)
            group.addAction(action)

        for name, text in (
            ("design", "&Design a cross…"),
            ("repeat", "&Repeat the experiment…"),
            ("watch", "&Watch EM at the pick…"),
            ("two_maxima", "&EM and ECM part ways…"),
            ("papers", "The &papers’ studies…"),
        ):
            add_action(self.classroom, text, partial(self._open_tool, name))
        self.classroom.addSeparator()
        present = add_action(
            self.classroom, "Presentation &mode", lambda: theme().set_presenting(present.isChecked()), "F5"
        )
        present.setCheckable(True)
        add_action(self.help, "&Manual", lambda: ManualDialog(window).show(), Key.HelpContents)
        self.help.addSeparator()
        for number, lesson in enumerate(lessons(), 1):
            add_action(self.help, f"Lesson &{number}: {lesson.title}", partial(window.begin_lesson, lesson))
        self.help.addSeparator()
        add_action(self.help, "&About QTL Desk", self._about)
        self._need_data = [export, *outputs, find, *views, *edits, *self._pages.values(), *panes]
        self.enable()

    def enable(self) -> None:
        self._review.setEnabled(bool(self._window.workspace.paths))
        for action in self._need_data:
            action.setEnabled(self._window.workspace.study is not None)
        if (study := self._window.workspace.study) is not None:
            results = self._window.bench.results
            for name, action in self._pages.items():
                action.setEnabled(results.offers(getattr(results, name)))
            for action in self._for_crosses:
                action.setEnabled(study.pedigree is None)

    def _open_tool(self, name: str) -> None:
        from qtldesk.ui.classroom.opening import Classroom  # its plots take long to load

        window = self._window
        getattr(Classroom(window, window.workspace, lambda: window.workspace.experiment), name)()

    def _transform(self, kind: str) -> None:
        if (trait := self._window.workspace.trait) is not None:
            self._window.workspace.edit(Edit(kind, traits=(trait,)))

    def _list_commands(self) -> None:
        self.commands.clear()
        for title, settings in repeatable(self._window.workspace).items():
            add_action(self.commands, title, partial(copy_command, self._window, settings))
        if self.commands.isEmpty():
            self.commands.addAction("No analysis yet").setEnabled(False)

    def _list_recent(self) -> None:
        self._recent.clear()
        for paths in recent_files():
            text = ", ".join(path.name for path in paths).replace("&", "&&")
            add_action(self._recent, text, partial(self._window.open, paths))
        if self._recent.isEmpty():
            self._recent.addAction("Nothing yet").setEnabled(False)

    def _show_data(self, index: int) -> None:
        pane = self._window.bench.data
        pane.views.setCurrentIndex(index)
        self._window.bench.expand(pane)

    def _show_results(self, name: str) -> None:
        bench = self._window.bench
        bench.reveal_results()
        bench.results.show_page(getattr(bench.results, name))
        if name == "traits":
            bench.results.traits.run()

    def _expand(self, index: int) -> None:
        bench = self._window.bench
        bench.expand(bench.panes[index - 1] if index else None)

    def _find_marker(self) -> None:
        bench = self._window.bench
        if bench.map.isHidden():
            bench.expand(None)
        bench.map.search.setFocus()
        bench.map.search.selectAll()

    def _about(self) -> None:
        QMessageBox.about(
            self._window,
            "About QTL Desk",
            f"<b>QTL Desk {VERSION}</b><p>Finds the genes behind quantitative traits, by the methods of Kao and "
            "Zeng (1997), Emrich and Urfer (1999), Luo and Woolliams (1993), Liu and Zeng (2000), and Xu and Atchley "
            "(1995).</p><p>Free software under the MIT licence.</p>",
        )


def _with_table(action: Callable[[TableView], None]) -> None:
    if isinstance(focus := QApplication.focusWidget(), TableView):
        action(focus)
