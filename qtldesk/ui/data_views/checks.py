"""What the data checks found: each finding with its evidence and its remedies."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QPushButton, QWidget

from qtldesk.engine.analyses.checks.finding import SISTER_LINES, STRUCTURE, Evidence, Finding, remedy
from qtldesk.engine.data.transforms import TRANSFORMS
from qtldesk.ui.data_views.kinship import KinshipView
from qtldesk.ui.data_views.linkage import LinkageView
from qtldesk.ui.kit.tables import Column, Row, RowsTable
from qtldesk.ui.kit.widgets import STRETCH, button, clear, column, holding, label, row, shared
from qtldesk.ui.plots.histogram import HistogramPlot
from qtldesk.ui.state.workspace import Workspace

_REMEDIES = {
    "exclude individuals": "Exclude individuals",
    "exclude markers": "Exclude markers",
    "set values": "Blank values",
    "set calls": "Blank calls",
    "swap alleles": "Swap alleles",
    "estimate map": "Re-estimate the map",
} | {kind: f"Take the {transform.title}" for kind, transform in TRANSFORMS.items()}
#: The findings that the picture of pairwise linkage helps to judge.
_WITH_PAIRS = ("swapped", "misplaced", "duplicate-markers", "map")
_NOT_CHECKED = "The data has not been checked yet."
_NOTHING_FOUND = "Nothing to check: the calls agree with the map and with each other, and no trait is unusual."


class ChecksView(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.list = QListWidget()
        self.list.setWordWrap(True)
        self.list.setSpacing(4)
        self.list.setAccessibleName("Things to check")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setFixedWidth(36 * self.fontMetrics().averageCharWidth())
        self.message = label("", "muted", wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.heading = label("", "strong", wrap=True, scale=1.1)
        self.advice = label(wrap=True)
        self.evidence = RowsTable("Evidence")
        self.evidence.setProperty("framed", True)
        self.linkage = LinkageView(workspace, "evidence")
        self.kinship = KinshipView(workspace, "evidence of kinship")
        self.kinship_button = button("", workspace.allow_for_kinship)
        self.histogram = HistogramPlot()
        #: To which rows a remedy would apply.
        self.scope = label("", "muted")
        #: By the kind of edit.
        self.remedies: dict[str, QPushButton] = {}
        self._buttons = row()
        self.undo_button = button("", workspace.history.undo, "link", glyph="arrow-counter-clockwise")

        actions = row(self._buttons, self.kinship_button, self.scope, STRETCH, spacing=10)
        detail = column(
            self.heading, self.advice, actions, self.evidence, self.linkage, self.kinship, self.histogram, spacing=8
        )
        self._detail = holding(shared(detail, 0, 0, 0, 2, 5, 5, 3))
        body = row(self.list, self._detail, self.message, spacing=14)
        self.setLayout(column(body, row(self.undo_button, STRETCH), margins=(0, 10, 4, 0), grow=body))
        self.list.currentRowChanged.connect(self._show_finding)
        self.evidence.selectionModel().selectionChanged.connect(self._show_selection)
        workspace.checks.changed.connect(self._load)
        workspace.history.indexChanged.connect(self._offer_undo)
        workspace.method.changed.connect(self._offer_kinship)
        self._offer_kinship()
        self._offer_undo()
        self._load()

    @property
    def finding(self) -> Finding | None:
        findings = self._workspace.checks.findings or ()
        index = self.list.currentRow()
        return findings[index] if 0 <= index < len(findings) else None

    def _offer_undo(self) -> None:
        self.undo_button.setText(f"Undo: {self._workspace.history.undoText()}")
        self.undo_button.setVisible(self._workspace.history.canUndo())

    def _offer_kinship(self) -> None:
        kind = self._workspace.method.kind
        is_chosen = kind is not None and kind.has_kinship
        self.kinship_button.setText("The method allows for kinship" if is_chosen else "Allow for kinship")
        self.kinship_button.setEnabled(not is_chosen)

    def _load(self) -> None:
        findings = self._workspace.checks.findings
        self.list.clear()
        self.list.addItems([finding.title for finding in findings or ()])
        self.list.setCurrentRow(0)
        for widget in (self.list, self._detail):
            widget.setVisible(bool(findings))
        self.message.setVisible(not findings)
        self.message.setText(_NOT_CHECKED if findings is None else _NOTHING_FOUND)

    def _show_finding(self) -> None:
        finding = self.finding
        if finding is None:
            return
        self.heading.setText(finding.title)
        self.advice.setText(finding.advice)
        clear(self._buttons)
        self.remedies = {kind: button(_REMEDIES[kind], partial(self._apply, kind)) for kind in finding.remedies}
        for control in self.remedies.values():
            self._buttons.addWidget(control)
        rows = [Row(evidence.cells, subject=evidence) for evidence in finding.rows]
        self.evidence.set_rows(rows, [Column(title) for title in finding.columns])
        self.linkage.setVisible(finding.key in _WITH_PAIRS)
        self.kinship.setVisible(finding.key == STRUCTURE)
        study = self._workspace.study
        is_mapped = study is not None and study.mapped
        self.kinship_button.setVisible(finding.key in (STRUCTURE, SISTER_LINES) and is_mapped)
        self.histogram.setVisible(finding.rows[0].trait is not None)
        self._show_selection()

    def _chosen(self) -> list[Evidence]:
        """The selected rows, or all if none is."""
        rows = self.evidence.source.rows
        selected = [rows[index.row()] for index in self.evidence.selectionModel().selectedRows()]
        return [one.subject for one in selected or rows]

    def _show_selection(self) -> None:
        study = self._workspace.study
        chosen = self._chosen()
        if study is None or not chosen:
            return
        self.scope.setText(self._scope_text(len(chosen)))
        traits = [study.traits[one.trait] for one in chosen if one.trait and one.trait in study.traits]
        self.histogram.show_trait(traits[0] if traits else None)
        for kind in TRANSFORMS.keys() & self.remedies.keys():
            self.remedies[kind].setEnabled(all(TRANSFORMS[kind].suits(trait) for trait in traits))

    def _scope_text(self, chosen: int) -> str:
        row_count = len(self.evidence.source.rows)
        if (
            row_count == 1 or not self.remedies or "estimate map" in self.remedies
        ):  # the map is always estimated as a whole
            return ""
        return "for all rows, or select some" if chosen == row_count else f"for the {chosen:,} selected"

    def _apply(self, kind: str) -> None:
        edit = remedy(kind, self._chosen())
        if kind in TRANSFORMS:
            self._workspace.transform(kind, edit.traits)
        else:
            self._workspace.edit(edit)
