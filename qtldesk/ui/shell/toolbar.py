"""The toolbar: open, choose a trait and a method, scan and stop."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QComboBox, QToolBar

from qtldesk.engine.analyses.scan.settings import METHODS, ScanSettings, methods_for
from qtldesk.engine.core.errors import InputError
from qtldesk.ui.kit.widgets import button, combo, label, select, tip, tool_button
from qtldesk.ui.shell.options import OptionsPanel
from qtldesk.ui.state.workspace import Workspace

_METHOD_HINT = (
    "Interval mapping tests each position on its own. Composite interval mapping allows for other QTL, which "
    "helps when there are several. Haley-Knott regression is a quick approximation. The rank-based scan suits a "
    "trait with a spike, outliers or only a few values."
)
_FAMILY_HINT = (
    "Variance components use all relatives and all of the data. The regression uses only the differences between "
    "full sibs, and has less power."
)


class Toolbar(QToolBar):
    def __init__(self, workspace: Workspace, options: OptionsPanel, open_action: QAction) -> None:
        super().__init__("Analysis", movable=False)
        self._workspace, self._options = workspace, options
        self.setIconSize(QSize(16, 16))
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.scan_action = QAction("&Scan", self, shortcut=QKeySequence("Ctrl+R"))
        self.stop_action = QAction("S&top", self, shortcut=QKeySequence("Ctrl+."))
        self.options_action = QAction("&Options", self, shortcut=QKeySequence("Ctrl+Shift+O"))
        self.open_button = tool_button("folder-open", "Open data", open_action.trigger, "Open")
        self.trait = combo(hint="The trait to map.")
        self.trait.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.trait.setMinimumContentsLength(16)
        self.trait.setStyleSheet("combobox-popup: 0")  # a list that scrolls, for thousands of traits
        self.trait.setMaxVisibleItems(20)
        self.method = combo([("em", METHODS["em"])])
        self.method.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.options_button = tool_button("sliders-horizontal", "Covariates, cofactors and more", text="Options")
        self.scan_button = button(
            "Scan", self.scan_action.trigger, "primary", glyph="play-fill", hint="Scan the genome"
        )
        self.stop_button = button("Stop", self.stop_action.trigger, glyph="stop-fill", hint="Stop what is running")

        self.addWidget(self.open_button)
        self.addSeparator()
        for name, control in (("Trait", self.trait), ("  Method", self.method)):
            control.setAccessibleName(name.strip())
            self.addWidget(label(name, "muted"))
            self.addWidget(control)
        self.addWidget(self.options_button)
        self.addSeparator()
        self.addWidget(self.scan_button)
        self.addWidget(self.stop_button)

        self.scan_action.triggered.connect(self._scan)
        self.stop_action.triggered.connect(workspace.jobs.stop_all)
        self.options_action.triggered.connect(self.options_button.toggle)
        self.options_button.toggled.connect(options.setVisible)
        self.trait.currentIndexChanged.connect(lambda: workspace.set_trait(self.trait.currentData()))
        self.method.currentIndexChanged.connect(self._enable)
        workspace.study_changed.connect(self._load)
        workspace.scans.started.connect(self._follow_method)
        workspace.restored.connect(self._restore)
        workspace.trait_changed.connect(self._enable)
        workspace.jobs.changed.connect(self._enable)
        self._enable()

    def _load(self) -> None:
        self.trait.blockSignals(True)
        self.trait.clear()
        for name in self._workspace.study.scannable_traits if self._workspace.study else ():
            self.trait.addItem(name, name)
        self.trait.blockSignals(False)
        study = self._workspace.study
        if study is not None and self.method.itemData(self.method.count() - 1) != methods_for(study)[-1]:
            self.method.blockSignals(True)
            self.method.clear()
            for method in methods_for(study):
                self.method.addItem(METHODS[method], method)
            self.method.blockSignals(False)
            self.method.setToolTip(tip(_FAMILY_HINT if study.pedigree else _METHOD_HINT))

    def _enable(self) -> None:
        workspace = self._workspace
        if self.trait.currentData() != workspace.trait:
            select(self.trait, workspace.trait)
        self._options.set_method(self.method.currentData())
        for control in (self.scan_action, self.scan_button, self.options_action):
            control.setEnabled(workspace.study is not None)
        for control in (self.stop_action, self.stop_button):
            control.setEnabled(workspace.jobs.busy)

    def scan_settings(self) -> ScanSettings:
        if self._workspace.trait is None:
            raise InputError("This data has no numeric trait to scan.")
        return self._options.scan_settings(self._workspace.trait, self.method.currentData())

    def _scan(self) -> None:
        try:
            self._workspace.scan(self.scan_settings())
        except InputError as error:
            self._workspace.failed.emit(error)

    def _restore(self) -> None:
        if self._workspace.scans.current is not None:
            self._options.show_settings(self._workspace.scans.current.settings)
        self._follow_method()
        self._enable()

    def _follow_method(self) -> None:
        if self._workspace.scans.current is not None:
            select(self.method, self._workspace.scans.current.settings.method)
