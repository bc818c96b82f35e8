"""Making Qt's SVG look the same everywhere.

Qt draws a plot's lines in data units and marks them as "non-scaling", which many editors ignore, and then draw them
enormously thick. So their points are moved into page units.
They are also cut off at the plot's frame, which Qt leaves undone.
"""

import re
from xml.etree import ElementTree

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QTransform

_NUMBER = r"[-+]?[\d.]+(?:e[-+]?\d+)?"


def with_plain_strokes(svg: bytes, frame: QRectF) -> bytes:
    root = ElementTree.fromstring(svg)
    namespace = root.tag[: root.tag.index("}") + 1]
    ElementTree.register_namespace("", namespace[1:-1])
    clip = ElementTree.Element(f"{namespace}clipPath", id="frame")
    sides = {"x": frame.x(), "y": frame.y(), "width": frame.width(), "height": frame.height()}
    ElementTree.SubElement(clip, f"{namespace}rect", {name: f"{value:.2f}" for name, value in sides.items()})
    next(root.iter(f"{namespace}defs")).append(clip)
    for group in root.iter(f"{namespace}g"):
        if "transform" in group.attrib and any(shape.get("vector-effect") == "non-scaling-stroke" for shape in group):
            text = group.attrib.pop("transform")
            transform = QTransform(*map(float, re.findall(_NUMBER, text)))
            if abs(transform.determinant()) != 1:  # data units, and so not an axis
                group.set("clip-path", "url(#frame)")
            for shape in group:
                if shape.attrib.pop("vector-effect", "") == "non-scaling-stroke":
                    _move(shape, transform, namespace)
                else:
                    shape.set("transform", text)
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)


def _move(shape: ElementTree.Element, transform: QTransform, namespace: str) -> None:
    def mapped(x: float, y: float) -> str:
        point = transform.map(QPointF(x, y))
        return f"{point.x():.2f},{point.y():.2f}"

    if shape.tag.endswith("rect"):
        x, y, width, height = (float(shape.attrib.pop(name)) for name in ("x", "y", "width", "height"))
        shape.tag = f"{namespace}polygon"
        shape.set(
            "points", " ".join(mapped(x + i * width, y + j * height) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1)))
        )
        return
    for name in {"d", "points"} & shape.attrib.keys():
        shape.set(
            name,
            re.sub(f"({_NUMBER}),({_NUMBER})", lambda pair: mapped(float(pair[1]), float(pair[2])), shape.attrib[name]),
        )
