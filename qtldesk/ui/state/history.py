"""Changes to the open study and its model, with undo and redo. The user's files are never touched."""

from collections.abc import Callable

from PySide6.QtGui import QUndoCommand

from qtldesk.engine.data.edits import Edit
from qtldesk.engine.data.study import Study


class EditCommand(QUndoCommand):
    """Studies share whatever an edit leaves alone, so keeping both costs little."""

    def __init__(self, edit: Edit, before: Study, after: Study, show: Callable[[Study], None]) -> None:
        super().__init__(str(edit).replace("&", "&&"))
        self.edit, self._before, self.after, self._show = edit, before, after, show

    def redo(self) -> None:
        self._show(self.after)

    def undo(self) -> None:
        self._show(self._before)


class ModelCommand(QUndoCommand):
    def __init__(self, text: str, before: Callable[[], None], after: Callable[[], None]) -> None:
        super().__init__(text.replace("&", "&&"))
        self._before, self._after = before, after

    def redo(self) -> None:
        self._after()

    def undo(self) -> None:
        self._before()
