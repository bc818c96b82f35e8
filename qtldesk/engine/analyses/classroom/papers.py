"""The simulation studies of the papers, one replicate at a time. Their settings and printed figures are a resource."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.analyses.classroom.replicates import POSITION, replicate, sample_of
from qtldesk.engine.analyses.marker.likelihood import LARGEST, MarkerLikelihood
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.run import Progress, Run, finish
from qtldesk.engine.models.interval_mapping import IntervalMapping
from qtldesk.engine.models.mixture.em import maximise
from qtldesk.engine.models.mixture.model import Parameters
from qtldesk.engine.models.relatives.models import VarianceComponents
from qtldesk.engine.models.relatives.sib_differences import SibDifferences
from qtldesk.engine.simulation.plan import Plan

Values = dict[str, float]
_FLANKING = IntervalMapping(trait="trait", probabilities="flanking")
_INTERPOLATED = _FLANKING.converted(VarianceComponents)


@dataclass(frozen=True)
class Figure:
    """`printed` and `rerun`, an independent repetition, are each a value and its standard error, or empty."""

    name: str
    printed: tuple[float, ...] = ()
    rerun: tuple[float, ...] = ()
    #: Whether we should reach it: the repetition if there is one, or else the printed value.
    target: bool = False


@dataclass(frozen=True)
class Setting:
    title: str
    plan: Plan
    figures: tuple[Figure, ...]


@dataclass(frozen=True)
class PaperStudy:
    key: str
    title: str
    note: str
    settings: tuple[Setting, ...]


def _kao_zeng(plan: Plan, number: int) -> Values:
    """Their a is half of ours."""
    found, qtl = replicate(plan, number, "flanking"), plan.traits[0].qtl[0]
    if found.lod * LRT_PER_LOD <= 6.9:
        return {}
    (a, se), (position, position_se), (support, _, wald) = (
        found.estimates["a"],
        found.estimates[POSITION],
        found.intervals,
    )
    values = {
        POSITION: position,
        "a": a / 2,
        "mean": found.estimates["mean"][0],
        "variance": found.estimates["variance"][0],
    }
    values |= {"SE of a": se / 2, "a ± 1.96 SE covers": abs(a - qtl.a) <= 1.96 * se}
    if support is not None:
        # Our interval reaches one position beyond the drop at each end. The re-run's figures are for the positions
        # within it.
        low, high = support[0] + (support[0] > 0), support[1] - (support[1] < plan.lengths[0])
        values["1.5-LOD covers"] = low <= qtl.position <= high
        values["the same, out to the next positions, as reported"] = support[0] <= qtl.position <= support[1]
    if wald is not None:
        values |= {"SE of position": position_se, "position ± 1.96 SE covers": wald[0] <= qtl.position <= wald[1]}
    return values


def _luo_woolliams(plan: Plan, number: int) -> Values:
    """Their own search: EM from the moment solution at each r, until it gains less than 0.001."""
    likelihood, grid = MarkerLikelihood(sample_of(plan, number), _FLANKING, "D1M1"), np.linspace(0, LARGEST, 50)
    if plan.traits[0].genotype_sds:
        likelihood.allow_unequal_variances(0.1)
    moments = likelihood.moments(grid)
    if moments is None or not moments[1].any():
        return {}
    grid, start = grid[moments[1]], moments[0][moments[1]]
    mixture, prior = likelihood.mixture, likelihood.prior(grid)
    climbed, values = maximise(mixture, prior, start=start, tolerance=1e-3, max_iterations=300), Values()
    for way, parameters, loglik in (
        ("L", climbed.parameters, climbed.loglik),
        ("M", start, mixture.posterior(prior, start)[1]),
    ):
        best = int(loglik.argmax())
        values |= {
            f"{name} ({way})": x for name, x in _natural(likelihood, parameters[best : best + 1], grid[best]).items()
        }
    return values


def _natural(likelihood: MarkerLikelihood, parameters: Parameters, r: float) -> Values:
    regression = likelihood.regression
    a, d = parameters.coefficients[0, :2] * regression.scale
    names = [f"variance of {g}" for g in likelihood.cross.genotypes] if likelihood.unequal else ["variance"]
    return {"r": r, "a": a, "d": d} | dict(zip(names, parameters.variances[0] * regression.null_variance, strict=True))


def _xu_atchley(plan: Plan, number: int) -> Values:
    model = _INTERPOLATED.bind(sample_of(plan, number)).model
    grid = np.arange(0, 101.0, 2)
    sharing = finish(model.sharing(model.study.chromosomes[0], grid))
    unit = model.regression.null_variance
    fitted = model.fitted(sharing)
    found = fitted.best
    lrt = fitted.lrt
    regression = SibDifferences(model).evidence(sharing)
    squared_t = regression.lrt
    k, j = int(lrt.argmax()), int(squared_t.argmax())
    values = {
        "position (ML)": grid[k],
        "QTL variance (ML)": found.theta[k, 0] * unit,
        "polygenic variance (ML)": found.theta[k, 1] * unit,
    }
    values |= {
        "LR": lrt[k],
        "power (ML)": lrt[k] > 5.99,
        "position (regression)": grid[j],
        "QTL variance (regression)": regression.qtl_share[j] * unit,
    }
    values |= {
        "t squared": squared_t[j],
        "power (regression)": squared_t[j] > 5.99,
        "-t": np.sqrt(squared_t[j]),
    }
    return values | {"LR at one position": lrt[25], "LR at one position is 0": lrt[25] < 1e-6}


def _ghost(plan: Plan, number: int) -> Values:
    study, grid, values = sample_of(plan, number), np.arange(1, 50.0, 2), {}
    for name, settings in (("single", _INTERPOLATED), ("multiple", replace(_INTERPOLATED, next_markers=True))):
        model = settings.bind(study).model
        lrt = model.fitted(finish(model.sharing(study.chromosomes[0], grid))).lrt
        between = (grid > 20) & (grid < 40)
        values[f"LR at the QTL ({name})"] = lrt[np.isin(grid, (15, 45))].mean()
        values[f"LR between them ({name})"] = lrt[between].mean()
        values[f"over 5.99 at both QTL ({name})"] = lrt[np.isin(grid, (15, 45))].min() > 5.99
        values[f"over 5.99 between them ({name})"] = lrt[between].max() > 5.99
        values[f"highest between them ({name})"] = between[lrt.argmax()]
    return values


def _liu_zeng(plan: Plan, number: int) -> Values:
    estimates = replicate(plan, number).estimates
    return {name: value for name, (value, _) in estimates.items()} | {
        f"SE of {name}": se for name, (_, se) in estimates.items()
    }


_REPLICATES: dict[str, Callable[[Plan, int], Values]] = {
    "kao-zeng": _kao_zeng,
    "luo-woolliams": _luo_woolliams,
    "xu-atchley": _xu_atchley,
    "ghost": _ghost,
    "liu-zeng": _liu_zeng,
}


def run_setting(study: PaperStudy, setting: Setting, count: int) -> Run[list[Values]]:
    """Yields each replicate's values."""
    found = []
    for number in range(count):
        found.append(_REPLICATES[study.key.partition(":")[0]](setting.plan, number))
        yield Progress((number + 1) / count, f"Replicate {number + 1:,} of {count:,}", found[-1])
    return found


def obtained(name: str, replicates: Sequence[Values]) -> tuple[float, float] | None:
    """A figure with its standard error: a mean, or what its name starts with, “SD of” or “95% point of”."""
    own = name.removeprefix("SD of ").removeprefix("95% point of ")
    values = np.array([one.get(own, np.nan) for one in replicates], dtype=float)
    values = values[~np.isnan(values)]
    if (n := len(values)) < 5:
        return None
    if name.startswith("SD of"):
        return float(values.std(ddof=1)), float(
            ((values - values.mean()) ** 2).std() / (2 * values.std() * n**0.5 or 1)
        )
    if name.startswith("95% point"):
        low, middle, high = np.quantile(values, np.clip(0.95 + np.array([-1, 0, 1]) * np.sqrt(0.0475 / n), 0, 1))
        return float(middle), float(high - low) / 2
    # A share of 0 or 1 still has an error.
    spread = max(values.std(ddof=1), n**-0.5 if np.isin(values, (0, 1)).all() else 0)
    return float(values.mean()), float(spread / n**0.5)


def distance(reference: tuple[float, ...], found: tuple[float, float]) -> float | None:
    """In standard errors of the difference."""
    return abs(found[0] - reference[0]) / float(np.hypot(found[1], reference[1])) if reference else None
