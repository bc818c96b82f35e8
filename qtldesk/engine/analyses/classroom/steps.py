"""EM and ECM at one position, one iteration at a time."""

from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.analyses.classroom.experiment import TRAIT, Experiment, study_of
from qtldesk.engine.analyses.estimates.settings import FitSettings, Locus
from qtldesk.engine.analyses.scan.genome import prepare
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.interval_mapping import IntervalMapping
from qtldesk.engine.models.mixture.information import louis_information
from qtldesk.engine.models.mixture.model import Parameters
from qtldesk.engine.models.normal.regression import NormalRegression
from qtldesk.engine.simulation.plan import PlannedQtl

_MOST_ITERATIONS = 1500


@dataclass(frozen=True, eq=False)
class Climb:
    """The start and every iterate after it."""

    parameters: Parameters
    loglik: Floats


@dataclass(frozen=True, eq=False)
class Case:
    """Everything that EM sees at one position. Parameters are in the mixture's units, as blocks of one."""

    study: Study
    groups: Segregation
    regression: NormalRegression
    prior: Floats
    names: tuple[str, ...]

    @property
    def usual_start(self) -> Parameters:
        mixture = self.regression.mixture
        return mixture.m_step(mixture.class_sums(self.prior[None]))

    def fitted(self, parameters: Parameters) -> Floats:
        """(genotypes, individuals): each one's mean under each genotype, in the trait's units."""
        return self.regression.y - self.regression.mixture.residuals(parameters)[0] * self.regression.scale

    def genotype_means(self, parameters: Parameters) -> Floats:
        """Of the first family."""
        return self.fitted(parameters)[: len(self.groups.families[0].cross.bits), : self.groups.sizes[0]].mean(axis=1)

    def with_mean(self, parameters: Parameters, genotype: int, value: float) -> Parameters:
        """With one of the `genotype_means` moved, and the others staying as far as D allows."""
        mixture, means = self.regression.mixture, self.genotype_means(parameters)
        shift = np.where(np.arange(len(means)) == genotype, value - means, 0) / self.regression.scale
        *effects, level = np.linalg.lstsq(
            np.column_stack([mixture.design[0, : len(means)], np.ones(len(means))]), shift
        )[0]
        beta = np.linalg.lstsq(mixture.covariates, np.full(len(mixture.y), level))[0]
        return replace(parameters, coefficients=parameters.coefficients + np.append(effects, beta))

    def densities(self, parameters: Parameters, x: Floats) -> Floats:
        """(genotypes, len(x)): the mixture's components, which add up to the number of individuals."""
        mixture, some = self.regression.mixture, slice(None, None, 1 + len(self.regression.y) // 1000)
        sd = np.sqrt(mixture.individual_variances(parameters)[0] / mixture.weights)[some] * self.regression.scale
        z = (x[:, None, None] - self.fitted(parameters)[:, some]) / sd
        return (self.prior[:, some] * np.exp(-0.5 * z**2) / sd).mean(axis=2).T * len(mixture.y) / np.sqrt(2 * np.pi)

    def information(self, parameters: Parameters) -> tuple[Floats, Floats, Floats]:
        """Complete, missing and observed, in the order of `names` and the trait's units, with the position known."""
        found, back = (
            louis_information(self.regression.mixture, self.prior, parameters),
            np.linalg.inv(self.regression.jacobian),
        )
        return back.T @ found.complete @ back, back.T @ found.missing @ back, back.T @ found.observed @ back


def run_case(study: Study, settings: FitSettings) -> Run[Case]:
    model, locus = (yield from prepare(study, settings.model)), settings.qtl[0]
    chromosome = study.chromosome(locus.chromosome)
    groups, regression = model.groups(chromosome), model.regression_at(chromosome, locus.position)
    if not isinstance(regression, NormalRegression):
        raise InputError(f"Only the normal mixture can be watched, and this peak is from {settings.model.in_prose}.")
    names = (
        *(e.name for e in groups.effects),
        *(regression.columns.names[k] for k in regression.kept),
        *(v.name for v in regression.variances),
    )
    return Case(study, groups, regression, model.probabilities(chromosome).at(np.array([locus.position]))[0], names)


def run_climbs(case: Case, start: Parameters) -> Run[dict[str, Climb]]:
    mixture, climbs = case.regression.mixture, {}
    for algorithm in ("em", "ecm"):
        steps, heights = [start], list[float]()
        while True:
            if len(steps) % 100 == 1:
                yield Progress(0, f"Running {algorithm.upper()}")
            sums, loglik = mixture.expect(case.prior[None], steps[-1])
            heights.append(case.regression.natural_loglik(float(loglik[0])))
            if len(steps) > _MOST_ITERATIONS or (len(steps) > 1 and heights[-1] - heights[-2] < 1e-8):
                break
            steps.append(mixture.m_step(sums, steps[-1], algorithm))
        stacked = Parameters(np.vstack([s.coefficients for s in steps]), np.vstack([s.variances for s in steps]))
        climbs[algorithm] = Climb(stacked, np.array(heights))
    return climbs


def run_two_maxima() -> Run[tuple[Case, Parameters]]:
    """A case and a start from which EM and ECM part ways: the flanking markers are cofactors, as in Emrich and
    Urfer."""
    qtl = (PlannedQtl("1", 10, 1, 0.5),)
    study = study_of(
        Experiment(population="f2", individuals=100, chromosomes=1, length=20, spacing=20, qtl=qtl, heritability=0.2)
    )
    markers = study.chromosomes[0]
    codes = {
        name: Trait(name, 1 - np.log2(calls.astype(float)))
        for name, calls in zip(markers.markers, markers.calls, strict=True)
    }
    settings = FitSettings(model=IntervalMapping(trait=TRAIT, covariates=markers.markers), qtl=(Locus("1", 10),))
    case = yield from run_case(replace(study, traits={**study.traits, **codes}), settings)
    usual = case.usual_start
    return case, case.with_mean(usual, 0, case.genotype_means(usual)[0] - 1.5 * case.regression.scale)
