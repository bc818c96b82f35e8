"""From what a user states to an analysis's settings. Flags, keywords and copied commands all use these names.

Settings may hold other settings, as those of permutations hold a scan's, and at the bottom a trait model. To the user
their options are one flat list.
"""

import dataclasses
import typing
from collections.abc import Iterator, Mapping
from enum import Enum, auto
from typing import Any, TypeVar

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.options import Option, options_of
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.registry import METHODS, MODEL_OPTIONS, TRAIT_MODELS, choose_model
from qtldesk.engine.models.trait_model import TraitModel

S = TypeVar("S")

METHOD = Option(
    name="method",
    flag="method",
    label="Method",
    help="default em, or cim with cofactors; vc for outbred families",
    choices={method: method for method in METHODS},
)
TRAIT_MODEL = Option(
    name="trait_model",
    flag="trait-model",
    label="Trait model",
    help=f"how the trait is distributed (default {TraitModel.trait_model})",
    choices={name: name for name in TRAIT_MODELS},
    default=TraitModel.trait_model,
)


class ModelUse(Enum):
    """How much of its trait model an analysis leaves to the user."""

    #: It has no trait model.
    NONE = auto()
    #: The trait and the model's options. The method follows from those, and need not be stated.
    FIT = auto()
    #: The method too.
    SCAN = auto()
    #: All but the trait, since it takes each in turn.
    EVERY_TRAIT = auto()

    @property
    def options(self) -> list[Option]:
        if self is ModelUse.NONE:
            return []
        options = [*MODEL_OPTIONS.values(), TRAIT_MODEL, METHOD]
        if self is ModelUse.EVERY_TRAIT:
            options.remove(MODEL_OPTIONS["trait"])
        return options


def _parts(kind: type) -> dict[str, type]:
    """By name, the fields that are no options but settings themselves."""
    hints = typing.get_type_hints(kind)
    own = {one.name for one in options_of(kind)}
    return {field.name: hints[field.name] for field in dataclasses.fields(kind) if field.name not in own}


def own_options(kind: type) -> list[Option]:
    """Those of these settings and of the settings within them, without the trait model's."""
    inner = [one for part in _parts(kind).values() if part is not TraitModel for one in own_options(part)]
    return [*inner, *options_of(kind)]


def own_values(settings: Any) -> Iterator[tuple[Option, Any]]:
    """Each of `own_options` with its value."""
    for name, part in _parts(type(settings)).items():
        if part is not TraitModel:
            yield from own_values(getattr(settings, name))
    for one in options_of(type(settings)):
        yield one, getattr(settings, one.name)


def model_in(settings: Any) -> TraitModel | None:
    for name in _parts(type(settings)):
        part = getattr(settings, name)
        return part if isinstance(part, TraitModel) else model_in(part)
    return None


def build_settings(kind: type[S], use: ModelUse, study: Study, stated: Mapping[str, Any]) -> tuple[S, list[str]]:
    """The settings, and a notice for each stated option that has no part in them. None stands for the default."""
    known = {one.name: one for one in (*use.options, *own_options(kind))}
    for name in stated.keys() - known.keys():
        raise TypeError(f"unexpected keyword argument {name!r}")
    values = {name: _tidied(known[name], value) for name, value in stated.items() if value is not None}
    if TRAIT_MODEL.name in values and "keep_method" in known:
        values["keep_method"] = True  # a trait model that is stated holds for every trait
    if use is ModelUse.NONE:
        return _assembled(kind, None, values), []
    for_the_model = {one.name: values[one.name] for one in use.options if one.name in values}
    if use is ModelUse.EVERY_TRAIT:
        for_the_model["trait"] = any_trait(study, values.get("covariates", ()))
    model, notices = choose_model(study, **for_the_model)
    if use is ModelUse.FIT and "method" in values and not model.curve_is_likelihood:
        raise InputError(f"The method {model.method} gives no estimates by itself. Leave it out.", setting="method")
    return _assembled(kind, model, values), list(notices)


def _tidied(one: Option, value: Any) -> Any:
    """A list becomes a tuple. A lone name is one name and not its letters, and a chromosome's number is its name."""
    if not one.is_list:
        return value
    if one.kind is not str:
        return tuple(value)
    return names_in(value)


def names_in(value: Any) -> tuple[str, ...]:
    return (str(value),) if isinstance(value, str | int | float) else tuple(map(str, value))


def any_trait(study: Study, covariates: tuple[str, ...]) -> str:
    """A model always names a trait. This one stands for each in turn."""
    for name in (*study.numeric_traits, *study.scannable_traits):
        if name not in covariates:
            return name
    raise InputError("The data has no numeric trait to scan.")


def _assembled(kind: Any, model: TraitModel | None, values: Mapping[str, Any]) -> Any:
    fields = {one.name: values[one.name] for one in options_of(kind) if one.name in values}
    for name, part in _parts(kind).items():
        fields[name] = model if part is TraitModel else _assembled(part, model, values)
    return kind(**fields)
