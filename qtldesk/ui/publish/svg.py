"""Making Qt's SVG look the same everywhere.

Qt draws a plot's lines in data units and marks them as "non-scaling", which many editors ignore, and then draw them
enormously thick. So their points are moved into page units.
"""

import re
from xml.etree import ElementTree

from PySide6.QtCore import QPointF
from PySide6.QtGui import QTransform

_NUMBER = r"[-+]?[\d.]+(?:e[-+]?\d+)?"


def with_plain_strokes(svg: bytes) -> bytes:
    root = ElementTree.fromstring(svg)
    namespace = root.tag[: root.tag.index("}") + 1]
    ElementTree.register_namespace("", namespace[1:-1])
    for group in root.iter(f"{namespace}g"):
        if "transform" in group.attrib and any(shape.get("vector-effect") == "non-scaling-stroke" for shape in group):
            text = group.attrib.pop("transform")
            transform = QTransform(*map(float, re.findall(_NUMBER, text)))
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
