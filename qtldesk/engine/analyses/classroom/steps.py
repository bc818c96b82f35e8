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
from qtldesk.engine.genetics.crosses import F2
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.interval_mapping import IntervalMapping
from qtldesk.engine.models.mixture.information import louis_information
from qtldesk.engine.models.mixture.model import Parameters
from qtldesk.engine.models.normal.regression import NormalRegression
from qtldesk.engine.simulation.plan import PlannedQtl

_MOST_ITERATIONS = 1500
# A climb ends with the first iteration that adds less than this to the log likelihood.
_LEAST_GAIN = 1e-8
_ITERATIONS_PER_STEP = 100
# The densities are drawn from about so many individuals at most.
_MOST_FOR_DENSITIES = 1000


@dataclass(frozen=True, eq=False)
class Climb:
    """The start and every iterate after it."""

    parameters: Parameters
    #: In the trait's units.
    loglik: Floats


@dataclass(frozen=True, eq=False)
class Case:
    """Everything that EM sees at one position. Parameters are in the mixture's units, as blocks of one."""

    study: Study
    groups: Segregation
    regression: NormalRegression
    #: Q: (genotypes, individuals).
    prior: Floats
    #: Of the parameters: the effects, the null model's columns, and the variances.
    names: tuple[str, ...]

    @property
    def usual_start(self) -> Parameters:
        """An M step weighted by Q."""
        mixture = self.regression.mixture
        return mixture.m_step(mixture.class_sums(self.prior[None]))

    def fitted(self, parameters: Parameters) -> Floats:
        """(genotypes, individuals): each one's mean under each genotype, in the trait's units."""
        residuals = self.regression.mixture.residuals(parameters)[0]
        return self.regression.y - residuals * self.regression.scale

    def genotype_means(self, parameters: Parameters) -> Floats:
        """Of the first family, in the trait's units."""
        family = self.groups.families[0]
        own = self.fitted(parameters)[: len(family.cross.genotypes), : len(family.rows)]
        return own.mean(axis=1)

    def with_mean(self, parameters: Parameters, genotype: int, value: float) -> Parameters:
        """With one of the `genotype_means` moved, and the others staying as far as D allows.

        The changes of the effects E and of the level m solve D E + m = the wanted shifts, by least squares.
        """
        mixture = self.regression.mixture
        means = self.genotype_means(parameters)
        shifts = np.zeros(len(means))
        shifts[genotype] = (value - means[genotype]) / self.regression.scale
        design = np.column_stack([mixture.design[0, : len(means)], np.ones(len(means))])
        *effects, level = np.linalg.lstsq(design, shifts)[0]
        # The mixture's covariates are orthonormal, so the level is spread over all of them.
        covariate_effects = np.linalg.lstsq(mixture.covariates, np.full(len(mixture.y), level))[0]
        change = np.append(effects, covariate_effects)
        return replace(parameters, coefficients=parameters.coefficients + change)

    def densities(self, parameters: Parameters, x: Floats) -> Floats:
        """(genotypes, len(x)): the mixture's components, whose areas add up to the number of individuals.

        That of genotype g is the sum over individuals i of Q_gi N(x; mean_gi, sd_i^2).
        """
        mixture = self.regression.mixture
        n = len(mixture.y)
        some = slice(None, None, 1 + n // _MOST_FOR_DENSITIES)
        variances = mixture.individual_variances(parameters)[0] / mixture.weights
        sd = np.sqrt(variances)[some] * self.regression.scale
        # (x, genotypes, individuals).
        z = (x[:, None, None] - self.fitted(parameters)[:, some]) / sd
        normal = np.exp(-0.5 * z**2) / (sd * np.sqrt(2 * np.pi))
        return n * (self.prior[:, some] * normal).mean(axis=2).T

    def information(self, parameters: Parameters) -> tuple[Floats, Floats, Floats]:
        """Complete, missing and observed, in the order of `names` and the trait's units, with the position known.

        If K takes a change of the natural parameters to the mixture's, an information I becomes K' I K.
        """
        found = louis_information(self.regression.mixture, self.prior, parameters)
        to_mixture = np.linalg.inv(self.regression.jacobian)

        def natural(information: Floats) -> Floats:
            return to_mixture.T @ information @ to_mixture

        return natural(found.complete), natural(found.missing), natural(found.observed)


def run_case(study: Study, settings: FitSettings) -> Run[Case]:
    """At the position of the first QTL."""
    model = yield from prepare(study, settings.model)
    locus = settings.qtl[0]
    chromosome = study.chromosome(locus.chromosome)
    regression = model.regression_at(chromosome, locus.position)
    if not isinstance(regression, NormalRegression):
        raise InputError(f"Only the normal mixture can be watched, and this peak is from {settings.model.in_prose}.")
    groups = model.groups(chromosome)
    prior = model.probabilities(chromosome).at(np.array([locus.position]))[0]
    names = (
        *(effect.name for effect in groups.effects),
        *(regression.columns.names[k] for k in regression.kept),
        *(variance.name for variance in regression.variances),
    )
    return Case(study, groups, regression, prior, names)


def run_climbs(case: Case, start: Parameters) -> Run[dict[str, Climb]]:
    """By algorithm."""
    climbs = {}
    for algorithm in ("em", "ecm"):
        climbs[algorithm] = yield from _run_climb(case, start, algorithm)
    return climbs


def _run_climb(case: Case, start: Parameters, algorithm: str) -> Run[Climb]:
    mixture = case.regression.mixture
    iterates = [start]
    heights: list[float] = []
    for iteration in range(_MOST_ITERATIONS + 1):
        if iteration % _ITERATIONS_PER_STEP == 0:
            yield Progress(0, f"Running {algorithm.upper()}")
        sums, loglik = mixture.expect(case.prior[None], iterates[-1])
        heights.append(case.regression.natural_loglik(float(loglik[0])))
        has_settled = iteration > 0 and heights[-1] - heights[-2] < _LEAST_GAIN
        if has_settled or iteration == _MOST_ITERATIONS:
            break
        iterates.append(mixture.m_step(sums, iterates[-1], algorithm))
    coefficients = np.vstack([iterate.coefficients for iterate in iterates])
    variances = np.vstack([iterate.variances for iterate in iterates])
    return Climb(Parameters(coefficients, variances), np.array(heights))


def run_two_maxima() -> Run[tuple[Case, Parameters]]:
    """A case and a start from which EM and ECM part ways.

    The two flanking markers are cofactors, as in Emrich and Urfer. The start has the first genotype's mean 1.5 SD
    below its usual place.
    """
    qtl = PlannedQtl("1", position=10, a=1, d=0.5)
    experiment = Experiment(
        population=F2.key, individuals=100, chromosomes=1, length=20, spacing=20, qtl=(qtl,), heritability=0.2
    )
    study = _with_markers_as_traits(study_of(experiment))
    model = IntervalMapping(trait=TRAIT, covariates=study.chromosomes[0].markers)
    case = yield from run_case(study, FitSettings(model=model, qtl=(Locus(qtl.chromosome, qtl.position),)))
    usual = case.usual_start
    lowered = case.genotype_means(usual)[0] - 1.5 * case.regression.scale
    return case, case.with_mean(usual, 0, lowered)


def _with_markers_as_traits(study: Study) -> Study:
    """The additive codes of a fully typed F2's first chromosome, so that its markers can be covariates."""
    chromosome = study.chromosomes[0]
    codes = F2.design[F2.states[chromosome.calls], 0]
    markers = {name: Trait(name, values) for name, values in zip(chromosome.markers, codes, strict=True)}
    return replace(study, traits={**study.traits, **markers})
