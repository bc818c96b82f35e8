"""Offering a figure or a table for export. The window's `Exporter` does the asking and the writing."""

from collections.abc import Sequence

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QWidget

from qtldesk.project.blocks import Export

_IS_FIGURE = "figure"


class Exporter(QObject):
    """It serves every widget within its parent window, and within that window's dialogs."""

    def figures(self, figures: Sequence[QWidget]) -> None:
        """Let the user export one of these figures."""
        raise NotImplementedError

    def table(self, source: QWidget, table: Export) -> None:
        """Let the user export it, to a file that is named after `source`."""
        raise NotImplementedError


def exporter_of(widget: QWidget) -> Exporter:
    owner: QObject | None = widget
    while owner is not None:
        exporter = owner.findChild(Exporter, options=Qt.FindChildOption.FindDirectChildrenOnly)
        if exporter is not None:
            return exporter
        owner = owner.parent()
    raise LookupError(f"“{widget.accessibleName()}” lies in no window that can export it.")


def offer_export(figure: QWidget, *, own_menu: bool = False) -> None:
    """A right click will offer to export it. With `own_menu`, the widget shows its actions itself."""
    figure.setProperty(_IS_FIGURE, True)
    figure.addAction("Export this figure…", lambda: exporter_of(figure).figures([figure]))
    if not own_menu:
        figure.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)


def is_figure(widget: QWidget) -> bool:
    return bool(widget.property(_IS_FIGURE))


def figures_in(window: QWidget) -> list[QWidget]:
    """Those in view, the largest first."""
    figures = [widget for widget in window.findChildren(QWidget) if is_figure(widget) and widget.isVisible()]
    return sorted(figures, key=lambda figure: figure.width() * figure.height(), reverse=True)
