"""Markers are placed on their chromosomes, in order."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.decisions import Decision
from qtldesk.formats.common.limits import LONGEST_CHROMOSOME
from qtldesk.formats.common.names import chromosome_key, filled_down, in_natural_order
from qtldesk.formats.common.options import Question, ReadOptions
from qtldesk.formats.common.remarks import Remarks, doubt, quoted
from qtldesk.formats.drafts.draft import Draft, Findings, MapDraft
from qtldesk.formats.drafts.joins import join_map, report_unmatched
from qtldesk.formats.text.numbers import MISSING_WORDS, parse_numbers
from qtldesk.formats.text.table import Table

_UNPLACED = MISSING_WORDS | {"UN", "UNK", "UNKNOWN", "UNLINKED", "UNMAPPED"}
#: An answer to a question about positions.
BY_ORDER = ("order", "keep their order, and estimate the distances from the genotypes")
#: The name of the one chromosome that holds markers without linkage groups.
NO_GROUPS = "unmapped"
#: With more than this share of the markers off the map, the map was probably misread.
_MOST_UNPLACED = 0.25


@dataclass
class Placed:
    """One chromosome. `markers` are places in the draft's list."""

    name: str
    markers: Ints
    #: None if only the order is known.
    positions: Floats | None
    is_x: bool = False

    def only(self, keep: Bools) -> "Placed":
        positions = None if self.positions is None else self.positions[keep]
        return replace(self, markers=self.markers[keep], positions=positions)


def read_positions(cells: Table, markers: list[str], options: ReadOptions) -> Floats:
    """`cells` is one column, with a row for each of the markers."""
    positions, is_text = parse_numbers(cells, options, MISSING_WORDS)
    if is_text.any():
        k = int(np.argmax(is_text))
        raise InputError(f"{cells.where(k, 0)}: “{cells.text(k, 0)}” is not a position in cM, for marker {markers[k]}.")
    return positions


def read_chromosomes(cells: Table, warnings: Remarks) -> list[str]:
    """`cells` is one column."""
    filled = filled_down(cells.texts())
    if filled is not None:
        warnings.append(f"{cells.sheet.name} names each chromosome once, so the markers that follow were put on it.")
    return filled or cells.texts()


def neighbours_on(placed: Sequence[Placed], lag: int = 1) -> Ints:
    """(pairs, 2): the markers `lag` places apart, on the autosomes if there are any."""
    return np.concatenate([np.column_stack([p.markers[:-lag], p.markers[lag:]]) for p in _autosomes_or_all(placed)])


def markers_on(placed: Sequence[Placed]) -> Ints:
    """All of them, in the draft's order."""
    return np.sort(np.concatenate([chromosome.markers for chromosome in placed]))


def autosomal_markers(placed: Sequence[Placed]) -> Ints:
    """In map order. Those on X stand in if there are no others."""
    return np.concatenate([chromosome.markers for chromosome in _autosomes_or_all(placed)])


def _autosomes_or_all(placed: Sequence[Placed]) -> Sequence[Placed]:
    return [chromosome for chromosome in placed if not chromosome.is_x] or placed


def place_markers(
    draft: Draft, options: ReadOptions, findings: Findings, warnings: Remarks, *, ask: bool = True
) -> list[Placed]:
    """The draft's chromosomes. Without `ask`, the positions are taken as they are, whatever their unit."""
    found = draft.map
    ignored = options.named("ignore")
    if found is None:
        return [Placed(NO_GROUPS, np.flatnonzero([name not in ignored for name in draft.markers]), None)]

    # Each of these has an entry for every row of the map.
    marker_of = join_map(draft.markers, found, findings, warnings)
    chromosomes = _one_spelling_each(found.chromosomes, warnings)
    stated_positions = _stated_positions(found, chromosomes, options)
    positions = np.arange(len(marker_of), dtype=float) if stated_positions is None else stated_positions

    wanted = [row for row, name in enumerate(found.markers) if marker_of[row] >= 0 and name not in ignored]
    rows_on, unplaced = _by_chromosome(wanted, chromosomes, positions)
    if not rows_on:
        warnings.append(f"No marker in {found.name} has both a chromosome and a position.")
        return [Placed(NO_GROUPS, marker_of[marker_of >= 0], None)]
    _report_unplaced(found, unplaced, findings, warnings)

    in_order = {name: rows[np.argsort(positions[rows], kind="stable")] for name, rows in rows_on.items()}
    use_positions = stated_positions is not None and options.positions != "order"
    if ask and use_positions:
        _require_centimorgans(found, positions, in_order.values(), options)
    if unsorted := [name for name, rows in in_order.items() if (rows != rows_on[name]).any()]:
        warnings.append(f"Markers were sorted by position on chromosome {listing(unsorted)}.")
    x_names = {draft.x_chromosome} if draft.x_chromosome else _named_x(in_order)
    return [
        Placed(name, marker_of[rows], positions[rows] if use_positions else None, is_x=name in x_names)
        for name, rows in in_order.items()
    ]


def _stated_positions(found: MapDraft, chromosomes: list[str], options: ReadOptions) -> Floats | None:
    if found.positions is None or np.isnan(found.positions).all():
        return None
    positions = _added_up(found.positions, chromosomes, options.distances)
    return 100 * positions if options.positions == "morgan" else positions


def _by_chromosome(rows: list[int], chromosomes: list[str], positions: Floats) -> tuple[dict[str, Ints], list[int]]:
    """These rows of the map for each chromosome, in natural order; and those that have no place."""
    rows_on: dict[str, list[int]] = {}
    unplaced = []
    for row in rows:
        if chromosomes[row].upper() in _UNPLACED or np.isnan(positions[row]):
            unplaced.append(row)
        else:
            rows_on.setdefault(chromosomes[row], []).append(row)
    return {name: np.array(rows_on[name]) for name in in_natural_order(list(rows_on))}, unplaced


def _report_unplaced(found: MapDraft, rows: list[int], findings: Findings, warnings: Remarks) -> None:
    names = [found.markers[row] for row in rows]
    report_unmatched(names, "marker", "with no chromosome or position, left out", findings, warnings)
    share = len(rows) / len(found.markers)
    if share > _MOST_UNPLACED:
        warnings.append(doubt(f"{share:.0%} of the markers have no place on the map.", "unmatched"))


def _require_centimorgans(
    found: MapDraft, positions: Floats, chromosomes: Iterable[Ints], options: ReadOptions
) -> None:
    """`chromosomes` holds each one's rows of the map."""
    if found.unit != "cM" and options.positions is None:
        choices = [BY_ORDER]
        if found.unit == "Mb":
            choices.append(("cM", "take 1 Mb as 1 cM"))
        raise Question(
            f"The positions in {found.name} are in {found.unit}, and mapping needs cM.", "positions", choices
        )
    for rows in chromosomes:
        last = rows[np.argmax(np.abs(positions[rows]))]
        if abs(positions[last]) > LONGEST_CHROMOSOME:
            text = f"Marker {found.markers[last]} is at {positions[last]:,.0f}, which looks like base pairs, not cM."
            raise Question(text, "positions", [BY_ORDER])


def _named_x(chromosomes: Collection[str]) -> set[str]:
    if {"viii", "ix"} <= set(map(chromosome_key, chromosomes)):
        return set()  # among Roman numerals, X is ten
    return {name for name in chromosomes if chromosome_key(name) == "x"}


def _one_spelling_each(chromosomes: list[str], warnings: Remarks) -> list[str]:
    """Each chromosome under the commonest of its spellings."""
    spellings: dict[str, list[str]] = {}
    for name, _ in Counter(chromosomes).most_common():
        spellings.setdefault(chromosome_key(name), []).append(name)
    if joined := [group for group in spellings.values() if len(group) > 1]:
        example = listing(quoted(joined[0]))
        text = f"Spellings such as {example} were taken as one chromosome."
        warnings.append(Decision("preview", f"{example} are one chromosome", text))
    _doubt_numbered_twins(spellings, warnings)
    usual = {name: group[0] for group in spellings.values() for name in group}
    return [usual[name] for name in chromosomes]


def _doubt_numbered_twins(spellings: dict[str, list[str]], warnings: Remarks) -> None:
    """3 and LG3 may be one chromosome, or a chromosome and a group that has not been assigned to any."""
    for number in filter(str.isdigit, spellings):
        for twin in (f"lg{number}", f"group{number}"):
            if twin in spellings:
                pair = listing(quoted([spellings[number][0], spellings[twin][0]]))
                warnings.append(doubt(f"{pair} were taken as two chromosomes. If they are one, make the names agree."))
                return


def _added_up(numbers: Floats, chromosomes: list[str], distances: str | None) -> Floats:
    """Positions, from numbers that are distances from the "previous" marker or to the "next"."""
    if distances not in ("previous", "next"):
        return numbers
    positions = np.empty(len(numbers))
    names = np.array(chromosomes)
    for name in set(chromosomes):
        gaps = np.nan_to_num(numbers[names == name])
        from_previous = gaps if distances == "previous" else np.append(0, gaps[:-1])
        positions[names == name] = np.cumsum(from_previous)
    return positions.round(9)
