"""Powers and logarithms of `Lanes`. The system's own take one number at a time."""

import math

import numpy as np

from qtldesk.engine.models.binary.kernel.arrays import Lanes
from qtldesk.engine.models.binary.kernel.lanes import exponent, larger, mantissa, power_of_two, rounded
from qtldesk.engine.models.compiled.compiling import loop

LOG_2 = math.log(2)
_ROOT_2 = math.sqrt(2)
# The polynomial that meets 2^r at Chebyshev's seven points from -1/2 to 1/2 is nowhere more than 6e-9 from it.
_POINTS = np.cos(np.linspace(0, np.pi, 7)) / 2
_, _C1, _C2, _C3, _C4, _C5, _C6 = np.polynomial.polynomial.polyfit(_POINTS, 2**_POINTS, 6).tolist()


@loop
def exp2(x: Lanes) -> Lanes:
    """2^x, for x within +-1000. With k the nearest whole number, it is 2^k 2^r."""
    k = rounded(x)
    r = x - k
    return power_of_two(k) * (1 + r * (_C1 + r * (_C2 + r * (_C3 + r * (_C4 + r * (_C5 + r * _C6))))))


@loop
def log(x: Lanes) -> Lanes:
    """With x = 2^k m and z = (m - sqrt 2) / (m + sqrt 2), it is (k + 1/2) log 2 + 2 atanh z. The series gives 1e-12."""
    m = mantissa(x)
    z = (m - _ROOT_2) / (m + _ROOT_2)
    s = z * z
    atanh = z * (1 + s * (1 / 3 + s * (1 / 5 + s * (1 / 7 + s * (1 / 9 + s * (1 / 11 + s * (1 / 13)))))))
    return (exponent(x) + 0.5) * LOG_2 + 2 * atanh


@loop
def size(x: Lanes) -> Lanes:
    return larger(x, 0 - x)
