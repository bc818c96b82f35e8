"""Reading a project of version 1 as plain data.

Its index has `objects`, a list of {"kind": ..., "fields": {...}} whose last is the project. The kinds and fields are
the names that 0.1.0's classes had. A field's value is plain JSON, or one of these:

    {"object": N}            an earlier one of the objects
    {"array": N}             arrays/N.npy
    {"pairs": [[k, v], ...]} a table by name
    {"number": "nan"}        a number that JSON lacks
    {"cross": "f2"}          a type of cross
"""

from collections.abc import Callable
from typing import Any

import numpy as np

#: An object's fields by their names.
Fields = dict[str, Any]


def read_objects(index: dict[str, Any], read_array: Callable[[int], np.ndarray]) -> Fields:
    """The project's fields. An object that is used in several places is the same dict in each.

    A table by name stays a list of pairs, and a type of cross becomes its name.
    """
    objects: dict[int, Fields] = {}
    arrays: dict[int, np.ndarray] = {}

    def resolved(value: Any) -> Any:
        if isinstance(value, list):
            return [resolved(item) for item in value]
        if not isinstance(value, dict):
            return value
        ((form, content),) = value.items()
        if form == "object":
            return objects[content]
        if form == "array":
            if content not in arrays:
                arrays[content] = read_array(content)
            return arrays[content]
        if form == "number":
            return float(content)
        if form in ("pairs", "cross"):
            return resolved(content)
        raise ValueError(f"Version 1 has no {form}.")

    for number, stored in enumerate(index["objects"]):
        objects[number] = {name: resolved(value) for name, value in stored["fields"].items()}
    return objects[len(objects) - 1]
