"""What the kernel reads and writes. These are named tuples because numba can pass no other record at no cost.

Each family is padded to a multiple of `LANES` individuals, with weight 0 and the first genotype for certain. An axis
of individuals includes that padding. Each family's first genotype is its reference, whose row of D is zero, so the
steps skip that genotype.
"""

from typing import NamedTuple

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.models.compiled.memory import aligned_zeros

#: The processor takes up to this many individuals at once, so a padded family leaves none to be done singly.
LANES = 16
#: In `NullModels.cofactors`, where no set of bits could be mistaken for it.
NOT_FITTED = -1


class Families(NamedTuple):
    """What all data sets have in common."""

    #: (families, genotypes, effects): D, less each family's first row.
    design: Floats
    #: (families + 1,): where each family starts, and where the last one ends.
    starts: Ints
    #: (individuals,).
    weights: Floats
    #: (families,): the sum of each one's weights.
    totals: Floats
    #: The number of individuals, without the padding.
    n: int
    #: Whether any of them has a weight other than 1.
    weighted: bool


class DataSets(NamedTuple):
    #: (sets, individuals).
    traits: Floats
    #: (sets, columns, individuals): the covariates and cofactors, without the family means.
    columns: Floats
    #: (columns,): a column is used wherever `in_use` has all of its bits. A covariate has none.
    column_bits: Ints
    #: (sets, positions): the bits of the cofactors that lie outside the window.
    in_use: Ints
    #: (sets, positions): where the LRT is wanted. Elsewhere it is given as 0.
    wanted: Bools

    def only(self, data_set: int) -> "DataSets":
        one = slice(data_set, data_set + 1)
        return DataSets(self.traits[one], self.columns[one], self.column_bits, self.in_use[one], self.wanted[one])


class NullModel(NamedTuple):
    """The model without a QTL, for one data set at one position."""

    #: (individuals,): its residuals, scaled so that y'Wy = n.
    y: Floats
    #: (rank, individuals): B, which spans the columns in use. B'WB = I, and B is orthogonal to y and the family means.
    basis: Floats
    #: The largest size of a value in `y`, and (rank,) in each row of `basis`. They bound the E step's exponents.
    largest_y: float
    largest_basis: Floats


class NullModels(NamedTuple):
    """Each data set's latest `NullModel`, which serves from position to position until the cofactors change."""

    y: Floats
    basis: Floats
    largest_y: Floats
    largest_basis: Floats
    #: (sets,): how many rows of the basis are filled in, and the bits of the cofactors for which they hold.
    rank: Ints
    cofactors: Ints


class ClassSums(NamedTuple):
    """All that an M step needs: sums over each genotype class, with each individual's probability p of being in it."""

    #: (families, genotypes): the sums of w p, which is the class's size, and of w p y.
    size: Floats
    trait: Floats
    #: (families, genotypes, columns): the sums of w p B.
    covariates: Floats


class Equations(NamedTuple):
    """The M step's normal equations. `m_step.py` defines the letters."""

    #: (effects, effects), of which only the lower triangle is used.
    matrix: Floats
    #: (effects,): the right side u, which the solution E replaces.
    effects: Floats
    #: (columns, effects): C.
    across: Floats
    #: (effects,): s_f, for one family at a time.
    code_sums: Floats


class Posterior(NamedTuple):
    """The E step's memory. `e_step.py` defines the letters."""

    #: (genotypes, individuals): w p.
    shares: Floats
    #: (individuals,): r.
    residuals: Floats
    #: (genotypes,): v, a and b, for one family at a time.
    values: Floats
    slopes: Floats
    offsets: Floats
    #: (individuals,): each one's largest exponent, and its likelihood with that exponent taken out.
    top: Floats
    likelihood: Floats


class Scratch(NamedTuple):
    """Memory for one call of the kernel. Threads must not share it."""

    nulls: NullModels
    #: (families, genotypes): the sums of w Q at the present position, with which every data set starts.
    prior_count: Floats
    sums: ClassSums
    equations: Equations
    posterior: Posterior


def scratch_for(families: Families, data: DataSets) -> Scratch:
    family_count, genotypes, effects = families.design.shape
    sets, columns, individuals = data.columns.shape
    return Scratch(
        nulls=NullModels(
            y=aligned_zeros(sets, individuals),
            basis=aligned_zeros(sets, columns, individuals),
            largest_y=np.empty(sets),
            largest_basis=np.empty((sets, columns)),
            rank=np.empty(sets, dtype=np.int64),
            cofactors=np.full(sets, NOT_FITTED, dtype=np.int64),
        ),
        prior_count=np.empty((family_count, genotypes)),
        sums=ClassSums(
            size=np.empty((family_count, genotypes)),
            trait=np.empty((family_count, genotypes)),
            covariates=np.empty((family_count, genotypes, columns)),
        ),
        equations=Equations(
            matrix=np.empty((effects, effects)),
            effects=np.empty(effects),
            across=np.empty((columns, effects)),
            code_sums=np.empty(effects),
        ),
        posterior=Posterior(
            shares=aligned_zeros(genotypes, individuals),
            residuals=aligned_zeros(individuals),
            values=np.empty(genotypes),
            slopes=np.empty(genotypes),
            offsets=np.empty(genotypes),
            top=aligned_zeros(individuals),
            likelihood=aligned_zeros(individuals),
        ),
    )
