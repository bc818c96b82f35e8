"""Multipoint genotype probabilities by the forward-backward algorithm.

The messages are kept at the markers. Q at any position x between markers k and k + 1 is proportional to

    (forward[k] T(x - x_k)) * (T(x_k+1 - x) backward[k + 1]),

so positions are continuous and no result depends on a grid. Arrays are (positions, genotypes, individuals).
"""

import numpy as np

from qtldesk.engine.core.arrays import Calls, Floats
from qtldesk.engine.genetics.crosses import Cross
from qtldesk.engine.genetics.maps import interval_of, recombination, recombination_derivatives


class Multipoint:
    """Q for individuals of one cross type on one chromosome. Both messages include their own marker's call."""

    def __init__(self, cross: Cross, markers: Floats, calls: Calls, error_prob: float, map_function: str) -> None:
        self.cross, self.markers, self.map_function = cross, markers, map_function
        steps = cross.transition(recombination(np.diff(markers), map_function))
        self._emission, self._calls = cross.emission(error_prob), calls
        self.forward = np.ascontiguousarray(self._emission.take(calls, axis=1).transpose(1, 0, 2))
        self.backward = self.forward.copy()
        self.forward[0] *= cross.start[:, None]
        _propagate(self.forward, steps.transpose(0, 2, 1))
        _propagate(self.backward[::-1], steps[::-1])

    def at(self, positions: Floats) -> Floats:
        if len(self.markers) == 1:
            return np.repeat(self.forward / self.forward.sum(axis=1, keepdims=True), len(positions), axis=0)
        left, right = interval_of(self.markers, positions)
        into = self.step(positions - self.markers[left]).transpose(0, 2, 1)
        joint = into @ self.forward[left]
        joint *= self.step(self.markers[right] - positions) @ self.backward[right]
        joint /= joint.sum(axis=1, keepdims=True)
        return joint

    def derivatives(self, position: float) -> Floats:
        """(3, genotypes, individuals): Q and its first two derivatives by position, per cM."""
        (left,), (right,) = interval_of(self.markers, np.array([position]))
        a = self.step_derivatives(position - self.markers[left]).transpose(0, 2, 1) @ self.forward[left]
        b = self.step_derivatives(self.markers[right] - position) @ self.backward[right]
        b[1] *= -1  # the right-hand distance shrinks as the position grows
        u = np.stack([a[0] * b[0], a[1] * b[0] + a[0] * b[1], a[2] * b[0] + 2 * a[1] * b[1] + a[0] * b[2]])
        total = u.sum(axis=1)
        q = u[0] / total[0]
        slope = (u[1] - q * total[1]) / total[0]
        return np.stack([q, slope, (u[2] - 2 * slope * total[1] - q * total[2]) / total[0]])

    def from_neighbours(self) -> Floats:
        """(markers, genotypes, individuals): Q at each marker, given all calls but its own."""
        steps = self.cross.transition(recombination(np.diff(self.markers), self.map_function))
        joint = np.empty_like(self.forward)
        joint[0] = self.cross.start[:, None]
        np.matmul(steps.transpose(0, 2, 1), self.forward[:-1], out=joint[1:])
        joint[:-1] *= steps @ self.backward[1:]
        joint /= joint.sum(axis=1, keepdims=True)
        return joint

    def emission_at(self, marker: int) -> Floats:
        return self._emission.take(self._calls[marker], axis=1)

    def step(self, distance: Floats) -> Floats:
        return self.cross.unscaled_transition(recombination(np.maximum(distance, 0), self.map_function))

    def step_derivatives(self, distance: float) -> Floats:
        r, slope, bend = recombination_derivatives(np.array([max(distance, 0.0)]), self.map_function)
        t0, t1, t2 = (self.cross.unscaled_transition(r, order)[0] for order in range(3))
        return np.stack([t0, t1 * slope, t2 * slope**2 + t1 * bend])


def _propagate(messages: Floats, steps: Floats) -> None:
    """Turn emissions into messages, in place, rescaling each step so that nothing underflows."""
    for previous, current, step in zip(messages[:-1], messages[1:], steps, strict=True):
        carried = step @ previous
        carried /= np.add.reduce(carried, axis=0)
        current *= carried
