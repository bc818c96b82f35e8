"""The pieces of the exact joint Q of linked QTL.

For positions x_1 < ... < x_m on one chromosome, the joint probability of their genotypes is proportional to

    link(None, x_1) link(x_1, x_2) ... link(x_m, None),

where a link is (genotype on the left, genotype on the right, individuals) and holds the calls between its two ends.
None is the chromosome's end, which has one "genotype". Each individual's link has an arbitrary scale.
"""

from collections.abc import Callable

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.genetics.flanking import Flanking
from qtldesk.engine.genetics.hmm import Multipoint
from qtldesk.engine.genetics.maps import interval_of

#: From positions to their links with a fixed end: (positions, left, right, individuals).
Links = Callable[[Floats], Floats]


def links_from(chain: Multipoint | Flanking, anchor: float | None, *, rightwards: bool) -> Links:
    """To positions on the right of `anchor`, or on its left."""
    if isinstance(chain, Flanking):
        # The papers treat the QTL as independent, given the markers.
        return lambda x: _independent(chain, anchor, x, rightwards)
    messages, first = (chain.forward if rightwards else chain.backward)[:, None], 0
    if anchor is not None:
        first = _next_marker(chain, anchor, rightwards)
        messages = np.einsum(
            "ab,kbgn->kagn", _step(chain, np.array([anchor]), first, rightwards)[0], _products(chain, first, rightwards)
        )

    def links(positions: Floats) -> Floats:
        behind = interval_of(chain.markers, positions)[0 if rightwards else 1]
        step = chain.step(np.abs(positions - chain.markers[behind]))
        found = (step.transpose(0, 2, 1) if rightwards else step)[:, None] @ messages[behind]
        if anchor is None and len(chain.markers) == 1 and not rightwards:
            found[:] = 1  # the lone marker's call is in the link on the left
        elif anchor is not None:
            direct = behind < first if rightwards else behind > first
            step = chain.step(np.abs(positions[direct] - anchor))
            found[direct] = (step if rightwards else step.transpose(0, 2, 1))[..., None]
        return found if rightwards else found.transpose(0, 2, 1, 3)

    return links


def _next_marker(chain: Multipoint, anchor: float, rightwards: bool) -> int:
    return int(interval_of(chain.markers, np.array([anchor]))[1 if rightwards else 0][0])


def _step(chain: Multipoint, anchors: Floats, marker: int, rightwards: bool) -> Floats:
    """(anchor's genotype, marker's genotype)."""
    step = chain.step(np.abs(chain.markers[marker] - anchors))
    return step if rightwards else step.transpose(0, 2, 1)


def _products(chain: Multipoint, first: int, rightwards: bool, last: int | None = None) -> Floats:
    """(markers, genotype at `first`, genotype at the marker, individuals): the calls from `first` up to each marker."""
    order = range(first, len(chain.markers) if last is None else last + 1) if rightwards else range(first, -1, -1)
    steps, genotypes = chain.step(np.diff(chain.markers)), len(chain.cross.bits)
    products = np.zeros((len(chain.markers), genotypes, genotypes, chain.forward.shape[2]))
    running = np.eye(genotypes)[:, :, None]
    for k in order:
        if k != first:
            running = (steps[k - 1].T if rightwards else steps[k]) @ running
            running /= running.sum(axis=(0, 1))
        running = products[k] = running * chain.emission_at(k)
    return products


def link_derivatives(chain: Multipoint | Flanking, left: float | None, right: float | None) -> Floats:
    """(3, 3, left genotypes, right genotypes, individuals): [p, q] is derivative p by `left` and q by `right`."""
    if isinstance(chain, Flanking):
        count, n = len(chain.cross.bits), chain.states.shape[1]
        found = np.zeros((3, 3, 1 if left is None else count, 1 if right is None else count, n))
        if right is None:
            found[0, 0] = 1
        else:
            found[0] = chain.derivatives(right)[:, None]
        return found
    signs = np.array([1.0, -1.0, 1.0])[:, None, None]
    n, markers, still = chain.forward.shape[2], chain.markers, np.eye(3)[:, :1, None]
    first = 0 if left is None else _next_marker(chain, left, True)
    last = len(markers) - 1 if right is None else _next_marker(chain, right, False)
    before = still if left is None else signs * chain.step_derivatives(markers[first] - left)
    after = still if right is None else chain.step_derivatives(right - markers[last])
    if left is not None and right is not None and first > last:
        direct = np.concatenate([chain.step_derivatives(right - left), np.zeros((2, *after.shape[1:]))])
        return np.repeat((signs[:, None] * direct[np.add.outer(range(3), range(3))])[..., None], n, axis=4)
    if left is None:
        core = chain.forward[last][None]
    elif right is None:
        core = chain.backward[first][:, None] if len(markers) > 1 else np.ones((before.shape[1], 1, n))
    else:
        core = _products(chain, first, True, last)[last]
    return np.einsum("pab,bcn,qcd->pqadn", before, core, after, optimize=True)


def _independent(chain: Flanking, anchor: float | None, positions: Floats, rightwards: bool) -> Floats:
    count, n = len(chain.cross.bits), chain.states.shape[1]
    if rightwards:
        return np.repeat(chain.at(positions)[:, None], 1 if anchor is None else count, axis=1)
    beyond = np.ones((1, n)) if anchor is None else chain.at(np.array([anchor]))[0]
    return np.broadcast_to(beyond, (len(positions), count, *beyond.shape)).copy()
