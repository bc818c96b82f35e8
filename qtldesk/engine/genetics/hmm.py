"""Multipoint genotype probabilities by the forward-backward algorithm.

With T_k the transitions from marker k to the next, and e_k the probability of marker k's call under each genotype,

    forward[k] = e_k * (T_k-1' forward[k - 1])        backward[k] = e_k * (T_k backward[k + 1]),

starting from the cross's frequencies times e at the first marker, and from e at the last. Q at any position x between
markers k and k + 1 is then proportional to

    (T(x - x_k)' forward[k]) * (T(x_k+1 - x) backward[k + 1]),

so positions are continuous and no result depends on a grid. Arrays are (positions, genotypes, individuals).
"""

import numpy as np

from qtldesk.engine.core.arrays import Calls, Floats
from qtldesk.engine.genetics.crosses import Cross
from qtldesk.engine.genetics.maps import interval_of, recombination, recombination_derivatives


class Multipoint:
    """Q for individuals of one cross type on one chromosome. `calls` is (markers, individuals).

    Both messages include their own marker's call, and each individual's has an arbitrary scale.
    """

    def __init__(self, cross: Cross, markers: Floats, calls: Calls, error_prob: float, map_function: str) -> None:
        self.cross = cross
        self.markers = markers
        self.map_function = map_function
        self._calls = calls
        self._emission = cross.emission(error_prob)
        self._transitions = cross.transition(recombination(np.diff(markers), map_function))

        self.forward = np.ascontiguousarray(self._emission.take(calls, axis=1).transpose(1, 0, 2))
        self.backward = self.forward.copy()
        self.forward[0] *= cross.start[:, None]
        _propagate(self.forward, self._transitions.swapaxes(1, 2))
        _propagate(self.backward[::-1], self._transitions[::-1])

    def at(self, positions: Floats) -> Floats:
        if len(self.markers) == 1:
            return np.repeat(_normalised(self.forward.copy()), len(positions), axis=0)
        left, right = interval_of(self.markers, positions)
        joint = self.step(positions - self.markers[left]).swapaxes(1, 2) @ self.forward[left]
        joint *= self.step(self.markers[right] - positions) @ self.backward[right]
        return _normalised(joint)

    def derivatives(self, position: float) -> Floats:
        """(3, genotypes, individuals): Q and its first two derivatives by position, per cM.

        Q = u / s, where u = a b is the product of the messages from the two sides and s its sum over genotypes. So

            Q' = (u' - Q s') / s        Q'' = (u'' - 2 Q' s' - Q s'') / s.
        """
        (left,), (right,) = interval_of(self.markers, np.array([position]))
        a = self.step_derivatives(position - self.markers[left]).swapaxes(1, 2) @ self.forward[left]
        b = self.step_derivatives(self.markers[right] - position) @ self.backward[right]
        b[1] *= -1  # the right-hand distance shrinks as the position grows
        u = np.stack([a[0] * b[0], a[1] * b[0] + a[0] * b[1], a[2] * b[0] + 2 * a[1] * b[1] + a[0] * b[2]])
        s = u.sum(axis=1)
        q = u[0] / s[0]
        slope = (u[1] - q * s[1]) / s[0]
        bend = (u[2] - 2 * slope * s[1] - q * s[2]) / s[0]
        return np.stack([q, slope, bend])

    def from_neighbours(self) -> Floats:
        """(markers, genotypes, individuals): Q at each marker, given all calls but its own."""
        joint = np.empty_like(self.forward)
        joint[0] = self.cross.start[:, None]
        np.matmul(self._transitions.swapaxes(1, 2), self.forward[:-1], out=joint[1:])
        joint[:-1] *= self._transitions @ self.backward[1:]
        return _normalised(joint)

    def emission_at(self, marker: int) -> Floats:
        """(genotypes, individuals): the probability of this marker's call."""
        return self._emission.take(self._calls[marker], axis=1)

    def step(self, distances: Floats) -> Floats:
        """(distances, left genotype, right genotype): T, up to a factor that cancels in Q."""
        return self.cross.unscaled_transition(recombination(np.maximum(distances, 0), self.map_function))

    def step_derivatives(self, distance: float) -> Floats:
        """(3, left genotype, right genotype): `step`, and by the chain rule its first two derivatives per cM."""
        r, slope, bend = recombination_derivatives(np.array([max(distance, 0.0)]), self.map_function)
        table, by_r, twice_by_r = (self.cross.unscaled_transition(r, order)[0] for order in range(3))
        return np.stack([table, by_r * slope, twice_by_r * slope**2 + by_r * bend])


def _propagate(messages: Floats, steps: Floats) -> None:
    """Turn emissions into messages, in place, rescaling each step so that nothing underflows."""
    # On a dense map the time goes into calls, not arithmetic, and `dot` is the quickest to call.
    ones = np.ones(messages.shape[1])
    for previous, current, step in zip(messages[:-1], messages[1:], steps, strict=True):
        current *= step.dot(previous)
        current /= ones.dot(previous)


def _normalised(joint: Floats) -> Floats:
    """In place, so that each individual's genotypes add up to 1."""
    joint /= joint.sum(axis=1, keepdims=True)
    return joint
