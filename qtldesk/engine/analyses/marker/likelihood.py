"""The likelihood of a QTL at recombination fraction r from one marker: Q is the marker's transition table."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.analyses.marker.moments import moment_solution
from qtldesk.engine.core.arrays import Bools, Floats
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.columns import Columns
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.data.sample import select_sample
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.interval_mapping import IntervalMapping
from qtldesk.engine.models.mixture.em import Solution, maximise
from qtldesk.engine.models.mixture.model import Parameters
from qtldesk.engine.models.normal.dense import DenseMixture
from qtldesk.engine.models.normal.regression import NormalRegression
from qtldesk.engine.models.normal.unequal import UnequalMixture
from qtldesk.engine.models.trait_model import TraitModel

#: With a variance for each genotype, none may fall below this share of the common variance.
LEAST_VARIANCE = 0.05


class MarkerLikelihood:
    def __init__(self, study: Study, model: TraitModel, marker: str) -> None:
        study.require(Capability.GENOTYPES)
        if not isinstance(model, IntervalMapping):
            raise InputError(f"The single-marker analysis fits a normal mixture, and cannot use {model.in_prose}.")
        chromosome, index = study.marker(marker)
        sample = select_sample(study, model.trait, model.covariates)
        self.warnings = list(sample.warnings)
        if not study.can(Capability.ONE_CROSS):
            raise InputError("The single-marker analysis is for one cross. With several lines, use a scan.")
        groups = study.segregation(sample.rows, model.effects, on_x=chromosome.is_x)
        if len(groups.families) > 1:
            raise InputError(
                f"The individuals fall into groups with different genotypes at {marker}. This analysis needs one group."
            )
        (family,) = groups.families
        self.cross, self.effects, self._algorithm = family.cross, groups.effects, model.algorithm
        calls = chromosome.calls[index] & np.uint8(sum(self.cross.bits))
        rows = family.rows[calls[family.rows] > 0]
        if len(rows) < len(sample.rows):
            self.warnings.append(f"Left out {len(sample.rows) - len(rows):,} with no call at {marker}.")
        self.calls = calls[rows]
        if len(np.unique(self.calls)) < 2:
            raise InputError(
                f"{marker} does not segregate among the individuals with {model.trait}, so it can show no linkage."
            )
        columns = Columns.one_mean(len(rows)) + sample.covariates.only(rows)
        if model.weights(study, rows, sample.covariates.values)[0] is not None:
            self.warnings.append("The single-marker analysis does not weight means by their counts.")
        self.regression = NormalRegression(model.trait, sample.y[rows], columns, family.design[None], [len(rows)])
        self.mixture: DenseMixture = self.regression.mixture
        # (marker genotypes, individuals): a dominant call allows two.
        allowed = (np.array(self.cross.bits)[:, None] & self.calls > 0) * self.cross.start[:, None]
        self._genotypes = allowed / allowed.sum(axis=0)

    @property
    def unequal(self) -> bool:
        return isinstance(self.mixture, UnequalMixture)

    def allow_unequal_variances(self, common: float) -> None:
        self.mixture = UnequalMixture(self.regression.mixture, LEAST_VARIANCE * common)

    def prior(self, r: Floats) -> Floats:
        return self.cross.transition(r).transpose(0, 2, 1) @ self._genotypes

    def derivatives(self, r: float) -> Floats:
        return np.concatenate(self.cross.transition_derivatives(np.array([r]))).transpose(0, 2, 1) @ self._genotypes

    def moments(self, r: Floats) -> tuple[Parameters, Bools] | None:
        """The moment solution at each r, and whether it is admissible. None if a marker class is all but empty."""
        mixture, states = self.mixture, self.cross.states[self.calls]
        classes = [mixture.y[states == g] for g in range(len(self.cross.bits))]
        if min(map(len, classes)) < 2 or mixture.effect_count < len(classes) - 1 or mixture.covariates.shape[1] > 1:
            return None
        summaries = np.array([(y.mean(), y.var(ddof=1), len(y)) for y in classes]).T
        means, variances = moment_solution(
            self.cross.transition(r), summaries[0], summaries[1], summaries[2], self.unequal
        )
        coding = np.column_stack([mixture.design[0], np.full(len(classes), mixture.covariates[0, 0])])
        admissible = variances.min(axis=1) > 0
        return Parameters(np.linalg.solve(coding, means.T).T, np.where(variances > 0, variances, 0.5)), admissible

    def profile(self, r: Floats) -> Solution:
        """A maximum that was reached at one r is tried at all others, or the profile would have false cliffs."""
        found = self.fit(r, 1e-4, 400, self._large_effects(), self.fit(r, 1e-4, 400).parameters)
        for _ in range(3):
            coefficients, chosen = found.parameters.coefficients, list[int]()
            for k in np.argsort(-found.loglik).tolist():
                if len(chosen) < 5 and all(np.abs(coefficients[k] - coefficients[j]).max() > 0.4 for j in chosen):
                    chosen.append(k)
            before, found = found, self.fit(r, 1e-4, 400, found.parameters[np.array(chosen)], found.parameters)
            if (found.loglik - before.loglik).max() < 0.05:
                break
        return found

    def _large_effects(self) -> Parameters:
        """Starts at which one effect, of either sign, explains most of the variance. If the marker is unlinked, the
        usual starts have no effect, and EM stays there however plainly the trait has two humps."""
        mixture, share = self.mixture, 0.7
        sizes = np.diag(np.sqrt(share) / mixture.design[0].std(axis=0))
        coefficients = np.pad(np.vstack([sizes, -sizes]), ((0, 0), (0, mixture.covariates.shape[1])))
        return Parameters(
            coefficients, np.full((len(coefficients), len(self.cross.bits) if self.unequal else 1), 1 - share)
        )

    def fit(
        self, r: Floats, tolerance: float, most: int, also: Parameters | None = None, own: Parameters | None = None
    ) -> Solution:
        """At each r, the best of the climbs from its `own` or the usual start, and from the moment solution or
        each of `also`."""
        prior = self.prior(r)
        usual = own or self.mixture.m_step(self.mixture.class_sums(prior))
        moments = self.moments(r) if also is None else None
        starts = [usual, *(also[np.full(len(r), k)] for k in range(len(also.variances)))] if also else [usual]
        if moments is not None:
            floor = self.mixture.floor if isinstance(self.mixture, UnequalMixture) else 0.0
            starts.append(replace(moments[0], variances=np.maximum(moments[0].variances, floor)))
        start = Parameters(np.vstack([s.coefficients for s in starts]), np.vstack([s.variances for s in starts]))
        found = maximise(
            self.mixture,
            np.tile(prior, (len(starts), 1, 1)),
            algorithm=self._algorithm,
            start=start,
            tolerance=tolerance,
            max_iterations=most,
        )
        best = found.loglik.reshape(len(starts), -1).argmax(axis=0) * len(r) + np.arange(len(r))
        return Solution(
            found.parameters[best],
            found.loglik[best],
            found.iterations[best],
            found.converged[best],
            found.collapsed[best],
        )
