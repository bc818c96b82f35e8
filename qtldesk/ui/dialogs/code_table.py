"""Each genotype code in a file, with its count and a choice of what it means."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QGridLayout, QWidget

from qtldesk.engine.genotypes.crosses import AA, AB, BB, MISSING, NOT_AA, NOT_BB
from qtldesk.formats.codes import CODE_ORDER
from qtldesk.formats.draft import Findings
from qtldesk.formats.options import ReadOptions
from qtldesk.ui.tables import RIGHT
from qtldesk.ui.widgets import clear, combo, label, select

_MEANINGS = (
    (None, "Choose…"),
    (AA, "First parent (AA)"),
    (AB, "Heterozygote (AB)"),
    (BB, "Second parent (BB)"),
    (NOT_BB, "Dominant: not BB"),
    (NOT_AA, "Dominant: not AA"),
    (MISSING, "Missing"),
)
_MOST_CODES = 16


class CodeTable(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(3)
        self._grid.setHorizontalSpacing(12)
        self._grid.setColumnStretch(2, 1)
        self.choices: dict[str, QComboBox] = {}

    def show_findings(self, findings: Findings) -> None:
        words = sorted(findings.code_counts, key=lambda word: -findings.code_counts[word])[:_MOST_CODES]
        if words != list(self.choices):
            clear(self._grid)
            self.choices = {word: combo(_MEANINGS) for word in words}
            for line, (word, choice) in enumerate(self.choices.items()):
                choice.setAccessibleName(f"Meaning of {word}")
                choice.activated.connect(self.changed)
                self._grid.addWidget(label(word[:14] or "(empty)", "strong"), line, 0)
                self._grid.addWidget(label(f"{findings.code_counts[word]:,}", "muted"), line, 1, RIGHT)
                self._grid.addWidget(choice, line, 2)
        for word, choice in self.choices.items():
            if word in findings.meanings:
                select(choice, findings.meanings[word])

    def applied_to(self, options: ReadOptions) -> ReadOptions:
        """The options with these meanings stated."""
        meaning = {word: choice.currentData() for word, choice in self.choices.items()}
        codes = tuple("|".join(word for word, call in meaning.items() if call == wanted) for wanted in CODE_ORDER)
        kept = [word for word in options.missing if word not in meaning]
        missing = (*kept, *(word for word, call in meaning.items() if call == MISSING and word))
        return replace(options, codes=codes if any(codes) else (), missing=missing)
