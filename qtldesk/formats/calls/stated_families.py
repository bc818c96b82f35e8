"""Families as the user describes them: in the options, or in a table of their own."""

import csv
from collections.abc import Sequence
from dataclasses import replace

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.genetics.matings import COLUMNS, Mating
from qtldesk.formats.common.names import ID_NAMES
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.text.numbers import MISSING_WORDS
from qtldesk.formats.text.table import Table
from qtldesk.formats.text.writing import csv_text


def entry(key: str, fields: Sequence[str]) -> str:
    """For `ReadOptions.families`: the key, then the cross and the parents."""
    return f"{key}={csv_text([fields]).strip()}"


def stated_families(options: ReadOptions) -> dict[str, Mating]:
    found: dict[str, Mating] = {}
    for text in options.families:
        key, _, rest = text.partition("=")
        if not key or not rest:
            raise InputError(f"“{text}” does not describe a family, as does Z002=riself,B73,CML103.")
        mating = mating_of(next(csv.reader([rest])), options, f"Family {key}")
        if found.setdefault(key, mating) != mating:
            raise InputError(f"Family {key} is described twice, in different ways.")
    return found


def mating_of(fields: Sequence[str], options: ReadOptions, where: str) -> Mating:
    """From the cells under `COLUMNS`."""
    kind, *parents = ("" if field.strip().upper() in MISSING_WORDS else field.strip() for field in fields)
    while parents and not parents[-1]:
        parents.pop()
    try:
        return Mating(kind.casefold() or options.cross or "", tuple(parents))
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def take_family_table(tables: list[Table], options: ReadOptions) -> ReadOptions:
    """A table with the columns of a family and one more, its key, becomes options and is taken out of `tables`.

    One that is keyed by ID is joined like any table of traits.
    """
    for table in tables:
        titles = table.row(0) if 3 <= table.shape[1] <= len(COLUMNS) + 1 else []
        place = {title.casefold(): k for k, title in enumerate(titles)}
        keys = [title for title in titles if title.casefold() not in COLUMNS]
        if {"parent1", "parent2"} <= place.keys() and len(keys) == 1 and not ID_NAMES.fullmatch(keys[0]):
            tables.remove(table)
            rows = [table.row(k) for k in range(1, table.shape[0])]
            key = place[keys[0].casefold()]
            entries = tuple(entry(row[key], [row[place[c]] if c in place else "" for c in COLUMNS]) for row in rows)
            return options if options.families else replace(options, family_by=keys[0], families=entries)
    return options
