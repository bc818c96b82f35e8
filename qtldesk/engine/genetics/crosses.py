"""The tables that define each type of cross.

A marker call is a set of bits, one for each genotype that it allows; 0 is a missing call.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import Polynomial, polynomial
from numpy.typing import NDArray

from qtldesk.engine.core.arrays import Floats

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

    def transition_derivatives(self, r: Floats) -> tuple[Floats, Floats, Floats]:
        """`transition`, and its first two derivatives by r."""
        u0, u1, u2 = (self.unscaled_transition(r, order) for order in range(3))
        s0, s1, s2 = (u.sum(axis=2, keepdims=True) for u in (u0, u1, u2))
        t0 = u0 / s0
        t1 = (u1 - t0 * s1) / s0
        return t0, t1, (u2 - 2 * t1 * s1 - t0 * s2) / s0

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

    @property
    def states(self) -> NDArray[np.int8]:
        """By call value: the index of the one genotype that it allows, or -1."""
        allowed = (np.array(self.bits)[:, None] & np.arange(CALL_VALUES)) > 0
        return np.where(allowed.sum(axis=0) == 1, allowed.argmax(axis=0), -1).astype(np.int8)

    def merged_classes(self, partial_calls: Iterable[int]) -> list[int]:
        """The genotypes' calls, with those joined that one of the partial calls cannot tell apart."""
        classes = list(self.bits)
        for call in partial_calls:
            classes = [*(c for c in classes if not c & call), sum(c for c in classes if c & call)]
        return classes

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

THREE_WAY = replace(BACKCROSS, title="three-way cross", genotypes=("AC", "BC"), bits=(AA, BB))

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

# On X, sib mating starts from two copies of the mother's chromosome and one of the father's.
SIB_RIL_X = replace(
    SIB_RIL,
    start=np.array([2 / 3, 1 / 3]),
    steps=_steps([[3 + 8 * _r, 4 * _r], [8 * _r, 3 + 4 * _r]]),
)
SIB_RIL_X_REVERSED = replace(SIB_RIL_X, start=SIB_RIL_X.start[::-1], steps=SIB_RIL_X.steps[:, ::-1, ::-1])
MALE_X = replace(BACKCROSS, genotypes=("AY", "BY"), bits=(AA, BB))


def _selfed_once_more() -> Floats:
    """An F3's two-locus table, from the F2's by Haldane and Waddington's recursion."""
    parental, recombinant, single = _s**2 / 4, _r**2 / 4, _r * _s / 2
    coupling, repulsion = _s**2 / 2, _r**2 / 2
    same = parental + single / 2 + (coupling * _s**2 + repulsion * _r**2) / 4
    opposite = recombinant + single / 2 + (coupling * _r**2 + repulsion * _s**2) / 4
    half = single / 2 + (coupling + repulsion) * _r * _s / 2
    double = (coupling + repulsion) * (_s**2 + _r**2) / 2
    # Each row is the joint probabilities over the first locus's, times 3.
    return _steps(
        [[8 * same, 8 * half, 8 * opposite], [12 * half, 12 * double, 12 * half], [8 * opposite, 8 * half, 8 * same]]
    )


F3 = replace(F2, key="f3", title="F3 by selfing", start=np.array([3, 2, 3]) / 8, steps=_selfed_once_more())

# The mother is AB and the father CD. The contrasts are those of Liu and Zeng's (2000) discussion.
FOUR_WAY = Cross(
    key="4way",
    title="four-way cross",
    genotypes=("AC", "AD", "BC", "BD"),
    bits=(1, 2, 4, 8),
    start=np.full(4, 0.25),
    steps=_steps([[(_s**2, _r * _s, _r**2)[(i ^ j).bit_count()] for j in range(4)] for i in range(4)]),
    effects=("a[mother]", "a[father]", "d"),
    design=np.array([[0.5, 0.5, 1], [0.5, -0.5, -1], [-0.5, 0.5, -1], [-0.5, -0.5, 1]]),
)
#: The call that each of R/qtl's numbers for a four-way cross stands for.
FOUR_WAY_NUMBERS = dict(zip(map(str, range(1, 15)), (1, 4, 2, 8, 3, 12, 5, 10, 9, 6, 14, 11, 13, 7), strict=True))

#: Stands in a study whose families each have a cross of their own.
SEVERAL = replace(F2, key="several", title="crosses among several lines")
#: Stands in a study of outbred families, which has no cross.
OUTBRED = replace(F2, key="outbred", title="outbred families")

CROSSES = {cross.key: cross for cross in (BACKCROSS, F2, F3, DOUBLED_HAPLOID, SELFED_RIL, SIB_RIL, FOUR_WAY)}
