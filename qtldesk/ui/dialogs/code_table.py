"""Each genotype code in a file, with its count and a choice of what it means."""

from collections import Counter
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
_LONGEST_CODE = 14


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
        #: The call that each code stands for; None while the user has yet to say.
        self._meanings: dict[str, int | None] = {}

    @property
    def undecided(self) -> list[str]:
        return [code for code, meaning in self._meanings.items() if meaning is None]

    def show_findings(self, findings: Findings) -> None:
        """The rows stay as they are if the codes do, so that nothing moves under the pointer."""
        commonest = dict(Counter(findings.code_counts).most_common(_MOST_CODES))
        if commonest.keys() != self.choices.keys():
            self._make_rows(commonest)
        for code in self.choices.keys() & findings.meanings.keys():
            self._set(code, findings.meanings[code])

    def _make_rows(self, counts: dict[str, int]) -> None:
        clear(self._grid)
        self.choices = {code: combo(_MEANINGS) for code in counts}
        self._meanings = dict.fromkeys(counts)
        for line, (code, choice) in enumerate(self.choices.items()):
            choice.setAccessibleName(f"Meaning of {code}")
            choice.setEnabled(bool(code))  # an empty cell is always missing
            choice.activated.connect(partial(self._chosen, code))
            self._grid.addWidget(label(code[:_LONGEST_CODE] or "(empty)", "strong"), line, 0)
            self._grid.addWidget(label(f"{counts[code]:,}", "muted"), line, 1, RIGHT)
            self._grid.addWidget(choice, line, 2)

    def _set(self, code: str, meaning: int | None) -> None:
        self._meanings[code] = meaning
        select(self.choices[code], meaning)

    def _chosen(self, code: str, index: int) -> None:
        """A code that takes another's genotype, and would leave its own without one, changes places with it."""
        old = self._meanings[code]
        new = self.choices[code].itemData(index)
        if new == old:
            return
        displaced = self._codes_for(new)
        self._meanings[code] = new
        if {old, new} <= {AA, AB, BB} and old not in self._meanings.values():
            for other in displaced:
                self._set(other, old)
        self.changed.emit()

    def _codes_for(self, call: int | None) -> list[str]:
        return [code for code, meaning in self._meanings.items() if meaning == call and code]

    def applied_to(self, options: ReadOptions) -> ReadOptions:
        """The options with these meanings stated. A missing call is never made a missing trait value too."""
        spellings = tuple("|".join(self._codes_for(call)) for call in CODE_ORDER)
        genotype_codes = {code for call in CODE_ORDER for code in self._codes_for(call)}
        unlisted_no_calls = [code for code in options.no_call if code not in self._meanings]
        return replace(
            options,
            codes=spellings if any(spellings) else (),
            missing=tuple(code for code in options.missing if code not in genotype_codes),
            no_call=(*unlisted_no_calls, *self._codes_for(MISSING)),
        )
