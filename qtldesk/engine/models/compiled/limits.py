"""When a kernel's EM stops."""

from typing import NamedTuple

#: Stands for infinity, which the compiler is told never occurs. Its square is still a number.
HUGE = 1e150
#: A smaller gain in the log likelihood is rounding.
NO_GAIN = 1e-10


class Limits(NamedTuple):
    #: How far the log likelihood may be from its maximum.
    tolerance: float
    most_iterations: int
    #: As a share of the null model's variance.
    variance_floor: float
    #: Per individual. It keeps the equations solvable when a genotype class is empty.
    ridge: float
