"""Families as the user describes them: in the options, or in a table of their own."""

import csv
from collections.abc import Sequence
from dataclasses import replace

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.genetics.crosses.naming import cross_named, is_bare_intercross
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
    """By key. Each is stated as `entry` writes it."""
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
    """From the cells under `COLUMNS`. `where` they stand goes before any message."""
    kind, *parents = ("" if field.strip().upper() in MISSING_WORDS else field.strip() for field in fields)
    while parents and not parents[-1]:
        parents.pop()
    try:
        name = kind or options.cross or ""
        if is_bare_intercross(name):
            name = cross_named(name, options.generations).name
        return Mating(name, tuple(parents))
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def take_family_table(tables: list[Table], options: ReadOptions) -> ReadOptions:
    """A table with the columns of a family and one more, its key, becomes options and is taken out of `tables`.

    One that is keyed by ID is joined like any table of traits.
    """
    for table in tables:
        key = _key_column(table)
        if key is None:
            continue
        tables.remove(table)
        if options.families:
            return options
        headings = [heading.casefold() for heading in table.row(0)]
        entries = []
        for k in range(1, table.shape[0]):
            cell_under = dict(zip(headings, table.row(k), strict=True))
            entries.append(entry(cell_under[key.casefold()], [cell_under.get(column, "") for column in COLUMNS]))
        return replace(options, family_by=key, families=tuple(entries))
    return options


def _key_column(table: Table) -> str | None:
    """The heading of the keys, if this is a table of families."""
    if not 3 <= table.shape[1] <= len(COLUMNS) + 1:
        return None
    headings = table.row(0)
    has_parents = {"parent1", "parent2"} <= {heading.casefold() for heading in headings}
    keys = [heading for heading in headings if heading.casefold() not in COLUMNS]
    return keys[0] if has_parents and len(keys) == 1 and not ID_NAMES.fullmatch(keys[0]) else None
