"""What a right click on a marker offers."""

from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QMenu, QWidget

from qtldesk.ui.state.workspace import Workspace


def add_marker_action(menu: QMenu, workspace: Workspace, marker: str) -> None:
    text = f"Estimate linkage from {marker} to a QTL…".replace("&", "&&")
    study = workspace.study
    if study is not None and study.pedigree is None and study.matings is None:
        menu.addAction(text, partial(workspace.marker_requested.emit, marker))


def offer_marker(parent: QWidget, workspace: Workspace, marker: str, at: QPoint) -> None:
    menu = QMenu(parent)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    add_marker_action(menu, workspace, marker)
    menu.addActions(parent.actions())
    menu.popup(at)
