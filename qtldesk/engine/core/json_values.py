"""Settings as plain JSON values, and back."""

import dataclasses
import types
import typing
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from qtldesk.engine.core.errors import InputError

T = TypeVar("T")

#: For a type that is not rebuilt from its fields alone, the function that rebuilds it.
Builders = Mapping[Any, Callable[[Any], Any]]


def to_json(value: Any) -> Any:
    """A dataclass becomes a dictionary of its fields, unless it has a `to_dict` of its own."""
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if dataclasses.is_dataclass(value):
        return {field.name: to_json(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, tuple):
        return tuple(to_json(item) for item in value)
    return value


def from_json(kind: type[T], data: Any, builders: Builders | None = None) -> T:
    """Rebuild settings from `to_json`'s output. Absent fields take their defaults."""
    return _rebuilt(kind, data, builders or {})


def _rebuilt(kind: Any, data: Any, builders: Builders) -> Any:
    if data is None:
        return None
    if kind in builders:
        return builders[kind](data)
    if typing.get_origin(kind) in (typing.Union, types.UnionType):
        return _rebuilt(typing.get_args(kind)[0], data, builders)
    if typing.get_origin(kind) is tuple:
        item_kind = typing.get_args(kind)[0]
        return tuple(_rebuilt(item_kind, item, builders) for item in data)
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        hints = typing.get_type_hints(kind)
        given = {name: _rebuilt(hints[name], value, builders) for name, value in data.items() if name in hints}
        rebuilt = kind(**given)
        # A `to_dict` may add what follows from the fields.
        for name in data.keys() - given.keys() - to_json(rebuilt).keys():
            raise InputError(f"“{name}” is not a setting that this version knows.")
        return rebuilt
    return data
