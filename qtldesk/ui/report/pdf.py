"""HTML on A4 pages."""

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QSizeF
from PySide6.QtGui import QPageLayout, QPageSize, QPdfWriter, QTextBlock, QTextCursor, QTextDocument, QTextFormat

_NEW_PAGE = QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore


def pdf_bytes(html: str) -> bytes:
    buffer, document = QBuffer(), QTextDocument()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setResolution(96)
    writer.setPageLayout(
        QPageLayout(QPageSize(QPageSize.PageSizeId.A4), QPageLayout.Orientation.Portrait, QMarginsF(45, 50, 45, 50))
    )
    document.documentLayout().setPaintDevice(writer)
    document.setHtml(html)
    document.setPageSize(QSizeF(writer.width(), writer.height()))
    break_pages(document, writer.height())
    document.print_(writer)
    return bytes(buffer.data().data())


def break_pages(document: QTextDocument, page: int) -> None:
    """A small table is kept on one page, and a heading with what follows it."""
    layout, block = document.documentLayout(), document.begin()

    def page_of(block: QTextBlock) -> int:
        top, lines = layout.blockBoundingRect(block).top(), block.layout()
        return int((top + (lines.lineAt(0).y() if lines.lineCount() else 0)) // page)

    def lay_out_again() -> None:
        # Left to mend only the changed part, Qt drops later paragraphs.
        document.setPageSize(document.pageSize())
        document.pageCount()

    lay_out_again()
    while block.isValid():
        if table := QTextCursor(block).currentTable():
            box = layout.frameBoundingRect(table)
            if box.height() < page / 3 and box.top() // page != box.bottom() // page:
                style = table.frameFormat()
                style.setPageBreakPolicy(_NEW_PAGE)
                table.setFrameFormat(style)
                lay_out_again()
            block = table.lastCursorPosition().block()
        elif block.blockFormat().headingLevel() and block.next().isValid() and page_of(block) < page_of(block.next()):
            heading = block.blockFormat()
            heading.setPageBreakPolicy(_NEW_PAGE)
            QTextCursor(block).setBlockFormat(heading)
            lay_out_again()
        block = block.next()
