"""Opening a teacher's file: a lesson begins, and a bare design goes to the designer."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QWidget

from qtldesk.engine.core.errors import InputError
from qtldesk.formats.designs.reading import Lesson, read_design_file
from qtldesk.ui.kit.files import DESIGN_FILES, choose_file
from qtldesk.ui.state.workspace import Workspace


def choose_lesson(window: QWidget, workspace: Workspace, begin_lesson: Callable[[Lesson], None]) -> None:
    if path := choose_file(window, "Open a lesson or a design", DESIGN_FILES):
        open_design_file(path, window, workspace, begin_lesson)


def open_design_file(path: Path, window: QWidget, workspace: Workspace, begin_lesson: Callable[[Lesson], None]) -> None:
    try:
        file = read_design_file(path)
    except InputError as error:
        workspace.failed.emit(error)
        return
    if file.lesson is None:
        from qtldesk.ui.classroom.designer import DesignWindow  # its plots are slow to load

        DesignWindow(workspace, window, file.experiment).show()
        return
    begin_lesson(file.lesson)
    for note in file.notes:
        workspace.informed.emit(note)
