"""The picture of every call, with its key."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QWidget

from qtldesk.engine.core.capability import Capability
from qtldesk.engine.genetics.crosses import MISSING
from qtldesk.ui.kit.theme import colours, theme
from qtldesk.ui.kit.widgets import ElidedLabel, column, row
from qtldesk.ui.plots.genotypes import GenotypePicture
from qtldesk.ui.plots.key import Key
from qtldesk.ui.state.workspace import Workspace


class GenotypesView(QWidget):
    """It is drawn when it is looked at."""

    needs = (Capability.GENOTYPES,)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        #: The study that is drawn, and the trait by which it is sorted.
        self._drawn: object = None
        self.picture = GenotypePicture()
        self.by_trait = QCheckBox("Sort by the trait")
        self._key = Key()
        self.picture.setProperty("key", self._key)
        readout = ElidedLabel("", "muted")
        top = row(self._key, self.by_trait, grow=self._key)
        self.setLayout(column(top, self.picture, readout, margins=(4, 8, 4, 0), grow=self.picture))
        self.picture.hovered.connect(readout.setText)
        for signal in (self.by_trait.toggled, workspace.study_changed, workspace.trait_changed, theme().changed):
            signal.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        study = self._workspace.study
        if study is None or not study.can(*self.needs) or not self.isVisible():
            return
        by = study.traits.get(self._workspace.trait or "") if self.by_trait.isChecked() else None
        if self._drawn != (study, by):
            self._drawn = (study, by)
            self.picture.show_study(study, by)
        calls = sorted(self.picture.calls, key=_rank_in_key)
        self._key.set([(colours().call(call), study.call_text(call) or _nameless(call)) for call in calls])


def _nameless(call: int) -> str:
    """Among several families, a four-way cross has calls that the others cannot name."""
    return "missing" if call == MISSING else "other"


def _rank_in_key(call: int) -> tuple[bool, int, int]:
    """Full calls come first, then those that allow several genotypes, and last the missing one."""
    return call == MISSING, call.bit_count(), call
