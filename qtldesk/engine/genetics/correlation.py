"""How strongly markers go together, and which of them have their alleles the wrong way round.

The measure is z, the correlation of two markers' additive codes times the root of their number of shared calls.
"""

import numpy as np
from numpy.typing import NDArray

from qtldesk.engine.core.arrays import Calls, Ints
from qtldesk.engine.core.meaning import ADDITIVE
from qtldesk.engine.genetics.crosses import AA, BB, CALL_VALUES, Cross

Codes = NDArray[np.float32]
NEIGHBOURS = 4
_CLEARLY_LINKED = 4.0


def standard_codes(cross: Cross, calls: Calls, effect: int) -> Codes:
    """(markers, individuals): centred, of variance 1 over the typed individuals, and 0 where untyped."""
    weights = cross.emission(0) * cross.start[:, None]
    codes = (cross.design[:, effect] @ weights / weights.sum(axis=0)).astype(np.float32)[calls]
    typed = calls > 0
    count = np.maximum(typed.sum(axis=1, keepdims=True), 1).astype(np.float32)
    codes = (codes - (codes * typed).sum(axis=1, keepdims=True) / count) * typed
    return codes / np.sqrt(np.maximum((codes**2).sum(axis=1, keepdims=True) / count, 1e-6))


def z_to_previous(codes: Codes) -> Codes:
    """(markers, lags): z with each of the markers before."""
    z = np.zeros((len(codes), NEIGHBOURS), dtype=np.float32)
    for lag in range(1, min(NEIGHBOURS + 1, len(codes))):
        products = codes[lag:] * codes[:-lag]
        z[lag:, lag - 1] = products.sum(axis=1) / np.sqrt(np.maximum((products**2).sum(axis=1), 1))
    return z


def additive_effects(cross: Cross) -> list[int]:
    return [k for k, effect in enumerate(cross.effects) if effect.kind == ADDITIVE]


def swapped_markers(cross: Cross, calls: Calls, effect: int = 0) -> Ints:
    """The markers of one chromosome that are out of phase with most of those to which they are linked."""
    z = z_to_previous(standard_codes(cross, calls, effect)).tolist()
    # Each marker takes its phase from the earlier neighbour that says most about it.
    phase, stretch = [1], [0]
    for k in range(1, len(z)):
        lag = max(range(min(k, NEIGHBOURS)), key=lambda lag: abs(z[k][lag]))
        linked = abs(z[k][lag]) > _CLEARLY_LINKED
        phase.append(phase[k - 1 - lag] * (1 if z[k][lag] > 0 else -1) if linked else 1)
        stretch.append(stretch[k - 1 - lag] if linked else k)
    majority = np.where(np.bincount(stretch, phase) >= 0, 1, -1)[stretch]
    return np.flatnonzero(majority != phase)


def with_alleles_swapped(cross: Cross, calls: Calls) -> Calls:
    """The two outer genotypes change places: the homozygotes, or a backcross's two. So "not AA" becomes "not BB"."""
    first, last = cross.bits if len(cross.bits) == 2 else (AA, BB)
    swapped = []
    for call in range(CALL_VALUES):
        untouched = call & ~(first | last)
        swapped.append(untouched | (last if call & first else 0) | (first if call & last else 0))
    return np.array(swapped, dtype=np.uint8)[calls]
