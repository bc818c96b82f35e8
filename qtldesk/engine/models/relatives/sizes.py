"""Families grouped by size, so that the matrices of a whole group come from the list of pairs in one step."""

from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Size:
    """The families with one number of measured members."""

    #: (size, families): places in the sample.
    members: Ints
    #: (size, size, families): each pair's place in the list of related pairs. The place after the last stands for an
    #: unrelated pair, and the one after that for an individual with itself.
    pairs: Ints
    #: Its sharing is approximate, so it may not be a covariance matrix as it stands.
    approximate: bool


def sizes_of(families: Ints, pairs: Ints, approximate: Bools) -> list[Size]:
    """`families` and `approximate` are by individual of the sample, in which each family's members are neighbours."""
    _, starts, counts = np.unique(families, return_index=True, return_counts=True)
    is_approximate = approximate[starts]
    sizes = []
    for count, kind in sorted(set(zip(counts.tolist(), is_approximate.tolist(), strict=True))):
        members = starts[(counts == count) & (is_approximate == kind)] + np.arange(count)[:, None]
        # With two members, any sharing from 0 to 1 makes a covariance matrix.
        sizes.append(Size(members, _places(members, pairs, len(families)), approximate=kind and count > 2))
    return sizes


def _places(members: Ints, pairs: Ints, n: int) -> Ints:
    """`Size.pairs`. The pair i <= j is looked up by the number i n + j."""
    listed = pairs[:, 0] * n + pairs[:, 1]
    wanted = np.minimum(members[:, None], members) * n + np.maximum(members[:, None], members)
    order = np.argsort(listed)
    nearest = order.take(np.searchsorted(listed, wanted, sorter=order), mode="clip")
    unlisted = len(listed) + np.eye(len(members), dtype=np.intp)[:, :, None]
    return np.where(listed[nearest] == wanted, nearest, unlisted)


def matrices(sizes: list[Size], sharing: Floats, *, mend: bool = True) -> list[Floats]:
    """For each size, (size, size, positions, families), from `sharing`, (positions, pairs).

    With `mend`, an approximate matrix loses its negative eigenvalues, which makes it the nearest covariance matrix.
    """
    with_unlisted = np.column_stack([sharing, np.zeros(len(sharing)), np.ones(len(sharing))])
    found = []
    for size in sizes:
        matrix = with_unlisted[:, size.pairs].transpose(0, 3, 1, 2)
        if size.approximate and mend:
            values, axes = np.linalg.eigh(matrix)
            matrix = (axes * np.maximum(values, 0)[..., None, :]) @ axes.swapaxes(2, 3)
        found.append(np.ascontiguousarray(matrix.transpose(2, 3, 0, 1)))
    return found
