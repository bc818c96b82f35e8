"""Markers are placed on their chromosomes, in order, and get distances if the file has none."""

import re
from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.analysis import Run
from qtldesk.engine.arrays import Floats, Ints
from qtldesk.engine.errors import InputError
from qtldesk.engine.genotypes.linkage import estimate_map, neighbour_agreement
from qtldesk.engine.prose import counted, listing
from qtldesk.engine.study.study import UNLINKED, Study
from qtldesk.formats.draft import Draft, Findings
from qtldesk.formats.joins import join_map, report
from qtldesk.formats.limits import LONGEST_CHROMOSOME
from qtldesk.formats.names import in_natural_order
from qtldesk.formats.numbers import MISSING_WORDS, parse_numbers
from qtldesk.formats.options import Question, ReadOptions
from qtldesk.formats.table import Table

_UNPLACED = MISSING_WORDS | {"UN", "UNK", "UNKNOWN", "UNLINKED", "UNMAPPED"}
_X = re.compile(r"(chr)?[ _]?x", re.IGNORECASE)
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


def place_markers(draft: Draft, options: ReadOptions, findings: Findings, warnings: list[str]) -> list[Placed]:
    found, ignored = draft.map, options.named("ignore")
    if found is None:
        return [Placed(NO_GROUPS, np.flatnonzero([name not in ignored for name in draft.markers]), None)]
    places = join_map(draft.markers, found, findings, warnings)
    positions = np.arange(len(places), dtype=float)
    has_positions = found.positions is not None and not np.isnan(found.positions).all()
    if found.positions is not None and has_positions:
        positions = found.positions * (100 if options.positions == "morgan" else 1)
    members: dict[str, list[int]] = {}
    spelling: dict[str, str] = {}
    unplaced = []
    for k, name in enumerate(found.chromosomes):
        if places[k] < 0 or found.markers[k] in ignored:
            continue
        if name.upper() in _UNPLACED or np.isnan(positions[k]):
            unplaced.append(found.markers[k])
        else:
            members.setdefault(spelling.setdefault(name.casefold(), name), []).append(k)
    if not members:
        warnings.append(f"No marker in {found.name} has both a chromosome and a position.")
        return [Placed(NO_GROUPS, places[places >= 0], None)]
    report(unplaced, "marker", "with no chromosome or position, left out", findings, warnings)

    known = has_positions and options.positions != "order"
    if known and found.unit != "cM" and options.positions is None:
        text = f"The positions in {found.name} are in {found.unit}, and mapping needs cM."
        raise Question(text, "positions", [_BY_ORDER, *([("cM", "take 1 Mb as 1 cM")] if found.unit == "Mb" else [])])
    # Among Roman numerals, X is ten.
    roman = {"ix", "viii"} <= set(spelling)
    placed, unsorted = [], []
    for name in in_natural_order(list(members)):
        index = np.array(members[name])
        order = index[np.argsort(positions[index], kind="stable")]
        if (order != index).any():
            unsorted.append(name)
        if known and np.abs(positions[index]).max() > LONGEST_CHROMOSOME:
            last = order[int(np.argmax(np.abs(positions[order])))]
            text = f"Marker {found.markers[last]} is at {positions[last]:,.0f}, which looks like base pairs, not cM."
            raise Question(text, "positions", [_BY_ORDER])
        is_x = name == draft.x_chromosome if draft.x_chromosome else bool(_X.fullmatch(name)) and not roman
        placed.append(Placed(name, places[order], positions[order] if known else None, is_x))
    if unsorted:
        warnings.append(f"Markers were sorted by position on chromosome {listing(unsorted)}.")
    return placed


def with_distances(study: Study, placed: list[Placed], options: ReadOptions) -> Run[Study]:
    """Estimate distances where there are none, or say that there are no linkage groups."""
    if placed[0].positions is not None:
        _question_morgans(study, options)
        return study
    first = study.chromosomes[0]
    lone = len(study.chromosomes) == 1 and len(first.markers) > 1
    if placed[0].name == NO_GROUPS or (lone and np.mean(neighbour_agreement(study.cross, first) < 0.25) > 0.25):
        note = (
            "The markers have no linkage groups, so the genome cannot be scanned. Build a map in a linkage-mapping "
            "program and open it with the genotypes."
        )
        apart = replace(first, positions=UNLINKED * np.arange(len(first.markers)), is_x=False)
        return replace(study, chromosomes=(apart,), mapped=False, warnings=(*study.warnings, note))
    study = yield from estimate_map(study)
    notes = ["The markers have an order but no positions in cM, so the distances were estimated from the genotypes."]
    gaps = [c.markers[k] for c in study.chromosomes for k in np.flatnonzero(np.diff(c.positions) > 100)]
    if gaps:
        notes.append(f"{counted(len(gaps), 'marker')} hardly linked to the next, so check the order: {listing(gaps)}.")
    return replace(study, warnings=(*study.warnings, *notes))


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
