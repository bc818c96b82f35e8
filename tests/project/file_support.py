"""The project files that the tests keep, and ways to compare and to alter them."""

import dataclasses
import gzip
import io
import json
import zipfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from qtldesk.engine.core.notice import Notice
from qtldesk.formats.text.source import Source
from qtldesk.project.file.archive import project_bytes, read_project

FILES = Path(__file__).parent / "files"
VERSION_1 = FILES / "version-1"
VERSION_2 = FILES / "version-2"


def recorded_numbers(folder):
    return json.loads(gzip.decompress((folder / "numbers.json.gz").read_bytes()))


def as_json(value):
    return json.loads(json.dumps(value, default=np.ndarray.tolist))


def read_bytes(data):
    return read_project(Source("work.qtldesk", data))


def saved_and_read(project):
    return read_bytes(project_bytes(project))


class Unpacked:
    """A project file's index and arrays, to be changed and packed again."""

    def __init__(self, data):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            self.members = {name: archive.read(name) for name in archive.namelist()}
        self.index = json.loads(self.members.pop("project.json"))

    def array(self, number):
        return np.load(io.BytesIO(self.members[f"arrays/{number}.npy"]))

    def set_array(self, number, array):
        member = io.BytesIO()
        np.save(member, array)
        self.members[f"arrays/{number}.npy"] = member.getvalue()

    def packed(self):
        data = io.BytesIO()
        with zipfile.ZipFile(data, "w") as archive:
            archive.writestr("project.json", json.dumps(self.index))
            for name, member in self.members.items():
                archive.writestr(name, member)
        return data.getvalue()

    def written(self, path):
        path.write_bytes(self.packed())
        return path


def assert_includes(found, expected, place=""):
    """Every number and word of `expected`, a value of JSON, is in `found`. Later versions may have further keys."""
    if isinstance(expected, dict):
        for key, item in expected.items():
            assert key in found, f"{place}.{key}"
            assert_includes(found[key], item, f"{place}.{key}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), place
        for number, item in enumerate(expected):
            assert_includes(found[number], item, f"{place}[{number}]")
    else:
        both_nan = found != found and expected != expected
        assert found == expected or both_nan, place


def assert_same(found, expected, place=""):
    """Field by field and bit by bit, with each notice's code."""
    if found is expected:
        return
    if dataclasses.is_dataclass(expected):
        assert type(found) is type(expected), place
        for field in dataclasses.fields(expected):
            assert_same(getattr(found, field.name), getattr(expected, field.name), f"{place}.{field.name}")
    elif isinstance(expected, Notice):
        assert (found, found.code, found.values) == (expected, expected.code, expected.values), place
    elif isinstance(expected, Mapping):
        assert_same(tuple(found.items()), tuple(expected.items()), place)
    elif isinstance(expected, tuple):
        assert len(found) == len(expected), place
        for number, item in enumerate(expected):
            assert_same(found[number], item, f"{place}[{number}]")
    else:
        np.testing.assert_array_equal(found, expected, place, strict=isinstance(expected, np.ndarray))
