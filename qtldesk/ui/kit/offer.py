"""Making a widget a figure that can be exported."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget


def offer_export(figure: QWidget, *, own_menu: bool = False) -> None:
    """By a right click. With `own_menu`, the widget shows its actions itself."""
    figure.setProperty("figure", True)
    figure.addAction("Export this figure…", lambda: export_figures([figure]))
    if not own_menu:
        figure.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)


def figures_in(window: QWidget) -> list[QWidget]:
    """Those in view, the largest first."""
    found = [w for w in window.findChildren(QWidget) if w.property("figure") and w.isVisible()]
    return sorted(found, key=lambda w: -w.width() * w.height())


def export_figures(figures: list[QWidget]) -> None:
    from qtldesk.ui.kit.export_dialogs import FigureDialog

    if figures:
        FigureDialog(figures).open()
