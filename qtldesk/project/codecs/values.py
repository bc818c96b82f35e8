"""The codecs of numbers, text, arrays, warnings and the names of a study's parts."""

import math
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.notice import Code, Notice
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.crosses import CALL_VALUES
from qtldesk.project.codecs.codec import (
    Axis,
    Codec,
    Converted,
    Damaged,
    Field,
    ListOf,
    Pair,
    Plain,
    Unknown,
    read_field,
    require,
)

T = TypeVar("T")


class _Scalar(Codec[Any]):
    def __init__(self, description: str, *types: type) -> None:
        self._complaint = f"{description} was expected"
        self._types = types

    def write(self, value: Any) -> Plain:
        return value.item() if isinstance(value, np.generic) else value

    def read(self, plain: Plain, study: Study | None) -> Any:
        require(type(plain) in self._types, self._complaint)
        return plain


TEXT: Codec[str] = _Scalar("text", str)
NUMBER: Codec[float] = _Scalar("a number", float, int)
ANY_SCALAR: Codec[Any] = _Scalar("a single value", str, float, int, bool, type(None))
# Callers of the API may give 1 for True, or 3.0 for 3.
TRUTH: Codec[bool] = Converted(_Scalar("true or false", bool), to_stored=bool, from_stored=bool)
WHOLE: Codec[int] = Converted(_Scalar("a whole number", int), to_stored=int, from_stored=int)

FINITE = NUMBER.where(math.isfinite, "it is not a finite number")
COUNT = WHOLE.where(lambda count: count >= 0, "it is negative")
CALL = WHOLE.where(lambda call: 0 <= call < CALL_VALUES, "there is no such call")
INTERVAL = Pair(NUMBER, NUMBER)
TEXTS = ListOf(TEXT)


class Array(Codec[np.ndarray]):
    """`kind` is NumPy's letter for a kind of number. Its width is kept as it is."""

    def __init__(self, kind: str, *axes: Axis) -> None:
        self.axes = axes
        self._kind = kind

    def write(self, value: np.ndarray) -> Plain:
        if value.dtype.kind == self._kind:
            return value
        return value.astype({"f": np.float64, "i": np.int64, "u": np.uint32, "b": np.bool_}[self._kind])

    def read(self, plain: Plain, study: Study | None) -> np.ndarray:
        require(isinstance(plain, np.ndarray), "an array was expected")
        require(plain.dtype.kind == self._kind, f"its numbers are of the wrong type, {plain.dtype}")
        require(plain.ndim == len(self.axes), f"it has {plain.ndim} dimensions, and should have {len(self.axes)}")
        return plain


def floats(*axes: Axis) -> Codec[np.ndarray]:
    return Array("f", *axes)


def finite_floats(*axes: Axis) -> Codec[np.ndarray]:
    """At least one number, and no NaN."""
    return floats(*axes).where(lambda array: array.size and np.isfinite(array).all(), "it lacks numbers")


def by_name(codec: Codec[T]) -> Codec[Mapping[str, T]]:
    """As a list of pairs, so that a user's name can never be taken for one of the format's own."""
    return Converted(ListOf(Pair(TEXT, codec)), to_stored=lambda table: tuple(table.items()), from_stored=dict)


class OneOf(Codec[T]):
    """One of a few constants, stored by the name that it has in `table`. Later versions may add to them."""

    def __init__(self, noun: str, table: Mapping[str, T]) -> None:
        self._noun = noun
        self._table = table

    def write(self, value: T) -> Plain:
        return next(name for name, constant in self._table.items() if constant == value)

    def read(self, plain: Plain, study: Study | None) -> T:
        name = TEXT.read(plain, study)
        if name not in self._table:
            raise Unknown(f"the {self._noun} “{name}”")
        return self._table[name]


class _NameInStudy(Codec[str]):
    def __init__(self, look_up: Callable[[Study, str], object]) -> None:
        self._look_up = look_up

    def write(self, value: str) -> Plain:
        return value

    def read(self, plain: Plain, study: Study | None) -> str:
        name = TEXT.read(plain, study)
        if study is not None:
            try:
                self._look_up(study, name)
            except InputError:
                raise Damaged(f"the data has no “{name}”") from None
        return name


TRAIT_NAME: Codec[str] = _NameInStudy(Study.trait)
MARKER_NAME: Codec[str] = _NameInStudy(Study.marker)
CHROMOSOME_NAME: Codec[str] = _NameInStudy(Study.chromosome)


class _Warning(Codec[str]):
    """A sentence; or, for a notice, the sentence with its code and values."""

    _SENTENCE = Field("text", TEXT)
    _CODE = Field("code", TEXT)
    _VALUES = Field("values", by_name(ANY_SCALAR))

    def write(self, value: str) -> Plain:
        if not isinstance(value, Notice):
            return value
        return {"text": str(value), "code": value.code.value, "values": self._VALUES.codec.write(value.values)}

    def read(self, plain: Plain, study: Study | None) -> str:
        if isinstance(plain, str):
            return plain
        sentence = read_field(plain, self._SENTENCE)
        code = read_field(plain, self._CODE)
        values = read_field(plain, self._VALUES)
        if code not in set(Code):
            return sentence  # a later version's notice still says what it has to say
        return Notice(sentence, Code(code), **values)


WARNING: Codec[str] = _Warning()
WARNINGS = ListOf(WARNING)
