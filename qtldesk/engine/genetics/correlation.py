"""How strongly markers go together, and which of them have their alleles the wrong way round.

The measure is z, the correlation of two markers' additive codes times the root of their number of shared calls. For
unlinked markers it is about standard normal.
"""

import numpy as np
from numpy.typing import NDArray

from qtldesk.engine.core.arrays import Calls, Ints
from qtldesk.engine.core.meaning import ADDITIVE
from qtldesk.engine.genetics.crosses import AA, BB, CALL_VALUES, Cross

#: Single precision halves the memory that thousands of markers take.
Codes = NDArray[np.float32]

#: Each marker is compared with this many before it, so that one or two poor markers break no chain.
NEIGHBOURS = 4

# Unlinked markers reach this z once in 16,000 pairs.
_CLEARLY_LINKED = 4.0
# So that a marker that does not segregate gets codes of 0.
_LEAST_VARIANCE = 1e-6


def standard_codes(cross: Cross, calls: Calls, effect: int) -> Codes:
    """(markers, individuals): centred, of variance 1 over the typed individuals, and 0 where untyped."""
    joint = cross.emission(0) * cross.start[:, None]
    expected_by_call = cross.design[:, effect] @ joint / joint.sum(axis=0)
    codes = expected_by_call.astype(np.float32)[calls]
    typed = calls > 0
    count = np.maximum(typed.sum(axis=1, keepdims=True), 1).astype(np.float32)
    mean = (codes * typed).sum(axis=1, keepdims=True) / count
    centred = (codes - mean) * typed
    variance = (centred**2).sum(axis=1, keepdims=True) / count
    return centred / np.sqrt(np.maximum(variance, _LEAST_VARIANCE))


def z_to_previous(codes: Codes, *, by_count: bool = False) -> Codes:
    """(markers, `NEIGHBOURS`): z with the marker before, with the one before that, and so on.

    The sum of the codes' products is scaled by the root of their sum of squares, or else `by_count`.
    """
    z = np.zeros((len(codes), NEIGHBOURS), dtype=np.float32)
    for lag in range(1, min(NEIGHBOURS + 1, len(codes))):
        products = codes[lag:] * codes[:-lag]
        variances = np.count_nonzero(products, axis=1) if by_count else (products**2).sum(axis=1)
        z[lag:, lag - 1] = products.sum(axis=1) / np.sqrt(np.maximum(variances, 1))
    return z


def additive_effects(cross: Cross) -> list[int]:
    """Their columns in D."""
    return [k for k, effect in enumerate(cross.effects) if effect.kind == ADDITIVE]


def swapped_markers(cross: Cross, calls: Calls, effect: int = 0) -> Ints:
    """The markers of one chromosome that are out of phase with most of those to which they are linked.

    Each marker takes its phase, 1 or -1, from the earlier neighbour that says most about it, and joins that one's
    group. A marker that is linked to none starts a group.
    """
    # Where one allele is rare, two unlinked markers often share no carrier of it. The squares of the products are then
    # far too small, and would make a slight negative correlation look certain.
    z = z_to_previous(
        standard_codes(cross, calls, effect), by_count=cross.has_rare_genotypes and cross.has_recurrent_parent
    )
    lags = np.abs(z).argmax(axis=1)
    strongest = z[np.arange(len(z)), lags]
    phase = np.ones(len(z), dtype=int)
    group = np.arange(len(z))
    for marker in np.flatnonzero(np.abs(strongest) > _CLEARLY_LINKED).tolist():
        neighbour = marker - 1 - lags[marker]
        phase[marker] = phase[neighbour] if strongest[marker] > 0 else -phase[neighbour]
        group[marker] = group[neighbour]
    majority = np.where(np.bincount(group, weights=phase) >= 0, 1, -1)
    return np.flatnonzero(phase != majority[group])


def with_alleles_swapped(cross: Cross, calls: Calls) -> Calls:
    """The two outer genotypes change places: the homozygotes, or a backcross's two. So "not AA" becomes "not BB"."""
    first, last = cross.bits if len(cross.bits) == 2 else (AA, BB)
    every_call = np.arange(CALL_VALUES)
    others = every_call & ~(first | last)
    was_first = np.where(every_call & first, last, 0)
    was_last = np.where(every_call & last, first, 0)
    return (others | was_first | was_last).astype(np.uint8)[calls]
