"""Changes to the open study and its model, with undo and redo. The user's files are never touched."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QUndoCommand, QUndoStack

from qtldesk.engine.data.edits import Edit
from qtldesk.engine.data.study import Study


class Change(QUndoCommand):
    """One step of the history. Pushing it on the stack calls `redo`."""

    def __init__(self, text: str, *, undo: Callable[[], None], redo: Callable[[], None]) -> None:
        super().__init__(text.replace("&", "&&"))  # in a menu, a single & marks a shortcut
        self._undo = undo
        self._redo = redo

    def redo(self) -> None:
        self._redo()

    def undo(self) -> None:
        self._undo()


class EditChange(Change):
    """Studies share whatever an edit leaves alone, so keeping both costs little."""

    def __init__(self, edit: Edit, before: Study, after: Study, show: Callable[[Study], None]) -> None:
        super().__init__(str(edit), undo=partial(show, before), redo=partial(show, after))
        self.edit = edit
        self.after = after


def edits_in(history: QUndoStack) -> tuple[tuple[Edit, Study], ...]:
    """The edits that are in force, each with the study that it made."""
    changes = (history.command(index) for index in range(history.index()))
    return tuple((change.edit, change.after) for change in changes if isinstance(change, EditChange))
