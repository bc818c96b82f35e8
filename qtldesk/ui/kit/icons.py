"""Icons drawn from the Phosphor font, which QtAwesome supplies.

QtAwesome itself is not imported. It loads twelve fonts and nearly every class of Qt, which slows the launch by a tenth.
"""

import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QIcon, QIconEngine, QPainter, QPixmap

#: The type's size, as a share of the icon's.
_FILL = 0.875


class GlyphEngine(QIconEngine):
    """It draws anew for each size, so the icon is sharp on any screen."""

    def __init__(self, glyph: str, ink: QColor, disabled_ink: QColor) -> None:
        super().__init__()
        self._glyph = glyph
        self._character = chr(int(_code_points()[glyph], 16))
        self._ink = ink
        self._disabled_ink = disabled_ink

    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        font = QFont(icon_family())
        font.setPixelSize(max(round(_FILL * rect.height()), 1))
        painter.save()
        painter.setFont(font)
        painter.setPen(self._disabled_ink if mode == QIcon.Mode.Disabled else self._ink)
        painter.drawText(rect, Qt.AlignmentFlag.AlignCenter, self._character)
        painter.restore()

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        pixmap = QPixmap(size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            self.paint(painter, pixmap.rect(), mode, state)
        return pixmap

    def clone(self) -> "GlyphEngine":
        return GlyphEngine(self._glyph, self._ink, self._disabled_ink)


@cache
def icon_family() -> str:
    number = QFontDatabase.addApplicationFontFromData(_font_file("phosphor*.ttf").read_bytes())
    families = QFontDatabase.applicationFontFamilies(number)
    return families[0] if families else ""  # a system may forbid fonts that it has not installed


@cache
def _code_points() -> dict[str, str]:
    """In hexadecimal, by the icon's name."""
    return json.loads(_font_file("phosphor-charmap*.json").read_bytes())


def _font_file(pattern: str) -> Path:
    package = find_spec("qtawesome")
    assert package is not None
    assert package.origin is not None
    return max((Path(package.origin).parent / "fonts").glob(pattern))
