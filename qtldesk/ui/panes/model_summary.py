"""The pane of the model's estimates, tests and heritability."""

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.project import glossary
from qtldesk.project.wording.chances import chance_table, odds_table
from qtldesk.project.wording.models import (
    HERITABILITY_COLUMNS,
    TERM_COLUMNS,
    about_model,
    heritability_table,
    model_title,
    qtl_sentences,
    term_table,
)
from qtldesk.ui.kit.notices import Notices, explain
from qtldesk.ui.kit.tables import CompactTable
from qtldesk.ui.kit.widgets import STRETCH, column, label
from qtldesk.ui.panes.fit_pane import FitPane
from qtldesk.ui.state.workspace import Workspace


class ModelPane(FitPane):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Model")
        self._model = workspace.model
        self.about = label("", "muted", wrap=True)
        self.sentences = Notices("info")
        self.chances = CompactTable("Chances")
        self.odds_ratios = CompactTable("Odds ratios")
        self.terms = CompactTable("Terms", TERM_COLUMNS)
        self.heritability = CompactTable("Heritability", HERITABILITY_COLUMNS)
        top = column(self.headline(glossary.HERITABILITY), self.about, self.doubts, margins=(6, 0, 4, 0))
        self.fill_with_fit(
            column(top, self.sentences, self.chances, self.odds_ratios, self.terms, self.heritability, STRETCH)
        )
        self._model.changed.connect(self._refresh)

    def cells(self) -> list[list[str]]:
        cells = [[self.title.text()], ["LOD", self.lod.text()], ["LRT", self.lrt.text()], [self.about.text()]]
        for table in (self.chances, self.odds_ratios, self.terms, self.heritability):
            if table.isVisibleTo(self):
                cells += [[], *table.cells()]
        return [*cells, [], *([doubt] for doubt in self.doubts.sentences)]

    def _refresh(self) -> None:
        model = self._model
        self.title.setText(model_title(model.settings) if model.settings else "Model")
        if model.fit is not None:
            self._show(model.fit)
        elif model.error is not None:
            self.show_message(explain(model.error))
        elif model.settings is not None:
            self.show_message("Fitting…")
        else:
            self.show_message("The model's estimates and standard errors appear here.")

    def _show(self, fit: FitResult) -> None:
        self.set_fit(fit, is_complete=self._model.is_complete)
        self.lod.setText(f"{fit.lod:.2f}")
        self.lrt.setText(f"{fit.lrt:.1f}")
        self.explained.setText(f"{fit.r2:.1%}")
        self.about.setText(about_model(fit))
        self.doubts.set(fit.warnings)
        self.sentences.set(qtl_sentences(fit))
        for view, table in ((self.chances, chance_table(fit.qtl, fit)), (self.odds_ratios, odds_table(fit.qtl))):
            view.set_table(table)
            view.setVisible(bool(table.rows))
        self.terms.set_table(term_table(fit))
        self.heritability.set_table(heritability_table(fit))
