"""Every pair of the model's QTL: its test, its terms to switch on and off, and its interaction plot."""

from itertools import product

from PySide6.QtWidgets import QCheckBox

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.several_qtl.pair_means import run_pair_means
from qtldesk.engine.data.study import Study
from qtldesk.project import glossary
from qtldesk.project.analyses.interactions import INTERACTIONS, run_interactions_for
from qtldesk.project.blocks import Row
from qtldesk.project.wording.models import (
    INTERACTION_COLUMNS,
    fitted_terms,
    interaction_table,
    offered_terms,
    qtl_names,
)
from qtldesk.ui.kit.notices import explain
from qtldesk.ui.kit.on_demand import OnDemand
from qtldesk.ui.kit.tables import RowsTable
from qtldesk.ui.kit.widgets import STRETCH, ElidedLabel, column, combo, row, select, tip
from qtldesk.ui.pages.choices import offer
from qtldesk.ui.pages.model.fit_tab import FitTab
from qtldesk.ui.plots.interaction import InteractionPlot
from qtldesk.ui.state.glance import Glance
from qtldesk.ui.state.workspace import Workspace

_THIRD_HINT = (
    "Three-way epistasis: the interaction of these two QTL depends on the genotype at a third. "
    "It takes many individuals to estimate."
)


class InteractionsTab(FitTab):
    """The boxes are the terms of the selected pair or, once a third QTL is chosen, of all three."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.tests = Glance(workspace, INTERACTIONS, "Testing pairs", self)
        #: The numbers of the selected pair's QTL.
        self._pair: tuple[int, int] | None = None
        #: The settings that the last tick made.
        self._ticked: FitSettings | None = None
        self.table = RowsTable("Interactions", INTERACTION_COLUMNS)
        self.table.setSelectionMode(RowsTable.SelectionMode.SingleSelection)
        self.caption = ElidedLabel("", "muted")
        self.third = combo(hint=_THIRD_HINT)
        self.third.setAccessibleName("Third QTL of the interaction")
        self.third.setSizeAdjustPolicy(self.third.SizeAdjustPolicy.AdjustToContents)
        #: By their letters, one for each QTL in order: a for its additive effect and d for its dominance.
        self.boxes = {
            "".join(letters): QCheckBox("".join(letters)) for size in (2, 3) for letters in product("ad", repeat=size)
        }
        self.plot = OnDemand(InteractionPlot)

        heading = row(self.caption, self.third, margins=(6, 0, 6, 0), grow=self.caption)
        terms = row(*self.boxes.values(), STRETCH, spacing=4, margins=(6, 0, 0, 0))
        layout = row(column(self.table, heading, terms, spacing=3, grow=self.table), self.plot)
        layout.setStretch(0, 1)
        layout.setStretch(1, 1)
        self.setLayout(layout)

        for box in self.boxes.values():
            box.setToolTip(tip(glossary.EPISTASIS))
            box.clicked.connect(self._apply_ticks)
        self.tests.changed.connect(self._list)
        self.table.selectionModel().selectionChanged.connect(self._show_selected)
        self.third.activated.connect(self._show_terms)

    def blank(self) -> None:
        self.tests.clear()
        self.workspace.jobs.stop("pair means")
        self._clear_plot()
        if self._ticked is not None and self._ticked == self.workspace.model.settings:
            return  # the boxes stay while their change is fitted, ready for the next tick
        self.caption.setText("" if self.fit and len(self.fit.qtl) > 1 else "This takes two QTL.")
        for control in (self.third, *self.boxes.values()):
            control.hide()

    def compute(self, study: Study, fit: FitResult) -> None:
        if len(fit.qtl) > 1:
            self.tests.look_at(fit.settings, fit.settings.model.trait, lambda: run_interactions_for(study, fit))

    @property
    def _members(self) -> tuple[int, ...]:
        """The QTL whose interaction the boxes stand for, in order."""
        if self._pair is None:
            return ()
        third = self.third.currentData()
        return self._pair if third is None else tuple(sorted((*self._pair, third)))

    def _list(self) -> None:
        """Every pair, and below them the three-way interactions that the model has."""
        result = self.tests.result
        if self.tests.error is not None:
            self.caption.setText(explain(self.tests.error))
        if result is None:
            self.table.set_rows([])
            return
        rows = list(interaction_table(result).rows)
        for interaction in result.fit.settings.epistasis:
            if len(interaction.qtl) == 3:
                members = tuple(sorted(interaction.qtl))
                terms = ", ".join(fitted_terms(result.fit, members))
                rows.append(Row((qtl_names(members), "", terms), subject=members))
        self.table.set_rows(rows)
        subjects = [one.subject for one in rows]
        as_before = [subjects.index(wanted) for wanted in (self._members, self._pair) if wanted in subjects]
        self.table.selectRow(as_before[0] if as_before else 0)

    def _show_selected(self) -> None:
        rows, _ = self.table.selected()
        if not rows or self.fit is None:
            return
        first, second, *third = self.table.source.rows[rows[0]].subject
        self._pair = (first, second)
        others = [number for number in range(1, len(self.fit.qtl) + 1) if number not in self._pair]
        offer(self.third, {None: "two-way"} | {number: f"three-way, with Q{number}" for number in others})
        select(self.third, third[0] if third else None)
        self.third.setVisible(bool(others))
        self._show_terms()
        self._draw_means(self.fit, self._pair)

    def _show_terms(self) -> None:
        fit = self.fit
        if fit is None:
            return
        self.third.setEnabled(True)
        self.caption.setText(f"Terms of {qtl_names(self._members)} to fit:")
        offered = offered_terms(fit, self._members)
        fitted = fitted_terms(fit, self._members)
        for letters, box in self.boxes.items():
            box.setVisible(letters in offered)
            box.setChecked(letters in fitted)

    def _draw_means(self, fit: FitResult, pair: tuple[int, int]) -> None:
        assert self.workspace.study is not None
        self._clear_plot()
        self.workspace.jobs.start(
            "pair means",
            "Estimating the pair's means",
            run_pair_means(self.workspace.study, fit.as_fixed(), pair),
            lambda means: self.plot.widget.show_means(means, fit.settings.model.mean_title, pair),
            on_error=lambda error: self.caption.setText(explain(error)),
        )

    def _apply_ticks(self) -> None:
        model = self.workspace.model
        if model.placed is None or not self._members:
            return
        ticked = tuple(letters for letters, box in self.boxes.items() if box.isChecked() and not box.isHidden())
        self._ticked = model.placed.with_interaction(self._members, ticked or None)
        self.third.setEnabled(False)  # until the fit, the boxes could not be set for other QTL
        model.change(f"Change {qtl_names(self._members)}", self._ticked)

    def _clear_plot(self) -> None:
        if self.plot.made is not None:
            self.plot.made.show_means(None)
