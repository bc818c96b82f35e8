"""Asking how a population was bred, in a breeder's terms."""

from dataclasses import replace

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QFormLayout, QGridLayout, QSpinBox, QWidget

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import capitalised
from qtldesk.engine.genetics.crosses import Cross, Ending, Scheme, cross_by
from qtldesk.engine.genetics.crosses.scheme import MOST_BACKCROSSES, MOST_GENERATIONS, MOST_SELFINGS
from qtldesk.engine.genetics.genotype_shares import GenotypeShares, expected_of_scheme
from qtldesk.engine.genetics.likely_schemes import contradicts
from qtldesk.formats.drafts.generation import percentage, suggested_crosses, what_fits
from qtldesk.ui.dialogs.scheme_diagram import SchemeDiagram
from qtldesk.ui.kit.placement import Dialog
from qtldesk.ui.kit.widgets import DIALOG_MARGINS, STRETCH, button, column, combo, label, row, select

_WAYS = ((False, "Backcrossed or selfed"), (True, "Intercrossed at random"))
_ENDINGS = (
    (Ending.NONE.value, "Typed as they were"),
    (Ending.DOUBLED.value, "Made doubled haploids"),
    (Ending.FIXED.value, "Selfed until fixed"),
)
_USUAL_INTERCROSS = 8
_MOST_PROGENY_SELFINGS = 6


class SchemeDialog(Dialog):
    """When accepted, `cross` is the one described. Without `parents`, the recurrent one is named elsewhere."""

    def __init__(
        self, scheme: Scheme, parents: tuple[str, str] | None, shares: GenotypeShares | None, parent: QWidget
    ) -> None:
        super().__init__("How was the population bred?", parent)
        self.cross: Cross | None = None
        self._parents = parents
        self._shares = shares if shares is not None and shares.measured else None
        self._make_controls(scheme)
        self.diagram = SchemeDiagram()
        self.name = label(role="section")
        self.verdict = label(wrap=True)
        self.verdict.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.verdict.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        self.expected = [label() for _ in range(3)]
        self.use_button = button("Use this scheme", self.accept, "primary")
        self.use_button.setDefault(True)

        self._form = self._make_form()
        top = row(column(self._form, STRETCH), self.diagram, spacing=28, grow=self.diagram)
        buttons = row(STRETCH, button("Cancel", self.reject), self.use_button)
        table = row(self._make_table(), STRETCH)
        whole = column(top, self.name, table, self.verdict, buttons, spacing=8, margins=DIALOG_MARGINS, grow=top)
        self.lay_out(whole, QSize(770, 420))
        self._update()

    def _make_controls(self, scheme: Scheme) -> None:
        self.way = combo(_WAYS)
        select(self.way, bool(scheme.intercrosses))
        self.backcrosses = QSpinBox(maximum=MOST_BACKCROSSES, value=scheme.backcrosses)
        self.recurrent = combo(zip((False, True), self._parents or ("", ""), strict=True))
        select(self.recurrent, scheme.to_second_parent)
        self.selfings = QSpinBox(maximum=MOST_SELFINGS, value=scheme.selfings)
        self.ending = combo(_ENDINGS)
        select(self.ending, scheme.ending.value)
        progeny = [(k, f"Their progeny, selfed {k}×") for k in range(1, _MOST_PROGENY_SELFINGS + 1)]
        self.measured = combo([(0, "The typed plants"), *progeny], "In an F2:3 the traits are means of F3 progeny.")
        select(self.measured, scheme.progeny_selfings)
        self.generation = QSpinBox(minimum=2, maximum=MOST_GENERATIONS, prefix="F")
        self.generation.setValue(scheme.generation if scheme.intercrosses else _USUAL_INTERCROSS)
        for number in (self.backcrosses, self.selfings, self.generation):
            number.valueChanged.connect(self._update)
        for choice in (self.way, self.recurrent, self.ending, self.measured):
            choice.currentIndexChanged.connect(self._update)

    def _make_form(self) -> QFormLayout:
        form = QFormLayout()
        form.addRow("The F1 &was", self.way)
        form.addRow("&Backcrosses", self.backcrosses)
        form.addRow("To the &parent", self.recurrent)
        form.addRow("Then &selfings", self.selfings)
        form.addRow("&Finally", self.ending)
        form.addRow("&Traits are of", self.measured)
        form.addRow("Up to the &generation", self.generation)
        return form

    def _make_table(self) -> QGridLayout:
        first, second = self._parents or ("parent 1", "parent 2")
        headings = [label(text, "muted") for text in (f"Like {first}", "Heterozygous", f"Like {second}")]
        rows = [[label(), *headings], [label("Expected", "muted"), *self.expected]]
        if self._shares is not None and self._shares.seen is not None:
            rows.append([label("In your calls", "muted"), *(label(percentage(share)) for share in self._shares.seen)])
        table = QGridLayout()
        table.setHorizontalSpacing(24)
        table.setVerticalSpacing(2)
        for line, cells in enumerate(rows):
            for place, cell in enumerate(cells):
                table.addWidget(cell, line, place, Qt.AlignmentFlag.AlignRight if place else Qt.AlignmentFlag.AlignLeft)
        return table

    def _described(self) -> Scheme:
        if self.way.currentData():
            return Scheme.intercross(self.generation.value())
        ending = Ending(self.ending.currentData())
        return Scheme(
            backcrosses=self.backcrosses.value(),
            to_second_parent=bool(self.backcrosses.value() and self.recurrent.currentData()),
            selfings=self.selfings.value(),
            ending=ending,
            progeny_selfings=0 if ending else self.measured.currentData(),
        )

    def _update(self) -> None:
        self._show_controls()
        parents = self._parents or ("Parent 1", "Parent 2")
        try:
            scheme = self._described()
        except InputError as error:
            self.cross = None
            self.diagram.show_scheme(None, parents)
            self._show_texts("F1", ["", "", ""], str(error))
            return
        self.cross = cross_by(scheme)
        self.diagram.show_scheme(scheme, parents)
        expected = [percentage(share) for share in expected_of_scheme(scheme)]
        self._show_texts(capitalised(self.cross.title), expected, self._verdict_on(scheme))

    def _show_controls(self) -> None:
        is_intercross = self.way.currentData()
        for control in (self.backcrosses, self.selfings, self.ending, self.measured):
            self._form.setRowVisible(control, not is_intercross)
        self._form.setRowVisible(self.recurrent, not is_intercross and self._parents is not None)
        self._form.setRowVisible(self.generation, is_intercross)
        self.recurrent.setEnabled(self.backcrosses.value() > 0)
        self.measured.setEnabled(not self.ending.currentData())

    def _show_texts(self, name: str, expected: list[str], verdict: str) -> None:
        self.name.setText(name)
        for cell, text in zip(self.expected, expected, strict=True):
            cell.setText(text)
        self.verdict.setText(verdict)
        self.use_button.setEnabled(self.cross is not None)

    def _verdict_on(self, scheme: Scheme) -> str:
        shares = self._shares
        if shares is None or self._parents is None:
            return "In a backcross, parent 3 is the recurrent line." if scheme.backcrosses and not self._parents else ""
        if not contradicts(shares, expected_of_scheme(scheme)):
            return "The calls agree with this scheme. Other schemes may have the same shares, so go by your records."
        if scheme.backcrosses:
            other = replace(scheme, to_second_parent=not scheme.to_second_parent)
            if not contradicts(shares, expected_of_scheme(other)):
                recurrent = self._parents[other.to_second_parent]
                return (
                    f"The calls show {recurrent} as the recurrent parent. "
                    "If that is wrong, the parents' names or codes are the wrong way round."
                )
        return f"The calls do not fit this scheme. {what_fits(suggested_crosses(shares))}"
