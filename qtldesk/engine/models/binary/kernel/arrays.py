"""What the kernel reads and writes. These are named tuples because numba can pass no other record at no cost.

A *class* is a genotype within a family. The coefficients are those of u, and then those of x.
"""

from typing import Any, NamedTuple, TypeAlias

from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.models.compiled.memory import aligned_zeros

#: The positions that are fitted at once.
WIDTH = 16

#: One number for each of those positions; see `lanes.py`.
Lanes: TypeAlias = Any
#: Python makes it with a last axis of `WIDTH` numbers, and the kernel sees it through `as_lanes`.
LanesArray: TypeAlias = Any


class Cells(NamedTuple):
    """A data set, sorted into cells. Its permutations differ only in whose genotypes each member gets."""

    #: (cells + 1,): where each cell's members start, and where the last one's end.
    starts: Ints
    #: (families + 1,): the same for each family's cells.
    family_starts: Ints
    #: (cells,): the class of its family's first genotype.
    first_class: Ints
    #: (classes, regressors): u, the row of D beside the indicators of the families.
    design: Floats
    #: (covariates, cells): x; and (covariates,): the largest size of each.
    covariates: Floats
    largest_covariates: Floats
    #: Whether the likelihood has the outcomes' chances. If so, (cells,): 1 for the outcome 1 and -1 for the outcome
    #: 0, the null model's logit of the outcome 1, and its chance of the cell's outcome. If not, that chance is 1.
    has_chances: bool
    signs: Floats
    null_logits: Floats
    null_chances: Floats
    #: (cells,): whether the likelihood has its members' densities; the number of such members; and (members,): y.
    is_measured: Bools
    measured_count: int
    y: Floats
    #: Without the normal density's constant.
    null_loglik: float


class Equations(NamedTuple):
    """The equations of an M step, for either factor. `equations.py` defines the letters."""

    #: (cells,): w and r for one genotype at a time, and their sums over the genotypes.
    weights: LanesArray
    pulls: LanesArray
    cell_weights: LanesArray
    cell_pulls: LanesArray
    #: (coefficients, coefficients), of which only the lower triangle is used.
    matrix: LanesArray
    #: (coefficients,): the right side, which the solution replaces.
    step: LanesArray


class State(NamedTuple):
    """Where EM stands. Threads must not share it."""

    #: (coefficients,): those of the logit.
    coefficients: LanesArray
    #: (classes,): u E, or u E'; and (cells,): x beta, or x beta'.
    class_values: LanesArray
    cell_values: LanesArray
    #: (genotypes, cells): the chance of the cell's outcome, and the mean of its y.
    chances: LanesArray
    means: LanesArray
    #: (genotypes, cells): with p a member's probability of the genotype, the sums of p and of p y.
    counts: LanesArray
    sums: LanesArray
    #: (genotypes,): Q times the likelihood, for one member at a time.
    terms: LanesArray


Memory: TypeAlias = tuple[State, Equations]


def memory_for(cells: Cells, genotypes: int) -> Memory:
    classes, regressors = cells.design.shape
    covariates, count = cells.covariates.shape
    coefficients = regressors + covariates
    state = State(
        coefficients=aligned_zeros(coefficients, WIDTH),
        class_values=aligned_zeros(classes, WIDTH),
        cell_values=aligned_zeros(count, WIDTH),
        chances=aligned_zeros(genotypes, count, WIDTH),
        means=aligned_zeros(genotypes, count, WIDTH),
        counts=aligned_zeros(genotypes, count, WIDTH),
        sums=aligned_zeros(genotypes, count, WIDTH),
        terms=aligned_zeros(genotypes, WIDTH),
    )
    equations = Equations(
        weights=aligned_zeros(count, WIDTH),
        pulls=aligned_zeros(count, WIDTH),
        cell_weights=aligned_zeros(count, WIDTH),
        cell_pulls=aligned_zeros(count, WIDTH),
        matrix=aligned_zeros(coefficients, coefficients, WIDTH),
        step=aligned_zeros(coefficients, WIDTH),
    )
    return state, equations
