"""Arrays for a kernel to work in."""

import math

import numpy as np

from qtldesk.engine.core.arrays import Floats

# In bytes, of which a number has 8.
_CACHE_LINE = 64


def aligned_zeros(*shape: int) -> Floats:
    """An array that starts on a line of the processor's cache. Then no load of a whole vector spans two."""
    size = math.prod(shape)
    memory = np.zeros(size + _CACHE_LINE // 8)
    first = -memory.ctypes.data % _CACHE_LINE // 8
    return memory[first : first + size].reshape(shape)
