"""The light and the dark colours, and greys for print.

The colours of data are Okabe and Ito's, which colour-blind readers can tell apart.
"""

from dataclasses import dataclass, replace

from PySide6.QtGui import QColor

from qtldesk.engine.genetics.crosses import MISSING

Ink = QColor | str
#: The lengths of a line's strokes and gaps, in widths of the line. A solid line has none.
Dashes = tuple[float, ...]


@dataclass(frozen=True)
class Colours:
    window: str
    surface: str
    band: str
    border: str
    text: str
    muted: str
    accent: str
    on_accent: str
    selection: str
    caution: str
    caution_fill: str
    error: str
    error_fill: str
    curves: tuple[str, ...]
    #: By the call's bit: AA, AB, BB, and a four-way cross's fourth.
    genotypes: tuple[str, ...]
    #: Of the curves, in turn.
    dashes: tuple[Dashes, ...] = ((),)
    is_grey: bool = False

    def dashes_of(self, index: int) -> Dashes:
        return self.dashes[index % len(self.dashes)]

    @property
    def distinct_curves(self) -> int:
        """How many curves can be told apart."""
        return max(len(self.curves), len(self.dashes))

    def curve(self, index: int) -> QColor:
        return QColor(self.curves[index % len(self.curves)])

    def call(self, call: int) -> QColor:
        """A partly informative call is a pale blend of the genotypes that it allows."""
        if call == MISSING:
            return QColor(self.surface)
        allowed = [colour for bit, colour in enumerate(self.genotypes) if call & (1 << bit)]
        if len(allowed) == 1:
            return QColor(allowed[0])
        return _blend([QColor(colour) for colour in (*allowed, self.surface)])


def _blend(parts: list[QColor]) -> QColor:
    red = sum(part.red() for part in parts) // len(parts)
    green = sum(part.green() for part in parts) // len(parts)
    blue = sum(part.blue() for part in parts) // len(parts)
    return QColor(red, green, blue)


def translucent(colour: Ink, alpha: int) -> QColor:
    """`alpha` runs from 0, invisible, to 255, opaque."""
    faded = QColor(colour)
    faded.setAlpha(alpha)
    return faded


LIGHT = Colours(
    window="#eef1f5",
    surface="#ffffff",
    band="#f4f6f9",
    border="#d5dbe3",
    text="#1c2530",
    muted="#5d6978",
    accent="#0b6bab",
    on_accent="#ffffff",
    selection="#dcebf8",
    caution="#8a5a00",
    caution_fill="#fdf5e1",
    error="#a8321b",
    error_fill="#fdebe7",
    curves=("#0072b2", "#d55e00", "#009e73", "#b8609a", "#c98a00", "#3f9fd6", "#555f6b"),
    genotypes=("#0072b2", "#e8b020", "#c94a0c", "#009e73"),
)
DARK = Colours(
    window="#15191f",
    surface="#1f252d",
    band="#262d37",
    border="#38424f",
    text="#e4e9ef",
    muted="#9ba8b8",
    accent="#56b4e9",
    on_accent="#0c1a24",
    selection="#27455e",
    caution="#f0c368",
    caution_fill="#372f1c",
    error="#ff9d87",
    error_fill="#40251f",
    curves=("#56b4e9", "#f5853a", "#2cc69b", "#e094c2", "#f0d442", "#8f9dff", "#b9c3cf"),
    genotypes=("#4aa3e0", "#f0d060", "#ee6f2d", "#17b388"),
)
# Few greys can be told apart, so curves differ in their dashes too.
GREYS = replace(
    LIGHT,
    window="#f0f0f0",
    band="#f4f4f4",
    border="#d0d0d0",
    text="#000000",
    muted="#444444",
    accent="#000000",
    selection="#e4e4e4",
    caution="#444444",
    caution_fill="#f4f4f4",
    error="#000000",
    error_fill="#f4f4f4",
    curves=("#000000", "#a0a0a0", "#505050", "#7c7c7c"),
    genotypes=("#303030", "#808080", "#bcbcbc", "#585858"),
    dashes=((), (), (3, 2), (0.2, 2), (0.2, 2), (3, 2), (5, 2, 0.2, 2), (8, 3)),
    is_grey=True,
)
