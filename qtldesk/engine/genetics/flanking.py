"""Kao and Zeng's (1997) Tables 1 and 2: Q from two flanking markers, ignoring double crossovers.

Each individual's flanks are its nearest markers with a full call. With p = r(left, QTL) / r(left, right), a
gamete that recombined between them carries the right marker's allele with probability p. An individual typed
on one side only gets the probabilities given that marker, and an untyped one the cross's frequencies.
"""

from typing import NamedTuple

import numpy as np

from qtldesk.engine.core.arrays import Calls, Floats, Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.genetics.crosses import Cross
from qtldesk.engine.genetics.maps import interval_of, recombination_derivatives

# So that p is a number between tied markers too.
_LEAST_RECOMBINATION = 1e-14


class _ByDistance(NamedTuple):
    """A value, and its first two derivatives by distance."""

    value: Floats
    slope: Floats
    bend: Floats


class Flanking:
    """Offers `at` and `derivatives` as `hmm.Multipoint` does. `calls` is (markers, individuals)."""

    def __init__(self, cross: Cross, markers: Floats, calls: Calls, map_function: str) -> None:
        if not cross.has_flanking_tables:
            raise InputError(
                f"The flanking-marker tables do not cover this cross ({cross.title}). Use all markers (multipoint)."
            )
        self.cross = cross
        self.markers = markers
        self.map_function = map_function
        #: (markers, individuals): the genotype, or -1 where the call is missing or partial.
        self.states = cross.states[calls]
        self._genotypes = len(cross.genotypes)

        # Each individual's nearest full call at or before each marker, and at or after it. Off the map if it has none.
        index = np.arange(len(markers))[:, None]
        typed = self.states >= 0
        self._previous = np.maximum.accumulate(np.where(typed, index, -1), axis=0)
        self._following = np.minimum.accumulate(np.where(typed, index, len(markers))[::-1], axis=0)[::-1]

    def at(self, positions: Floats) -> Floats:
        """(positions, genotypes, individuals)."""
        found = np.empty((len(positions), self._genotypes, self.states.shape[1]))
        lefts, rights = interval_of(self.markers, positions)
        to_position = self._recombinant(positions - self.markers[lefts]).value
        across = np.maximum(self._recombinant(self.markers[rights] - self.markers[lefts]).value, _LEAST_RECOMBINATION)
        powers_of_p = np.clip(to_position / across, 0, 1)[:, None] ** np.arange(3)
        for left, right in set(zip(lefts.tolist(), rights.tolist(), strict=True)):
            inside = np.flatnonzero(lefts == left)
            if left == right or (self.states[[left, right]] < 0).any():
                found[inside] = [self.derivatives(float(position))[0] for position in positions[inside]]
                continue
            # Everyone has the same two flanking markers, so the positions can be done together.
            table = self._table(self.states[left], self.states[right], across[inside[:1]])
            q = powers_of_p[inside] @ table.reshape(3, -1)
            found[inside] = np.maximum(q, 0).reshape(-1, *found.shape[1:])
        return found

    def derivatives(self, position: float) -> Floats:
        """(3, genotypes, individuals): Q and its first two derivatives by position, per cM."""
        (before,), (after,) = interval_of(self.markers, np.array([position]))
        left = self._previous[before]
        right = self._following[after]
        has_left = left >= 0
        has_right = right < len(self.markers)
        found = np.zeros((3, self._genotypes, len(left)))
        found[0] = self.cross.start[:, None]
        if len(who := np.flatnonzero(has_left & ~has_right)):
            found[:, :, who] = self._beyond(position, who, left[who], direction=1)
        if len(who := np.flatnonzero(has_right & ~has_left)):
            found[:, :, who] = self._beyond(position, who, right[who], direction=-1)
        if len(who := np.flatnonzero(has_left & has_right)):
            found[:, :, who] = self._between(position, who, left[who], right[who])
        return found

    def _beyond(self, position: float, who: Ints, flank: Ints, direction: int) -> Floats:
        """To the right (1) or left (-1) of a lone flank. The chains are reversible, so one table serves both ways."""
        tables = self._transition(direction * (position - self.markers[flank]))
        rows = np.arange(len(who)), self.states[flank, who]
        return np.stack([tables.value[rows].T, direction * tables.slope[rows].T, tables.bend[rows].T])

    def _between(self, position: float, who: Ints, left: Ints, right: Ints) -> Floats:
        """Q = c0 + c1 p + c2 p^2, and its derivatives by the chain rule."""
        across = np.maximum(self._recombinant(self.markers[right] - self.markers[left]).value, _LEAST_RECOMBINATION)
        p, slope, bend = (part / across for part in self._recombinant(position - self.markers[left]))
        p = np.clip(p, 0, 1)
        c0, c1, c2 = self._table(self.states[left, who], self.states[right, who], across)
        q = np.maximum(c0 + p * (c1 + p * c2), 0)
        by_p = c1 + 2 * c2 * p
        return np.stack([q, by_p * slope, 2 * c2 * slope**2 + by_p * bend])

    def _transition(self, distance: Floats) -> _ByDistance:
        """Each (len(distance), from, to)."""
        r, slope, bend = recombination_derivatives(np.maximum(distance, 0), self.map_function)
        table, by_r, twice_by_r = self.cross.transition_derivatives(r)
        slope = slope[:, None, None]
        bend = bend[:, None, None]
        return _ByDistance(table, by_r * slope, twice_by_r * slope**2 + by_r * bend)

    def _recombinant(self, distance: Floats) -> _ByDistance:
        """The probability that a gamete has recombined or, with two genotypes, that the individual or line has."""
        if self._genotypes > 2:
            return _ByDistance(*recombination_derivatives(np.maximum(distance, 0), self.map_function))
        return _ByDistance(*(table[:, 0, 1] for table in self._transition(distance)))

    def _table(self, left: Ints, right: Ints, r: Floats) -> Floats:
        """(3, genotypes, individuals): the coefficients of 1, p and p^2, for the genotypes at flanks r apart."""
        if self._genotypes == 2:
            return _one_gamete(left, right)
        if self._genotypes == 3:
            return _intercross(left, right, r)
        return _four_way(left, right)


def _one_gamete(left: Ints, right: Ints) -> Floats:
    """Table 1: Q = (1 - p) left + p right."""
    is_left = np.eye(2)[:, left]
    is_right = np.eye(2)[:, right]
    return np.stack([is_left, is_right - is_left, np.zeros_like(is_left)])


def _two_gametes(genotypes: int, left: Ints, right: Ints, first: Ints, second: Ints) -> Floats:
    """Q = (1 - p)^2 left + p (1 - p) (first + second) + p^2 right.

    `first` and `second` are the genotypes when only that gamete has switched to the right marker's allele.
    """
    is_left, is_right, is_first, is_second = (np.eye(genotypes)[:, one] for one in (left, right, first, second))
    mixed = is_first + is_second
    return np.stack([is_left, mixed - 2 * is_left, is_left + is_right - mixed])


def _intercross(left: Ints, right: Ints, r: Floats) -> Floats:
    """Table 2. A genotype's index counts its B alleles, so with one gamete switched it lies halfway."""
    table = _two_gametes(3, left, right, (left + right) // 2, (left + right + 1) // 2)
    # A double heterozygote has two recombinant gametes with probability c, and otherwise none.
    c = np.where((left == 1) & (right == 1), r**2 / (r**2 + (1 - r) ** 2), 0)
    both_recombinant = _two_gametes(3, left, right, np.zeros_like(left), np.full_like(left, 2))
    return (1 - c) * table + c * both_recombinant


def _four_way(left: Ints, right: Ints) -> Floats:
    """A genotype's index has a bit for each parent's gamete."""
    mother = 0b10
    father = 0b01
    return _two_gametes(4, left, right, (right & mother) | (left & father), (left & mother) | (right & father))
