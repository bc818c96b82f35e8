"""What the data checks found: each finding with its evidence and its remedies."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QPushButton, QWidget

from qtldesk.engine.analyses.checks.finding import Evidence, Finding, remedy
from qtldesk.engine.data.edits import TRANSFORMS, can_transform
from qtldesk.ui.data_views.linkage import LinkageView
from qtldesk.ui.kit.tables import Column, Row, RowsTable
from qtldesk.ui.kit.widgets import STRETCH, button, clear, column, holding, label, row
from qtldesk.ui.plots.histogram import HistogramPlot
from qtldesk.ui.state.workspace import Workspace

_REMEDIES = {
    "exclude individuals": "Exclude individuals",
    "exclude markers": "Exclude markers",
    "set values": "Blank values",
    "set calls": "Blank calls",
    "swap alleles": "Swap alleles",
    "estimate map": "Re-estimate the map",
} | {kind: f"Take the {text}" for kind, text in TRANSFORMS.items()}
_WITH_PAIRS = ("swapped", "misplaced", "duplicate-markers", "map")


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
        self.heading, self.advice = label("", "strong", wrap=True, scale=1.1), label(wrap=True)
        self.evidence = RowsTable("Evidence")
        self.evidence.setProperty("framed", True)
        self.linkage = LinkageView(workspace, "evidence")
        self.histogram = HistogramPlot()
        self.scope = label("", "muted")
        self.remedies: dict[str, QPushButton] = {}
        self._buttons = row()
        self.undo_button = button("", workspace.history.undo, "link", glyph="arrow-counter-clockwise")

        detail = column(self.heading, self.advice, row(self._buttons, self.scope, STRETCH, spacing=10), spacing=8)
        for widget, share in ((self.evidence, 2), (self.linkage, 5), (self.histogram, 3)):
            detail.addWidget(widget, share)
        self._detail = holding(detail)
        body = row(self.list, self._detail, self.message, spacing=14)
        self.setLayout(column(body, row(self.undo_button, STRETCH), margins=(0, 10, 4, 0), grow=body))
        self.list.currentRowChanged.connect(self._show_finding)
        self.evidence.selectionModel().selectionChanged.connect(self._show_selection)
        workspace.checks.changed.connect(self._load)
        workspace.history.indexChanged.connect(self._offer_undo)
        self._offer_undo()

    @property
    def finding(self) -> Finding | None:
        findings, index = self._workspace.checks.findings or (), self.list.currentRow()
        return findings[index] if 0 <= index < len(findings) else None

    def _offer_undo(self) -> None:
        self.undo_button.setText(f"Undo: {self._workspace.history.undoText()}")
        self.undo_button.setVisible(self._workspace.history.canUndo())

    def _load(self) -> None:
        findings = self._workspace.checks.findings
        self.list.clear()
        self.list.addItems([finding.title for finding in findings or ()])
        self.list.setCurrentRow(0)
        for widget in (self.list, self._detail):
            widget.setVisible(bool(findings))
        self.message.setVisible(not findings)
        self.message.setText(
            "The data has not been checked yet."
            if findings is None
            else "Nothing to check: the calls agree with the map and with each other, and no trait is unusual."
        )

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
        self.evidence.set_rows([Row(e.cells, subject=e) for e in finding.rows], [Column(c) for c in finding.columns])
        self.linkage.setVisible(finding.key in _WITH_PAIRS)
        self.histogram.setVisible(finding.rows[0].trait is not None)
        self._show_selection()

    def _chosen(self) -> list[Evidence]:
        rows = self.evidence.source.rows
        selected = [rows[index.row()] for index in self.evidence.selectionModel().selectedRows()]
        return [one.subject for one in selected or rows]

    def _show_selection(self) -> None:
        study, chosen = self._workspace.study, self._chosen()
        if study is None or not chosen:
            return
        everything = len(chosen) == len(self.evidence.source.rows)
        text = "for all rows, or select some" if everything else f"for the {len(chosen):,} selected"
        self.scope.setText("" if len(self.evidence.source.rows) == 1 or "estimate map" in self.remedies else text)
        traits = [study.traits[e.trait] for e in chosen if e.trait and e.trait in study.traits]
        self.histogram.show_trait(traits[0] if traits else None)
        for kind in TRANSFORMS.keys() & self.remedies.keys():
            self.remedies[kind].setEnabled(all(can_transform(trait, kind) for trait in traits))

    def _apply(self, kind: str) -> None:
        self._workspace.edit(remedy(kind, self._chosen()))
