"""Every individual's traits and calls, as a Qt model. Cells are made only as they are shown."""

from typing import Any, NamedTuple

from PySide6.QtCore import Qt, Signal

from qtldesk.engine.core.capability import Capability
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.ui.kit.rows import LEFT, RIGHT, ROOT, Index, Role, TextModel
from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.kit.widgets import tip


class Marker(NamedTuple):
    chromosome: Chromosome
    place: int

    def call_of(self, individual: int) -> int:
        return int(self.chromosome.calls[self.place, individual])


class DataModel(TextModel):
    """Column 0 holds the IDs, and then come the traits and the markers."""

    #: The row, the column, and the text or call that was entered.
    entered = Signal(int, int, object)

    def __init__(self) -> None:
        super().__init__()
        self.study: Study | None = None
        self.individuals: tuple[str, ...] = ()
        self.titles: list[str] = []
        self._trait_count = 0
        self._has_colours = False

    def set_study(self, study: Study) -> bool:
        """Returns whether the rows or columns are new. If not, the view keeps its place."""
        titles = ["ID", *study.traits, *study.marker_index]
        is_new = study.individuals != self.individuals or titles != self.titles
        if is_new:
            self.beginResetModel()
        self.study = study
        self.individuals = study.individuals
        self.titles = titles
        self._trait_count = len(study.traits)
        self._has_colours = study.can(Capability.GENOTYPES)
        if is_new:
            self.endResetModel()
        return is_new

    def subject(self, column: int) -> Trait | Marker | None:
        """What a column holds. None stands for the IDs."""
        if self.study is None or column == 0:
            return None
        name = self.titles[column]
        if column <= self._trait_count:
            return self.study.traits[name]
        return Marker(*self.study.marker_index[name])

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.individuals)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.titles)

    def flags(self, index: Index) -> Qt.ItemFlag:
        if index.column() == 0:
            return super().flags(index)
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def text(self, row: int, column: int) -> str:
        subject = self.subject(column)
        if isinstance(subject, Marker):
            return self.call_text(subject.call_of(row), row)
        return self.individuals[row] if subject is None else subject.text(row)

    def call_text(self, call: int, row: int) -> str:
        return self.study.call_text(call, row) if self.study else ""

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role in (Role.DisplayRole, Role.EditRole):
            return self.text(index.row(), index.column())
        if role == Role.TextAlignmentRole:
            return self._alignment(index.column())
        if role == Role.BackgroundRole and self._has_colours:
            subject = self.subject(index.column())
            if isinstance(subject, Marker):
                return translucent(colours().call(subject.call_of(index.row())), 60)
        return None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        """The study is never changed in place, so this only tells of a value that differs."""
        text = self.call_text(value, index.row()) if isinstance(value, int) else value.strip()
        if text != self.text(index.row(), index.column()):
            self.entered.emit(index.row(), index.column(), value)
        return True

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return None
        if role == Role.TextAlignmentRole:
            return self._alignment(section)
        if role == Role.ToolTipRole:
            return tip(self.titles[section])
        return self.titles[section] if role == Role.DisplayRole else None

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        subject = self.subject(column)
        if isinstance(subject, Marker):
            return Qt.AlignmentFlag.AlignCenter
        return RIGHT if subject is not None and subject.is_numeric else LEFT
