"""An analysis as the command that repeats it."""

import os
import re
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from typing import Any

from qtldesk.engine.core.options import Listed, Option
from qtldesk.engine.models.registry import METHODS
from qtldesk.engine.models.trait_model import TraitModel
from qtldesk.formats.common.options import ReadOptions, as_flags
from qtldesk.project.catalogue import analysis_of
from qtldesk.project.settings import METHOD, TRAIT_MODEL, ModelUse, model_in, own_values

#: PowerShell takes the typographic single quotation marks for plain ones.
_POWERSHELL_QUOTE = re.compile("['\u2018-\u201b]")


def command_words(files: Sequence[object], options: ReadOptions, key: str, settings: Any) -> list[str]:
    """What follows the program's name, with each option that is not at its default.

    A value is joined to its flag, so that it may start with a dash.
    """
    words = [key, *map(str, files), *_reading_flags(options)]
    model = model_in(settings)
    if model is not None:
        words += _model_flags(model, analysis_of(key).model_use)
    for one, value in own_values(settings):
        words += _flags(one, value)
    return words


def _reading_flags(options: ReadOptions) -> Iterator[str]:
    for field in fields(options):
        value = getattr(options, field.name)
        if value != field.default:
            yield from shlex.split(as_flags(field.name, value))


def _model_flags(model: TraitModel, use: ModelUse) -> Iterator[str]:
    for one in use.options:
        if one.name in model.option_names() and not _goes_without_saying(model, one):
            yield from _flags(one, getattr(model, one.name))
    yield from _flags(TRAIT_MODEL, model.trait_model)
    if use is not ModelUse.FIT and model.method != METHODS[0]:
        yield from _flags(METHOD, model.method)


def _goes_without_saying(model: TraitModel, one: Option) -> bool:
    """As does a count of no cofactors where they are named."""
    return not getattr(model, one.name) and replace(model, **{one.name: one.default}) == model


def _flags(one: Option, value: Any) -> list[str]:
    flag = f"--{one.flag}"
    if value == one.default:
        return []
    if one.kind is bool:
        return [flag]
    if not one.is_list:
        return [f"{flag}={value}"]
    if one.listed is Listed.COMMAS:
        return [f"{flag}={','.join(value)}"]
    return [f"{flag}={item}" for item in value]


def command_text(program: Sequence[str], words: Sequence[str], *, powershell: bool = os.name == "nt") -> str:
    """Quoted for a POSIX shell, or for PowerShell."""
    if not powershell:
        return shlex.join([*program, *words])
    command, *arguments = words
    # PowerShell prints a quoted name, unless & tells it to run that.
    start = list(program) if all(word.isalpha() for word in program) else ["&", *map(_quoted, program)]
    return " ".join([*start, command, *map(_quoted, arguments)])


def _quoted(word: str) -> str:
    doubled = _POWERSHELL_QUOTE.sub(r"\g<0>\g<0>", word)
    return f"'{doubled}'"
