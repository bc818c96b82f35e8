"""What the lecture view shows at one time."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import partial

from PySide6.QtWidgets import QTabWidget, QWidget

from qtldesk.ui.kit.offer import is_figure
from qtldesk.ui.kit.tables import TableView


@dataclass(frozen=True, eq=False)
class Scene:
    """It is made of a window's own widgets. Any that the window hides are hidden here too."""

    #: On its tab.
    title: str
    #: They share the screen, side by side. Usually there is one. A plot's key comes with it.
    figures: Sequence[QWidget]
    _: KW_ONLY
    #: Words and numbers that the class should read.
    above: Sequence[QWidget] = ()
    #: Side by side, in one line just above the figures.
    heading: Sequence[QWidget] = ()
    beside: Sequence[QWidget] = ()
    below: Sequence[QWidget] = ()
    #: For the teacher, in the bar.
    controls: Sequence[QWidget] = ()
    is_offered: Callable[[], bool] = lambda: True
    #: Called before it is shown, since some pages draw only while they are the window's current one.
    prepare: Callable[[], object] = lambda: None


def scenes_found_in(content: QWidget) -> list[Scene]:
    """One for each plot, and then for each table, under the name that a screen reader would give it."""
    widgets = content.findChildren(QWidget)
    plots = [widget for widget in widgets if is_figure(widget)]
    tables = [widget for widget in widgets if isinstance(widget, TableView)]
    return [Scene(one.accessibleName(), [one], prepare=partial(turn_to, one)) for one in (*plots, *tables)]


def turn_to(widget: QWidget) -> None:
    """Choose the tab on which it lies, if it lies on one."""
    for tabs in widget.window().findChildren(QTabWidget):
        for index in range(tabs.count()):
            page = tabs.widget(index)
            if page is not None and page.isAncestorOf(widget):
                tabs.setCurrentIndex(index)
