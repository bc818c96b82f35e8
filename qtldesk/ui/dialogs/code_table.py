"""Each genotype code in a file, with its count and a choice of what it means."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QGridLayout, QWidget

from qtldesk.engine.genetics.crosses import AA, AB, BB, MISSING, NOT_AA, NOT_BB
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.drafts.codes import CODE_ORDER
from qtldesk.formats.drafts.draft import Findings
from qtldesk.ui.kit.rows import RIGHT
from qtldesk.ui.kit.widgets import clear, combo, label, select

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
        self._meanings: dict[str, int | None] = {}

    @property
    def undecided(self) -> list[str]:
        return [word for word, meaning in self._meanings.items() if meaning is None]

    def show_findings(self, findings: Findings) -> None:
        words = sorted(findings.code_counts, key=lambda word: -findings.code_counts[word])[:_MOST_CODES]
        if set(words) != set(self.choices):
            clear(self._grid)
            self.choices = {word: combo(_MEANINGS) for word in words}
            self._meanings = dict.fromkeys(words)
            for line, (word, choice) in enumerate(self.choices.items()):
                choice.setAccessibleName(f"Meaning of {word}")
                choice.setEnabled(bool(word))
                choice.activated.connect(partial(self._chosen, word))
                self._grid.addWidget(label(word[:14] or "(empty)", "strong"), line, 0)
                self._grid.addWidget(label(f"{findings.code_counts[word]:,}", "muted"), line, 1, RIGHT)
                self._grid.addWidget(choice, line, 2)
        for word in self.choices.keys() & findings.meanings.keys():
            self._set(word, findings.meanings[word])

    def _set(self, word: str, meaning: int | None) -> None:
        self._meanings[word] = meaning
        select(self.choices[word], meaning)

    def _chosen(self, word: str, index: int) -> None:
        """A code that takes another's genotype, and would leave its own without one, changes places with it."""
        old, new = self._meanings[word], self.choices[word].itemData(index)
        if new == old:
            return
        self._meanings[word] = new
        if {old, new} <= {AA, AB, BB} and old not in self._meanings.values():
            for other, meaning in self._meanings.items():
                if meaning == new and other != word:
                    self._set(other, old)
        self.changed.emit()

    def applied_to(self, options: ReadOptions) -> ReadOptions:
        """The options with these meanings stated. A missing call is never made a missing trait value too."""

        def words_for(wanted: int) -> list[str]:
            return [word for word, meaning in self._meanings.items() if meaning == wanted and word]

        codes = tuple("|".join(words_for(call)) for call in CODE_ORDER)
        genotypes = {word for call in CODE_ORDER for word in words_for(call)}
        return replace(
            options,
            codes=codes if any(codes) else (),
            missing=tuple(word for word in options.missing if word not in genotypes),
            no_call=(*(word for word in options.no_call if word not in self._meanings), *words_for(MISSING)),
        )
