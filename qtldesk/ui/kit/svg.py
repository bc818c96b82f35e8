"""Making Qt's SVG look the same everywhere.

Qt draws a plot's lines in data units and marks them as "non-scaling", which many editors ignore, and then draw them
enormously thick. So their points are moved into page units. They are also cut off at the plot's frame, which Qt
leaves undone.
"""

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from xml.sax.saxutils import quoteattr

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QFontInfo, QGuiApplication, QTransform

_SVG = "http://www.w3.org/2000/svg"
_NUMBER = r"[-+]?[\d.]+(?:e[-+]?\d+)?"
_POINT = re.compile(f"({_NUMBER}),({_NUMBER})")
# Qt tells two fonts of one name apart as in "Helvetica [Adobe]", which no other program understands.
_FOUNDRY = re.compile(rb'(font-family="[^"[]*) \[[^]"]*\]')
_NON_SCALING = "non-scaling-stroke"


def with_plain_strokes(svg: bytes, frame: QRectF) -> bytes:
    """`frame` is the part of the page in which data are drawn."""
    ElementTree.register_namespace("", _SVG)
    root = ElementTree.fromstring(svg)
    next(root.iter(_tag("defs"))).append(_clip_path(frame))
    for group in root.iter(_tag("g")):
        if "transform" in group.attrib and any(shape.get("vector-effect") == _NON_SCALING for shape in group):
            _apply_transform(group)
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)


def with_named_font(svg: bytes) -> bytes:
    """The window's font often has a name that only Qt or this system knows, for which viewers take a serif font."""
    font = QGuiApplication.font()
    alias = f"font-family={quoteattr(font.family())}"
    families = f"'{QFontInfo(font).family()}', sans-serif"
    named = svg.replace(alias.encode(), f"font-family={quoteattr(families)}".encode())
    return _FOUNDRY.sub(rb"\1", named)


def _tag(name: str) -> str:
    return f"{{{_SVG}}}{name}"


def _clip_path(frame: QRectF) -> Element:
    clip = Element(_tag("clipPath"), id="frame")
    sides = {"x": frame.x(), "y": frame.y(), "width": frame.width(), "height": frame.height()}
    ElementTree.SubElement(clip, _tag("rect"), {name: f"{value:.2f}" for name, value in sides.items()})
    return clip


def _apply_transform(group: Element) -> None:
    """Take the group's transform away. Its lines are moved by it, and its other shapes each get a copy."""
    matrix = group.attrib.pop("transform")
    transform = QTransform(*map(float, re.findall(_NUMBER, matrix)))
    is_in_data_units = abs(transform.determinant()) != 1  # an axis is only shifted or turned
    if is_in_data_units:
        group.set("clip-path", "url(#frame)")
    for shape in group:
        if shape.attrib.pop("vector-effect", "") == _NON_SCALING:
            _move(shape, transform)
        else:
            shape.set("transform", matrix)


def _move(shape: Element, transform: QTransform) -> None:
    def on_page(x: float, y: float) -> str:
        point = transform.map(QPointF(x, y))
        return f"{point.x():.2f},{point.y():.2f}"

    if shape.tag == _tag("rect"):
        x, y, width, height = (float(shape.attrib.pop(name)) for name in ("x", "y", "width", "height"))
        corners = [on_page(x, y), on_page(x + width, y), on_page(x + width, y + height), on_page(x, y + height)]
        shape.tag = _tag("polygon")
        shape.set("points", " ".join(corners))
        return
    for name in {"d", "points"} & shape.attrib.keys():
        shape.set(name, _POINT.sub(lambda point: on_page(float(point[1]), float(point[2])), shape.attrib[name]))
