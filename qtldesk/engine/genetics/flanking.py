"""Kao and Zeng's (1997) Tables 1 and 2: Q from two flanking markers, ignoring double crossovers.

Each individual's flanks are its nearest markers with a full call. With p = r(left, QTL) / r(left, right), a
gamete that recombined between them carries the right marker's allele with probability p. An individual typed
on one side only gets the probabilities given that marker, and an untyped one the cross's frequencies.
"""

import numpy as np

from qtldesk.engine.core.arrays import Calls, Floats, Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.genetics.crosses import Cross
from qtldesk.engine.genetics.maps import interval_of, recombination_derivatives

Jet = tuple[Floats, Floats, Floats]  # a value and its first two derivatives by distance


class Flanking:
    """Offers the same two methods as `hmm.Multipoint`."""

    def __init__(self, cross: Cross, markers: Floats, calls: Calls, map_function: str) -> None:
        self.cross, self.markers, self.map_function = cross, markers, map_function
        if not cross.has_flanking_tables:
            raise InputError(f"The flanking-marker tables do not cover an {cross.title}. Use all markers (multipoint).")
        self.states = cross.states[calls]
        index = np.arange(len(markers))[:, None]
        typed = self.states >= 0
        self.previous = np.maximum.accumulate(np.where(typed, index, -1), axis=0)
        self.following = np.minimum.accumulate(np.where(typed, index, len(markers))[::-1], axis=0)[::-1]

    def at(self, positions: Floats) -> Floats:
        found = np.empty((len(positions), len(self.cross.bits), self.states.shape[1]))
        lefts, rights = interval_of(self.markers, positions)
        reach, width = (self._recombinant(end - self.markers[lefts])[0] for end in (positions, self.markers[rights]))
        width = np.maximum(width, 1e-14)
        powers = np.clip(reach / width, 0, 1)[:, None] ** np.arange(3)
        for k, k_right in set(zip(lefts.tolist(), rights.tolist(), strict=True)):
            inside = np.flatnonzero(lefts == k)
            if k == k_right or (self.states[[k, k_right]] < 0).any():
                found[inside] = [self.derivatives(float(position))[0] for position in positions[inside]]
                continue
            # Everyone has the same two flanking markers, so the positions can be done together.
            table = self._table(self.states[k], self.states[k_right], width[inside[:1]])
            found[inside] = np.maximum(powers[inside] @ table.reshape(3, -1), 0).reshape(-1, *found.shape[1:])
        return found

    def derivatives(self, position: float) -> Floats:
        (k,), (k_right,) = interval_of(self.markers, np.array([position]))
        left, right = self.previous[k], self.following[k_right]
        has_left, has_right = left >= 0, right < len(self.markers)
        result = np.zeros((3, len(self.cross.bits), len(left)))
        result[0] = self.cross.start[:, None]
        for who, flank, sign in ((has_left & ~has_right, left, 1), (has_right & ~has_left, right, -1)):
            if who.any():
                result[:, :, who] = self._beyond(position, np.flatnonzero(who), flank[who], sign)
        both = np.flatnonzero(has_left & has_right)
        if len(both):
            result[:, :, both] = self._between(position, both, left[both], right[both])
        return result

    def _transition(self, distance: Floats) -> Jet:
        """Each (len(distance), from, to)."""
        r, slope, bend = recombination_derivatives(np.maximum(distance, 0), self.map_function)
        t0, t1, t2 = self.cross.transition_derivatives(r)
        slope, bend = slope[:, None, None], bend[:, None, None]
        return t0, t1 * slope, t2 * slope**2 + t1 * bend

    def _beyond(self, position: float, who: Ints, flank: Ints, sign: int) -> Floats:
        # The chains are reversible, so the same table serves in both directions.
        jet = self._transition(sign * (position - self.markers[flank]))
        rows = np.arange(len(who)), self.states[flank, who]
        return np.stack([sign**order * table[rows].T for order, table in enumerate(jet)])

    def _recombinant(self, distance: Floats) -> Jet:
        """The probability that a gamete, or an inbred line, has recombined."""
        if len(self.cross.bits) > 2:
            return recombination_derivatives(np.maximum(distance, 0), self.map_function)
        t0, t1, t2 = self._transition(distance)
        return t0[:, 0, 1], t1[:, 0, 1], t2[:, 0, 1]

    def _between(self, position: float, who: Ints, left: Ints, right: Ints) -> Floats:
        whole = np.maximum(self._recombinant(self.markers[right] - self.markers[left])[0], 1e-14)
        p, slope, bend = (part / whole for part in self._recombinant(position - self.markers[left]))
        p = np.clip(p, 0, 1)
        c0, c1, c2 = self._table(self.states[left, who], self.states[right, who], whole)
        by_p = c1 + 2 * c2 * p
        q = np.maximum(c0 + p * (c1 + p * c2), 0)
        return np.stack([q, by_p * slope, 2 * c2 * slope**2 + by_p * bend])

    def _table(self, left: Ints, right: Ints, r: Floats) -> Floats:
        """(3, genotypes, individuals): the coefficients of 1, p and p squared."""
        count = len(self.cross.bits)
        one = np.eye(count)
        if count == 2:
            return np.stack([one[:, left], one[:, right] - one[:, left], np.zeros((2, len(left)))])

        def gametes(a: Ints, b: Ints, first: Ints, second: Ints) -> Floats:
            # The genotype is a if neither gamete has switched yet, b if both have, else first or second.
            mixed = one[:, first] + one[:, second]
            return np.stack([one[:, a], mixed - 2 * one[:, a], one[:, a] + one[:, b] - mixed])

        if count == 4:
            return gametes(left, right, right & 2 | left & 1, left & 2 | right & 1)
        table = gametes(left, right, (left + right) // 2, (left + right + 1) // 2)
        # A double heterozygote has two recombinant gametes with probability c, and otherwise none.
        c = np.where((left == 1) & (right == 1), r**2 / (r**2 + (1 - r) ** 2), 0)
        return (1 - c) * table + c * gametes(left, right, np.zeros_like(left), np.full_like(left, 2))
