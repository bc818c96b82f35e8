"""The fields of settings that a user can set. Each carries its flag, label and help, which are written only here.

@dataclass(frozen=True, kw_only=True)
class Settings:
    step: float = option(1.0, label="Step", help="between test positions", metavar="CM")
"""

import dataclasses
import types
import typing
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache
from typing import Any

from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import require_choice

#: The default of an option that must be given.
REQUIRED: Any = dataclasses.MISSING


class Listed(Enum):
    """How a list is typed on the command line."""

    #: --covariate age --covariate sex
    REPEATED = auto()
    #: --qtl 1@30 4@12, or repeated.
    SPACES = auto()
    #: --chr 1,4
    COMMAS = auto()


@dataclass(frozen=True, kw_only=True)
class Option:
    #: Beside its control in the window.
    label: str
    #: For the command line: a phrase without a capital or a full stop.
    help: str
    #: Without its dashes. By default it is the field's name, with hyphens.
    flag: str = ""
    metavar: str | None = None
    listed: Listed = Listed.REPEATED
    #: Each allowed value, with its label in the window.
    choices: Mapping[str, str] | None = None
    #: Its control is of use only for data with this capability.
    shown_with: Capability | None = None
    #: From a value that is not the default to a few words for a result's title.
    phrase: Callable[[Any], str] | None = None
    #: It only tunes a model. Stated for one that lacks it, it gets a notice, where another option would be refused.
    is_tuning: bool = False

    # `options_of` fills in the rest from the field.
    name: str = ""
    default: Any = None
    #: Of the value or, if it `is_list`, of each item.
    kind: Any = str
    is_list: bool = False


def option(default: Any = REQUIRED, **description: Any) -> Any:
    """A dataclass field. The keywords are those of `Option`."""
    return dataclasses.field(default=default, metadata={"option": Option(**description)})


def fixed(value: Any) -> Any:
    """For a subclass that does not offer one of its parent's options: the field stays at this value."""
    return dataclasses.field(default=value, init=False)


def options_of(settings: type) -> tuple[Option, ...]:
    """Of a class of settings, in the order of its fields."""
    return _options_of(settings)


@cache
def _options_of(settings: type) -> tuple[Option, ...]:
    hints = typing.get_type_hints(settings)
    found = []
    for field in dataclasses.fields(settings):
        if "option" not in field.metadata:
            continue
        described = field.metadata["option"]
        kind = _without_none(hints[field.name])
        is_list = typing.get_origin(kind) is tuple
        completed = dataclasses.replace(
            described,
            name=field.name,
            default=field.default,
            flag=described.flag or field.name.replace("_", "-"),
            kind=typing.get_args(kind)[0] if is_list else kind,
            is_list=is_list,
        )
        found.append(completed)
    return tuple(found)


def _without_none(hint: Any) -> Any:
    if typing.get_origin(hint) in (typing.Union, types.UnionType):
        return typing.get_args(hint)[0]
    return hint


def check_choices(settings: Any) -> None:
    """Refuse a value that is not among its option's choices. None passes where it is the default."""
    for one in options_of(settings.__class__):
        value = getattr(settings, one.name)
        if one.choices is not None and value != one.default:
            require_choice(one.label.lower(), value, one.choices)
