"""A codec turns a value into plain data and back, and checks what it reads.

Plain data is what JSON holds, and NumPy arrays. Codecs are put together from these parts, and from those in
`values.py`:

    CURVE = Record(
        Curve,
        chromosome=Field("chr", CHROMOSOME_NAME),
        positions=Field("cM", floats("positions")),
        lrt=Field("lrt", floats("positions")),
    )

Each keyword is an attribute of the class, and may be renamed with it. Each string is part of the file format, and
stays. Arrays and lists name their axes, and within one record the axes of one name must be equally long.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from qtldesk.engine.data.study import Study

T = TypeVar("T")
U = TypeVar("U")

Plain = Any
#: The name of an axis, or its fixed length. None leaves it free.
Axis = str | int | None


class Damaged(ValueError):
    """The stored data is not what any version has written. The message is a clause that says what is wrong."""


class Unknown(Exception):
    """The stored data names something that a later version has added. The message is a phrase that names it."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise Damaged(complaint)


class Codec(ABC, Generic[T]):
    axes: tuple[Axis, ...] = ()

    @abstractmethod
    def write(self, value: T) -> Plain: ...

    @abstractmethod
    def read(self, plain: Plain, study: Study | None) -> T:
        """`study` is the data that a result belongs to, in which its names must be found."""

    def where(self, holds: Callable[[T], object], complaint: str) -> "Codec[T]":
        """With a further check of what is read."""
        return _Checked(self, holds, complaint)


class _Checked(Codec[T]):
    def __init__(self, codec: Codec[T], holds: Callable[[T], object], complaint: str) -> None:
        self.axes = codec.axes
        self._codec = codec
        self._holds = holds
        self._complaint = complaint

    def write(self, value: T) -> Plain:
        return self._codec.write(value)

    def read(self, plain: Plain, study: Study | None) -> T:
        value = self._codec.read(plain, study)
        require(self._holds(value), self._complaint)
        return value


class Maybe(Codec[T | None]):
    def __init__(self, codec: Codec[T]) -> None:
        self.axes = codec.axes
        self._codec = codec

    def write(self, value: T | None) -> Plain:
        return None if value is None else self._codec.write(value)

    def read(self, plain: Plain, study: Study | None) -> T | None:
        return None if plain is None else self._codec.read(plain, study)


class ListOf(Codec[tuple[T, ...]]):
    def __init__(self, item: Codec[T], axis: Axis = None) -> None:
        self.axes = (axis,)
        self._item = item

    def write(self, value: tuple[T, ...]) -> Plain:
        return [self._item.write(item) for item in value]

    def read(self, plain: Plain, study: Study | None) -> tuple[T, ...]:
        require(isinstance(plain, list), "a list was expected")
        return tuple(self._item.read(item, study) for item in plain)


class Pair(Codec[tuple[T, U]]):
    def __init__(self, first: Codec[T], second: Codec[U]) -> None:
        self._first = first
        self._second = second

    def write(self, value: tuple[T, U]) -> Plain:
        return [self._first.write(value[0]), self._second.write(value[1])]

    def read(self, plain: Plain, study: Study | None) -> tuple[T, U]:
        require(isinstance(plain, list) and len(plain) == 2, "a pair was expected")
        return self._first.read(plain[0], study), self._second.read(plain[1], study)


class Converted(Codec[T]):
    """A value that is stored as another one."""

    def __init__(self, codec: Codec[U], *, to_stored: Callable[[T], U], from_stored: Callable[[U], T]) -> None:
        self._codec: Codec[Any] = codec
        self._to_stored: Callable[[T], Any] = to_stored
        self._from_stored: Callable[[Any], T] = from_stored

    def write(self, value: T) -> Plain:
        return self._codec.write(self._to_stored(value))

    def read(self, plain: Plain, study: Study | None) -> T:
        return self._from_stored(self._codec.read(plain, study))


_REQUIRED: Any = object()


@dataclass(frozen=True)
class Field:
    #: In the file.
    name: str
    codec: Codec[Any]
    #: The value of a field that the format has gained since a file was written.
    default: Any = _REQUIRED


class Record(Codec[T]):
    """An object, stored as a JSON object. `make` is called with each of the attributes as a keyword."""

    def __init__(self, make: Callable[..., T], /, **fields: Field) -> None:
        self.make = make
        self.fields = fields

    def write(self, value: T) -> Plain:
        return {field.name: field.codec.write(getattr(value, attribute)) for attribute, field in self.fields.items()}

    def read(self, plain: Plain, study: Study | None) -> T:
        values = {attribute: read_field(plain, field, study) for attribute, field in self.fields.items()}
        self._check_axes(values)
        return self.make(**values)

    def _check_axes(self, values: Mapping[str, Any]) -> None:
        lengths: dict[str, int] = {}
        for attribute, field in self.fields.items():
            value = values[attribute]
            if value is None or not field.codec.axes:
                continue
            shape = (len(value),) if isinstance(value, tuple) else value.shape
            for axis, length in zip(field.codec.axes, shape, strict=True):
                expected = lengths.setdefault(axis, length) if isinstance(axis, str) else axis
                require(expected in (None, length), f"{field.name}: its length is {length}, and should be {expected}")


def read_field(plain: Plain, field: Field, study: Study | None = None) -> Any:
    """A complaint gets the field's name before it, so that it tells the way to the damage."""
    if isinstance(plain, dict) and field.name not in plain and field.default is not _REQUIRED:
        return field.default
    require(isinstance(plain, dict) and field.name in plain, f"{field.name} is missing")
    try:
        return field.codec.read(plain[field.name], study)
    except Damaged as error:
        raise Damaged(f"{field.name}: {error}") from None


class Shared(Codec[T]):
    """A table that holds each object once, however often it is used. An object is written as the number of its row.

    It remembers what it has written or read, so each file needs a new one.
    """

    def __init__(self, codec: Codec[T], rows: list[Plain]) -> None:
        require(isinstance(rows, list), "a table was expected")
        self._codec = codec
        self._rows = rows
        self._objects: dict[int, T] = {}
        self._row_of: dict[int, int] = {}

    def write(self, value: T) -> Plain:
        if id(value) not in self._row_of:
            self._rows.append(self._codec.write(value))
            row = len(self._rows) - 1
            self._objects[row] = value  # while it lives, no other object can have its id
            self._row_of[id(value)] = row
        return self._row_of[id(value)]

    def read(self, plain: Plain, study: Study | None) -> T:
        require(type(plain) is int and 0 <= plain < len(self._rows), "there is no such row")
        if plain not in self._objects:
            self._objects[plain] = self._codec.read(self._rows[plain], study)
        return self._objects[plain]


@dataclass(frozen=True)
class EntryCodec(Generic[T, U]):
    """How an analysis is stored in a project."""

    settings: Codec[T]
    result: Codec[U]
