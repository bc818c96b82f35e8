"""HTML on A4 pages."""

from PySide6.QtCore import QMarginsF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QGuiApplication,
    QPageLayout,
    QPageSize,
    QPainter,
    QPdfWriter,
    QTextBlock,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextOption,
    QTextTable,
)

from qtldesk.ui.kit.figures import content_of, open_buffer
from qtldesk.ui.kit.palettes import LIGHT

_NEW_PAGE = QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore
# So that a pixel of the page's CSS has its standard size.
_CSS_DPI = 96
_MARGINS_IN_POINTS = QMarginsF(45, 50, 45, 30)
_FOOTER_HEIGHT = 32
# The character that stands for a picture in a Qt document.
_PICTURE = "\ufffc"
_FIRST_ROWS = 3
# In points.
_SMALLER_TYPE = (7.5, 6.75, 6, 5.25, 4.5)
# A taller table or paragraph, as a share of the page, may be divided: moving it would leave too much empty.
_TALLEST_WHOLE = 1 / 3


def qt_pixels_per_css_pixel() -> float:
    """Qt takes a pixel in HTML for one of the screen's, of which macOS counts 72 to the inch and CSS 96."""
    return QGuiApplication.primaryScreen().logicalDotsPerInchY() / _CSS_DPI


def pdf_bytes(html: str, footer: str) -> bytes:
    """Each page ends with the `footer` and its number."""
    buffer = open_buffer()
    writer = QPdfWriter(buffer)
    writer.setResolution(_CSS_DPI)
    a4 = QPageSize(QPageSize.PageSizeId.A4)
    writer.setPageLayout(QPageLayout(a4, QPageLayout.Orientation.Portrait, _MARGINS_IN_POINTS))
    body = QRectF(0, 0, writer.width(), writer.height() - _FOOTER_HEIGHT)
    document = QTextDocument()
    document.documentLayout().setPaintDevice(writer)
    document.setHtml(html)
    document.setPageSize(body.size())
    whole_words = QTextOption()
    whole_words.setWrapMode(QTextOption.WrapMode.WordWrap)
    document.setDefaultTextOption(whole_words)
    shrink_wide_tables(document)
    break_pages(document, int(body.height()))
    with QPainter(writer) as painter:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        for page in range(document.pageCount()):
            if page:
                writer.newPage()
            _paint_page(painter, document, body.translated(0, page * body.height()))
            _paint_footer(painter, body, footer, f"{page + 1} of {document.pageCount()}")
    return content_of(buffer)


def _paint_page(painter: QPainter, document: QTextDocument, part: QRectF) -> None:
    painter.save()
    painter.translate(-part.topLeft())
    document.drawContents(painter, part)
    painter.restore()


def _paint_footer(painter: QPainter, body: QRectF, left: str, right: str) -> None:
    box = QRectF(body.left(), body.bottom(), body.width(), _FOOTER_HEIGHT)
    font = QGuiApplication.font()
    font.setPointSize(8)
    painter.setFont(font)
    painter.setPen(QColor(LIGHT.muted))
    left = painter.fontMetrics().elidedText(left, Qt.TextElideMode.ElideMiddle, int(0.8 * box.width()))
    painter.drawText(box, Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignBottom, left)
    painter.drawText(box, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom, right)


def shrink_wide_tables(document: QTextDocument) -> None:
    """Their cells are not broken, so their type gets smaller until they fit the page."""
    _lay_out(document)
    for table in document.rootFrame().childFrames():
        cursor = table.firstCursorPosition()
        cursor.setPosition(table.lastPosition(), QTextCursor.MoveMode.KeepAnchor)
        for size in _SMALLER_TYPE:
            if document.documentLayout().frameBoundingRect(table).width() <= document.pageSize().width():
                break
            smaller = QTextCharFormat()
            smaller.setFontPointSize(size)
            cursor.mergeCharFormat(smaller)
            _lay_out(document)


def break_pages(document: QTextDocument, page_height: int) -> None:
    """Small tables and paragraphs are kept on one page. A heading stays with what follows it, and a caption with what
    it is for. Where Qt divides a paragraph it draws one line on both pages, and text that is copied has it twice.

    Captions are known by their places: one stands before each table, and after each picture.
    """
    _lay_out(document)
    #: The blocks, since the last one that may end a page, that must stay with the next.
    held: list[QTextBlock] = []
    block = document.begin()
    while block.isValid():
        table = QTextCursor(block).currentTable()
        if table is not None:
            _keep_together(document, held, _end_of_first_part(document, table, page_height), page_height)
            held = []
            block = table.lastCursorPosition().block()
        elif _leads(block):
            held.append(block)
        elif block.text():
            is_short = _bottom(document, block) - _top(document, block) < _TALLEST_WHOLE * page_height
            end = _bottom(document, block) if is_short else _top(document, block)
            _keep_together(document, [*held, block], end, page_height)
            held = []
        block = block.next()


def _leads(block: QTextBlock) -> bool:
    is_before_a_table = block.next().isValid() and QTextCursor(block.next()).currentTable() is not None
    return bool(block.blockFormat().headingLevel()) or _PICTURE in block.text() or is_before_a_table


def _end_of_first_part(document: QTextDocument, table: QTextTable, page_height: int) -> float:
    """Of a small table, its last row; and of a tall one, the first few."""
    is_small = document.documentLayout().frameBoundingRect(table).height() < _TALLEST_WHOLE * page_height
    row = table.rows() - 1 if is_small else min(_FIRST_ROWS, table.rows() - 1)
    return _bottom(document, table.cellAt(row, 0).lastCursorPosition().block())


def _keep_together(document: QTextDocument, held: list[QTextBlock], end: float, page_height: int) -> None:
    """The first of them starts a page, unless all down to `end` lies on one already."""
    if held and _top(document, held[0]) // page_height < end // page_height and not _starts_a_page(held[0]):
        style = held[0].blockFormat()
        style.setPageBreakPolicy(_NEW_PAGE)
        QTextCursor(held[0]).setBlockFormat(style)
        _lay_out(document)


def _starts_a_page(block: QTextBlock) -> bool:
    return not block.previous().isValid() or block.blockFormat().pageBreakPolicy() == _NEW_PAGE


def _bottom(document: QTextDocument, block: QTextBlock) -> float:
    """Of its last line."""
    lines = block.layout()
    top = document.documentLayout().blockBoundingRect(block).top()
    return top + (lines.lineAt(lines.lineCount() - 1).rect().bottom() if lines.lineCount() else 0) - 1


def _top(document: QTextDocument, block: QTextBlock) -> float:
    """Of its first line, which Qt may have moved to the next page while the block itself starts on this one."""
    lines = block.layout()
    first_line = lines.lineAt(0).y() if lines.lineCount() else 0
    return document.documentLayout().blockBoundingRect(block).top() + first_line


def _lay_out(document: QTextDocument) -> None:
    """All of it. Left to mend only the changed part, Qt drops later paragraphs."""
    document.setPageSize(document.pageSize())
    document.pageCount()
