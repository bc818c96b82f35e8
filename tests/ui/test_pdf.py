"""Dividing a report into pages."""

from PySide6.QtCore import QSizeF
from PySide6.QtGui import QTextDocument

from qtldesk.ui.report.pdf import break_pages


def test_page_breaks_lose_no_paragraph_and_strand_no_heading(app):
    document = QTextDocument()
    page = 700
    rows = ("<tr><td>cell</td></tr>" * (1 + k * 5 % 9) for k in range(60))
    document.setHtml("".join(f"<h2>Heading</h2><p>Text</p><table>{part}</table><p>More</p>" for part in rows))
    document.setPageSize(QSizeF(500, page))
    break_pages(document, page)
    pages = {"Heading": [], "Text": [], "More": []}
    block = document.begin()
    while block.isValid():
        if block.text() in pages:
            assert block.layout().lineCount() == 1
            pages[block.text()].append((block.layout().position().y() + block.layout().lineAt(0).y()) // page)
        block = block.next()
    assert pages["Heading"] == pages["Text"]
    assert len(pages["More"]) == 60
    assert pages["More"][-1] > 10


def test_a_short_paragraph_is_not_divided_between_pages(app):
    document = QTextDocument()
    page = 700
    document.setHtml("".join(f"<p>{'word ' * (40 + k * 7 % 50)}</p>" for k in range(60)))
    document.setPageSize(QSizeF(500, page))
    break_pages(document, page)
    assert document.pageCount() > 4
    for number in range(document.blockCount()):
        lines = document.findBlockByNumber(number).layout()
        assert len({(lines.position().y() + lines.lineAt(k).y()) // page for k in range(lines.lineCount())}) == 1
