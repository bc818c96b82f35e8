"""Windows that open whole on the screen, never grow past it, and remember the size that the user gave them."""

from PySide6.QtCore import QEvent, QMargins, QObject, QRect, QSettings, QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QDialog, QFrame, QLayout, QScrollArea, QVBoxLayout, QWidget

from qtldesk.ui.kit.theme import theme
from qtldesk.ui.kit.widgets import holding

#: Room for the title bar and the borders. Their real size is known only once the window has been shown.
_FRAME = QMargins(8, 42, 8, 8)
#: A window can be made as small as this, and its content then scrolls.
_LEAST = QSize(360, 240)


class Placement(QObject):
    """It gives a window its place and size. The window tells it when to remember them."""

    def __init__(self, window: QWidget, wanted: QSize) -> None:
        super().__init__(window)
        self._window = window
        self._size_key = f"windows/{type(window).__name__}/size"
        self._maximised_key = f"windows/{type(window).__name__}/maximised"
        stored = QSettings().value(self._size_key)
        size = stored if isinstance(stored, QSize) and stored.isValid() else wanted
        room = window.screen().availableGeometry().marginsRemoved(_FRAME)
        window.setMinimumSize(_LEAST)
        window.setGeometry(_placed(size, room, over=window.parentWidget()))
        self._first_size = window.size()
        self.was_cut_to_fit = self._first_size != size

    def was_maximised(self, *, at_first: bool = False) -> bool:
        return bool(QSettings().value(self._maximised_key, at_first, type=bool))

    def remember(self) -> None:
        """A size that the user did not choose is not kept, since it may suit only this screen or this content."""
        if theme().is_lecturing:
            return
        window = self._window
        is_maximised = window.isMaximized() or window.isFullScreen()
        QSettings().setValue(self._maximised_key, is_maximised)
        if not is_maximised and window.size() != self._first_size:
            QSettings().setValue(self._size_key, window.size())


def _placed(size: QSize, room: QRect, over: QWidget | None) -> QRect:
    """In the middle of another window, or of the room, but wholly within the room."""
    place = QRect(room.topLeft(), size.boundedTo(room.size()))
    place.moveCenter(over.window().geometry().center() if over else room.center())
    place.moveRight(min(place.right(), room.right()))
    place.moveBottom(min(place.bottom(), room.bottom()))
    place.moveLeft(max(place.left(), room.left()))
    place.moveTop(max(place.top(), room.top()))
    return place


class Overflow(QScrollArea):
    """Holds all of a window's content. Where that cannot shrink enough, it scrolls, so the window need not grow.

    Qt's own resizing would scroll as soon as content with wrapped text lacked its *preferred* height.
    """

    def __init__(self, layout: QLayout) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.content = holding(layout)
        self.content.setObjectName("page")
        self.setWidget(self.content)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()
        super().resizeEvent(event)

    def viewportEvent(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:  # the content's least size may have changed
            self._fit()
        return super().viewportEvent(event)

    def _fit(self) -> None:
        least = self.content.minimumSizeHint()
        room = self.maximumViewportSize()
        if least.boundedTo(room) != least:
            room = self.viewport().size()  # less the scroll bars
        self.content.resize(room.expandedTo(least))


class Dialog(QDialog):
    """Every window but the main one. With `own_window` it can be maximised, and has a place in the task bar."""

    def __init__(self, title: str, parent: QWidget, *, own_window: bool = False) -> None:
        super().__init__(parent, Qt.WindowType.Window if own_window else Qt.WindowType.Dialog)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(title)

    def lay_out(self, layout: QLayout, wanted: QSize) -> None:
        """`wanted` is its size until the user chooses another, if the screen allows it."""
        self.overflow = Overflow(layout)
        whole = QVBoxLayout(self)
        whole.setContentsMargins(QMargins())
        whole.addWidget(self.overflow)
        placement = Placement(self, wanted)
        if placement.was_maximised():
            self.setWindowState(Qt.WindowState.WindowMaximized)
        self.finished.connect(placement.remember)
