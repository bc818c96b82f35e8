"""The toolbar: open, choose a trait and a method, scan and stop."""

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QComboBox, QSizePolicy, QToolBar

from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.models.registry import MODELS_BY_KEY, models_for
from qtldesk.ui.kit.theme import theme
from qtldesk.ui.kit.widgets import button, combo, label, select, tip, tool_button
from qtldesk.ui.pages.choices import offer
from qtldesk.ui.shell.options import OptionsPanel
from qtldesk.ui.shell.trait_options import TraitOptions
from qtldesk.ui.state.listed import listed_trait
from qtldesk.ui.state.scans import LiveScan
from qtldesk.ui.state.workspace import Workspace

# For a box's frame and arrow, in heights of a line.
_AROUND_NAME = 3


class Toolbar(QToolBar):
    def __init__(self, workspace: Workspace, options: OptionsPanel, open_action: QAction) -> None:
        super().__init__("Analysis", movable=False)
        self._workspace = workspace
        self._options = options
        self._trait_options = TraitOptions(workspace, options.controls, self)
        self.scan_action = QAction("&Scan", self, shortcut=QKeySequence("Ctrl+R"))
        self.stop_action = QAction("S&top", self, shortcut=QKeySequence("Ctrl+."))
        self.options_action = QAction("&Options", self, shortcut=QKeySequence("Ctrl+Shift+O"))
        self.open_button = tool_button("folder-open", "Open data", open_action.trigger, "Open")
        self.trait = combo(hint="The trait to map.")
        self.method = combo()
        self.options_button = tool_button("sliders-horizontal", "Covariates, cofactors and more", text="Options")
        self.scan_button = button(
            "Scan", self.scan_action.trigger, "primary", glyph="play-fill", hint="Scan the genome"
        )
        self.stop_button = button("Stop", self.stop_action.trigger, glyph="stop-fill", hint="Stop what is running")
        self._lay_out()

        self.scan_action.triggered.connect(self._scan)
        self.stop_action.triggered.connect(workspace.jobs.stop_all)
        self.options_action.triggered.connect(self.options_button.toggle)
        self.options_button.toggled.connect(options.setVisible)
        self.trait.currentIndexChanged.connect(lambda: workspace.set_trait(self.trait.currentData()))
        self.method.currentIndexChanged.connect(self._take_the_users_choice)
        self.method.activated.connect(self._take_the_users_choice)  # also sent where it is chosen once more
        self.method.activated.connect(self._ask_for_traits)
        workspace.method.changed.connect(self._show_method)
        workspace.study_changed.connect(self._list_traits)
        workspace.trait_changed.connect(self._follow_trait)
        workspace.scans.started.connect(self._show_method_of_scan)
        workspace.restored.connect(self._show_settings_of_scan)
        workspace.jobs.changed.connect(self._enable)
        theme().changed.connect(self._fit_trait_box)
        self._fit_trait_box()
        self._enable()

    def _lay_out(self) -> None:
        self.setIconSize(QSize(16, 16))
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.trait.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.trait.setMinimumContentsLength(16)
        grows_first = QSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        grows_first.setHorizontalStretch(100)
        self.trait.setSizePolicy(grows_first)
        self.trait.setStyleSheet("combobox-popup: 0")  # a list that scrolls, for thousands of traits
        self.trait.setMaxVisibleItems(20)
        self.method.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)

        self.addWidget(self.open_button)
        self.addSeparator()
        self.trait.setAccessibleName("Trait")
        self.method.setAccessibleName("Method")
        self.addWidget(label("Trait", "muted"))
        self.addWidget(self.trait)
        #: A field book alone has nothing to scan, and does without these.
        self._for_scans = [
            self.addWidget(one) for one in (label("  Method", "muted"), self.method, self.options_button)
        ]
        self.addSeparator()
        self._for_scans.append(self.addWidget(self.scan_button))
        self.addWidget(self.stop_button)
        rest = label()  # or the separators would take the room that the trait's box leaves
        rest.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.addWidget(rest)

    def scan_settings(self) -> ScanSettings:
        if self._workspace.trait is None:
            raise InputError("This data has no numeric trait to scan.")
        return self._options.scan_settings(self._workspace.trait)

    def _scan(self) -> None:
        try:
            self._workspace.scan(self.scan_settings())
        except InputError as error:
            self._workspace.failed.emit(error)

    def _list_traits(self) -> None:
        assert self._workspace.study is not None
        offer(self.trait, {name: name for name in self._workspace.study.scannable_traits})
        self._fit_trait_box()
        self._enable()

    def _fit_trait_box(self) -> None:
        """It grows into the toolbar's spare room, as far as the longest name needs."""
        metrics = self.trait.fontMetrics()
        names = (self.trait.itemText(index) for index in range(self.trait.count()))
        needed = max(map(metrics.horizontalAdvance, names), default=0) + _AROUND_NAME * metrics.height()
        self.trait.setMaximumWidth(max(needed, self.trait.sizeHint().width()))

    def _follow_trait(self) -> None:
        select(self.trait, self._workspace.trait)

    def _show_method(self) -> None:
        """Some models suit only some traits."""
        assert self._workspace.study is not None
        chosen = self._workspace.method.kind
        kinds = models_for(self._workspace.study, self._workspace.trait)
        with QSignalBlocker(self.method):
            offer(self.method, {kind.key: kind.title for kind in kinds})
            select(self.method, chosen and chosen.key)
        self.method.setToolTip(tip(" ".join(kind.hint for kind in kinds)))
        if chosen is not None:
            self._options.set_kind(chosen)

    def _take_the_users_choice(self) -> None:
        self._workspace.method.choose(MODELS_BY_KEY[self.method.currentData()])

    def _ask_for_traits(self) -> None:
        """The options are shown too, since that is where the choice can be changed."""
        if self._options.ask_for_traits():
            self.options_button.setChecked(True)

    def _show_method_of_scan(self) -> None:
        scan = self._workspace.scans.current
        if scan is not None and not scan.is_from_a_table:
            select(self.method, scan.settings.model.key)
            if MODELS_BY_KEY.get(self.method.currentData()) is not self._workspace.method.kind:
                self._take_the_users_choice()  # or the list would show one method, and Scan use another
            self._trait_options.show(scan.settings.model)

    def _show_settings_of_scan(self) -> None:
        """A method that the QTL table gave to an awkward trait is not one that the user chose."""
        scan = self._workspace.scans.current
        if scan is None:
            return
        own = [one for one in (*self._workspace.scans.all, scan) if not self._is_by_the_table(one)]
        self._workspace.method.remember(one.settings.model for one in own)
        if scan in own:
            self._show_method_of_scan()
        self._options.show_settings(scan.settings)

    def _is_by_the_table(self, scan: LiveScan) -> bool:
        listed = listed_trait(self._workspace.results, scan)
        return listed is not None and bool(listed.peculiarity)

    def _enable(self) -> None:
        study = self._workspace.study
        has_markers = study is not None and bool(study.chromosomes)
        for control in (self.scan_action, self.scan_button, self.options_action):
            control.setEnabled(has_markers)
        for action in self._for_scans:
            action.setVisible(has_markers or study is None)
        if not has_markers:
            self.options_button.setChecked(False)
        for control in (self.stop_action, self.stop_button):
            control.setEnabled(self._workspace.jobs.busy)
