from PySide6.QtCore import Qt

from qtldesk.licences import components


def test_about_names_qt_and_shows_every_text(user):
    user.menu(user.window.menus.help, "About QTL Desk")
    about = user.dialog
    assert "It uses Qt 6." in about.terms.text()
    assert "LGPL" in about.terms.text()
    assert about.contents.count() == len(components())
    for component in components():
        assert about.contents.currentItem().text() == component.name
        shown = about.text.toPlainText().split()
        for text in component.texts:
            assert " ".join((component.folder / text).read_text(encoding="utf-8").split()) in " ".join(shown)
        user.key(about.contents, Qt.Key.Key_Down)


def test_qts_entry_says_where_its_source_is_and_that_it_can_be_replaced(user, qtbot):
    user.menu(user.window.menus.help, "About QTL Desk")
    about = user.dialog
    (item,) = about.contents.findItems("Qt and PySide6", Qt.MatchFlag.MatchExactly)
    user.click(about.contents.viewport(), about.contents.visualItemRect(item).center())
    shown = about.text.toPlainText()
    assert "download.qt.io" in shown
    assert "You may replace them" in shown
    assert "GNU LESSER GENERAL PUBLIC LICENSE" in shown
    with qtbot.waitSignal(about.finished):
        user.click(about.close_button)
