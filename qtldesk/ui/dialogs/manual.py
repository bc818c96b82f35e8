"""The manual, offline."""

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QTextCursor
from PySide6.QtWidgets import QDialog, QListWidget, QTextBrowser, QWidget

from qtldesk.locate import manual_folder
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


class ManualDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("QTL Desk manual")
        self._paths = [manual_folder() / f"{name}.md" for name in PAGES]
        self.contents, self.page = QListWidget(), QTextBrowser(openLinks=False)
        self.contents.setAccessibleName("Contents")
        self.contents.setSpacing(3)
        self.contents.addItems(
            [path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ") for path in self._paths]
        )
        self.contents.setFixedWidth(self.contents.sizeHintForColumn(0) + 30)
        self.page.setSearchPaths([str(manual_folder())])
        self.setLayout(row(self.contents, self.page, margins=(8,) * 4, grow=self.page))
        self.resize(1100, 680)
        self.contents.currentRowChanged.connect(self._show)
        self.page.anchorClicked.connect(self._follow)
        self.contents.setCurrentRow(0)

    def _show(self, index: int) -> None:
        document = self.page.document()
        document.setDocumentMargin(16)
        document.setMarkdown(self._paths[index].read_text(encoding="utf-8"))
        cursor = QTextCursor(document)
        while not (cursor := document.find("\ufffc", cursor)).isNull():
            picture = cursor.charFormat().toImageFormat()
            picture.setWidth(_PICTURE_WIDTH)
            cursor.setCharFormat(picture)
        self.page.moveCursor(QTextCursor.MoveOperation.Start)

    def _follow(self, link: QUrl) -> None:
        if (name := link.fileName().removesuffix(".md")) in PAGES:
            self.contents.setCurrentRow(PAGES.index(name))
        block, wanted = self.page.document().begin(), link.fragment().replace("-", " ")
        while block.isValid() and not (block.blockFormat().headingLevel() and block.text().casefold() == wanted):
            block = block.next()
        if block.isValid():
            self.page.verticalScrollBar().setValue(
                int(self.page.document().documentLayout().blockBoundingRect(block).top())
            )
