"""Where each part of the map of all QTL goes. Lengths are in pixels, and no two names ever overlap.

Each chromosome has a panel: its markers' names, the chromosome, and then lanes of QTL. A QTL is a bar with its name
upright beside it. Panels are laid in rows like words in a paragraph, all at one scale, and the key comes last.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from qtldesk.engine.analyses.find.result import FoundQtl
from qtldesk.engine.genetics.chromosome import Chromosome

BAR_WIDTH = 6.0
CHROMOSOME_WIDTH = 9.0
#: From a marker's name to its chromosome, and from that to the first lane.
LEADER = 7.0
SWATCH_ROOM = 24.0
_PANEL_GAP = 16.0
_BETWEEN_QTL = 8.0
#: In lines of text.
_WIDEST_MARKER_NAME = 12.0
_MOST_NAMES_TRIED = 400


class Type(NamedTuple):
    """What the layout needs to know of the font."""

    height: float
    width_of: Callable[[str], float]


class PlacedQtl(NamedTuple):
    qtl: FoundQtl
    lane: int
    #: The middle of its name, below the top of its panel.
    name_at: float


@dataclass
class Panel:
    chromosome: Chromosome
    #: The markers that are named, by their places on the chromosome.
    named: list[int]
    names_width: float
    qtl: list[PlacedQtl]
    width: float
    height: float
    #: Its left edge, and its top, where the scale starts.
    x: float = 0.0
    y: float = 0.0


class Scale(NamedTuple):
    #: In cM: 0, unless a map starts below that.
    start: float
    pixels_per_cm: float

    def depth(self, position: float) -> float:
        return float(position - self.start) * self.pixels_per_cm


@dataclass(frozen=True)
class Layout:
    panels: list[Panel]
    scale: Scale
    lane_width: float
    #: The room on the left for the scale.
    margin: float
    key_top: float
    key_columns: int
    key_column_width: float
    width: float
    height: float


def lay_out(
    chromosomes: Sequence[Chromosome],
    qtl: Sequence[FoundQtl],
    key: Sequence[str],
    font: Type,
    *,
    width: float,
    longest: float,
) -> Layout:
    """`longest` is the length of the longest chromosome. The layout is wider than `width` only if one panel is."""
    start = min(0.0, *(float(one.positions[0]) for one in chromosomes))
    scale = Scale(start, longest / max(1.0, *(float(one.positions[-1]) - start for one in chromosomes)))
    lane_width = BAR_WIDTH + font.height + 3
    margin = font.width_of("000") + 14
    heading = 2 * font.height
    panels = [_panel(one, qtl, font, scale, lane_width) for one in chromosomes]

    x = margin
    top = heading
    bottom = top
    for panel in panels:
        if x > margin and x + panel.width > width:
            x = margin
            top = bottom + font.height + heading
        panel.x = x
        panel.y = top
        x += panel.width + _PANEL_GAP
        bottom = max(bottom, top + panel.height)

    key_top = bottom + 1.5 * font.height
    column_width = max(map(font.width_of, key), default=0.0) + SWATCH_ROOM + _PANEL_GAP
    columns = max(1, int((width + _PANEL_GAP) // column_width))
    key_lines = -(-len(key) // columns)
    return Layout(
        panels=panels,
        scale=scale,
        lane_width=lane_width,
        margin=margin,
        key_top=key_top,
        key_columns=columns,
        key_column_width=column_width,
        width=max(column_width - _PANEL_GAP, *(panel.x + panel.width for panel in panels)),
        height=key_top + key_lines * font.height + 2,
    )


def _panel(chromosome: Chromosome, qtl: Sequence[FoundQtl], font: Type, scale: Scale, lane_width: float) -> Panel:
    own = [one for one in qtl if one.peak.chromosome == chromosome.name]
    depths = (chromosome.positions - scale.start) * scale.pixels_per_cm
    named = _markers_to_name(chromosome, depths.tolist(), own, font.height)
    widest = max(font.width_of(chromosome.markers[index]) for index in named)
    names_width = min(widest + 2, _WIDEST_MARKER_NAME * font.height)
    placed, lowest = _in_lanes(own, float(depths[-1]), font, scale)
    lanes = 1 + max((one.lane for one in placed), default=-1)
    right_of_middle = max(CHROMOSOME_WIDTH / 2 + LEADER + lanes * lane_width, font.width_of(chromosome.name) / 2)
    width = names_width + LEADER + CHROMOSOME_WIDTH / 2 + right_of_middle
    return Panel(chromosome, named, names_width, placed, width, height=max(float(depths[-1]), lowest))


def _markers_to_name(chromosome: Chromosome, depths: list[float], qtl: list[FoundQtl], line: float) -> list[int]:
    """Those beside the strongest QTL come first, then the two ends, and then any for which there is room."""
    index_of = {name: index for index, name in enumerate(chromosome.markers)}
    strongest_first = sorted(qtl, key=lambda one: -one.peak.evidence)
    flanks = [index_of[name] for one in strongest_first for name in one.peak.flanks if name in index_of]
    others = range(0, len(depths), -(-len(depths) // _MOST_NAMES_TRIED))
    named: list[int] = []
    for index in (*flanks, 0, len(depths) - 1, *others):
        if all(abs(depths[index] - depths[other]) >= line for other in named):
            named.append(index)
    return sorted(named)


def _in_lanes(qtl: list[FoundQtl], length: float, font: Type, scale: Scale) -> tuple[list[PlacedQtl], float]:
    """Each goes into the first lane that is free along its bar and its name. Also returns how far down they reach."""
    stretches = []
    for one in qtl:
        bar_top, bar_bottom = map(scale.depth, one.peak.support)
        half = font.width_of(one.name) / 2
        middle = max(min((bar_top + bar_bottom) / 2, length - half), half)
        stretches.append((min(bar_top, middle - half), max(bar_bottom, middle + half), middle, one))

    free_from: list[float] = []
    placed = []
    for top, bottom, middle, one in sorted(stretches, key=lambda stretch: stretch[0]):
        lane = next((k for k, free in enumerate(free_from) if free <= top), len(free_from))
        free_from[lane : lane + 1] = [bottom + _BETWEEN_QTL]
        placed.append(PlacedQtl(one, lane, middle))
    return placed, max((bottom for _, bottom, _, _ in stretches), default=0.0)
