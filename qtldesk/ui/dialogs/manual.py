"""The manual, offline."""

from PySide6.QtCore import QSize, Qt, QUrl
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QLineEdit, QListWidget, QWidget

from qtldesk.engine.core.prose import counted
from qtldesk.locate import manual_folder
from qtldesk.ui.dialogs.manual_page import ManualPage
from qtldesk.ui.dialogs.manual_search import Section, matching, sections_of
from qtldesk.ui.kit.placement import Dialog
from qtldesk.ui.kit.widgets import column, holding, label, row

PAGES = (
    "tutorial",
    "data",
    "generations",
    "choosing",
    "window",
    "classroom",
    "trials",
    "interacting",
    "kinship",
    "projects",
    "methods",
    "validation",
    "command-line",
    "python",
    "install",
    "building",
    "architecture",
)


class ManualDialog(Dialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__("QTL Desk manual", parent, own_window=True)
        self._texts = [(manual_folder() / f"{name}.md").read_text(encoding="utf-8") for name in PAGES]
        self._sections = sections_of(self._texts)
        self._titles = [section.heading for section in self._sections if section.number == 0]
        self._found: list[Section] = []

        self.search = QLineEdit(placeholderText="Search the manual", clearButtonEnabled=True)
        self.search.setAccessibleName("Search the manual")
        self.count = label("", "muted", wrap=True)
        self.contents = _list("Contents")
        self.contents.addItems(self._titles)
        self.hits = _list("Sections with these words")
        self.page = ManualPage()
        side = holding(column(self.search, self.count, self.contents, self.hits))
        side.setFixedWidth(self.contents.sizeHintForColumn(0) + 60)
        self.lay_out(row(side, self.page, margins=(8, 8, 8, 8), grow=self.page), QSize(1100, 680))

        self.search.textChanged.connect(self._search)
        self.search.returnPressed.connect(self._next_hit)
        QShortcut(QKeySequence.StandardKey.Find, self).activated.connect(self.search.setFocus)
        self.contents.currentRowChanged.connect(lambda index: self.page.show_markdown(self._texts[index]))
        self.hits.currentRowChanged.connect(self._show_hit)
        self.page.anchorClicked.connect(self._follow)
        self.contents.setCurrentRow(0)
        self._search("")

    def _search(self, text: str) -> None:
        """While there are words, the sections that have them take the place of the contents."""
        words = text.split()
        self._found = []
        self.hits.clear()
        self.page.setExtraSelections([])
        self.contents.setVisible(not words)
        self.hits.setVisible(bool(words))
        self.count.setVisible(bool(words))
        if words:
            self._found = matching(self._sections, words)
            self.count.setText(f"Found in {counted(len(self._found), 'section')}" if self._found else "Not found")
            self.hits.addItems([self._title_of(section) for section in self._found])
            self.hits.setCurrentRow(0)

    def _title_of(self, section: Section) -> str:
        page = self._titles[section.page]
        return f"{page}: {section.heading}" if section.number else page

    def _next_hit(self) -> None:
        if self._found:
            self.hits.setCurrentRow((self.hits.currentRow() + 1) % len(self._found))

    def _show_hit(self, index: int) -> None:
        if 0 <= index < len(self._found):
            section = self._found[index]
            self.contents.setCurrentRow(section.page)
            self.page.mark(self.search.text().split(), self.page.headings()[section.number])

    def _follow(self, link: QUrl) -> None:
        name = link.fileName().removesuffix(".md")
        if name in PAGES:
            self.contents.setCurrentRow(PAGES.index(name))
        wanted = link.fragment().replace("-", " ")
        for heading in self.page.headings():
            if heading.text().casefold() == wanted:
                self.page.scroll_to(heading)
                return


def _list(name: str) -> QListWidget:
    entries = QListWidget()
    entries.setSpacing(3)
    entries.setWordWrap(True)
    entries.setAccessibleName(name)
    entries.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return entries
