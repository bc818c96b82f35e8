"""One page of the manual."""

from collections.abc import Iterator, Sequence

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QColor, QImage, QResizeEvent, QTextBlock, QTextCursor, QTextDocument
from PySide6.QtWidgets import QTextBrowser, QTextEdit

from qtldesk.locate import manual_folder
from qtldesk.ui.kit.theme import colours, translucent

_MARGIN = 16
# The character that stands for a picture in a Qt document.
_PICTURE = "\ufffc"
#: The pictures have so many pixels to each of the window that they show.
PICTURE_SCALE = 2


class ManualPage(QTextBrowser):
    def __init__(self) -> None:
        super().__init__(openLinks=False)
        # If it came and went with the pictures' size, which follows the width, the two could chase each other.
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self._originals: dict[str, QImage] = {}

    def show_markdown(self, markdown: str) -> None:
        self.setExtraSelections([])
        self.document().setDocumentMargin(_MARGIN)
        self.document().setMarkdown(markdown)
        self._fit_pictures()
        self.moveCursor(QTextCursor.MoveOperation.Start)

    def headings(self) -> list[QTextBlock]:
        """Qt gives the headings of Markdown no anchors, so they are known by their text or their order."""
        blocks = map(self.document().findBlockByNumber, range(self.document().blockCount()))
        return [block for block in blocks if block.blockFormat().headingLevel()]

    def scroll_to(self, block: QTextBlock) -> None:
        top = self.document().documentLayout().blockBoundingRect(block).top()
        self.verticalScrollBar().setValue(int(top))

    def mark(self, words: Sequence[str], heading: QTextBlock) -> None:
        """Highlights them all over the page, and shows the first that follows the heading."""
        places = [place for word in words for place in self._places_of(word)]
        self.setExtraSelections([_highlight(place) for place in places])
        self.scroll_to(heading)
        later = [place for place in places if place.position() >= heading.position()]
        if later:
            first = self.cursorRect(min(later, key=QTextCursor.position))
            if first.bottom() > self.viewport().height() - first.height():
                bar = self.verticalScrollBar()
                bar.setValue(bar.value() + first.top() - self.viewport().height() // 2)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_pictures()
        super().resizeEvent(event)

    def _places_of(self, text: str) -> Iterator[QTextCursor]:
        cursor = self.document().find(text)
        while not cursor.isNull():
            yield cursor
            cursor = self.document().find(text, cursor)

    def _fit_pictures(self) -> None:
        """Each is scaled here to the screen's own pixels. Qt would scale it by leaving pixels out."""
        ratio = self.devicePixelRatioF()
        for place in self._places_of(_PICTURE):
            style = place.charFormat().toImageFormat()
            name = style.name()
            if name not in self._originals:
                self._originals[name] = QImage(str(manual_folder() / name))
            original = self._originals[name]
            width = max(1, min(self.viewport().width() - 2 * _MARGIN, original.width() // PICTURE_SCALE))
            fitted = original.scaledToWidth(round(width * ratio), Qt.TransformationMode.SmoothTransformation)
            fitted.setDevicePixelRatio(ratio)
            self.document().addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), fitted)
            style.setWidth(width)
            place.setCharFormat(style)


def _highlight(place: QTextCursor) -> QTextEdit.ExtraSelection:
    highlight = QTextEdit.ExtraSelection()
    highlight.cursor = place
    highlight.format.setBackground(translucent(QColor(colours().caution), 70))
    return highlight
