"""Breaking long names into lines. Traits are often named without spaces, as in `Quercetin.deoxyhexosyl.hexoside`."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetricsF

_BREAKS_AFTER = " ._-"


def wrapped(text: str, metrics: QFontMetricsF, widths: Sequence[float]) -> list[str]:
    """In at most as many lines as there are `widths`, which are in pixels.

    Lines end between words if all of the text then fits, and otherwise anywhere. The last may lose its middle.
    """
    lines = _broken(text, metrics, widths, between_words=True)
    if metrics.horizontalAdvance(lines[-1]) > widths[len(lines) - 1]:
        lines = _broken(text, metrics, widths, between_words=False)
    last_width = widths[len(lines) - 1]
    if metrics.horizontalAdvance(lines[-1]) > last_width:
        lines[-1] = metrics.elidedText(lines[-1], Qt.TextElideMode.ElideMiddle, last_width)
    return lines


def _broken(text: str, metrics: QFontMetricsF, widths: Sequence[float], *, between_words: bool) -> list[str]:
    """The last line has all that is left."""
    lines = []
    for width in widths[:-1]:
        if metrics.horizontalAdvance(text) <= width:
            break
        ends = [end for end in range(1, len(text)) if metrics.horizontalAdvance(text[:end].rstrip()) <= width]
        word_ends = [end for end in ends if between_words and _ends_word(text, end)]
        cut = max(word_ends or ends, default=1)
        lines.append(text[:cut].rstrip())
        text = text[cut:].lstrip()
    return [*lines, text]


def _ends_word(text: str, end: int) -> bool:
    """The point of a number such as 2.94 does not."""
    return text[end - 1] == " " or (text[end - 1] in _BREAKS_AFTER and not text[end].isdigit())
