"""The map pane: the genetic map, with zoom and a search by marker."""

from PySide6.QtCore import QStringListModel, Qt
from PySide6.QtWidgets import QCompleter, QLineEdit

from qtldesk.engine.core.errors import InputError
from qtldesk.ui.kit.notices import Notices
from qtldesk.ui.kit.widgets import column, tool_button
from qtldesk.ui.panes.pane import Pane
from qtldesk.ui.plots.live.linkage_map import LinkageMap
from qtldesk.ui.state.workspace import Workspace

#: The factor by which a button zooms.
_ZOOM = 1.8
_NO_MAP = "These markers have no linkage groups, so there is no map to show."


class MapPane(Pane):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Map")
        self._workspace = workspace
        self.map = LinkageMap(workspace)
        self.search = QLineEdit(placeholderText="Find a marker")
        self.search.setAccessibleName("Find a marker")
        self.search.setFixedWidth(22 * self.fontMetrics().averageCharWidth())
        self._names = QStringListModel(self)
        completer = QCompleter(self._names, self)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        completer.setFilterMode(Qt.MatchFlag.MatchContains)
        self.search.setCompleter(completer)
        self.not_found = Notices()
        self.zoom_in = tool_button(
            "magnifying-glass-plus", "Zoom in (or use the wheel)", lambda: self.map.zoom_by(_ZOOM)
        )
        self.zoom_out = tool_button("magnifying-glass-minus", "Zoom out", lambda: self.map.zoom_by(1 / _ZOOM))
        self.zoom_all = tool_button("frame-corners", "Show the whole map", self.map.reset)
        self.fill(
            column(self.not_found, self.map, grow=self.map), self.search, self.zoom_in, self.zoom_out, self.zoom_all
        )
        completer.activated.connect(self._find)
        self.search.returnPressed.connect(self._find)
        self.search.textChanged.connect(lambda: self.not_found.set([]))
        # Finding this button's icon takes long enough to slow the launch.
        self.search.textEdited.connect(lambda: self.search.setClearButtonEnabled(True))
        workspace.study_changed.connect(self._follow_study)

    def _follow_study(self) -> None:
        study = self._workspace.study
        assert study is not None
        self.search.clear()
        self._names.setStringList(list(study.marker_index))
        self.not_found.set([] if study.mapped else [_NO_MAP])

    def _find(self) -> None:
        try:
            if self.search.text().strip():
                self.map.show_marker(self.search.text())
        except InputError as error:
            self.not_found.set([str(error)])
