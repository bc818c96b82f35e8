"""Repeating an experiment: what one QTL's estimates, standard errors and intervals do over many samples."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from qtldesk.engine.analyses.by_model import run_any_fit, run_any_scan
from qtldesk.engine.analyses.estimates.assembly import wald_interval
from qtldesk.engine.analyses.estimates.climb import ON_MARKER
from qtldesk.engine.analyses.estimates.settings import FitSettings, Locus
from qtldesk.engine.analyses.one_qtl.locus import LocusLikelihood, Point
from qtldesk.engine.analyses.relatives.position import locate_within
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.scan.peaks import Interval, Peak
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.meaning import Meaning, Role
from qtldesk.engine.core.run import finish
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.mixture.regression import Regression
from qtldesk.engine.models.registry import models_for
from qtldesk.engine.models.relatives.models import bound_to
from qtldesk.engine.models.trait_model import TraitModel
from qtldesk.engine.simulation.plan import Plan
from qtldesk.engine.simulation.simulate import simulate, simulator_for
from qtldesk.engine.simulation.simulator import QTL_VARIANCE

POSITION = Meaning.position(1)
#: With several families, it is the first one's.
MEAN = Meaning(Role.MEAN)
VARIANCE = Meaning(Role.RESIDUAL)
INTERVALS = ("1.5-LOD interval", "95% Bayes interval", "position ± 1.96 SE")

# In standard errors: half the width of a 95% interval, rounded as in the papers.
_MARGIN = 1.96
# In cM. The fit's own curve is not looked at, so it may be coarse.
_COARSE_STEP = 10


class Estimated(NamedTuple):
    value: float
    #: NaN where there is none.
    se: float

    def covers(self, truth: float) -> bool:
        """Whether the value ± 1.96 SE holds the truth."""
        return abs(self.value - truth) <= _MARGIN * self.se


Estimates = dict[Meaning, Estimated]


@dataclass(frozen=True)
class Replicate:
    """At the highest scan position on the QTL's chromosome."""

    lod: float
    estimates: Estimates
    #: In the order of `INTERVALS`.
    intervals: tuple[Interval | None, ...]


def short_name(parameter: Meaning) -> str:
    """Such as position, a[P1] or variance. Only one QTL is estimated, so it needs no number."""
    if parameter.effects:
        return parameter.effects[0].name
    return {POSITION: "position", QTL_VARIANCE: "QTL variance"}.get(parameter, parameter.name)


def true_values(plan: Plan, index: int = 0) -> dict[Meaning, float]:
    """Of one QTL: its position, and then its effects."""
    qtl = plan.traits[0].qtl[index]
    return {POSITION: qtl.position} | simulator_for(plan).true_effects(qtl)


def sample_of(plan: Plan, number: int) -> Study:
    """Each replicate has a seed of its own, which follows from the plan's and its number."""
    seed = np.random.SeedSequence([plan.seed, number]).generate_state(1)[0]
    return simulate(replace(plan, seed=int(seed)))


def replicate(plan: Plan, number: int, probabilities: str = "multipoint") -> Replicate:
    """As in the papers, the position stays on the 1 cM grid, and has no standard error on a marker."""
    study = sample_of(plan, number)
    model = usual_model(study, plan, probabilities)
    return replicate_at(study, model, _highest_peak(study, plan, model))


def replicate_at(study: Study, model: TraitModel, peak: Peak) -> Replicate:
    estimate = _mixture_estimates if study.can(Capability.GENOTYPES) else _variance_estimates
    estimates = estimate(study, model, peak)
    position_se = estimates[POSITION].se
    wald = wald_interval(
        study.chromosome(peak.chromosome), peak.position, None if np.isnan(position_se) else position_se
    )
    return Replicate(peak.lod, estimates, (peak.support, peak.credible, wald))


def usual_model(study: Study, plan: Plan, probabilities: str = "multipoint") -> TraitModel:
    return models_for(study)[0](trait=plan.traits[0].name, probabilities=probabilities)


def _highest_peak(study: Study, plan: Plan, model: TraitModel) -> Peak:
    """On the first QTL's chromosome."""
    if not plan.traits[0].qtl:
        raise InputError("Put a QTL on the map first.")
    settings = ScanSettings(model=model, chromosomes=(plan.traits[0].qtl[0].chromosome,))
    return finish(run_any_scan(study, settings)).peaks[0]


def _variance_estimates(study: Study, model: TraitModel, peak: Peak) -> Estimates:
    """Without genotypes at the QTL there are no effects, and its size is a variance."""
    settings = FitSettings(model=model, qtl=(Locus(peak.chromosome, peak.position),), fixed=True, step=_COARSE_STEP)
    fit = finish(run_any_fit(study, settings))
    variance = next(parameter for parameter in fit.parameters if parameter.meaning == QTL_VARIANCE)
    return {
        POSITION: Estimated(peak.position, _position_se_in_families(study, model, peak)),
        QTL_VARIANCE: Estimated(variance.estimate or 0.0, variance.se or np.nan),
    }


def _position_se_in_families(study: Study, model: TraitModel, peak: Peak) -> float:
    """From the curve's bend at its summit, as in the Peak pane. NaN on a marker."""
    chromosome = study.chromosome(peak.chromosome)
    around = peak.position + np.array([-1, 0, 1]) * ScanSettings.step
    bracket = np.clip(around, chromosome.positions[0], chromosome.positions[-1])
    located = finish(locate_within(bound_to(study, model.for_fit()).model, chromosome, bracket, peak.position))
    return located.se or np.nan


def _mixture_estimates(study: Study, model: TraitModel, peak: Peak) -> Estimates:
    """Each estimate is a linear function c of the natural parameters, which are origin + J theta.

    With V the covariance of the mixture's own parameters theta, its variance is c J V J' c'.
    """
    chromosome = study.chromosome(peak.chromosome)
    likelihood = LocusLikelihood(GenomeModel(study, model), chromosome)
    point = likelihood.point(peak.position)
    position_se, covariance = _uncertainty(likelihood, point)
    regression = point.regression
    natural = regression.natural(point.maximum.parameters)[0]
    estimates = {POSITION: Estimated(peak.position, position_se)}
    for parameter, contrast in _contrasts(likelihood.model.groups(chromosome), regression).items():
        slope = contrast @ regression.jacobian
        se = np.nan if covariance is None else np.sqrt(slope @ covariance @ slope)
        estimates[parameter] = Estimated(float(contrast @ natural), float(se))
    return estimates


def _uncertainty(likelihood: LocusLikelihood, point: Point) -> tuple[float, Floats | None]:
    """The position's standard error in cM, and the covariance of the other parameters in the mixture's units.

    The likelihood has a kink at a marker, so there the position counts as known.
    """
    to_nearest_marker = np.abs(likelihood.chromosome.positions - point.position).min()
    if to_nearest_marker > ON_MARKER:
        whole = likelihood.covariance(point, with_position=True)
        if whole is not None:
            return float(np.sqrt(whole[0, 0])), whole[1:, 1:]
    return np.nan, likelihood.covariance(point, with_position=False)


def _contrasts(groups: Segregation, regression: Regression) -> dict[Meaning, Floats]:
    """What is reported, as rows over the natural parameters: the effects, the columns and the variances."""
    unit = np.eye(len(regression.jacobian))
    free = len(groups.effects)
    # Among several lines one line's effect follows from the others', and is shown with them.
    reported = groups.alleles.reported if groups.alleles else dict(zip(groups.effects, np.eye(free), strict=True))
    contrasts: dict[Meaning, Floats] = {}
    for effect, row in reported.items():
        if row is not None:
            contrasts[Meaning.effect(1, effect)] = row @ unit[:free]
    contrasts[MEAN] = unit[free]
    contrasts[VARIANCE] = unit[-1]
    return contrasts


@dataclass(frozen=True, kw_only=True)
class Summary:
    """Of one parameter over some replicates. The last two are over those that have a standard error."""

    truth: float
    mean: float
    sd: float
    mean_se: float
    coverage: float


def summary(replicates: Sequence[Replicate], parameter: Meaning, truth: float) -> Summary:
    estimates = [one.estimates[parameter] for one in replicates]
    values = [estimate.value for estimate in estimates]
    with_se = [estimate for estimate in estimates if not np.isnan(estimate.se)]
    return Summary(
        truth=truth,
        mean=_mean(values),
        sd=float(np.std(values, ddof=1)) if len(values) > 1 else np.nan,
        mean_se=_mean([estimate.se for estimate in with_se]),
        coverage=_mean([estimate.covers(truth) for estimate in with_se]),
    )


def coverage(replicates: Sequence[Replicate], kind: int, truth: float) -> tuple[float, float]:
    """The share of such intervals that hold the true position, and their mean width. `kind` indexes `INTERVALS`."""
    intervals = [interval for one in replicates if (interval := one.intervals[kind]) is not None]
    share = _mean([low <= truth <= high for low, high in intervals])
    width = _mean([high - low for low, high in intervals])
    return share, width


def _mean(values: Sequence[float]) -> float:
    return float(np.mean(values)) if values else np.nan
