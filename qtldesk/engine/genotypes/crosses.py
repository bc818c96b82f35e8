"""The tables that define each type of cross.

A marker call is a set of bits, one for each genotype that it allows; 0 is a missing call.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import Polynomial, polynomial

from qtldesk.engine.arrays import Floats

MISSING, AA, AB, BB = 0, 1, 2, 4
NOT_BB, NOT_AA = AA | AB, AB | BB
CALL_VALUES = 16

# Conflicting calls at tied markers must stay possible, however unlikely.
_LEAST_ERROR = 1e-50
_LEAST_RECOMBINATION = 1e-14


@dataclass(frozen=True, eq=False)
class Cross:
    """A Markov chain of genotypes along a chromosome, and Kao and Zeng's design matrix D."""

    key: str
    title: str
    genotypes: tuple[str, ...]
    #: The call that stands for each genotype.
    bits: tuple[int, ...]
    start: Floats
    #: (degree + 1, from, to): a matrix polynomial in the recombination fraction of one meiosis. It equals
    #: the transition matrix times a factor that is the same for every row.
    steps: Floats
    effects: tuple[str, ...]
    #: (genotypes, effects).
    design: Floats

    def transition(self, r: Floats) -> Floats:
        """(len(r), from, to)."""
        table = self.unscaled_transition(r)
        return table / table.sum(axis=2, keepdims=True)

    def unscaled_transition(self, r: Floats, derivative: int = 0) -> Floats:
        """The polynomial `steps`, or a derivative by r: (len(r), from, to)."""
        steps = polynomial.polyder(self.steps, derivative) if derivative else self.steps
        powers = np.maximum(r, _LEAST_RECOMBINATION)[:, None] ** np.arange(len(steps))
        return (powers @ steps.reshape(len(steps), -1)).reshape(len(r), *steps.shape[1:])

    def emission(self, error_prob: float) -> Floats:
        """(genotypes, calls): the probability of each call given the true genotype.

        A wrong call is equally likely to be any other genotype, so a call that allows k of g genotypes has
        probability 1 - e (g - k) / (g - 1) under those and e k / (g - 1) under the rest.
        """
        error, count = max(error_prob, _LEAST_ERROR), len(self.bits)
        allowed = (np.array(self.bits)[:, None] & np.arange(CALL_VALUES)) > 0
        k = allowed.sum(axis=0)
        table = np.where(allowed, 1 - error * (count - k) / (count - 1), error * k / (count - 1))
        table[:, k == 0] = 1.0
        return table

    def call_name(self, call: int) -> str:
        allowed = [name for name, bit in zip(self.genotypes, self.bits, strict=True) if call & bit]
        if len(allowed) == len(self.genotypes) - 1 > 1:
            return "not " + next(name for name in self.genotypes if name not in allowed)
        return " or ".join(allowed)


def _steps(rows: list[list[Polynomial]]) -> Floats:
    table = np.zeros((max(len(cell.coef) for row in rows for cell in row), len(rows), len(rows)))
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            table[: len(cell.coef), i, j] = cell.coef
    return table


def _two_states(stay: Polynomial, switch: Polynomial) -> Floats:
    return _steps([[stay, switch], [switch, stay]])


_r = Polynomial([0.0, 1.0])
_s = 1 - _r
_HALVES = np.array([0.5, 0.5])

BACKCROSS = Cross(
    key="bc",
    title="backcross",
    genotypes=("AA", "AB"),
    bits=(AA, AB),
    start=_HALVES,
    steps=_two_states(_s, _r),
    effects=("a",),
    design=np.array([[0.5], [-0.5]]),
)
BACKCROSS_TO_B = replace(BACKCROSS, genotypes=("AB", "BB"), bits=(AB, BB))

F2 = Cross(
    key="f2",
    title="F2 intercross",
    genotypes=("AA", "AB", "BB"),
    bits=(AA, AB, BB),
    start=np.array([0.25, 0.5, 0.25]),
    steps=_steps([[_s**2, 2 * _r * _s, _r**2], [_r * _s, _s**2 + _r**2, _r * _s], [_r**2, 2 * _r * _s, _s**2]]),
    effects=("a", "d"),
    design=np.array([[1.0, -0.5], [0.0, 0.5], [-1.0, -0.5]]),
)

DOUBLED_HAPLOID = replace(
    BACKCROSS,
    key="dh",
    title="doubled haploids",
    genotypes=("AA", "BB"),
    bits=(AA, BB),
    design=np.array([[1.0], [-1.0]]),
)
# Haldane and Waddington (1931): lines recombine with probability 2r / (1 + 2r) under selfing and
# 4r / (1 + 6r) under sib mating.
SELFED_RIL = replace(
    DOUBLED_HAPLOID, key="riself", title="selfed recombinant inbred lines", steps=_two_states(_r**0, 2 * _r)
)
SIB_RIL = replace(
    DOUBLED_HAPLOID, key="risib", title="sib-mated recombinant inbred lines", steps=_two_states(1 + 2 * _r, 4 * _r)
)

CROSSES = {cross.key: cross for cross in (BACKCROSS, F2, DOUBLED_HAPLOID, SELFED_RIL, SIB_RIL)}
