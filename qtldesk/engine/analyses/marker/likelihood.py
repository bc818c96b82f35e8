"""The likelihood of a QTL at recombination fraction r from one marker (Luo and Woolliams 1993, equations 6 to 9).

It is the usual mixture, whose Q is the row of the cross's transition table for each individual's marker genotype. So
the general EM does the paper's E and M steps (equations 10 and 11).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.analyses.marker.moments import moment_solution
from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.columns import Columns
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.data.sample import select_sample
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.interacting import refuse_interacting
from qtldesk.engine.models.interval_mapping import IntervalMapping
from qtldesk.engine.models.mixture.em import Solution, maximise
from qtldesk.engine.models.mixture.model import Parameters
from qtldesk.engine.models.normal.dense import DenseMixture
from qtldesk.engine.models.normal.regression import NormalRegression
from qtldesk.engine.models.normal.unequal import UnequalMixture
from qtldesk.engine.models.trait_model import TraitModel

#: The largest r. At one half the marker says nothing, and the moment equations have no solution.
LARGEST = 0.49
#: With a variance for each genotype, none may fall below this share of the common variance.
LEAST_VARIANCE = 0.05

# As a share of the trait's variance. It stands in for a moment estimate below zero, so that EM can start there.
_STAND_IN_VARIANCE = 0.5


@dataclass(frozen=True)
class Point:
    """The estimates at one r. `parameters` is a block of one, in the mixture's units."""

    r: float
    parameters: Parameters
    loglik: float
    converged: bool = True


class MarkerLikelihood:
    def __init__(self, study: Study, model: TraitModel, marker: str) -> None:
        study.require(Capability.GENOTYPES)
        if model.has_kinship:
            raise InputError("The single-marker analysis cannot allow for kinship. For it, choose interval mapping.")
        if not isinstance(model, IntervalMapping):
            raise InputError(
                f"The single-marker analysis is for the normal trait model, not the {model.trait_model} one."
            )
        chromosome, index = study.marker(marker)
        refuse_interacting(model, "The single-marker analysis")
        study, about_the_values = model.measured_in(study)
        sample = select_sample(study, model.trait, model.covariates)
        groups = _one_group(study, sample.rows, model, marker)
        (family,) = groups.families
        self.cross = family.cross
        self.effects = groups.effects
        self.warnings = [*about_the_values, *sample.warnings, *groups.notes]
        self._algorithm = model.algorithm

        calls = chromosome.calls[index] & sum(self.cross.bits)
        rows = family.rows[calls[family.rows] > 0]
        if len(rows) < len(sample.rows):
            self.warnings.append(f"Left out {len(sample.rows) - len(rows):,} with no call at {marker}.")
        self.calls = calls[rows]
        if len(np.unique(self.calls)) < 2:
            raise InputError(
                f"{marker} does not segregate among the individuals with {model.trait}, so it can show no linkage."
            )
        self._marker_genotypes = self._genotypes_given_calls()

        weights, _ = model.weights(study, rows, sample.covariates.values)
        if weights is not None:
            self.warnings.append("The single-marker analysis does not weight means by their counts.")
        columns = Columns.one_mean(len(rows)) + sample.covariates.only(rows)
        self.regression = NormalRegression(model.trait, sample.y[rows], columns, family.design[None], [len(rows)])
        self.mixture: DenseMixture = self.regression.mixture
        #: Whether each genotype has a variance of its own, and the least that one may be, in the mixture's units.
        self.unequal = False
        self.floor = 0.0

    def _genotypes_given_calls(self) -> Floats:
        """(marker genotypes, individuals). A dominant call allows two, in the proportions of the cross."""
        allowed = (np.array(self.cross.bits)[:, None] & self.calls) > 0
        joint = allowed * self.cross.start[:, None]
        return joint / joint.sum(axis=0)

    def allow_unequal_variances(self, common: float) -> None:
        """The paper's heteroscedastic model. `common` is the variance that the genotypes had in common."""
        self.unequal = True
        self.floor = LEAST_VARIANCE * common
        self.mixture = UnequalMixture(self.regression.mixture, self.floor)

    def floored(self, point: Point) -> list[int]:
        """The genotypes whose variances are held at the floor."""
        return np.flatnonzero(point.parameters.variances[0] <= self.floor).tolist()

    def prior(self, r: Floats) -> Floats:
        """Q: (len(r), QTL genotypes, individuals)."""
        return self.cross.transition(r).swapaxes(1, 2) @ self._marker_genotypes

    def derivatives(self, r: float) -> Floats:
        """(3, QTL genotypes, individuals): Q and its first two derivatives by r."""
        tables = np.concatenate(self.cross.transition_derivatives(np.array([r])))
        return tables.swapaxes(1, 2) @ self._marker_genotypes

    def moments(self, r: Floats) -> tuple[Parameters, Bools] | None:
        """The moment solution at each r, and whether it is admissible: whether its variances are positive.

        None if a marker class is all but empty, or the model is not the paper's, with a free mean for each genotype.
        """
        mixture = self.mixture
        states = self.cross.states[self.calls]
        classes = [mixture.y[states == genotype] for genotype in range(len(self.cross.genotypes))]
        has_all_effects = mixture.effect_count >= len(classes) - 1
        has_covariates = mixture.covariates.shape[1] > 1
        if min(map(len, classes)) < 2 or not has_all_effects or has_covariates:
            return None
        means, variances = moment_solution(self.cross.transition(r), classes, unequal=self.unequal)
        effects_and_mean = np.column_stack([mixture.design[0], np.full(len(classes), mixture.covariates[0, 0])])
        coefficients = np.linalg.solve(effects_and_mean, means.T).T
        usable = np.where(variances > 0, variances, _STAND_IN_VARIANCE)
        return Parameters(coefficients, usable), variances.min(axis=1) > 0

    def usual_start(self, r: Floats) -> Parameters:
        """At each r, an M step weighted by Q."""
        return self.mixture.m_step(self.mixture.class_sums(self.prior(r)))

    def climbed(self, r: Floats, starts: Sequence[Parameters], tolerance: float, most_iterations: int) -> Solution:
        """At each r, the highest maximum that EM reaches from any of the `starts`, each of which has a row per r."""
        all_starts = Parameters(
            np.vstack([start.coefficients for start in starts]), np.vstack([start.variances for start in starts])
        )
        found = maximise(
            self.mixture,
            np.tile(self.prior(r), (len(starts), 1, 1)),
            algorithm=self._algorithm,
            start=all_starts,
            tolerance=tolerance,
            max_iterations=most_iterations,
        )
        best_start = found.loglik.reshape(len(starts), len(r)).argmax(axis=0)
        best = best_start * len(r) + np.arange(len(r))
        return Solution(
            parameters=found.parameters[best],
            loglik=found.loglik[best],
            iterations=found.iterations[best],
            converged=found.converged[best],
            collapsed=found.collapsed[best],
        )


def _one_group(study: Study, rows: Ints, model: IntervalMapping, marker: str) -> Segregation:
    if not study.can(Capability.ONE_CROSS):
        raise InputError("The single-marker analysis is for one cross. With several lines, use a scan.")
    chromosome, _ = study.marker(marker)
    groups = study.segregation(rows, model.effects, on_x=chromosome.is_x, trait=model.trait)
    if len(groups.families) > 1:
        raise InputError(
            f"The individuals fall into groups with different genotypes at {marker}. This analysis needs one group."
        )
    return groups
