"""Every pair of the model's QTL: its test, its terms to switch on and off, and its interaction plot."""

from itertools import combinations

from PySide6.QtWidgets import QCheckBox

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.several_qtl.fit import interaction_tests
from qtldesk.engine.analyses.several_qtl.values import run_pair_means
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.data.study import Study
from qtldesk.project import glossary
from qtldesk.ui.kit.estimates import NO_NUMBER
from qtldesk.ui.kit.notices import explain
from qtldesk.ui.kit.tables import Column, Row, RowsTable
from qtldesk.ui.kit.widgets import ElidedLabel, column, row, tip
from qtldesk.ui.pages.model.lazy import LazyTab
from qtldesk.ui.plots.interaction import InteractionPlot
from qtldesk.ui.state.workspace import Workspace

_COLUMNS = (
    Column("Pair"),
    Column("LOD", "For all of the pair's epistasis, given the rest of the model.", numeric=True),
    Column("In the model"),
)


class InteractionsTab(LazyTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "interactions", "pair means")
        self._pair: tuple[int, int] | None = None
        self._ticked: FitSettings | None = None
        self.table = RowsTable("Interactions", _COLUMNS)
        self.table.setSelectionMode(RowsTable.SelectionMode.SingleSelection)
        self.caption = ElidedLabel("", "muted")
        self.boxes = {letters: QCheckBox(letters) for letters in ("aa", "ad", "da", "dd")}
        for box in self.boxes.values():
            box.setToolTip(tip(glossary.EPISTASIS))
            box.clicked.connect(self._switch)
        self.plot = InteractionPlot()
        terms = row(self.caption, *self.boxes.values(), margins=(6, 0, 6, 0), grow=self.caption)
        layout = row(column(self.table, terms, spacing=3, grow=self.table), self.plot)
        layout.setStretch(0, 1)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.table.selectionModel().selectionChanged.connect(self._choose)

    def blank(self) -> None:
        self.table.set_rows([])
        self.plot.show_means(None)
        if self._ticked is not None and self._ticked == self.workspace.model.settings:
            return  # the boxes stay while their change is fitted, ready for the next tick
        self.caption.setText("" if self.fit and len(self.fit.qtl) > 1 else "This takes two QTL.")
        for box in self.boxes.values():
            box.hide()

    def compute(self, study: Study, fit: FitResult) -> None:
        self.workspace.jobs.start("interactions", "Testing pairs", interaction_tests(study, fit.as_fixed()), self._list)

    def _offered(self, pair: tuple[int, int]) -> list[str]:
        assert self.fit is not None
        names = {term.name[: term.name.index(".") + 2] for term in self.fit.terms}
        return [both for both in self.boxes if {f"Q{pair[0]}.{both[0]}", f"Q{pair[1]}.{both[1]}"} <= names]

    def _fitted(self, pair: tuple[int, int]) -> list[str]:
        interaction = self.fit and self.fit.settings.interaction(pair)
        return list(interaction.effects or self._offered(pair)) if interaction else []

    def _list(self, tests: dict[tuple[int, int], float]) -> None:
        assert self.fit is not None
        pairs = sorted(combinations(range(1, len(self.fit.qtl) + 1), 2), key=lambda pair: -tests.get(pair, -1))
        lods = {pair: f"{lrt / LRT_PER_LOD:.2f}" for pair, lrt in tests.items()}
        self.table.set_rows(
            [Row((f"Q{p[0]} × Q{p[1]}", lods.get(p, NO_NUMBER), ", ".join(self._fitted(p))), subject=p) for p in pairs]
        )
        if pairs:
            self.table.selectRow(pairs.index(self._pair) if self._pair in pairs else 0)

    def _choose(self) -> None:
        rows, study, fit = self.table.selected()[0], self.workspace.study, self.fit
        if not rows or study is None or fit is None:
            return
        self._pair = pair = self.table.source.rows[rows[0]].subject
        self.caption.setText(f"Terms of Q{pair[0]} × Q{pair[1]} to fit:")
        for letters, box in self.boxes.items():
            box.setVisible(letters in self._offered(pair))
            box.setChecked(letters in self._fitted(pair))
        self.plot.show_means(None)
        self.workspace.jobs.start(
            "pair means",
            "Estimating the pair's means",
            run_pair_means(study, fit.as_fixed(), pair),
            lambda means: self.plot.show_means(means, fit.settings.model.trait, pair),
            on_error=lambda error: self.caption.setText(explain(error)),
        )

    def _switch(self) -> None:
        model, pair = self.workspace.model, self._pair
        if pair is not None and model.placed is not None:
            chosen = tuple(letters for letters, box in self.boxes.items() if box.isChecked() and not box.isHidden())
            self._ticked = model.placed.with_interaction(pair, chosen or None)
            model.change(f"Change Q{pair[0]} × Q{pair[1]}", self._ticked)
