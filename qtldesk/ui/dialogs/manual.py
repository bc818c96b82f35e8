"""The manual, offline."""

from PySide6.QtCore import QSize, QUrl
from PySide6.QtGui import QTextCursor, QTextDocument
from PySide6.QtWidgets import QListWidget, QTextBrowser, QWidget

from qtldesk.locate import manual_folder
from qtldesk.ui.kit.placement import Dialog
from qtldesk.ui.kit.widgets import row

PAGES = (
    "tutorial",
    "data",
    "choosing",
    "window",
    "classroom",
    "projects",
    "methods",
    "validation",
    "command-line",
    "python",
    "install",
    "architecture",
)
_PICTURE_WIDTH = 760
# The character that stands for a picture in a Qt document.
_PICTURE = "\ufffc"


class ManualDialog(Dialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__("QTL Desk manual", parent, own_window=True)
        self._texts = [(manual_folder() / f"{name}.md").read_text(encoding="utf-8") for name in PAGES]
        self.contents = QListWidget()
        self.contents.setAccessibleName("Contents")
        self.contents.setSpacing(3)
        self.contents.addItems([_title_of(text) for text in self._texts])
        self.contents.setFixedWidth(self.contents.sizeHintForColumn(0) + 30)
        self.page = QTextBrowser(openLinks=False)
        self.page.setSearchPaths([str(manual_folder())])
        self.lay_out(row(self.contents, self.page, margins=(8, 8, 8, 8), grow=self.page), QSize(1100, 680))
        self.contents.currentRowChanged.connect(self._show)
        self.page.anchorClicked.connect(self._follow)
        self.contents.setCurrentRow(0)

    def _show(self, index: int) -> None:
        document = self.page.document()
        document.setDocumentMargin(16)
        document.setMarkdown(self._texts[index])
        _fit_pictures(document)
        self.page.moveCursor(QTextCursor.MoveOperation.Start)

    def _follow(self, link: QUrl) -> None:
        name = link.fileName().removesuffix(".md")
        if name in PAGES:
            self.contents.setCurrentRow(PAGES.index(name))
        self._scroll_to(link.fragment().replace("-", " "))

    def _scroll_to(self, heading: str) -> None:
        """Qt gives the headings of Markdown no anchors, so this one is sought by its text, in lower case."""
        document = self.page.document()
        block = document.begin()
        while block.isValid():
            if block.blockFormat().headingLevel() and block.text().casefold() == heading:
                top = document.documentLayout().blockBoundingRect(block).top()
                self.page.verticalScrollBar().setValue(int(top))
                return
            block = block.next()


def _title_of(markdown: str) -> str:
    return markdown.splitlines()[0].lstrip("# ")


def _fit_pictures(document: QTextDocument) -> None:
    cursor = document.find(_PICTURE)
    while not cursor.isNull():
        picture = cursor.charFormat().toImageFormat()
        picture.setWidth(_PICTURE_WIDTH)
        cursor.setCharFormat(picture)
        cursor = document.find(_PICTURE, cursor)
