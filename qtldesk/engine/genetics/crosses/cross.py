"""What defines a type of cross: a Markov chain of genotypes along a chromosome, and Kao and Zeng's design matrix D."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from math import comb

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray

from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.core.meaning import Effect
from qtldesk.engine.genetics.crosses.calls import CALL_VALUES
from qtldesk.engine.genetics.crosses.scheme import TO_SECOND, Scheme
from qtldesk.engine.genetics.meiosis import Breeder

#: The recombination fraction of one meiosis, and its complement, from which each cross writes its transitions.
R = Polynomial([0.0, 1.0])
S = 1 - R

FEMALE = 0
MALE = 1
#: The direction of a cross, R/qtl's `pgm`: A x B or B x A, with the mother first.
FORWARD = 0
REVERSE = 1
#: An advanced intercross may have been founded by both.
RECIPROCAL = 2

# Conflicting calls at tied markers must stay possible, however unlikely.
_LEAST_ERROR = 1e-50
_LEAST_RECOMBINATION = 1e-14
# No genotype of a first generation is rarer than a quarter.
_RARE = 0.24


@dataclass(frozen=True, eq=False)
class XGroup:
    """The individuals who follow one chain on the X chromosome. None stands for either sex, or either direction."""

    sex: int | None
    direction: int | None
    cross: "Cross"


@dataclass(frozen=True, eq=False, kw_only=True)
class Cross:
    #: As in `--cross`. See also `name`.
    key: str
    title: str
    #: How it was bred from one F1. None for sib mating, and for crosses of more than two lines.
    scheme: Scheme | None = None
    genotypes: tuple[str, ...]
    #: The call that stands for each genotype.
    bits: tuple[int, ...]
    #: Each genotype's frequency.
    start: Floats
    #: (n + 1, from, to): a matrix polynomial in the recombination fraction r of one meiosis, whose entry k multiplies
    #: r^k (1 - r)^(n - k). In plain powers of r, a late generation's terms would be huge and cancel. It equals the
    #: transition matrix times a factor that is the same for every row. `transition_table` and `two_loci` make it.
    steps: Floats
    effects: tuple[Effect, ...]
    #: D: (genotypes, effects).
    design: Floats
    #: Breeds the population gamete by gamete, without using `steps`: (loci, individuals) indices into `genotypes`.
    breed: Callable[[Breeder], Ints]
    #: The lines that a family of this type names. A backcross also names the one to which the F1 was crossed.
    parent_count: int = 2
    #: If not, a chromosome named X is an autosome.
    has_sexes: bool = True
    #: How the X chromosome is inherited. Empty if it is not modelled.
    x_groups: tuple[XGroup, ...] = ()
    #: What `x_groups` take for granted, where the name of the cross leaves it open.
    x_assumption: str = ""
    #: Whether Kao and Zeng's tables for two flanking markers apply.
    has_flanking_tables: bool = True
    #: In cM. If it is set, the chain of Q passes through a grid this fine as well as through the markers.
    chain_step: float | None = None

    @property
    def name(self) -> str:
        """What `cross_named` makes it from: the key, with an intercross's generation or a second recurrent parent."""
        if self.scheme is not None and self.scheme.intercrosses:
            return f"{self.key}{self.scheme.generation}"
        return self.key + TO_SECOND if self.is_to_second_parent else self.key

    @property
    def is_biallelic(self) -> bool:
        """Whether it segregates for two alleles, A and B. A four-way cross has four."""
        return len(self.genotypes) <= 3

    @property
    def has_heterozygotes(self) -> bool:
        return any(genotype[0] != genotype[-1] for genotype in self.genotypes)

    @property
    def has_recurrent_parent(self) -> bool:
        """Whether the F1 was crossed to an inbred line, whatever came after."""
        return self.parent_count == 3

    @property
    def is_to_second_parent(self) -> bool:
        return self.scheme is not None and self.scheme.to_second_parent

    @property
    def is_backcross(self) -> bool:
        """Whether each individual has an inbred line for a parent, and so one of two genotypes."""
        was_selfed_since = self.scheme is not None and bool(self.scheme.selfings or self.scheme.ending)
        return self.has_recurrent_parent and not was_selfed_since

    @property
    def has_rare_genotypes(self) -> bool:
        """Whether one is rarer than any in an F2, so that a sample may hold few or none of it."""
        return bool(self.start.min() < _RARE)

    @property
    def can_be_selfed(self) -> bool:
        """Whether it has heterozygotes, and a scheme that can go on to their selfed progeny."""
        return self.scheme is not None and not (self.scheme.intercrosses or self.scheme.ending)

    @property
    def progeny_selfings(self) -> int:
        return 0 if self.scheme is None else self.scheme.progeny_selfings

    @property
    def dominance_seen(self) -> float:
        """The share of d that a heterozygote's trait shows. It is less than 1 in the mean of its selfed progeny."""
        return 0.5**self.progeny_selfings

    @property
    def has_hemizygous_males(self) -> bool:
        """Whether males, with their one copy of X, are modelled apart from females there."""
        return any(group.sex == MALE for group in self.x_groups)

    def transition(self, r: Floats) -> Floats:
        """(len(r), from, to)."""
        table = self.unscaled_transition(r)
        return table / table.sum(axis=2, keepdims=True)

    def transition_derivatives(self, r: Floats) -> tuple[Floats, Floats, Floats]:
        """`transition`, and its first two derivatives by r.

        With T = U / s, where s is the sum of U's row: T' = (U' - T s') / s and T'' = (U'' - 2 T' s' - T s'') / s.
        """
        u0, u1, u2 = (self.unscaled_transition(r, order) for order in range(3))
        s0, s1, s2 = (u.sum(axis=2, keepdims=True) for u in (u0, u1, u2))
        table = u0 / s0
        slope = (u1 - table * s1) / s0
        bend = (u2 - 2 * slope * s1 - table * s2) / s0
        return table, slope, bend

    def unscaled_transition(self, r: Floats, derivative: int = 0) -> Floats:
        """The polynomial `steps`, or a derivative by r: (len(r), from, to)."""
        steps = self.steps
        for _ in range(derivative):
            steps = _derivative(steps)
        r = np.maximum(r, _LEAST_RECOMBINATION)[:, None]
        k = np.arange(len(steps))
        powers = r**k * (1 - r) ** k[::-1]
        return (powers @ steps.reshape(len(steps), -1)).reshape(len(r), *steps.shape[1:])

    def emission(self, error_prob: float) -> Floats:
        """(genotypes, calls): the probability of each call given the true genotype.

        A wrong call is equally likely to be any other genotype, so a call that allows k of g genotypes has
        probability 1 - e (g - k) / (g - 1) under those and e k / (g - 1) under the rest.
        """
        e = max(error_prob, _LEAST_ERROR)
        g = len(self.bits)
        allowed = self._allowed
        k = allowed.sum(axis=0)
        table = np.where(allowed, 1 - e * (g - k) / (g - 1), e * k / (g - 1))
        table[:, k == 0] = 1.0  # a missing call says nothing
        return table

    @property
    def states(self) -> NDArray[np.int8]:
        """By call value: the index of the one genotype that it allows, or -1."""
        allowed = self._allowed
        return np.where(allowed.sum(axis=0) == 1, allowed.argmax(axis=0), -1).astype(np.int8)

    @cached_property
    def _allowed(self) -> Bools:
        """(genotypes, calls): whether each possible call allows each genotype."""
        calls = np.arange(max(CALL_VALUES, 2 * max(self.bits)))
        return (np.array(self.bits)[:, None] & calls) > 0

    def merged_classes(self, partial_calls: Iterable[int]) -> list[int]:
        """The genotypes' calls, with those joined that one of the partial calls cannot tell apart."""
        classes = list(self.bits)
        for call in partial_calls:
            untouched = [one for one in classes if not one & call]
            joined = sum(one for one in classes if one & call)
            classes = [*untouched, joined]
        return classes

    def call_name(self, call: int) -> str:
        """Such as "AB", "not AA" or "AC or BD"."""
        allowed = [name for name, bit in zip(self.genotypes, self.bits, strict=True) if call & bit]
        excluded = [name for name in self.genotypes if name not in allowed]
        if len(excluded) == 1 and len(allowed) > 1:
            return f"not {excluded[0]}"
        return " or ".join(allowed)


def _derivative(steps: Floats) -> Floats:
    """With s = 1 - r, the derivative of r^k s^(n - k) is k r^(k - 1) s^(n - k) - (n - k) r^k s^(n - k - 1)."""
    if len(steps) == 1:
        return np.zeros_like(steps)
    k = np.arange(1, len(steps))[:, None, None]
    return k * steps[1:] - k[::-1] * steps[:-1]


def transition_table(rows: list[list[Polynomial]]) -> Floats:
    """A cross's `steps`, from a square table of polynomials in `R`. Each r^j is multiplied by (r + s)^(n - j) = 1."""
    terms = max(len(cell.coef) for row in rows for cell in row)
    table = np.zeros((terms, len(rows), len(rows)))
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            table[: len(cell.coef), i, j] = cell.coef
    n = terms - 1
    expansion = [[comb(n - j, k - j) if j <= k else 0 for j in range(terms)] for k in range(terms)]
    return np.tensordot(expansion, table, axes=1)


def two_states(stay: Polynomial, switch: Polynomial) -> Floats:
    return transition_table([[stay, switch], [switch, stay]])
