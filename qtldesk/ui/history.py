"""The edits made to the open study, with undo and redo. The user's files are never touched."""

from collections.abc import Callable

from PySide6.QtGui import QUndoCommand

from qtldesk.engine.study.edits import Edit
from qtldesk.engine.study.study import Study


class EditCommand(QUndoCommand):
    """Studies share whatever an edit leaves alone, so keeping both costs little."""

    def __init__(self, edit: Edit, before: Study, after: Study, show: Callable[[Study], None]) -> None:
        super().__init__(str(edit).replace("&", "&&"))
        self.edit, self._before, self._after, self._show = edit, before, after, show

    def redo(self) -> None:
        self._show(self._after)

    def undo(self) -> None:
        self._show(self._before)
