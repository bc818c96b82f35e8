"""The Walsh transform, which does for inheritance vectors what Fourier's does for waves.

For a function p of the vectors v of some bits, and each set s of those bits,

    P(s) = sum_v p(v) (-1)^(the number of bits that s and v have in common).

Taking it twice gives p again, times the number of vectors.
"""

from functools import cache

import numpy as np

from qtldesk.engine.core.arrays import Floats

# The sign is a product over the bits, so they can be transformed in any groups. One at a time needs the least
# arithmetic, but a matrix product with up to 64 signs is quicker.
_BITS_AT_ONCE = 6


def walsh_transform(values: Floats) -> Floats:
    """Along the last axis, whose length is a power of 2."""
    shape = values.shape
    bits = shape[-1].bit_length() - 1
    group_count = max(-(-bits // _BITS_AT_ONCE), 1)
    lowest, *higher = (1 << len(group) for group in np.array_split(np.arange(bits), group_count))
    values = values.reshape(-1, lowest) @ _signs(lowest)
    done = lowest
    for size in higher:
        values = _signs(size) @ values.reshape(-1, size, done)
        done *= size
    return values.reshape(shape)


@cache
def _signs(size: int) -> Floats:
    """Hadamard's matrix."""
    vectors = np.arange(size)
    in_common = np.bitwise_count(vectors[:, None] & vectors)
    return np.where(in_common % 2, -1.0, 1.0)
