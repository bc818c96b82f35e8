"""A report's blocks as one self-contained web page, or as PDF."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from jinja2 import Environment, StrictUndefined

from qtldesk.locate import resource
from qtldesk.project.blocks import Block, Caption, Heading, Notices, Table, Text
from qtldesk.project.figures import Figure
from qtldesk.ui.kit.figures import discard, figure_bytes, on_paper
from qtldesk.ui.plots.from_blocks import drawing_of
from qtldesk.ui.report.pdf import pdf_bytes, qt_pixels_per_css_pixel
from qtldesk.version import VERSION

_DPI = 200
_CHARACTERS_ACROSS = 95
# CSS has 96 pixels to the inch.
_CSS_PIXELS_PER_MM = 96 / 25.4


@dataclass(frozen=True)
class _Picture:
    description: str
    #: A data URL, which holds the whole image.
    address: str
    #: In CSS pixels.
    width: int


#: The template has a macro of each of these names.
_MACROS = {
    Heading: "heading",
    Text: "text",
    Notices: "notices",
    Table: "table",
    Caption: "caption",
    _Picture: "picture",
}


def report_bytes(name: str, blocks: Sequence[Block], path: Path) -> bytes:
    """PDF if the path ends so, and otherwise HTML. It draws, so it must run on the GUI thread."""
    if path.suffix.lower() == ".pdf":
        return pdf_bytes(report_html(name, blocks, for_qt=True), footer=name)
    return report_html(name, blocks).encode()


def report_html(name: str, blocks: Sequence[Block], *, for_qt: bool = False) -> str:
    """`for_qt` is for Qt's own layout of the page, and not a browser's."""
    pixel = qt_pixels_per_css_pixel() if for_qt else 1.0
    with on_paper(_DPI):
        parts = [_picture_of(block) if isinstance(block, Figure) else block for block in blocks]
    environment = Environment(autoescape=True, trim_blocks=True, undefined=StrictUndefined)
    template = environment.from_string(resource("report.html").read_text(encoding="utf-8"))
    with_macros = [(_MACROS[type(part)], part) for part in parts]
    return template.render(
        name=name,
        version=VERSION,
        parts=with_macros,
        for_qt=for_qt,
        px=lambda length: round(length * pixel),
        is_wide=_is_wide,
    )


def _is_wide(table: Table) -> bool:
    """It needs smaller type to fit a page."""
    return sum(max(map(len, cells)) + 2 for cells in zip(*table.cells(), strict=True)) > _CHARACTERS_ACROSS


def _picture_of(figure: Figure) -> _Picture:
    drawing = drawing_of(figure)
    try:
        png = figure_bytes(drawing.figure, "png", drawing.width, drawing.height, _DPI)
        return _Picture(
            description=drawing.figure.accessibleName(),
            address=f"data:image/png;base64,{base64.b64encode(png).decode()}",
            width=round(drawing.width * _CSS_PIXELS_PER_MM),
        )
    finally:
        discard(drawing.figure)
