"""Plain tables of genotypes, a map or traits, each either way round."""

from collections.abc import Collection, Sequence
from itertools import pairwise

import numpy as np

from qtldesk.engine.errors import InputError
from qtldesk.formats.delimited import require_even_rows
from qtldesk.formats.draft import Draft, MapDraft, TraitDraft
from qtldesk.formats.genetic_map import read_positions
from qtldesk.formats.names import CHROMOSOME_NAMES, ID_NAMES, MARKER_NAMES, POSITION_NAMES, loose_name, unit_of
from qtldesk.formats.numbers import MISSING_WORDS, is_number
from qtldesk.formats.options import Question, ReadOptions
from qtldesk.formats.table import ALL, Table

_SAMPLE = 300


def _sample(table: Table) -> Table:
    rows, columns = table.shape
    return table.cut(slice(1, None, 1 + rows // _SAMPLE), slice(1, None, 1 + columns // _SAMPLE))


def likely_codes(table: Table) -> tuple[set[str], float]:
    """The few short words that fill a table of genotypes, and roughly how many cells they fill; 0 if it is none."""
    if min(table.shape) < 2:
        return set(), 0.0
    counts = {word: n for word, n in _sample(table).word_counts().items() if word.upper() not in MISSING_WORDS}
    total = sum(counts.values())
    common = [
        word for word in sorted(counts, key=lambda word: -counts[word])[:20] if counts[word] >= max(0.01 * total, 3)
    ]
    codes = {word for word in common if len(word) <= 7 and not ("." in word and is_number(word))}
    share = sum(counts[word] for word in codes) / max(total, 1)
    return codes, share * table.shape[0] * table.shape[1] if share >= 0.3 and len(codes) > 1 else 0.0


def _overlap(names: Sequence[str], known: Collection[str]) -> float:
    """The share of all names, of both lists, that are in both. `known` are loose names."""
    own = {loose_name(name) for name in names if name}
    shared = sum(name in known for name in own)
    return shared / max(len(own) + len(known) - shared, 1)


def _loose(names: Sequence[str]) -> set[str]:
    return {loose_name(name) for name in names if name}


def _by_role(names: list[str], role: str, options: ReadOptions) -> int | None:
    """The column that the user gave a role, or else the first whose name suggests it."""
    roles = options.roles
    pattern = {"id": ID_NAMES, "marker": MARKER_NAMES, "chromosome": CHROMOSOME_NAMES, "position": POSITION_NAMES}[role]
    stated = [k for k, name in enumerate(names) if roles.get(name) == role]
    found = [k for k, name in enumerate(names[:12]) if name not in roles and pattern.fullmatch(name)]
    if role == "position":
        found.sort(key=lambda k: (unit_of(names[k]) != "cM", "cm" not in names[k].casefold()))
    return next(iter(stated or found), None)


def markers_are_rows(table: Table, others: Sequence[Table], options: ReadOptions) -> bool:
    """Which way round a table of genotypes lies."""
    if options.rows is not None:
        return options.rows == "markers"
    top, side = table.row(0), table.column(0)
    if _by_role(top, "chromosome", options) is not None:
        return True
    if _by_role(side, "chromosome", options) is not None:
        return False
    across, down = _loose(top[1:]), _loose(side[1:])
    for other in others:
        found = as_map(other, None, options)
        lists = (
            [found.markers]
            if found
            else [way.column(k) for way in (other, other.turn()) for k in range(min(way.shape[1], 4))]
        )
        fits = [max(_overlap(names, labels) for names in lists) for labels in (across, down)]
        if max(fits) > 0.1 and abs(fits[0] - fits[1]) > 0.3 * max(fits):
            return (fits[1] > fits[0]) == (found is not None)
    if MARKER_NAMES.fullmatch(top[0]) and not ID_NAMES.fullmatch(top[0]):
        return True
    if ID_NAMES.fullmatch(top[0]) or top[0] in options.named("id"):
        return False
    codes = likely_codes(table)[0]
    measured = [
        any(not _holds_codes(way, k, codes) for k in range(min(way.shape[1], 5))[1:]) for way in (table, table.turn())
    ]
    if measured[0] != measured[1] or (measured[0] and len(set(side)) < 0.9 * len(side)):
        return measured[1] and not measured[0]
    text = f"{table.sheet.name} looks like a table of genotypes. Is each row an individual or a marker?"
    raise Question(text, "rows", [("individuals", "each row is an individual"), ("markers", "each row is a marker")])


def _holds_codes(table: Table, column: int, codes: Collection[str]) -> bool:
    words = [word for word in table.cut(slice(1, _SAMPLE), [column]).texts() if word.upper() not in MISSING_WORDS]
    return sum(word in codes for word in words) >= 0.8 * len(words)


def genotype_draft(table: Table, by_marker: bool, options: ReadOptions, mapped: Sequence[str] | None) -> Draft:
    """`mapped` are the markers of a separate map. Columns beside the genotypes may hold a map or traits."""
    require_even_rows(table)
    name, top = table.sheet.name, table.row(0)
    body, roles = table.cut(slice(1, None)), options.roles
    if by_marker:
        chromosome, position = (_by_role(top, role, options) for role in ("chromosome", "position"))
        label = _by_role(top, "marker", options)
        if label is None:
            label = next((k for k in range(len(top)) if k not in (chromosome, position)), 0)
        extra = [
            k for k, title in enumerate(top[:12]) if POSITION_NAMES.fullmatch(title) or title.casefold() == "alleles"
        ]
        columns = [
            k
            for k in range(len(top))
            if k not in (label, chromosome, *extra, position) and roles.get(top[k]) != "ignore"
        ]
        draft = Draft(
            format="spreadsheet", name=name, markers=body.column(label), calls=body.cut(ALL, columns), header=table
        )
        draft.individuals = [top[k] for k in columns]
        draft.roles = [("id", table.cut([0], columns)), ("marker", table.cut(ALL, [label])), ("call", draft.calls)]
        if chromosome is not None:
            if position is not None and not body.cut(ALL, [position]).filled.any():
                position = next((k for k in extra if k != position and unit_of(top[k]) != "cM"), None)
            draft.map = _map_draft(table, True, label, chromosome, position, options)
        return draft

    label = _by_role(top, "id", options)
    if label is None and (not top[0] or not any("." in word and is_number(word) for word in body.column(0))):
        label = 0 if len(set(body.column(0))) >= 0.9 * body.shape[0] and top[0] not in roles else None
    codes, known = likely_codes(table)[0], _loose(mapped or ())
    columns = [k for k in range(len(top)) if k != label]

    def is_marker(k: int) -> bool:
        if top[k] in roles and roles[top[k]] != "ignore":
            return roles[top[k]] == "marker"
        return loose_name(top[k]) in known or (
            top[k].casefold() not in ("sex", "pgm") and _holds_codes(table, k, codes)
        )

    markers = [k for k in columns if is_marker(k)]
    traits = sorted(set(columns) - set(markers))
    draft = Draft(
        format="spreadsheet",
        name=name,
        markers=[top[k] for k in markers],
        calls=body.cut(ALL, markers).turn(),
        header=table,
    )
    draft.individuals = None if label is None else body.column(label)
    draft.roles = [("marker", table.cut([0], markers)), ("call", draft.calls), ("trait", table.cut(ALL, traits))]
    draft.roles.append(("id", table.cut(ALL, [] if label is None else [label])))
    if traits:
        draft.traits = [TraitDraft(name=name, names=[top[k] for k in traits], values=body.cut(ALL, traits))]
    return draft


def as_map(table: Table, markers: Sequence[str] | None, options: ReadOptions) -> MapDraft | None:
    """Known by its headings or, failing those, by its shape: names, runs of a chromosome, and rising numbers."""
    for way in (table, table.turn()):
        if not 2 <= way.shape[1] <= 12 or way.shape[0] < 2:
            continue
        if _by_role(way.row(1), "chromosome", options) is not None and way.shape[0] > 2:
            way = way.cut(slice(1, None))  # a row of group names lies above the headings
        top = way.row(0)
        label, chromosome, position = (_by_role(top, role, options) for role in ("marker", "chromosome", "position"))
        if chromosome is not None:
            rest = [k for k in range(len(top)) if k not in (label, chromosome, position)]
            label = rest.pop(0) if label is None and rest else label
            if position is None and rest and top[rest[0]] not in options.roles and is_number(way.text(1, rest[0])):
                position = rest[0]
            is_group = (
                top[chromosome].casefold() == "group" and label is not None and not MARKER_NAMES.fullmatch(top[label])
            )
            if label is not None and not (is_group and not _overlap(way.column(label), _loose(markers or ()))):
                return _map_draft(way, True, label, chromosome, position, options)
        if way.shape[1] <= 4 and (found := _by_shape(way, markers, options)):
            return found
    return None


def _by_shape(table: Table, markers: Sequence[str] | None, options: ReadOptions) -> MapDraft | None:
    columns = [table.column(k) for k in range(table.shape[1])]
    if markers is None:
        label = next((k for k, words in enumerate(columns[:2]) if len(set(words)) == len(words)), None)
    else:
        fits = [_overlap(words, _loose(markers)) for words in columns[:2]]
        label = (
            int(np.argmax(fits)) if max(fits) > 0 and not ID_NAMES.fullmatch(columns[int(np.argmax(fits))][0]) else None
        )
    if label is None:
        return None
    chromosome, position = 1 - label, 2 if len(columns) > 2 else None
    groups = columns[chromosome][1:]
    numbers = [] if position is None else columns[position][1:]
    in_runs = sum(a != b for a, b in pairwise(groups)) < len(set(groups)) <= max(len(groups) / 2, 1)
    if sum(map(is_number, numbers)) < 0.8 * len(numbers):
        return None
    has_heading = columns[chromosome][0] not in groups if position is None else not is_number(columns[position][0])
    found = _map_draft(table, has_heading, label, chromosome, position, options)
    if markers is not None and not all(map(is_number, found.markers)):
        return found
    same = np.array(found.chromosomes[1:]) == np.array(found.chromosomes[:-1])
    return found if in_runs and found.positions is not None and (np.diff(found.positions)[same] >= 0).all() else None


def _map_draft(
    table: Table, has_heading: bool, label: int, chromosome: int, position: int | None, options: ReadOptions
) -> MapDraft:
    require_even_rows(table)
    has_units = has_heading and position is not None and table.shape[0] > 1 and not table.text(1, label)
    body = table.cut(slice(has_heading + has_units, None))
    markers = body.column(label)
    return MapDraft(
        name=table.sheet.name,
        markers=markers,
        chromosomes=body.column(chromosome),
        positions=None if position is None else read_positions(body.cut(ALL, [position]), markers, options),
        unit=unit_of(" ".join(table.cut(slice(1 + has_units), [position]).texts()))
        if has_heading and position is not None
        else "cM",
        roles=[
            (r, table.cut(ALL, [k]))
            for r, k in (("marker", label), ("chromosome", chromosome), ("position", position))
            if k is not None
        ],
        header=table if has_heading else None,
    )


def as_traits(table: Table, individuals: Sequence[str], options: ReadOptions) -> TraitDraft | None:
    """The IDs are in the column that shares names with the genotypes: one named like IDs, or else the best."""
    known, numbered = _loose(individuals), all(name.isdigit() for name in individuals)
    offers = []
    for way in (table, table.turn()):
        top = way.row(0)
        for k, title in enumerate(top if min(way.shape) > 1 else ()):
            rank = (
                3
                if options.roles.get(title) == "id"
                else 2
                if title.casefold() == "id"
                else int(bool(ID_NAMES.fullmatch(title)))
            )
            # Any column of small numbers would match IDs that are numbers.
            if (rank == 3 or title not in options.roles) and (rank or k == 0 or (k < 12 and not numbered)):
                fit = _overlap(way.column(k)[1:], known)
                if fit or rank == 3:
                    offers.append(((rank, fit), way, k))
    if not offers:
        return None
    _, way, label = max(offers, key=lambda offer: offer[0])
    require_even_rows(way)
    top, columns = way.row(0), [k for k in range(way.shape[1]) if k != label]
    if sum(is_number(top[k]) and "." in top[k] for k in columns) > len(columns) / 2 and loose_name(top[label]) in known:
        raise InputError(f"{table.sheet.name} has no row of names for its traits. Add one at the top.")
    return TraitDraft(
        name=table.sheet.name,
        names=[top[k] or f"column {k + 1}" for k in columns],
        values=way.cut(slice(1, None), columns),
        individuals=way.column(label)[1:],
        roles=[("id", way.cut(ALL, [label])), ("trait", way)],
        header=way,
    )
