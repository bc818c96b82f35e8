"""Columns that hold one trait in several environments are put below each other, to give a row for each plot."""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from qtldesk.engine.core.arrays import Ints
from qtldesk.engine.data.plots import Portion
from qtldesk.engine.data.trait import Trait
from qtldesk.formats.fieldbook.headings import names_a_direction, part_named_by
from qtldesk.formats.fieldbook.wide import Wide

_TRAIT_HEADING = re.compile(r"(trait|variable|measure|parameter|phenotype|character)([ _.]?name)?", re.IGNORECASE)
_VALUE_HEADING = re.compile(r"(trait[ _.]?)?val(ue)?|measurement|observation|result", re.IGNORECASE)


class Stacked(NamedTuple):
    #: For each plot, its row of the sheet.
    source: Ints
    columns: dict[str, Trait]
    #: By each of the sheet's own headings: the plots that it became.
    portions: dict[str, Portion]


def stacked(columns: Mapping[str, Trait], wide: Wide, taken: Collection[str]) -> Stacked:
    """The new columns get none of the sheet's headings as their names, nor any name that is `taken`."""
    used = {name.casefold() for name in (*columns, *taken)}
    rows = len(next(iter(columns.values())).values)
    layers = list(dict.fromkeys((place.environment, place.replicate) for place in wide.places.values()))
    source = np.tile(np.arange(rows), len(layers))

    new = {}
    factors = {}
    for k, part in enumerate(("environment", "replicate")):
        if any(layer[k] for layer in layers):
            labels = [layer[k] or "1" for layer in layers]
            levels = tuple(dict.fromkeys(labels))
            name = factors[k] = f"{part} name" if part in used else part
            new[name] = Trait(name, np.repeat([float(levels.index(label)) for label in labels], rows), levels)
    # A measurement that was made once has no place among the plots, where it would count once for each.
    for name, column in columns.items():
        is_label = not column.is_numeric or part_named_by(name) is not None or names_a_direction(name)
        if name not in wide.places and is_label:
            new[name] = column.only(source)

    portions = {}
    for heading, place in wide.places.items():
        name = f"{place.trait} (all)" if place.trait.casefold() in used else place.trait
        layer = (place.environment, place.replicate)
        start = rows * layers.index(layer)
        new.setdefault(name, Trait(name, np.full(len(source), np.nan)))
        new[name].values[start : start + rows] = columns[heading].values
        portions[heading] = Portion(name, tuple((factor, layer[k] or "1") for k, factor in factors.items()))
    return Stacked(source, new, portions)


def by_trait(columns: Mapping[str, Trait]) -> dict[str, Trait]:
    """In long format a column says which trait a row's value is. Each gets a column, named as the study names it."""
    kinds = [column for name, column in columns.items() if _TRAIT_HEADING.fullmatch(name) and not column.is_numeric]
    values = [column for name, column in columns.items() if _VALUE_HEADING.fullmatch(name) and column.is_numeric]
    if not kinds or not values:
        return dict(columns)
    kind = kinds[0]
    value = values[0]
    apart = {name: column for name, column in columns.items() if column not in (kind, value)}
    for k, level in enumerate(kind.levels or ()):
        name = f"{value.name} ({level})"
        apart[name] = Trait(name, np.where(kind.values == k, value.values, np.nan))
    return apart
