"""Doubts about the data that could change the results on show, each with its remedy. They stand above every page."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QWidget

from qtldesk.engine.analyses.checks.finding import GRAVE
from qtldesk.engine.data.doubts import doubtful_decisions, doubts_about, shape_doubt
from qtldesk.engine.data.edits import Edit
from qtldesk.engine.data.study import Study
from qtldesk.ui.kit.notices import Notice
from qtldesk.ui.kit.widgets import button, clear, column
from qtldesk.ui.state.workspace import Workspace

#: A sentence, and the title and action of its button. Without a title there is no button.
Entry = tuple[str, str, Callable[[], object]]
_MOST_UNFOLDED = 5


class DoubtsStrip(QWidget):
    """The first doubt is always in view, and the others unfold."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._every_trait = False
        self._page_trait: str | None = None
        self._unfolded = False
        self._entries: list[Entry] = []
        self._box = column(spacing=3, margins=(0, 2, 0, 3))
        self.setLayout(self._box)
        self.hide()
        for signal in (
            workspace.trait_changed,
            workspace.scans.changed,
            workspace.checks.changed,
            workspace.thresholds.changed,
        ):
            signal.connect(self._follow)

    @property
    def sentences(self) -> list[str]:
        return [text for text, _, _ in self._entries]

    def set_page(self, trait: str | None, *, every_trait: bool) -> None:
        """The page in view may have results of another trait than the toolbar's, or of all."""
        self._page_trait, self._every_trait = trait, every_trait
        self._follow()

    def _follow(self) -> None:
        before = [entry[:2] for entry in self._entries]
        self._entries = self._gather()
        if before != [entry[:2] for entry in self._entries]:
            self._unfolded = False
            self._draw()

    def _gather(self) -> list[Entry]:
        workspace, study = self._workspace, self._workspace.study
        if study is None:
            return []
        current = workspace.scans.current
        names = [self._page_trait, current.trait if current else None, workspace.trait]
        traits = [name for name in dict.fromkeys(names) if name is not None and name in study.traits]
        covariates = current.settings.model.covariates if current else ()
        columns = [*traits, *(name for name in covariates if name in study.traits and name not in traits)]
        entries: list[Entry] = []
        for name in () if self._every_trait else columns:
            for doubt in doubts_about(study, study.traits[name]):
                entries.append((doubt.text, "Treat as missing", partial(workspace.edit, doubt.remedy)))
            entries += self._about_the_shape(study, name) if name in traits else []
        for decision in doubtful_decisions(study, list(study.traits) if self._every_trait else columns):
            title = "Change…" if workspace.paths and decision.option else ""
            entries.append((decision.text, title, partial(workspace.reading_questioned.emit, decision.option)))
        for finding in workspace.checks.findings or ():
            if finding.key in GRAVE or (self._every_trait and finding.key in ("outliers", "spike")):
                entries.append((finding.sentence, "Show", partial(workspace.finding_requested.emit, finding.key)))
        return entries

    def _about_the_shape(self, study: Study, trait: str) -> list[Entry]:
        workspace = self._workspace
        scan = workspace.scans.current if workspace.scans.current and workspace.scans.current.trait == trait else None
        advice = scan.test.advice if scan and scan.test else None
        texts = [text for text in (shape_doubt(study, study.traits[trait]), advice) if text]
        if study.pedigree is not None:
            title = "Use normal scores" if len(set(study.traits[trait].values[study.traits[trait].known])) > 2 else ""
            return [(text, title, partial(workspace.edit, Edit("normal", traits=(trait,)))) for text in texts]
        title = "" if (scan and scan.settings.method == "np") or not study.mapped else "Use the rank-based scan"
        return [(text, title, partial(workspace.scan_by_ranks, trait)) for text in texts]

    def _draw(self) -> None:
        clear(self._box)
        for number, (text, title, _) in enumerate(self._entries[: _MOST_UNFOLDED if self._unfolded else 1]):
            buttons = [button(title, partial(self._act, number))] if title else []
            if number == 0 and len(self._entries) > 1:
                more = "Fewer" if self._unfolded else f"{len(self._entries) - 1} more"
                buttons.append(button(more, self._fold, "link"))
            self._box.addWidget(Notice(text, "caution", *buttons))
        self.setVisible(bool(self._entries))

    def _act(self, number: int) -> None:
        self._entries[number][2]()

    def _fold(self) -> None:
        self._unfolded = not self._unfolded
        self._draw()
