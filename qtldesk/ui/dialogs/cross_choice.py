"""A list of the common crosses, whose last entry describes any other."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox

from qtldesk.engine.core.prose import capitalised
from qtldesk.engine.genetics.crosses import CROSSES, Cross, Scheme, cross_named, is_cross_name
from qtldesk.engine.genetics.crosses.naming import directed_name, directed_title
from qtldesk.engine.genetics.crosses.scheme import states_recurrent_parent
from qtldesk.engine.genetics.genotype_shares import GenotypeShares
from qtldesk.engine.genetics.likely_schemes import likely_schemes
from qtldesk.ui.dialogs.scheme import SchemeDialog
from qtldesk.ui.kit.widgets import select

ANOTHER_SCHEME = "Another scheme…"
_COMMON = (*CROSSES, "f2:3")
_ANOTHER = "another"


class CrossChoice(QComboBox):
    """Its values are names of crosses. The first entry, `unstated`, has None."""

    #: A name, or None.
    chosen = Signal(object)

    def __init__(self, unstated: str) -> None:
        super().__init__()
        #: For the dialog of schemes: the parents' names, what the calls show, and the cross that is in use.
        self.parents: tuple[str, str] | None = None
        self.shares: GenotypeShares | None = None
        self.in_use: Cross | None = None
        self._name: str | None = None
        self.addItem(unstated, None)
        for name in _COMMON:
            self.addItem(capitalised(cross_named(name).title), name)
        self.addItem(ANOTHER_SCHEME, _ANOTHER)
        self.setMaxVisibleItems(20)
        self.activated.connect(self._activated)

    def show_cross(self, name: str | None) -> None:
        """One that is not in the list joins it."""
        self._name = None
        if name and is_cross_name(name):
            cross = cross_named(name)
            is_directed = states_recurrent_parent(name)
            self._name = directed_name(cross) if is_directed else cross.name
            if self.findData(self._name) < 0:
                title = directed_title(cross) if is_directed else cross.title
                self.insertItem(self.count() - 1, capitalised(title), self._name)
        select(self, self._name)

    def describe(self) -> None:
        """Ask for the scheme step by step."""
        dialog = SchemeDialog(self._first_shown(), self.parents, self.shares, self.window())
        dialog.accepted.connect(lambda: self._choose(self._name_of(dialog.cross)))
        dialog.open()

    def _name_of(self, described: Cross | None) -> str | None:
        """Where the dialog asked for the recurrent parent, the answer stands."""
        if described is None:
            return None
        return described.name if self.parents is None else directed_name(described)

    def _first_shown(self) -> Scheme:
        cross = self.in_use or (cross_named(self._name) if self._name else None)
        if cross is not None and cross.scheme is not None:
            return cross.scheme
        likely = [] if self.shares is None else likely_schemes(self.shares)
        return likely[0] if likely else Scheme(selfings=1)

    def _activated(self, index: int) -> None:
        if self.itemData(index) == _ANOTHER:
            select(self, self._name)
            self.describe()
        else:
            self._choose(self.itemData(index))

    def _choose(self, name: str | None) -> None:
        self.show_cross(name)
        self.chosen.emit(self._name)
