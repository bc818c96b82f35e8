"""HTML on A4 pages."""

from PySide6.QtCore import QMarginsF, QSizeF
from PySide6.QtGui import (
    QGuiApplication,
    QPageLayout,
    QPageSize,
    QPdfWriter,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextTable,
)

from qtldesk.ui.kit.figures import content_of, open_buffer

_NEW_PAGE = QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore
# So that a pixel of the page's CSS has its standard size.
_CSS_DPI = 96
_MARGINS_IN_POINTS = QMarginsF(45, 50, 45, 50)
# A taller table, as a share of the page, may be divided, since moving it would leave too much of a page empty.
_TALLEST_WHOLE_TABLE = 1 / 3


def qt_pixels_per_css_pixel() -> float:
    """Qt takes a pixel in HTML for one of the screen's, of which macOS counts 72 to the inch and CSS 96."""
    return QGuiApplication.primaryScreen().logicalDotsPerInchY() / _CSS_DPI


def pdf_bytes(html: str) -> bytes:
    buffer = open_buffer()
    writer = QPdfWriter(buffer)
    writer.setResolution(_CSS_DPI)
    a4 = QPageSize(QPageSize.PageSizeId.A4)
    writer.setPageLayout(QPageLayout(a4, QPageLayout.Orientation.Portrait, _MARGINS_IN_POINTS))
    document = QTextDocument()
    document.documentLayout().setPaintDevice(writer)
    document.setHtml(html)
    document.setPageSize(QSizeF(writer.width(), writer.height()))
    break_pages(document, writer.height())
    document.print_(writer)
    return content_of(buffer)


def break_pages(document: QTextDocument, page_height: int) -> None:
    """A small table is kept on one page, and a heading with what follows it."""
    _lay_out(document)
    block = document.begin()
    while block.isValid():
        table = QTextCursor(block).currentTable()
        if table is not None:
            _keep_whole(document, table, page_height)
            block = table.lastCursorPosition().block()
        elif block.blockFormat().headingLevel():
            _keep_with_next(document, block, page_height)
        block = block.next()


def _keep_whole(document: QTextDocument, table: QTextTable, page_height: int) -> None:
    box = document.documentLayout().frameBoundingRect(table)
    is_divided = box.top() // page_height != box.bottom() // page_height
    if is_divided and box.height() < _TALLEST_WHOLE_TABLE * page_height:
        style = table.frameFormat()
        style.setPageBreakPolicy(_NEW_PAGE)
        table.setFrameFormat(style)
        _lay_out(document)


def _keep_with_next(document: QTextDocument, heading: QTextBlock, page_height: int) -> None:
    following = heading.next()
    if following.isValid() and _top(document, heading) // page_height < _top(document, following) // page_height:
        style = heading.blockFormat()
        style.setPageBreakPolicy(_NEW_PAGE)
        QTextCursor(heading).setBlockFormat(style)
        _lay_out(document)


def _top(document: QTextDocument, block: QTextBlock) -> float:
    """Of its first line, which Qt may have moved to the next page while the block itself starts on this one."""
    lines = block.layout()
    first_line = lines.lineAt(0).y() if lines.lineCount() else 0
    return document.documentLayout().blockBoundingRect(block).top() + first_line


def _lay_out(document: QTextDocument) -> None:
    """All of it. Left to mend only the changed part, Qt drops later paragraphs."""
    document.setPageSize(document.pageSize())
    document.pageCount()
