"""Arithmetic on vectors, as loops that vectorise and allocate nothing."""

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.models.compiled.compiling import loop


@loop
def dot(a: Floats, b: Floats) -> float:
    result = 0.0
    for i in range(len(a)):
        result += a[i] * b[i]
    return result


@loop
def weighted_dot(a: Floats, b: Floats, weights: Floats) -> float:
    result = 0.0
    for i in range(len(a)):
        result += weights[i] * a[i] * b[i]
    return result


@loop
def copy(target: Floats, source: Floats) -> None:
    for i in range(len(target)):
        target[i] = source[i]


@loop
def add_multiple(target: Floats, source: Floats, factor: float) -> None:
    for i in range(len(target)):
        target[i] += factor * source[i]


@loop
def rescale(target: Floats, factor: float) -> float:
    """Multiply in place, and return the largest size of a value."""
    largest = 0.0
    for i in range(len(target)):
        target[i] *= factor
        largest = max(largest, abs(target[i]))
    return largest
