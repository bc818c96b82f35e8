"""A document of plain data as a zip of JSON and NumPy arrays. Nothing is pickled.

It knows nothing of what the document means, so it serves every version from 2 on.
"""

import io
import json
import math
import zipfile
from typing import Any

import numpy as np

INDEX = "project.json"
#: Higher levels take several times as long, for a file that is hardly smaller.
_COMPRESSION = 3


def zip_bytes(document: dict[str, Any]) -> bytes:
    arrays: list[np.ndarray] = []
    number_of: dict[int, int] = {}

    def as_json(value: Any) -> Any:
        if isinstance(value, str):
            return value
        if isinstance(value, dict):
            return {name: as_json(item) for name, item in value.items()}
        if isinstance(value, list):
            return [as_json(item) for item in value]
        if isinstance(value, np.ndarray):
            if id(value) not in number_of:
                number_of[id(value)] = len(arrays)
                arrays.append(value)
            return {"$array": number_of[id(value)]}
        if isinstance(value, float) and not math.isfinite(value):
            return {"$number": str(value)}
        return value

    index = json.dumps(as_json(document), allow_nan=False)
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, compresslevel=_COMPRESSION) as archive:
        archive.writestr(INDEX, index)
        for number, array in enumerate(arrays):
            member = io.BytesIO()
            np.save(member, array, allow_pickle=False)
            archive.writestr(f"arrays/{number}.npy", member.getvalue())
    return data.getvalue()


def read_document(archive: zipfile.ZipFile) -> Any:
    arrays: dict[int, np.ndarray] = {}

    def from_json(value: dict[str, Any]) -> Any:
        if "$number" in value:
            return float(value["$number"])
        if "$array" not in value:
            return value
        number = value["$array"]
        if number not in arrays:
            arrays[number] = read_array(archive, number)
        return arrays[number]

    return json.loads(archive.read(INDEX), object_hook=from_json)


def read_array(archive: zipfile.ZipFile, number: int) -> np.ndarray:
    data = archive.read(f"arrays/{number}.npy")
    member = io.BytesIO(data)
    # NumPy would set aside the memory that a damaged header asks for, before it found the data too short.
    np.lib.format.read_magic(member)
    shape, _, dtype = np.lib.format.read_array_header_1_0(member)
    if math.prod(shape) * dtype.itemsize != len(data) - member.tell():
        raise ValueError("The array is not as long as its header says.")
    member.seek(0)
    array = np.load(member, allow_pickle=False)
    return array.astype(dtype.newbyteorder("="), copy=False)
