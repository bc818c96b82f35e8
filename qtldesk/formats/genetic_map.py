"""Markers are placed on their chromosomes, in order."""

import re
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.arrays import Floats, Ints
from qtldesk.engine.errors import InputError
from qtldesk.engine.prose import counted, listing
from qtldesk.formats.draft import MapDraft
from qtldesk.formats.limits import LONGEST_CHROMOSOME
from qtldesk.formats.names import in_natural_order
from qtldesk.formats.numbers import MISSING_WORDS, missing_words, parse_numbers
from qtldesk.formats.options import ReadOptions
from qtldesk.formats.table import Table

_UNPLACED = MISSING_WORDS | {"UN", "UNK", "UNKNOWN", "UNLINKED", "UNMAPPED"}
_X = re.compile(r"(chr)?[ _]?x", re.IGNORECASE)


@dataclass
class Placed:
    """One chromosome. `markers` are places in the draft's list."""

    name: str
    markers: Ints
    positions: Floats
    is_x: bool


def read_positions(cells: Table, markers: list[str], options: ReadOptions) -> Floats:
    """`cells` is one column."""
    positions, is_text = parse_numbers(cells, options, missing_words(ReadOptions()))
    if is_text.any():
        k = int(np.argmax(is_text))
        raise InputError(f"{cells.where(k, 0)}: “{cells.text(k, 0)}” is not a position in cM, for marker {markers[k]}.")
    return positions


def place_markers(found: MapDraft, options: ReadOptions, warnings: list[str]) -> list[Placed]:
    if found.positions is None:
        raise InputError("The markers have no positions. Add a row of positions in cM under the chromosomes.")
    positions = found.positions * (100 if options.positions == "morgan" else 1)
    members: dict[str, list[int]] = {}
    spelling: dict[str, str] = {}
    unplaced = []
    for k, name in enumerate(found.chromosomes):
        if name.upper() in _UNPLACED or np.isnan(positions[k]):
            unplaced.append(found.markers[k])
        else:
            members.setdefault(spelling.setdefault(name.casefold(), name), []).append(k)
    if not members:
        raise InputError("No marker has both a chromosome and a position.")
    if unplaced:
        warnings.append(
            f"Left out {counted(len(unplaced), 'marker')} with no chromosome or position: {listing(unplaced)}."
        )
    placed, unsorted = [], []
    for name in in_natural_order(list(members)):
        index = np.array(members[name])
        order = index[np.argsort(positions[index], kind="stable")]
        if (order != index).any():
            unsorted.append(name)
        if np.ptp(positions[index]) > LONGEST_CHROMOSOME:
            raise InputError(
                f"Marker {found.markers[order[-1]]} is at {positions[order[-1]]:,.0f}, which looks like base "
                "pairs. Positions must be in cM."
            )
        placed.append(Placed(name, order, positions[order], bool(_X.fullmatch(name))))
    if unsorted:
        warnings.append(f"Markers were sorted by position on chromosome {listing(unsorted)}.")
    return placed
