"""What a mixture model must offer, so that one EM and one information matrix serve them all.

Individual i of family f has genotype g with prior probability Q[g, i]. Given the genotype, its trait depends on

    D[f, g] E + X_i beta                                   (Kao and Zeng 1997, equations 2 and 3),

where E holds the QTL's effects and beta those of the covariates X. How it depends on that is the subclass's business.

Everything works on a block of such problems at once, which differ in Q: the first axis. A pair of an individual and a
genotype is a *component*, and a genotype within a family is a *class*.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.genetics.segregation import consecutive_slices


@dataclass(frozen=True)
class Parameters:
    #: (block, effects + covariates): E, then beta.
    coefficients: Floats
    #: (block, variances). A model may have one, one for each family or genotype, or none.
    variances: Floats

    def __getitem__(self, rows: Bools | Ints | slice) -> "Parameters":
        return Parameters(self.coefficients[rows], self.variances[rows])

    @staticmethod
    def stacked(blocks: Sequence["Parameters"]) -> "Parameters":
        return Parameters(
            np.vstack([block.coefficients for block in blocks]), np.vstack([block.variances for block in blocks])
        )

    def repeated(self, count: int) -> "Parameters":
        """A block of one, as the start for `count` problems."""
        return self[np.zeros(count, dtype=np.intp)]


class Derivatives(NamedTuple):
    """Of some components' complete-data log likelihoods, by the coefficients and then the variances."""

    #: (components, parameters): each one's first derivatives.
    scores: Floats
    #: (parameters, parameters): minus their second derivatives, weighted by the posterior and summed.
    information: Floats


class Mixture(ABC):
    """The data and design. `design` is (families, genotypes, effects); `sizes` counts each family's members."""

    #: How many such linear predictors it has, each with an E and a beta of its own, one after another.
    predictor_count = 1

    def __init__(
        self,
        y: Floats,
        covariates: Floats,
        design: Floats,
        *,
        sizes: Sequence[int] | None = None,
        weights: Floats | None = None,
    ) -> None:
        self.y = y
        #: X: (individuals, covariates), the means among them.
        self.covariates = covariates
        self.weights = np.ones(len(y)) if weights is None else weights
        self.sizes = np.array([len(y)] if sizes is None else sizes)
        self.members = consecutive_slices(self.sizes.tolist())
        #: Each individual's family.
        self.family: Ints = np.repeat(np.arange(len(self.sizes)), self.sizes)
        self._set_design(design)

    def _set_design(self, design: Floats) -> None:
        self.design = design
        self.effect_count = design.shape[2]
        #: (classes, effects).
        self.stacked_design = design.reshape(-1, self.effect_count)

    def with_design(self, design: Floats) -> Self:
        """The same data and genotype classes under another D."""
        other = copy(self)
        other._set_design(design)
        return other

    def components(self) -> tuple[Ints, Ints]:
        """For each entry of a flattened Q: its individual, and its class."""
        genotypes = self.design.shape[1]
        owners = np.tile(np.arange(len(self.y)), genotypes)
        classes = self.family * genotypes + np.arange(genotypes)[:, None]
        return owners, classes.ravel()

    def regressors(self, owners: Ints, classes: Ints) -> Floats:
        """(components, coefficients): the row of D beside the row of X."""
        return np.hstack([self.stacked_design[classes], self.covariates[owners]])

    def genetic_values(self, coefficients: Floats) -> Floats:
        """(block, families, genotypes): D E."""
        values = coefficients[:, : self.effect_count] @ self.stacked_design.T
        return values.reshape(-1, *self.design.shape[:2])

    @abstractmethod
    def over_components(self, design: Floats, owners: Ints, classes: Ints) -> "Mixture":
        """The same data, where each individual has its own list of components, as in a model of several QTL.

        `design` is (classes, effects), and `owners` is sorted. A prior is then (block, components).
        """

    @abstractmethod
    def densities(self, parameters: Parameters) -> Floats:
        """Of the trait under each component, shaped like a prior. They are scaled so that none can exceed 1."""

    @abstractmethod
    def posterior(self, prior: Floats, parameters: Parameters) -> tuple[Floats, Floats]:
        """The genotype probabilities given the trait, shaped like `prior`, and each log likelihood."""

    @abstractmethod
    def class_sums(self, probabilities: Floats) -> Floats:
        """All that the M step needs to know of these genotype probabilities. The first axis is the block."""

    def working_copy(self, prior: Floats, memory: Floats) -> Floats:
        """The same values, laid into the flat `memory` in the order in which `expect` reads them fastest."""
        laid = memory.reshape(prior.shape)
        laid[:] = prior
        return laid

    def expect(self, prior: Floats, parameters: Parameters, scratch: Floats | None = None) -> tuple[Floats, Floats]:
        """The E step: `class_sums` of the posterior, and each log likelihood.

        `scratch` is flat memory, as large as `prior`, that may be overwritten.
        """
        posterior, loglik = self.posterior(prior, parameters)
        return self.class_sums(posterior), loglik

    @abstractmethod
    def m_step(
        self, sums: Floats, current: Parameters | None = None, algorithm: str = "em", held: Bools | None = None
    ) -> Parameters:
        """New parameters from the class sums. `held` is (block, effects), true where an effect stays at zero.

        With several predictors that holds in all of them, unless `held` has columns for each in turn.
        """

    @abstractmethod
    def derivatives(self, parameters: Parameters, owners: Ints, classes: Ints, posterior: Floats) -> Derivatives:
        """For some components, at a block of one."""

    def starts(self, prior: Floats) -> Parameters:
        """Where a fit starts at one position. The first is a scan's start: the M step weighted by Q."""
        return self.m_step(self.class_sums(prior[None]))

    def has_collapsed(self, parameters: Parameters) -> Bools:
        """For each problem, whether it fits the data exactly, so that its likelihood has no bound."""
        return np.zeros(len(parameters.coefficients), dtype=bool)

    def is_saturated(self, parameters: Parameters, owners: Ints, classes: Ints) -> Bools:
        """For some components, whether their fitted value is at a limit that no finite estimate reaches."""
        return np.zeros(len(owners), dtype=bool)

    def informing(self, parameters: Parameters, owners: Ints, classes: Ints) -> list[Bools]:
        """For each predictor, which of these components say something about its coefficients."""
        return [~self.is_saturated(parameters, owners, classes)]


def hold_at_zero(matrix: Floats, right: Floats, held: Bools | None) -> None:
    """Change a block of linear equations in place, so that the solution is zero for the `held` effects."""
    if held is None:
        return
    problem, effect = np.nonzero(held)
    matrix[problem, effect, :] = 0
    matrix[problem, :, effect] = 0
    matrix[problem, effect, effect] = 1
    right[problem, effect] = 0
