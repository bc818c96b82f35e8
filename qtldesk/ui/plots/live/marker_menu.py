"""What a right click on a marker offers."""

from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QMenu, QWidget

from qtldesk.engine.core.capability import Capability
from qtldesk.ui.kit.widgets import literal
from qtldesk.ui.state.workspace import Workspace


def add_marker_action(menu: QMenu, workspace: Workspace, marker: str) -> None:
    study = workspace.study
    if study is not None and study.can(Capability.ONE_CROSS):
        text = literal(f"Estimate linkage from {marker} to a QTL…")
        menu.addAction(text, partial(workspace.marker_requested.emit, marker))


def offer_marker(parent: QWidget, workspace: Workspace, marker: str, at: QPoint) -> None:
    """The menu also holds the widget's own actions. `at` is on the screen."""
    menu = QMenu(parent)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    add_marker_action(menu, workspace, marker)
    menu.addActions(parent.actions())
    menu.popup(at)
