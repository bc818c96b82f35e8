"""Markers are placed on their chromosomes, in order, and get distances if the file has none."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.data.map_estimation import estimate_map, neighbour_agreement
from qtldesk.engine.data.study import UNLINKED, Study
from qtldesk.formats.common.limits import LONGEST_CHROMOSOME
from qtldesk.formats.common.names import chromosome_key, filled_down, in_natural_order
from qtldesk.formats.common.options import Question, ReadOptions
from qtldesk.formats.common.remarks import Remarks, doubt, quoted
from qtldesk.formats.drafts.draft import Draft, Findings
from qtldesk.formats.drafts.joins import join_map, report
from qtldesk.formats.text.numbers import MISSING_WORDS, parse_numbers
from qtldesk.formats.text.table import Table

_UNPLACED = MISSING_WORDS | {"UN", "UNK", "UNKNOWN", "UNLINKED", "UNMAPPED"}
_BY_ORDER = ("order", "keep their order, and estimate the distances from the genotypes")
NO_GROUPS = "unmapped"


@dataclass
class Placed:
    """One chromosome. `markers` are places in the draft's list."""

    name: str
    markers: Ints
    #: None if only the order is known.
    positions: Floats | None
    is_x: bool = False


def read_positions(cells: Table, markers: list[str], options: ReadOptions) -> Floats:
    """`cells` is one column."""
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
    chromosomes = [p for p in placed if not p.is_x] or placed
    return np.concatenate([np.column_stack([p.markers[:-lag], p.markers[lag:]]) for p in chromosomes])


def place_markers(
    draft: Draft, options: ReadOptions, findings: Findings, warnings: Remarks, *, ask: bool = True
) -> list[Placed]:
    """Without `ask`, the positions are taken as they are, whatever their unit."""
    found, ignored = draft.map, options.named("ignore")
    if found is None:
        return [Placed(NO_GROUPS, np.flatnonzero([name not in ignored for name in draft.markers]), None)]
    places = join_map(draft.markers, found, findings, warnings)
    names = _one_spelling_each(found.chromosomes, warnings)
    positions = np.arange(len(places), dtype=float)
    has_positions = found.positions is not None and not np.isnan(found.positions).all()
    if found.positions is not None and has_positions:
        positions = _added_up(found.positions, names, options.distances) * (100 if options.positions == "morgan" else 1)
    members: dict[str, list[int]] = {}
    unplaced = []
    for k, name in enumerate(names):
        if places[k] < 0 or found.markers[k] in ignored:
            continue
        if name.upper() in _UNPLACED or np.isnan(positions[k]):
            unplaced.append(found.markers[k])
        else:
            members.setdefault(name, []).append(k)
    if not members:
        warnings.append(f"No marker in {found.name} has both a chromosome and a position.")
        return [Placed(NO_GROUPS, places[places >= 0], None)]
    report(unplaced, "marker", "with no chromosome or position, left out", findings, warnings)
    if len(unplaced) > 0.25 * len(places):
        warnings.append(
            doubt(f"{len(unplaced) / len(places):.0%} of the markers have no place on the map.", "unmatched")
        )

    known = has_positions and options.positions != "order"
    if ask and known and found.unit != "cM" and options.positions is None:
        text = f"The positions in {found.name} are in {found.unit}, and mapping needs cM."
        raise Question(text, "positions", [_BY_ORDER, *([("cM", "take 1 Mb as 1 cM")] if found.unit == "Mb" else [])])
    # Among Roman numerals, X is ten.
    roman = {"ix", "viii"} <= set(map(chromosome_key, members))
    placed, unsorted = [], []
    for name in in_natural_order(list(members)):
        index = np.array(members[name])
        order = index[np.argsort(positions[index], kind="stable")]
        if (order != index).any():
            unsorted.append(name)
        if ask and known and np.abs(positions[index]).max() > LONGEST_CHROMOSOME:
            last = order[int(np.argmax(np.abs(positions[order])))]
            text = f"Marker {found.markers[last]} is at {positions[last]:,.0f}, which looks like base pairs, not cM."
            raise Question(text, "positions", [_BY_ORDER])
        is_x = name == draft.x_chromosome if draft.x_chromosome else chromosome_key(name) == "x" and not roman
        placed.append(Placed(name, places[order], positions[order] if known else None, is_x))
    if unsorted:
        warnings.append(f"Markers were sorted by position on chromosome {listing(unsorted)}.")
    return placed


def _one_spelling_each(chromosomes: list[str], warnings: Remarks) -> list[str]:
    """The commonest."""
    spellings: dict[str, list[str]] = {}
    for name, _ in Counter(chromosomes).most_common():
        spellings.setdefault(chromosome_key(name), []).append(name)
    if joined := [group for group in spellings.values() if len(group) > 1]:
        example = listing(quoted(joined[0]))
        text = f"Spellings such as {example} were taken as one chromosome."
        warnings.append(Decision("preview", f"{example} are one chromosome", text))
    if twins := [key for key in spellings if key.isdigit() and {f"lg{key}", f"group{key}"} & spellings.keys()]:
        other = next(spellings[key][0] for key in (f"lg{twins[0]}", f"group{twins[0]}") if key in spellings)
        pair = listing(quoted([spellings[twins[0]][0], other]))
        warnings.append(doubt(f"{pair} were taken as two chromosomes. If they are one, make the names agree."))
    usual = {name: group[0] for group in spellings.values() for name in group}
    return [usual[name] for name in chromosomes]


def _added_up(numbers: Floats, chromosomes: list[str], distances: str | None) -> Floats:
    """Positions, from numbers that are distances from the "previous" marker or to the "next"."""
    if distances not in ("previous", "next"):
        return numbers
    positions, names = np.empty(len(numbers)), np.array(chromosomes)
    for name in set(chromosomes):
        gaps = np.nan_to_num(numbers[names == name])
        positions[names == name] = np.cumsum(gaps if distances == "previous" else np.append(0, gaps[:-1]))
    return positions.round(9)


def with_distances(
    study: Study, placed: list[Placed], options: ReadOptions, warnings: Remarks, *, estimate: bool
) -> Run[Study]:
    """Estimate distances where there are none, or say that there are no linkage groups."""
    if placed[0].positions is not None:
        _question_morgans(study, options)
        return study
    first = study.chromosomes[0]
    lone = len(study.chromosomes) == 1 and len(first.markers) > 1
    if placed[0].name == NO_GROUPS or (lone and np.mean(neighbour_agreement(study.cross, first) < 0.25) > 0.25):
        warnings.append(
            "The markers have no linkage groups, so the genome cannot be scanned. Build a map in a linkage-mapping "
            "program and open it with the genotypes."
        )
        apart = replace(first, positions=UNLINKED * np.arange(len(first.markers)), is_x=False)
        return replace(study, chromosomes=(apart,), mapped=False)
    if estimate:
        study = yield from estimate_map(study)
    text = "The markers have an order but no positions in cM, so the distances were estimated from the genotypes."
    warnings.append(Decision("positions", "distances estimated from the calls", text))
    gaps = [c.markers[k] for c in study.chromosomes for k in np.flatnonzero(np.diff(c.positions) > 100)]
    if gaps:
        text = f"{counted(len(gaps), 'marker')} hardly linked to the next, so check the order: {listing(gaps)}."
        warnings.append(doubt(text))
    return study


def _question_morgans(study: Study, options: ReadOptions) -> None:
    longest = max(float(np.ptp(c.positions)) for c in study.chromosomes)
    if options.positions is not None or longest > 5 or study.marker_count - len(study.chromosomes) < 2:
        return
    # Over 5 cM, markers agree in all but a few individuals.
    ends = [c.only(np.array([0, len(c.markers) - 1])) for c in study.chromosomes if len(c.markers) > 1]
    if np.median([neighbour_agreement(study.cross, chromosome)[0] for chromosome in ends]) < 0.6:
        choices = [("morgan", "they are Morgans"), _BY_ORDER] if longest else [_BY_ORDER]
        raise Question(
            f"No chromosome is longer than {longest:.3g}, yet its markers recombine often. Are the positions cM?",
            "positions",
            [*choices, ("cM", "they are cM")],
        )
