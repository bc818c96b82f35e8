"""How Qt's own widgets look in a set of colours.

A widget chooses its look by the property `role` (primary, link, tile, muted, strong, section) or `tone` (caution,
error, note, info).
"""

from PySide6.QtGui import QColor, QPalette

from qtldesk.ui.kit.palettes import Colours, translucent

_STYLE = """
QToolBar {{ background: {surface}; border: 0; border-bottom: 1px solid {border}; padding: 5px 8px; spacing: 6px; }}
QToolBar::separator {{ background: {border}; width: 1px; margin: 4px 6px; }}
QMenuBar {{ background: {surface}; }}
QStatusBar {{ color: {muted}; }}
QStatusBar::item {{ border: 0; }}
QToolTip {{ background: {surface}; color: {text}; border: 1px solid {border}; padding: 5px; }}
QSplitter::handle {{ background: transparent; }}
QFrame#card {{ background: {surface}; border: 1px solid {border}; border-radius: 8px; }}
QDialog#tool {{ background: {surface}; }}
QFrame#strip {{ background: {surface}; border-bottom: 1px solid {border}; }}
QScrollArea, QScrollArea > QWidget > QWidget#page {{ background: transparent; border: 0; }}
QToolButton {{ border: 1px solid transparent; border-radius: 5px; padding: 3px 6px; }}
QToolButton:hover {{ background: {band}; border-color: {border}; }}
QToolButton:checked, QToolButton:pressed {{ background: {selection}; }}
QPushButton {{ background: {surface}; border: 1px solid {border}; border-radius: 5px; padding: 4px 12px; }}
QPushButton:hover {{ background: {band}; }}
QPushButton:pressed, QPushButton:checked {{ background: {selection}; }}
QToolButton:focus, QPushButton:focus {{ border-color: {accent}; }}
*[role="primary"] {{ background: {accent}; color: {on_accent}; font-weight: 600; padding: 4px 16px; }}
*[role="primary"]:hover, *[role="primary"]:pressed {{ background: {accent}; border-color: {text}; }}
*[role="primary"]:focus {{ border-color: {text}; }}
*[role="primary"]:disabled {{ background: {border}; color: {muted}; }}
QPushButton[role="link"] {{ border-color: transparent; background: transparent; color: {accent};
    padding: 2px 0; text-align: left; }}
QPushButton[role="link"]:hover, QPushButton[role="link"]:focus {{ text-decoration: underline; }}
QPushButton[role="tile"] {{ border-radius: 8px; padding: 0; }}
QPushButton[role="tile"]:hover {{ border-color: {accent}; }}
QLabel[role="muted"] {{ color: {muted}; }}
QLabel[role="strong"] {{ font-weight: 600; }}
QLabel[role="section"] {{ color: {muted}; font-weight: 600; }}
QFrame[tone="caution"] {{ background: {caution_fill}; border-radius: 6px; }}
QFrame[tone="error"] {{ background: {error_fill}; border-radius: 6px; }}
QFrame[tone="note"] {{ background: {selection}; border-radius: 6px; }}
QFrame[tone="info"] {{ background: {band}; border-radius: 6px; }}
QTableView, QListView {{ border: 0; outline: 0; }}
QComboBox QListView {{ border: 1px solid {border}; }}
QTableView[framed="true"], QListView[framed="true"] {{ border: 1px solid {border}; }}
QHeaderView {{ background: {surface}; }}
QHeaderView::section {{ background: {surface}; color: {muted}; border: 0; padding: 3px 7px; }}
QTableView::item {{ padding: 0 4px; }}
QAbstractScrollArea::corner {{ background: transparent; border: 0; }}
QHeaderView::section:horizontal {{ border-bottom: 1px solid {border}; }}
QTableCornerButton::section {{ background: {surface}; border: 0; }}
QTabWidget::pane {{ border: 0; border-top: 1px solid {border}; }}
QTabBar::tab {{ background: transparent; color: {muted}; padding: 6px 14px; border-bottom: 2px solid transparent; }}
QTabBar::tab:selected {{ color: {text}; border-bottom-color: {accent}; }}
QProgressBar {{ background: {border}; border: 0; border-radius: 3px; max-height: 6px; }}
QProgressBar::chunk {{ background: {accent}; border-radius: 3px; }}
QScrollBar {{ background: transparent; border: 0; }}
QScrollBar:vertical {{ width: 10px; }}
QScrollBar:horizontal {{ height: 10px; }}
QScrollBar::handle {{ background: {border}; border-radius: 3px; margin: 2px; min-height: 24px; min-width: 24px; }}
QScrollBar::handle:hover {{ background: {muted}; }}
QScrollBar::handle:vertical {{ min-width: 0; }}
QScrollBar::handle:horizontal {{ min-height: 0; }}
QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
QScrollBar::add-page, QScrollBar::sub-page {{ background: transparent; }}
"""


def style_sheet(colours: Colours) -> str:
    return _STYLE.format(**vars(colours))


def lecture_sheet(*, large: float, usual: float) -> str:
    """In points. What the class reads is `large`, as is all within a widget with the property `for_the_class`.

    A table with the property `wide` has too many columns for that, and is a little smaller.
    """
    return f"""
*[for_the_class="true"], *[for_the_class="true"] * {{ font-size: {large:.2f}pt; }}
*[for_the_class="true"] *[wide="true"], *[for_the_class="true"] *[wide="true"] * {{ font-size: {0.85 * large:.2f}pt; }}
QMenuBar {{ font-size: {usual:.2f}pt; }}
"""


def qt_palette(colours: Colours) -> QPalette:
    role = QPalette.ColorRole
    by_role = {
        role.WindowText: colours.text,
        role.Text: colours.text,
        role.ButtonText: colours.text,
        role.ToolTipText: colours.text,
        role.HighlightedText: colours.text,
        role.Base: colours.surface,
        role.ToolTipBase: colours.surface,
        role.AlternateBase: colours.band,
        role.Highlight: colours.selection,
        role.Link: colours.accent,
        role.Accent: colours.accent,
        role.PlaceholderText: colours.muted,
        role.Mid: colours.border,
    }
    palette = QPalette(QColor(colours.band), QColor(colours.window))
    for one, colour in by_role.items():
        palette.setColor(one, QColor(colour))
    for one in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, one, translucent(colours.muted, 150))
    return palette
