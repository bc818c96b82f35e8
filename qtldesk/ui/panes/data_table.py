"""Every individual's traits and calls. Cells are made only as they are shown, so size does not matter."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt

from qtldesk.engine.genotypes.crosses import CALL_VALUES
from qtldesk.engine.study.study import Chromosome, Study, Trait
from qtldesk.ui.tables import LEFT, RIGHT, ROOT, Index, Role, TableView
from qtldesk.ui.theme import colours, translucent
from qtldesk.ui.widgets import tip


class DataModel(QAbstractTableModel):
    """Column 0 holds the IDs, then come the traits and the markers."""

    def __init__(self) -> None:
        super().__init__()
        self.individuals: tuple[str, ...] = ()
        self.titles: list[str] = []
        self.subjects: list[Trait | tuple[Chromosome, int] | None] = []
        self._call_texts: list[str] = []

    def set_study(self, study: Study) -> None:
        self.beginResetModel()
        self.individuals = study.individuals
        self.titles = ["ID", *study.traits, *study.marker_index]
        self.subjects = [None, *study.traits.values(), *study.marker_index.values()]
        self._call_texts = [study.call_text(call) for call in range(CALL_VALUES)]
        self.endResetModel()

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.individuals)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.titles)

    def text(self, row: int, column: int) -> str:
        subject = self.subjects[column]
        if subject is None:
            return self.individuals[row]
        if isinstance(subject, Trait):
            return subject.text(row)
        return self._call_texts[subject[0].calls[subject[1], row]]

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        subject = self.subjects[index.column()]
        if role == Role.DisplayRole:
            return self.text(index.row(), index.column())
        if role == Role.TextAlignmentRole:
            return self._alignment(index.column())
        if role == Role.BackgroundRole and isinstance(subject, tuple):
            return translucent(colours().call(int(subject[0].calls[subject[1], index.row()])), 60)
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return self.individuals[section] if role == Role.DisplayRole else None
        if role == Role.TextAlignmentRole:
            return self._alignment(section)
        if role == Role.ToolTipRole:
            subject = self.subjects[section]
            place = (
                f"\nchr {subject[0].name}, {subject[0].positions[subject[1]]:.1f} cM"
                if isinstance(subject, tuple)
                else ""
            )
            return tip(self.titles[section] + place)
        return self.titles[section] if role == Role.DisplayRole else None

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        subject = self.subjects[column]
        if isinstance(subject, tuple):
            return Qt.AlignmentFlag.AlignCenter
        return RIGHT if subject is not None and subject.is_numeric else LEFT


class DataTable(TableView):
    def __init__(self) -> None:
        self.source = DataModel()
        super().__init__(self.source, "Data")
        self.horizontalHeader().setTextElideMode(Qt.TextElideMode.ElideMiddle)

    def set_study(self, study: Study) -> None:
        self.source.set_study(study)
        metrics = self.fontMetrics()
        widest = max(metrics.horizontalAdvance(title) for title in self.source.titles[-50:])
        self.horizontalHeader().setDefaultSectionSize(max(70, min(widest + 16, 130)))
        for column, title in enumerate(self.source.titles[: min(len(study.traits) + 1, 50)]):
            texts = [title, *(self.source.text(row, column) for row in range(min(len(study.individuals), 30)))]
            self.setColumnWidth(column, min(max(map(metrics.horizontalAdvance, texts)) + 24, 220))
