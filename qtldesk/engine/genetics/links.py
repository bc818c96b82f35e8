"""The pieces of the exact joint Q of linked QTL.

Genotypes along a chromosome form a Markov chain. So for QTL at x_1 < ... < x_m, the probability of their genotypes
together with all the calls is a product, with a factor for each stretch between them:

    link(None, x_1) link(x_1, x_2) ... link(x_m, None).

None is the chromosome's end, which has one "genotype". For a stretch from x to z that holds the markers j to k,

    link(x, z) = T(x_j - x) E_j T(x_j+1 - x_j) E_j+1 ... E_k T(z - x_k),

where T is the transition matrix, and E_j is diagonal with the probability of marker j's call under each genotype. A
stretch without markers has just T(z - x). At a chromosome's end, the product is the forward or backward message.

A link is (genotype on the left, genotype on the right, individuals). The joint Q is the product over its sum, so each
individual's link may have any scale.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.genetics.flanking import Flanking
from qtldesk.engine.genetics.hmm import Multipoint
from qtldesk.engine.genetics.maps import interval_of

#: From positions to their links with a fixed end: (positions, left, right, individuals).
Links = Callable[[Floats], Floats]

# As a stretch's left end moves right its length shrinks, which turns the sign of the first derivative.
_BY_LEFT_END = np.array([1.0, -1.0, 1.0])[:, None, None]
# Stands for `step_derivatives` at a chromosome's end: the number 1, which does not change.
_AT_THE_END = np.array([1.0, 0.0, 0.0])[:, None, None]


def links_from(chain: Multipoint | Flanking, anchor: float | None, *, rightwards: bool) -> Links:
    """To positions on the right of `anchor`, or on its left. What they have in common is worked out once."""
    if isinstance(chain, Flanking):
        return partial(_independent_links, chain, anchor, rightwards)
    walk = _Walk(chain, rightwards=rightwards)
    return walk.links_from_end if anchor is None else walk.links_from(anchor)


def link_derivatives(chain: Multipoint | Flanking, left: float | None, right: float | None) -> Floats:
    """(3, 3, left genotypes, right genotypes, individuals): [p, q] is derivative p by `left` and q by `right`.

    Only the first T of a link depends on its left end, and only the last on its right end.
    """
    if isinstance(chain, Flanking):
        return _independent_derivatives(chain, left, right)
    walk = _Walk(chain, rightwards=True)
    markers = chain.markers
    first = 0 if left is None else walk.marker_ahead(left)
    last = len(markers) - 1 if right is None else int(walk.markers_behind(np.array([right]))[0])
    if left is not None and right is not None and first > last:
        return _derivatives_without_markers(chain, right - left)

    before = _AT_THE_END if left is None else _BY_LEFT_END * chain.step_derivatives(markers[first] - left)
    after = _AT_THE_END if right is None else chain.step_derivatives(right - markers[last])
    if left is None:
        between = chain.forward[last][None]
    elif right is None:
        between = _backward(chain)[first][:, None]
    else:
        between = walk.products(first, last)[last]
    return np.einsum("pab,bcn,qcd->pqadn", before, between, after, optimize=True)


def _derivatives_without_markers(chain: Multipoint, length: float) -> Floats:
    """The link is T(right - left), so [p, q] is (-1)^p times derivative p + q of T. None above the second is used."""
    by_length = chain.step_derivatives(length)
    found = np.zeros((3, 3, *by_length.shape[1:], chain.forward.shape[2]))
    for p in range(3):
        for q in range(3 - p):
            found[p, q] = (-1) ** p * by_length[p + q][..., None]
    return found


def _backward(chain: Multipoint) -> Floats:
    """A lone marker lies on both sides of a position. Its call counts once, in the link on the left."""
    return chain.backward if len(chain.markers) > 1 else np.ones_like(chain.backward)


class _Walk:
    """Along the chromosome one way. Its matrices are (genotype where it starts, genotype where it ends)."""

    def __init__(self, chain: Multipoint, *, rightwards: bool) -> None:
        self._chain = chain
        self._rightwards = rightwards

    def links_from_end(self, positions: Floats) -> Floats:
        messages = self._chain.forward if self._rightwards else _backward(self._chain)
        return self._left_to_right(self._carried(messages[:, None], positions))

    def links_from(self, anchor: float) -> Links:
        markers = self._chain.markers
        first = self.marker_ahead(anchor)
        last = len(markers) - 1 if self._rightwards else 0
        to_first = self._steps(np.array([markers[first] - anchor]))[0]
        to_markers = np.einsum("ab,kbgn->kagn", to_first, self.products(first, last))

        def links(positions: Floats) -> Floats:
            found = self._carried(to_markers, positions)
            behind = self.markers_behind(positions)
            no_marker_between = behind < first if self._rightwards else behind > first
            found[no_marker_between] = self._steps(positions[no_marker_between] - anchor)[..., None]
            return self._left_to_right(found)

        return links

    def marker_ahead(self, position: float) -> int:
        left, right = interval_of(self._chain.markers, np.array([position]))
        return int(right[0] if self._rightwards else left[0])

    def markers_behind(self, positions: Floats) -> Ints:
        left, right = interval_of(self._chain.markers, positions)
        return left if self._rightwards else right

    def products(self, first: int, last: int) -> Floats:
        """(markers, genotype at `first`, genotype at the marker, individuals): E T E ... E from `first` to each.

        They are zero for the markers that do not lie from `first` to `last`.
        """
        chain = self._chain
        _, genotypes, individuals = chain.forward.shape
        steps = self._steps(np.diff(chain.markers))
        direction = 1 if self._rightwards else -1
        products = np.zeros((len(chain.markers), genotypes, genotypes, individuals))
        products[first] = np.eye(genotypes)[:, :, None] * chain.emission_at(first)
        for marker in range(first + direction, last + direction, direction):
            previous = marker - direction
            carried = steps[min(previous, marker)].T @ products[previous]
            carried /= carried.sum(axis=(0, 1))  # so that nothing underflows
            products[marker] = carried * chain.emission_at(marker)
        return products

    def _carried(self, to_markers: Floats, positions: Floats) -> Floats:
        """Links that end at the markers, carried on to each position from the marker behind it."""
        behind = self.markers_behind(positions)
        steps = self._steps(positions - self._chain.markers[behind])
        return steps.swapaxes(1, 2)[:, None] @ to_markers[behind]

    def _steps(self, distances: Floats) -> Floats:
        return self._left_to_right(self._chain.step(np.abs(distances)))

    def _left_to_right(self, matrices: Floats) -> Floats:
        """Between the walk's order of the axes 1 and 2 and the chromosome's."""
        return matrices if self._rightwards else matrices.swapaxes(1, 2)


def _independent_links(chain: Flanking, anchor: float | None, rightwards: bool, positions: Floats) -> Floats:
    """The papers treat the QTL as independent given the markers, so a link is the Q of its right end alone."""
    genotypes = len(chain.cross.genotypes)
    if rightwards:
        return np.repeat(chain.at(positions)[:, None], 1 if anchor is None else genotypes, axis=1)
    right_end = np.ones((1, chain.states.shape[1])) if anchor is None else chain.at(np.array([anchor]))[0]
    return np.broadcast_to(right_end, (len(positions), genotypes, *right_end.shape)).copy()


def _independent_derivatives(chain: Flanking, left: float | None, right: float | None) -> Floats:
    genotypes = len(chain.cross.genotypes)
    on_left = 1 if left is None else genotypes
    on_right = 1 if right is None else genotypes
    found = np.zeros((3, 3, on_left, on_right, chain.states.shape[1]))
    if right is None:
        found[0, 0] = 1
    else:
        found[0] = chain.derivatives(right)[:, None]
    return found
