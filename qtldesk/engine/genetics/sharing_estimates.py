"""Two ways from the markers' likelihoods to relatives' sharing at any position.

Both take families of one shape: their `likelihoods`, (markers, families, vectors), and `by_vector`, (vectors, pairs),
each pair's sharing less its expectation. They return the mean of that given the calls: (positions, families, pairs).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.genetics.inheritance import Vectors
from qtldesk.engine.genetics.maps import TIED, interval_of, recombination

# So many probabilities, of positions by families by vectors, stay in the processor's cache.
_CACHE_CELLS = 60_000


@dataclass(frozen=True)
class SharingEstimate:
    at: Callable[[Vectors, Floats, Floats, Floats, Floats, str], Floats]
    #: Whether it is a mean over inheritance vectors. Then a family's sharing is sure to be a covariance matrix.
    is_exact: bool


def _multipoint(
    vectors: Vectors, likelihoods: Floats, by_vector: Floats, markers: Floats, positions: Floats, map_function: str
) -> Floats:
    """From all markers, by the forward-backward algorithm as in `hmm.py`, with the vectors for genotypes."""
    steps = recombination(np.diff(markers), map_function)
    forward = _messages(vectors, likelihoods, steps)
    backward = _messages(vectors, likelihoods[::-1], steps[::-1])[::-1]
    families = likelihoods.shape[1]
    found = np.empty((len(positions), families, by_vector.shape[1]))
    # The column of ones gives the sum by which to divide, in the same matrix product.
    with_ones = np.column_stack([by_vector, np.ones(vectors.size)])
    at_once = max(1, _CACHE_CELLS // (families * vectors.size))
    for start in range(0, len(positions), at_once):
        part = positions[start : start + at_once]
        left, right = interval_of(markers, part)
        joint = vectors.carried(forward[left], _fraction(part - markers[left], map_function))
        if len(markers) > 1:  # a lone marker lies on both sides, and must count once
            joint *= vectors.carried(backward[right], _fraction(markers[right] - part, map_function))
        sums = (joint.reshape(-1, vectors.size) @ with_ones).reshape(len(part), families, -1)
        found[start : start + at_once] = sums[..., :-1] / sums[..., -1:]
    return found


def _messages(vectors: Vectors, likelihoods: Floats, steps: Floats) -> Floats:
    """At each marker: the Walsh transform of the vectors' probabilities, given the calls up to and including it."""
    messages = np.empty(likelihoods.shape)
    messages[0] = vectors.transformed(likelihoods[0])
    for k in range(1, len(likelihoods)):
        carried = vectors.carried(messages[k - 1], steps[k - 1 : k])[0]
        messages[k] = vectors.transformed(carried * likelihoods[k])
    return messages


def _from_flanking_markers(
    vectors: Vectors, likelihoods: Floats, by_vector: Floats, markers: Floats, positions: Floats, map_function: str
) -> Floats:
    """Haseman and Elston's estimate at each marker alone, and Fulker and Cardon's regression on the flanking two.

    Sibs' sharing at two loci has the correlation c = (1 - 2r)^2. For a position q between the markers 1 and 2,

        beta_1 = (c_1q - c_q2 c_12) / (1 - c_12^2)        (Xu and Atchley 1995, equations 4 and 5),

    and likewise beta_2. Their alpha is not needed, since the sharing is taken about its expectation.
    """

    def correlation(distance: Floats) -> Floats:
        return (1 - 2 * _fraction(distance, map_function)) ** 2

    at_markers = likelihoods @ by_vector / likelihoods.sum(axis=2, keepdims=True)
    left, right = interval_of(markers, positions)
    c_1q = correlation(positions - markers[left])
    c_q2 = correlation(markers[right] - positions)
    c_12 = correlation(markers[right] - markers[left])
    # Two markers at one position count equally.
    apart = markers[right] - markers[left] > TIED
    beta_1 = np.divide(c_1q - c_q2 * c_12, 1 - c_12**2, out=np.full(len(positions), 0.5), where=apart)
    beta_2 = np.divide(c_q2 - c_1q * c_12, 1 - c_12**2, out=np.full(len(positions), 0.5), where=apart)
    return beta_1[:, None, None] * at_markers[left] + beta_2[:, None, None] * at_markers[right]


def _fraction(distance: Floats, map_function: str) -> Floats:
    """A position that is tied with a marker may lie a hair on its other side."""
    return recombination(np.maximum(distance, 0), map_function)


#: By the value of a model's option `probabilities`.
SHARING_ESTIMATES = {
    "multipoint": SharingEstimate(_multipoint, is_exact=True),
    "flanking": SharingEstimate(_from_flanking_markers, is_exact=False),
}
