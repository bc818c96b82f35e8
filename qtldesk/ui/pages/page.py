"""What the results pane can ask of each of its pages."""

from typing import Any, ClassVar

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from qtldesk.project.analysis import Analysis
from qtldesk.ui.state.results import AnyEntry, Repeatable
from qtldesk.ui.state.workspace import Workspace


class Page(QWidget):
    #: On its tab. A project remembers the page in view by it.
    title: ClassVar[str]
    #: Its item in the Analyse menu, if it has one.
    menu_text: ClassVar[str] = ""
    #: The page is offered for data that meets this analysis's needs.
    analysis: ClassVar[Analysis[Any, Any]]
    #: The doubts above the page are then those about any trait.
    shows_every_trait: ClassVar[bool] = False
    #: It gives each trait a method that suits its shape, so the doubts about shapes are left out.
    allows_for_shapes: ClassVar[bool] = False

    #: It works with the toolbar's model, and is not offered while that only scans and fits.
    needs_a_full_method: ClassVar[bool] = False

    #: It fills the window while it is in view, since it is wide and the other panes say nothing about it.
    wants_the_window: ClassVar[bool] = False

    #: It shows another result, or none.
    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace

    @property
    def is_offered(self) -> bool:
        study = self.workspace.study
        if self.needs_a_full_method and self.workspace.method_is_limited:
            return False
        return study is not None and self.analysis.needs <= study.capabilities

    @property
    def trait(self) -> str | None:
        """The trait of its result, where that may differ from the toolbar's."""
        return None

    def repeatable(self) -> list[Repeatable]:
        """Its analyses that hold for the data as it is, and so can be copied as a command."""
        return []

    def can_open(self, entry: AnyEntry) -> bool:
        return False

    def open(self, entry: AnyEntry) -> None:
        """Show one of the project's entries, for which `can_open` is true."""

    def chosen_from_menu(self) -> None:
        """Called once it is in view."""

    def leave_out(self, sentences: list[str]) -> None:
        """These doubts stand above the page, so it need not repeat them."""

    def _repeating(self, title: str, entry: AnyEntry | None) -> list[Repeatable]:
        if entry is None or self.workspace.results.is_outdated(entry):
            return []
        return [Repeatable(title, entry.key, entry.settings)]
