"""Which of several columns of numbers holds the genetic map."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.data.decisions import Decision
from qtldesk.formats.common.limits import LONGEST_CHROMOSOME
from qtldesk.formats.common.names import POSITION_NAMES, unit_of
from qtldesk.formats.tables.cells import written
from qtldesk.formats.text.numbers import number_in

_POSITION_WORDS = re.compile(r"pos|dist|gap|interval|morgan|(?<![a-z])(cm|mb|bp)|(cm|mb|bp)$", re.IGNORECASE)


@dataclass(frozen=True)
class NumberColumn:
    index: int
    heading: str
    #: Its numbers rise along each chromosome.
    rising: bool
    #: Each of several chromosomes starts, or each ends, with 0 or nothing, as distances between neighbours do.
    like_gaps: bool
    #: In base pairs or Mb, by its heading or by the size of its numbers.
    physical: bool

    @property
    def is_headed(self) -> bool:
        return is_position_heading(self.heading)

    @property
    def drawbacks(self) -> list[bool]:
        """What speaks against its being the genetic map, the weightiest first."""
        return [self.physical, not self.rising, "cm" not in self.heading.casefold()]


def is_position_heading(heading: str) -> bool:
    return bool(POSITION_NAMES.fullmatch(heading) or _POSITION_WORDS.search(heading))


def number_column(index: int, heading: str, cells: list[str], chromosomes: Sequence[str]) -> NumberColumn | None:
    """None if the cells are no numbers, or merely count the rows."""
    numbers = {word: number_in(word) for word in set(cells)}
    values: Floats = np.array([numbers[word] for word in cells], dtype=float)
    known = ~np.isnan(values)
    if not known.any() or known.sum() < 0.8 * len(written(cells)):
        return None
    groups = np.array(chromosomes)[known]
    steps = np.diff(values[known])[groups[1:] == groups[:-1]]  # within each chromosome
    counts_up = len(steps) > 1 and (steps == 1).all()
    counts_rows = counts_up and (index == 0 or (heading and values[known][0] == 1))
    if counts_rows and not is_position_heading(heading):
        return None
    rising = len(steps) > 0 and np.mean(steps >= 0) >= 0.9 and (steps > 0).any()
    physical = unit_of(heading) != "cM" or np.abs(values[known]).max() > LONGEST_CHROMOSOME
    like_gaps = _like_gaps(values, np.array(chromosomes))
    return NumberColumn(index, heading, rising=bool(rising), like_gaps=like_gaps, physical=bool(physical))


def _like_gaps(values: Floats, chromosomes: NDArray[np.str_]) -> bool:
    starts = np.flatnonzero(np.append(True, chromosomes[1:] != chromosomes[:-1]))
    ends = np.append(starts[1:], len(values)) - 1
    is_spare = np.nan_to_num(values) == 0
    return len(starts) > 1 and is_spare.mean() < 0.5 and bool(is_spare[starts].all() or is_spare[ends].all())


def likely_positions(columns: Sequence[NumberColumn]) -> list[NumberColumn]:
    """Those that look like a map or are headed like one, the likeliest first."""
    return sorted(
        (column for column in columns if column.rising or column.like_gaps or column.is_headed),
        key=lambda column: (column.drawbacks, not column.is_headed),
    )


def chosen_positions(ranked: Sequence[NumberColumn], table: str) -> list[Decision]:
    """What to say when there was a choice."""
    if len(ranked) < 2 or not ranked[0].heading:
        return []
    best, *others = ranked
    rivals = [other for other in others if other.drawbacks == best.drawbacks and other.heading and not other.physical]
    summary = f"positions from “{best.heading}”"
    if not rivals:
        return [Decision("columns", summary)]
    text = (
        f"The positions were taken from “{best.heading}” in {table}, but “{rivals[0].heading}” could be the map in cM "
        "as well."
    )
    alternatives = tuple(((f"{rival.heading}=position",), f"use “{rival.heading}”") for rival in rivals)
    return [Decision("columns", summary, text, alternatives, doubtful=True)]
