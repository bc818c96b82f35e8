"""Doubts about the data that could change the results on show, each with its remedy. They stand above every page."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from PySide6.QtWidgets import QWidget

from qtldesk.engine.analyses.checks.finding import GRAVE
from qtldesk.engine.analyses.checks.structure import kinship_doubts
from qtldesk.engine.data.doubts import doubtful_decisions, doubts_about, shape_doubt
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.transforms import NORMAL_SCORES
from qtldesk.engine.models.rank_scan import RankScan
from qtldesk.engine.models.registry import made_for, models_for
from qtldesk.engine.models.trait_model import TraitModel
from qtldesk.ui.kit.notices import Notice
from qtldesk.ui.kit.widgets import button, clear, column
from qtldesk.ui.state.workspace import Workspace

_MOST_UNFOLDED = 5
#: The findings about traits' shapes. Beside one trait's results, that trait's own doubts say the same.
_ABOUT_SHAPES = ("outliers", "spike")


@dataclass(frozen=True)
class Remedy:
    #: On its button.
    title: str
    apply: Callable[[], object] = field(compare=False)


@dataclass(frozen=True)
class Doubt:
    sentence: str
    remedy: Remedy | None


class DoubtsStrip(QWidget):
    """The first doubt is always in view, and the others unfold."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._page_trait: str | None = None
        self._every_trait = False
        self._shapes = True
        self._doubts: list[Doubt] = []
        self._unfolded = False
        #: Why the program chose the method for the toolbar's trait. Empty if it did not.
        self.choice = ""
        self._column = column(spacing=3, margins=(0, 2, 0, 3))
        self.setLayout(self._column)
        self.hide()
        workspace.trait_changed.connect(self._refresh)
        workspace.method.changed.connect(self._refresh)
        workspace.scans.changed.connect(self._refresh)
        workspace.checks.changed.connect(self._refresh)
        workspace.thresholds.changed.connect(self._refresh)

    @property
    def sentences(self) -> list[str]:
        return [doubt.sentence for doubt in self._doubts]

    def set_page(self, trait: str | None, *, every_trait: bool, shapes: bool) -> None:
        """The page in view may have results of another trait than the toolbar's, or of all."""
        self._page_trait = trait
        self._every_trait = every_trait
        self._shapes = shapes
        self._refresh()

    def _refresh(self) -> None:
        study = self._workspace.study
        before = (self.choice, self._doubts)
        self.choice = self._about_the_choice(study) if study else ""
        self._doubts = self._gather(study) if study else []
        if (self.choice, self._doubts) != before:
            self._unfolded = False
            self._draw()

    def _about_the_choice(self, study: Study) -> str:
        kind = self._workspace.method.kind
        trait = self._workspace.trait
        if kind is None or trait is None or not self._workspace.method.is_automatic or not study.mapped:
            return ""
        if self._every_trait or self._page_trait not in (None, trait):
            return ""
        scan = self._workspace.scans.current
        is_scanned = scan is not None and scan.trait == trait and type(scan.settings.model) is kind
        model = scan.settings.model if scan and is_scanned else kind(trait=trait).fitted_to(study)
        return f"{model.why_chosen(study)} Another can be chosen under Method."

    def _gather(self, study: Study) -> list[Doubt]:
        if self._every_trait:
            keys = (*GRAVE, *_ABOUT_SHAPES) if self._shapes else tuple(GRAVE)
            return (
                self._about_reading(study, list(study.traits)) + self._from_checks(keys) + self._about_relatives(study)
            )
        scan = self._workspace.scans.current
        traits = [self._page_trait, scan.trait if scan else None, self._workspace.trait]
        covariates = scan.settings.model.covariates if scan else ()
        columns = [name for name in dict.fromkeys([*traits, *covariates]) if name is not None and name in study.traits]
        doubts = self._about_relatives(study)
        for name in columns:
            doubts += self._about_values(study, name)
            if name in traits:
                doubts += self._about_shape(study, name)
        return doubts + self._about_reading(study, columns) + self._from_checks(tuple(GRAVE))

    def _about_relatives(self, study: Study) -> list[Doubt]:
        workspace = self._workspace
        scan = workspace.scans.current
        is_in_view = scan is not None and scan.trait == workspace.trait and not self._every_trait
        model = scan.settings.model if scan and is_in_view else workspace.method.kind
        sentences = kinship_doubts(study, model, workspace.checks.findings or ()) if model else []
        return [Doubt(sentence, Remedy("Allow for kinship", workspace.allow_for_kinship)) for sentence in sentences]

    def _about_values(self, study: Study, name: str) -> list[Doubt]:
        return [
            Doubt(doubt.text, Remedy("Treat as missing", partial(self._workspace.edit, doubt.remedy)))
            for doubt in doubts_about(study, study.traits[name])
        ]

    def _about_shape(self, study: Study, trait: str) -> list[Doubt]:
        scan = self._workspace.scans.current
        if scan is not None and scan.trait != trait:
            scan = None
        in_use = type(scan.settings.model) if scan else None
        coming = self._workspace.method.kind if trait == self._workspace.trait else None
        if (in_use or coming or TraitModel).trait_model != TraitModel.trait_model:
            return []
        advice = scan.test.advice if scan and scan.test else None
        with_kinship = (in_use or coming or TraitModel).has_kinship
        sentences = (shape_doubt(study, study.traits[trait], with_kinship=with_kinship), advice)
        return [Doubt(sentence, self._remedy_for_shape(study, trait, in_use)) for sentence in sentences if sentence]

    def _remedy_for_shape(self, study: Study, trait: str, in_use: type[TraitModel] | None) -> Remedy | None:
        """A model that is made for such a trait; or else ranks, where the data allows them; or else normal scores."""
        workspace = self._workspace
        if not study.mapped or in_use is RankScan:
            return None
        # The other models would lose the kinship.
        may_change = not (in_use or workspace.method.kind or TraitModel).has_kinship
        if may_change and (kinds := made_for(study, trait)):
            return Remedy(f"Use the {kinds[0].trait_model} model", partial(workspace.scan_by, kinds[0], trait))
        if may_change and RankScan in models_for(study):
            return Remedy("Use the rank-based scan", partial(workspace.scan_by, RankScan, trait))
        measured = study.traits[trait]
        if len(np.unique(measured.values[measured.known])) <= 2:
            return None  # the normal scores of two values are two values again
        return Remedy("Use normal scores", partial(workspace.scan_transformed, NORMAL_SCORES, trait))

    def _about_reading(self, study: Study, columns: list[str]) -> list[Doubt]:
        doubts = []
        for decision in doubtful_decisions(study, columns):
            change = Remedy("Change…", partial(self._workspace.reading_questioned.emit, decision.option))
            can_be_changed = self._workspace.paths and decision.option
            doubts.append(Doubt(decision.text, change if can_be_changed else None))
        return doubts

    def _from_checks(self, keys: tuple[str, ...]) -> list[Doubt]:
        return [
            Doubt(finding.sentence, Remedy("Show", partial(self._workspace.finding_requested.emit, finding.key)))
            for finding in self._workspace.checks.findings or ()
            if finding.key in keys
        ]

    def _draw(self) -> None:
        clear(self._column)
        if self.choice:
            self._column.addWidget(Notice(self.choice, "note"))
        shown = self._doubts[: _MOST_UNFOLDED if self._unfolded else 1]
        for index, doubt in enumerate(shown):
            buttons = []
            if doubt.remedy is not None:
                buttons.append(button(doubt.remedy.title, partial(self._apply_remedy, index)))
            if index == 0 and len(self._doubts) > 1:
                text = "Fewer" if self._unfolded else f"{len(self._doubts) - 1} more"
                buttons.append(button(text, self._fold_or_unfold, "link"))
            self._column.addWidget(Notice(doubt.sentence, "caution", *buttons))
        self.setVisible(bool(self._doubts or self.choice))

    def _apply_remedy(self, index: int) -> None:
        """It is looked up at the click, since a doubt can keep its words while its remedy changes."""
        remedy = self._doubts[index].remedy
        assert remedy is not None
        remedy.apply()

    def _fold_or_unfold(self) -> None:
        self._unfolded = not self._unfolded
        self._draw()
