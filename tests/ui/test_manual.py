"""The manual in Help."""

import re

import pytest
from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextDocument

from qtldesk.locate import manual_folder
from qtldesk.ui.dialogs.manual import PAGES
from qtldesk.ui.dialogs.manual_search import matching, sections_of


@pytest.fixture
def manual(user):
    user.menu(user.window.menus.help, "Manual")
    return user.dialog


def test_the_manual_has_every_page_and_no_broken_link(user):
    user.menu(user.window.menus.help, "Manual")
    user.click_cell(user.dialog.contents, 1)
    assert user.dialog.page.toPlainText().startswith("Data files")
    pages = {path.stem: path.read_text(encoding="utf-8") for path in manual_folder().glob("*.md")}
    assert sorted(pages) == sorted(PAGES)
    for name, text in pages.items():
        for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
            assert (manual_folder() / target).exists(), (name, target)
            if anchor:
                linked = pages[target.removesuffix(".md") or name]
                assert f"# {anchor.replace('-', ' ')}\n" in linked.casefold(), (name, anchor)


def test_the_search_and_the_page_agree_on_every_heading(manual):
    sections = sections_of([(manual_folder() / f"{name}.md").read_text(encoding="utf-8") for name in PAGES])
    for page in range(len(PAGES)):
        manual.contents.setCurrentRow(page)
        shown = [heading.text() for heading in manual.page.headings()]
        assert shown == [section.heading for section in sections if section.page == page]


def test_a_section_needs_every_word_and_a_heading_with_them_comes_first():
    pages = ["# One\nA **LOD**\nthreshold. [See](secret.md)\n```\n# code\n```\n## LOD threshold\n## Three\nLOD"]
    sections = sections_of(pages)
    assert [section.heading for section in matching(sections, ["lod", "Threshold"])] == ["LOD threshold", "One"]
    assert matching(sections, ["secret"]) == []


def test_a_search_shows_the_words_in_their_section(user, manual):
    user.qtbot.keyClicks(manual.search, "notarises")
    assert manual.count.text() == "Found in 1 section"
    assert manual.hits.item(0).text() == "Building and releasing: Releases"
    assert not manual.contents.isVisible()
    (highlight,) = manual.page.extraSelections()
    assert highlight.cursor.selectedText() == "notarises"
    assert manual.page.viewport().rect().contains(manual.page.cursorRect(highlight.cursor).center())

    manual.search.clear()
    assert manual.contents.currentItem().text() == "Building and releasing"
    assert manual.contents.isVisible()
    assert manual.page.extraSelections() == []


def test_enter_goes_to_the_next_section_and_nonsense_is_not_found(user, manual):
    user.qtbot.keyClicks(manual.search, "threshold")
    user.key(manual.search, Qt.Key.Key_Return)
    assert manual.hits.currentRow() == 1
    user.qtbot.keyClicks(manual.search, " zzz(")
    user.key(manual.search, Qt.Key.Key_Return)
    assert manual.count.text() == "Not found"
    assert manual.isVisible()


@pytest.mark.parametrize("width", [700, 1000])
def test_a_picture_fills_the_page_with_the_screens_own_pixels(user, manual, width):
    manual.resize(width, 600)
    user.wait_until(lambda: manual.page.width() < width)
    style = manual.page.document().find("\ufffc").charFormat().toImageFormat()
    shown = manual.page.document().resource(QTextDocument.ResourceType.ImageResource, QUrl(style.name()))
    assert 0.9 * manual.page.viewport().width() < style.width() < manual.page.viewport().width()
    assert shown.width() == round(style.width() * manual.devicePixelRatioF())
    assert QImage(str(manual_folder() / style.name())).width() >= 2 * style.width()
