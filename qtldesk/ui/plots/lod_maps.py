"""Heat maps of LOD: of every pair of positions, of every trait along the genome, and of every pair of markers.

Where there are more positions than a screen has pixels, a cell stands for several and shows their highest LOD, so
that no peak is lost. Each picture has a `colour_scale`, which its owner places.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qtldesk.engine.analyses.pairs.result import PairScan
from qtldesk.engine.analyses.scan.traits import TraitsScan
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.data.pairwise import Pairs
from qtldesk.ui.kit.look import LRT_PER_UNIT, Choices, Look
from qtldesk.ui.kit.widgets import STRETCH, column, holding, row
from qtldesk.ui.plots.heat_map import NO_CELL, ColourScale, HeatMap

#: What a `PairsPicture` can show, with a title for each.
PAIR_VIEWS = {"full": "Full model", "additive": "Additive model", "interaction": "Interaction"}

_MOST_PAIR_CELLS = 420
_MOST_TRAIT_CELLS = 700
# The brightest colour stands for at least this LOD, so that noise stays dark.
_LEAST_TOP_LOD = 3
# And for at most these, so that one strong trait, or the closest markers, do not darken all the rest.
_TOP_TRAIT_LOD = 10
_TOP_LINKAGE_LOD = 12


def _highest_of_each(values: Floats, stride: int, axis: int) -> Floats:
    return np.fmax.reduceat(values, np.arange(0, values.shape[axis], stride), axis=axis)


def _top_lod(cells: Floats) -> float:
    return max(float(np.ceil(np.nan_to_num(cells).max())), _LEAST_TOP_LOD)


def _chosen_top(look: Look) -> float | None:
    """As LOD."""
    return look.top and look.top * LRT_PER_UNIT[look.statistic] / LRT_PER_LOD


def _top_text(top_lod: float, cells: Floats, look: Look) -> str:
    """With a plus if the brightest colour also stands for higher values."""
    text = f"{top_lod * LRT_PER_LOD / LRT_PER_UNIT[look.statistic]:.4g}"
    return f"{text}+" if (cells > top_lod).any() else text


def _choices(top_lod: float, chromosomes: Sequence[str], in_view: Sequence[str]) -> Choices:
    """Both hold the chromosome of each position."""
    return Choices(
        has_statistic=True,
        range_label="Scale up to",
        usual_top=top_lod * LRT_PER_LOD,
        chromosomes=tuple(dict.fromkeys(chromosomes)),
        in_view=tuple(dict.fromkeys(in_view)),
    )


def _kept(chromosomes: Sequence[str], look: Look) -> tuple[np.ndarray, tuple[str, ...]]:
    """The indices of the positions that lie on the chosen chromosomes, and the chromosome of each."""
    kept = np.flatnonzero(np.isin(chromosomes, look.chromosomes or chromosomes))
    return kept, tuple(chromosomes[index] for index in kept.tolist())


class PairsPicture(HeatMap):
    def __init__(self, colour_scale: ColourScale | None = None) -> None:
        super().__init__("LOD of every pair of positions")
        self.colour_scale = colour_scale or ColourScale()
        self.setProperty("key", self.colour_scale)
        self._scan: PairScan | None = None
        self._view = "full"
        #: How many positions a cell stands for, each way.
        self._stride = 1
        #: The LOD of the brightest colour.
        self._top = float(_LEAST_TOP_LOD)
        self._look = Look()

    def height_for(self, width: float) -> float:
        return width

    def choices(self) -> Choices:
        names = self._scan.chromosomes if self._scan else ()
        across, down = (names[:: self._stride][int(low) : math.ceil(high)] for low, high in self.box.viewRange())
        return _choices(self._top, names, in_view=(*across, *down))

    def copy_for_paper(self, look: Look) -> "PairsPicture":
        copy = PairsPicture()
        copy._look = look
        scan = self._scan
        if scan is not None:
            kept, names = _kept(scan.chromosomes, look)
            square = np.ix_(kept, kept)
            grid = replace(scan, chromosomes=names, positions=scan.positions[kept])
            copy.show_scan(replace(grid, full=scan.full[square], additive=scan.additive[square]), self._view)
        return copy

    def show_scan(self, scan: PairScan | None, view: str = "full") -> None:
        """`view` is one of `PAIR_VIEWS`. The user's zoom stays while a scan grows."""
        has_same_grid = scan is not None and self._scan is not None and scan.chromosomes == self._scan.chromosomes
        self._scan = scan
        self._view = view
        if scan is None:
            return
        self._stride = math.ceil(len(scan.positions) / _MOST_PAIR_CELLS)
        lods = self._lods(scan, slice(None), slice(None))
        cells = _highest_of_each(_highest_of_each(lods, self._stride, axis=1), self._stride, axis=0)
        self._top = _chosen_top(self._look) or _top_lod(cells)
        self.set_values(np.fmax(cells, cells.T) / self._top)  # only the upper triangle has values
        # On paper nothing else says which of the views it is.
        title = f"{PAIR_VIEWS[view]}, {self._look.statistic}" if self.parent() is None else self._look.statistic
        self.colour_scale.set(title, "0", _top_text(self._top, cells, self._look))
        if not has_same_grid:
            names = scan.chromosomes[:: self._stride]
            self.set_axes(names, names)

    def along_axis(self, chromosome: str, position: float) -> float | None:
        """Where a position lies on either axis, in cells. None if its chromosome was not scanned."""
        if self._scan is None or chromosome not in self._scan.chromosomes:
            return None
        own = np.flatnonzero(np.array(self._scan.chromosomes) == chromosome)
        return float(np.interp(position, self._scan.positions[own], own) + 0.5) / self._stride

    def place_of(self, row: int, column: int) -> tuple[int, int] | None:
        """The best pair in a cell, as two indices into the scan's positions, the lower first."""
        if self._scan is None or (row, column) == NO_CELL:
            return None
        first = min(row, column) * self._stride
        second = max(row, column) * self._stride
        lods = self._lods(self._scan, slice(first, first + self._stride), slice(second, second + self._stride))
        if np.isnan(lods).all():
            return None
        down, across = np.unravel_index(np.nanargmax(lods), lods.shape)
        return first + int(down), second + int(across)

    def _lods(self, scan: PairScan, rows: slice, columns: slice) -> Floats:
        full = scan.full[rows, columns]
        additive = scan.additive[rows, columns]
        if self._view == "interaction":
            return full - additive
        return full if self._view == "full" else additive


class TraitsPicture(HeatMap):
    """A row for each trait."""

    def __init__(self, colour_scale: ColourScale | None = None) -> None:
        super().__init__("LOD of every trait along the genome")
        self.colour_scale = colour_scale or ColourScale()
        self.setProperty("key", self.colour_scale)
        self._scan: TraitsScan | None = None
        #: How many positions a cell stands for.
        self._stride = 1
        #: The LOD of the brightest colour.
        self._top = float(_LEAST_TOP_LOD)
        self._look = Look()

    def height_for(self, width: float) -> float:
        """A line for each trait's name, and more while they are few."""
        count = len(self._scan.traits) if self._scan else 0
        return (6 + count + min(count, 4)) * self.fontMetrics().height()

    def choices(self) -> Choices:
        names = self._scan.chromosomes if self._scan else ()
        left, right = self.box.viewRange()[0]
        return _choices(self._top, names, in_view=names[:: self._stride][int(left) : math.ceil(right)])

    def copy_for_paper(self, look: Look) -> "TraitsPicture":
        """Of the traits that are in view."""
        copy = TraitsPicture()
        copy._look = look
        scan = self._scan
        if scan is not None:
            first, last = self.box.viewRange()[1]
            rows = slice(int(first), math.ceil(last))
            kept, names = _kept(scan.chromosomes, look)
            lod = scan.lod[rows][:, kept]
            copy.show_scan(
                replace(scan, traits=scan.traits[rows], chromosomes=names, positions=scan.positions[kept], lod=lod)
            )
        return copy

    def show_scan(self, scan: TraitsScan | None) -> None:
        """The user's zoom stays while a scan grows."""
        before = self._scan
        self._scan = scan
        if scan is None:
            return
        self._stride = math.ceil(len(scan.positions) / _MOST_TRAIT_CELLS)
        cells = _highest_of_each(scan.lod, self._stride, axis=1)
        self._top = _chosen_top(self._look) or min(_top_lod(cells), _TOP_TRAIT_LOD)
        self.set_values(cells / self._top)
        self.colour_scale.set(self._look.statistic, "0", _top_text(self._top, cells, self._look))
        if before is None or (before.traits, before.chromosomes) != (scan.traits, scan.chromosomes):
            self.set_axes(scan.traits, scan.chromosomes[:: self._stride], row_borders=False)

    def place_of(self, row: int, column: int) -> int | None:
        """The best position in a cell, as an index into the scan's positions."""
        if self._scan is None or (row, column) == NO_CELL:
            return None
        first = column * self._stride
        lods = self._scan.lod[row, first : first + self._stride]
        return first + int(np.nan_to_num(lods).argmax())


def _linkage_scales() -> tuple[ColourScale, ColourScale]:
    above = ColourScale("Above the diagonal: recombination", "0.5", "0")
    return above, ColourScale("Below: LOD", "0", f"{_TOP_LINKAGE_LOD}+")


class LinkagePicture(HeatMap):
    """Recombination fractions above the diagonal, and the LOD of linkage below. Bright means linked in both."""

    def __init__(self) -> None:
        super().__init__("Pairwise recombination fractions")
        self.set_title("bottom", "Markers, by chromosome")
        self.colour_scale = holding(row(*_linkage_scales(), STRETCH))
        self.setProperty("key", self.colour_scale)
        self._pairs: Pairs | None = None

    def height_for(self, width: float) -> float:
        return width

    def choices(self) -> Choices:
        return Choices()

    def copy_for_paper(self, look: Look) -> "LinkagePicture":
        """Its two scales stand one above the other, since a journal's column is too narrow for both."""
        copy = LinkagePicture()
        copy.colour_scale = holding(column(*_linkage_scales(), spacing=0))
        copy.setProperty("key", copy.colour_scale)
        if self._pairs is not None:
            copy.show_pairs(self._pairs)
            copy.box.setRange(self.box.viewRect(), padding=0)
        return copy

    def show_pairs(self, pairs: Pairs) -> None:
        self._pairs = pairs
        is_above = np.triu(np.ones(pairs.lod.shape, dtype=bool))
        self.set_values(np.where(is_above, 1 - 2 * pairs.fractions, pairs.lod / _TOP_LINKAGE_LOD))
        self.set_axes(pairs.chromosomes, pairs.chromosomes)
