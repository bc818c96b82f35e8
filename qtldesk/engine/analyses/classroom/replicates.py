"""Repeating an experiment: what one QTL's estimates, standard errors and intervals do over many samples."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.analyses.by_model import run_any_fit, run_any_scan
from qtldesk.engine.analyses.estimates.assembly import wald_interval
from qtldesk.engine.analyses.estimates.climb import ON_MARKER
from qtldesk.engine.analyses.estimates.settings import FitSettings, Locus
from qtldesk.engine.analyses.one_qtl.locus import LocusLikelihood
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.scan.peaks import Interval, Peak
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Progress, Run, finish
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.registry import models_for
from qtldesk.engine.models.trait_model import TraitModel
from qtldesk.engine.simulation.plan import Plan
from qtldesk.engine.simulation.simulate import simulate, simulator_for

POSITION = "position"
INTERVALS = ("1.5-LOD interval", "95% Bayes interval", "position ± 1.96 SE")


@dataclass(frozen=True)
class Replicate:
    """At the highest scan position on the QTL's chromosome. A standard error is NaN where there is none."""

    lod: float
    estimates: dict[str, tuple[float, float]]
    #: In the order of `INTERVALS`.
    intervals: tuple[Interval | None, ...]


def true_values(plan: Plan) -> dict[str, float]:
    """Of the first QTL, by the names of its estimates."""
    qtl = plan.traits[0].qtl[0]
    return {POSITION: qtl.position} | simulator_for(plan).true_effects(qtl)


def sample_of(plan: Plan, number: int) -> Study:
    return simulate(replace(plan, seed=int(np.random.SeedSequence([plan.seed, number]).generate_state(1)[0])))


def _scanned(study: Study, plan: Plan, probabilities: str) -> tuple[TraitModel, Peak]:
    if not plan.traits[0].qtl:
        raise InputError("Put a QTL on the map first.")
    model = models_for(study)[0](trait=plan.traits[0].name, probabilities=probabilities)
    settings = ScanSettings(model=model, chromosomes=(plan.traits[0].qtl[0].chromosome,))
    return model, finish(run_any_scan(study, settings)).peaks[0]


def replicate(plan: Plan, number: int, probabilities: str = "multipoint") -> Replicate:
    """As in the papers, the position stays on the 1 cM grid, and has no standard error on a marker."""
    study = sample_of(plan, number)
    model, peak = _scanned(study, plan, probabilities)
    chromosome, position_se = study.chromosome(peak.chromosome), np.nan
    if study.can(Capability.RELATIVES):
        fit = finish(
            run_any_fit(
                study, FitSettings(model=model, qtl=(Locus(peak.chromosome, peak.position),), fixed=True, step=10)
            )
        )
        estimates = {"QTL variance": (fit.parameters[0].estimate or 0.0, fit.parameters[0].se or np.nan)}
    else:
        likelihood = LocusLikelihood(GenomeModel(study, model), chromosome)
        point, groups, covariance = likelihood.point(peak.position), likelihood.model.groups(chromosome), None
        if (
            np.abs(chromosome.positions - peak.position).min() > ON_MARKER
            and (whole := likelihood.covariance(point, with_position=True)) is not None
        ):
            position_se, covariance = np.sqrt(whole[0, 0]), whole[1:, 1:]
        else:
            covariance = likelihood.covariance(point, with_position=False)
        regression, k = point.regression, len(groups.effects)
        names, effects = groups.reported(np.eye(k))
        rows = np.vstack(
            [np.pad(effects.T, ((0, 0), (0, len(regression.jacobian) - k))), np.eye(len(regression.jacobian))[[k, -1]]]
        )
        slopes, values = rows @ regression.jacobian, rows @ regression.natural(point.maximum.parameters)[0]
        errors = np.full(len(rows), np.nan) if covariance is None else np.sqrt(np.diag(slopes @ covariance @ slopes.T))
        estimates = dict(
            zip((*names, "mean", "variance"), zip(values.tolist(), errors.tolist(), strict=True), strict=True)
        )
    wald = wald_interval(chromosome, peak.position, None if np.isnan(position_se) else position_se)
    return Replicate(
        peak.lod, {POSITION: (peak.position, float(position_se))} | estimates, (peak.support, peak.credible, wald)
    )


def run_replicates(plan: Plan, count: int) -> Run[None]:
    """Yields each `Replicate`."""
    for number in range(count):
        yield Progress((number + 1) / count, f"Replicate {number + 1:,} of {count:,}", replicate(plan, number))


def run_power(plan: Plan, sizes: Sequence[int], count: int) -> Run[None]:
    """Yields a sample size with one replicate's highest LOD, taking the sizes in turn."""
    for number in range(count):
        for size in sizes:
            lod = _scanned(sample_of(replace(plan, individuals=size), number), plan, "multipoint")[1].lod
            yield Progress((number + 1) / count, "Finding the power", (size, lod))


def power(lods: Sequence[float], threshold: float) -> float:
    """The share of the replicates whose highest LOD passes the threshold."""
    return _mean(np.array(lods) > threshold)


@dataclass(frozen=True)
class Summary:
    """Of one parameter over some replicates. The last two are over those that have a standard error."""

    truth: float
    mean: float
    sd: float
    mean_se: float
    coverage: float


def summary(replicates: Sequence[Replicate], name: str, truth: float) -> Summary:
    values, errors = np.array([one.estimates[name] for one in replicates]).reshape(-1, 2).T
    known = ~np.isnan(errors)
    spread = float(values.std(ddof=1)) if len(values) > 1 else np.nan
    return Summary(
        truth, _mean(values), spread, _mean(errors[known]), _mean((np.abs(values - truth) <= 1.96 * errors)[known])
    )


def coverage(replicates: Sequence[Replicate], kind: int, truth: float) -> tuple[float, float]:
    """The share of such intervals that hold the true position, and their mean width."""
    low, high = np.array([one.intervals[kind] for one in replicates if one.intervals[kind]]).reshape(-1, 2).T
    return _mean((low <= truth) & (truth <= high)), _mean(high - low)


def _mean(values: np.ndarray) -> float:
    return float(values.mean()) if len(values) else np.nan
