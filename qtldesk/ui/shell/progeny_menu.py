"""The submenu that says whether the trait in hand is the plant's own, or a mean of its selfed progeny."""

from functools import partial

from PySide6.QtWidgets import QMenu

from qtldesk.engine.data.edits import DECLARE_PROGENY, Edit
from qtldesk.engine.data.progeny import progeny_in_words, selfings_of, why_no_progeny
from qtldesk.ui.state.workspace import Workspace

_USUAL_SELFINGS = {0, 1, 2, 3}


class ProgenyMenu(QMenu):
    """It is shown only where the cross has dominance and can be selfed."""

    def __init__(self, workspace: Workspace, parent: QMenu) -> None:
        super().__init__("The trait was &measured on", parent)
        self._workspace = workspace
        self.aboutToShow.connect(self._list_choices)
        workspace.opened.connect(self._follow_trait)
        workspace.trait_changed.connect(self._follow_trait)
        self._follow_trait()

    def _follow_trait(self) -> None:
        study = self._workspace.study
        trait = self._workspace.trait
        if study is None or trait is None or trait not in study.traits:
            self.menuAction().setVisible(False)
        else:
            self.menuAction().setVisible(not study.is_bookkeeping(trait) and why_no_progeny(study) is None)

    def _list_choices(self) -> None:
        self.clear()
        study = self._workspace.study
        trait = self._workspace.trait
        if study is None or trait is None:
            return
        current = selfings_of(study, trait)
        for selfings in sorted(_USUAL_SELFINGS | current):
            words = progeny_in_words(study, selfings)
            action = self.addAction(f"their {words}, as a mean" if selfings else words)
            action.setCheckable(True)
            action.setChecked(current == {selfings})
            if current != {selfings}:
                action.triggered.connect(partial(self._declare, trait, selfings))

    def _declare(self, trait: str, selfings: int, _is_checked: bool = False) -> None:
        self._workspace.edit(Edit(DECLARE_PROGENY, traits=(trait,), value=float(selfings)))
