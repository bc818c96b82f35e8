"""The variances at one position, with their standard errors or, on the boundary, their profile intervals."""

import math

import numpy as np

from qtldesk.engine.analyses.estimates.assembly import parameter_table, position_on_map, wald_interval
from qtldesk.engine.analyses.estimates.climb import ON_MARKER
from qtldesk.engine.analyses.estimates.result import Estimate, FitResult, Qtl, Resemblance, SibPairs, VariancePart
from qtldesk.engine.analyses.estimates.scanned import Scanned
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.estimates.uncertainty import Estimates, invert
from qtldesk.engine.analyses.relatives.linked import family_peaks
from qtldesk.engine.analyses.relatives.scan import curve_of
from qtldesk.engine.analyses.scan.peaks import RULE_OF_THUMB, flanking_markers, nearest_summit
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.meaning import Meaning, Role
from qtldesk.engine.core.prose import listing
from qtldesk.engine.core.run import Progress, Run, held_at
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.models.relatives.likelihood import LEAST_RESIDUAL, Stack, evaluate, maximise
from qtldesk.engine.models.relatives.random_model import LEAST_PAIRS, RandomModel, Sharing

_CHI_SQUARE_95 = 3.841459
_FINE_POINTS = 41


def run_outbred_fit(study: Study, settings: FitSettings, scanned: Scanned | None = None) -> Run[FitResult]:
    """`scanned` is the chromosome's scan under the same settings, where the caller has it already."""
    if len(settings.qtl) != 1:
        raise InputError(
            "In outbred families one QTL is fitted at a time. To allow for others, use the next markers.",
            setting="next_markers",
        )
    yield Progress(0, "Fitting the peak")
    model, chromosome = RandomModel(study, settings.model), study.chromosome(settings.qtl[0].chromosome)
    position, null = position_on_map(chromosome, settings.qtl[0]), model.null()
    if scanned is None:
        scan = ScanSettings(model=settings.model, step=settings.step or 1.0)
        curve = yield from held_at(curve_of(model, chromosome, scan), 0.2, "Scanning the chromosome")
        scanned = Scanned(curve, tuple(family_peaks(model, curve, RULE_OF_THUMB)))
    curve = scanned.curve
    grid = np.array([position])
    if not settings.fixed:
        top = nearest_summit(curve.positions, curve.lrt, position, 0.0)
        low, middle, high = curve.positions[np.clip([top - 1, top, top + 1], 0, len(curve.positions) - 1)]
        grid = np.unique([np.linspace(low, middle, _FINE_POINTS), np.linspace(middle, high, _FINE_POINTS)])
    sharing, heights = (yield from model.sharing(chromosome, grid)), []
    for start in range(0, len(grid), model.block):
        yield Progress(0.5, "Refining the position")
        heights.append(model.statistic(sharing[start : start + model.block], (null.theta, null.loglik))[0])
    lrts = np.concatenate(heights)
    best = int(np.argmax(lrts - 1e-9 * np.abs(grid - position)))
    here, position = sharing[best : best + 1], float(grid[best])
    found, lower, converged = model.fitted(here, null.theta, tolerance=1e-10)
    theta, stacks = found.theta[0], model.stacks([here.here, *here.beyond])
    lrt = max(2 * float(found.loglik[0] - (null.loglik if lower is None else lower)[0]), 0.0) * bool(theta[0] > 0)

    yield Progress(0.8, "Finding standard errors")
    names = [
        Meaning(Role.QTL_VARIANCE, (1,)),
        *map(Meaning, [*([Role.LEFT, Role.RIGHT] if here.beyond else []), *model.background]),
    ]
    on_bound = theta <= 2 * LEAST_RESIDUAL
    free = ~on_bound & _distinct(model, here)
    covariance = _covariance(stacks, theta, free) if converged[0] else np.full((len(theta),) * 2, np.nan)
    parts = []
    for k, name in enumerate(names):
        yield Progress(0.9, "Finding intervals")
        parts.append(
            _part(model, name, k, theta * ~on_bound, covariance, _limit(stacks, theta, k) if on_bound[k] else None)
        )
    se = None if settings.fixed else _position_error(chromosome, grid, lrts, position)
    first = [] if settings.fixed else [Estimate("Q1.position", position, se, Meaning.position(1))]
    parameters, matrix = _table(model, names, theta * ~on_bound, covariance, found.beta[0], found.beta_information[0])
    matrix = np.pad(matrix, (len(first), 0), constant_values=np.nan)
    if se is not None:
        matrix[0, 0] = se**2

    peak = scanned.peak_at(chromosome, position)
    sentence = (
        f"Relatives who share more genes here are more alike. If that is a QTL, it explains "
        f"{parts[0].share.estimate:.0%} of the variance in {settings.model.trait}."
    )
    sentence = sentence if lrt > 2.71 else "Relatives who share more genes here are not clearly more alike."
    qtl = Qtl(
        chromosome.name,
        position,
        flanking_markers(chromosome, position),
        peak.support,
        peak.credible,
        wald_interval(chromosome, position, se),
        (),
        sentence,
    )
    higher = peak.lod - lrt / LRT_PER_LOD if scanned.is_likelihood else 0.0
    doubts = _doubts(parts, bool(converged[0]), bool(first) and se is None, higher, peak.position)
    if len(scanned.peaks) > 1:
        doubts.append("This chromosome has another QTL, and some of its variance is credited to this one.")
    return FitResult(
        settings=settings,
        n=len(model.y),
        loglik=model.regression.natural_loglik(float(found.loglik[0])),
        lrt=lrt,
        r2=float(theta[0] / theta.sum()) * model.unexplained,
        converged=bool(converged[0]),
        parameters=(*first, *parameters),
        covariance=matrix,
        qtl=(qtl,),
        warnings=(*doubts, *peak.doubts, *dict.fromkeys(model.warnings)),
        variances=tuple(parts),
        pointwise_p=0.5 * math.erfc(math.sqrt(lrt / 2)) if lrt > 0 else 1.0,
        resemblance=_resemblance(model, here, theta),
        sib_pairs=_sib_pairs(model, here),
    )


def _distinct(model: RandomModel, here: Sharing) -> np.ndarray:
    """False for a locus whose sharing is the polygenic relationship, as beyond a chromosome's end."""
    loci = [not np.allclose(one[0], model.relatives.expected) for one in (here.here, *here.beyond)]
    return np.array([*loci, *[True] * len(model.background)])


def _covariance(stacks: list[Stack], theta: Floats, free: np.ndarray) -> Floats:
    """From the observed information, which is the slope of the exact gradient. Others than the `free` are known."""
    steps = np.diag(1e-4 * theta)[free]
    slopes = evaluate(stacks, np.vstack([theta - steps, theta + steps])).gradient[:, free]
    information = (slopes[: len(steps)] - slopes[len(steps) :]) / (2e-4 * theta[free, None])
    covariance, inverse = (
        np.full((len(theta),) * 2, np.nan),
        invert((information + information.T) / 2, np.empty((len(steps), 0))),
    )
    if inverse is not None:
        covariance[np.ix_(free, free)] = inverse
    return covariance


def _limit(stacks: list[Stack], theta: Floats, k: int) -> tuple[float, float]:
    """The upper end of the 95% profile interval of a variance at zero, and its share of the total there."""
    top, low, high = evaluate(stacks, theta[None]).loglik[0], 0.0, 2.0
    for _ in range(3):
        start = np.tile(np.maximum(theta, 0.02), (6, 1))
        start[:, k] = np.maximum(np.linspace(low, high, 6), LEAST_RESIDUAL)
        found = maximise(stacks, start, pinned=k)[0]
        fall = np.maximum.accumulate(2 * (top - found.loglik))
        beyond = int(np.clip(np.searchsorted(fall, _CHI_SQUARE_95), 1, 5))
        low, high = start[beyond - 1 : beyond + 1, k]
    shares = found.theta[:, k] / found.theta.sum(axis=1)
    return float(np.interp(_CHI_SQUARE_95, fall, start[:, k])), float(np.interp(_CHI_SQUARE_95, fall, shares))


def _part(
    model: RandomModel, meaning: Meaning, k: int, theta: Floats, covariance: Floats, limit: tuple[float, float] | None
) -> VariancePart:
    unit, total = model.regression.null_variance, float(theta.sum())
    left = model.unexplained
    slope = (np.eye(len(theta))[k] - theta[k] / total) / total
    spread, known = float(slope @ np.nan_to_num(covariance) @ slope), covariance[k, k] > 0
    return VariancePart(
        Estimate(meaning.name, float(theta[k]) * unit, math.sqrt(covariance[k, k]) * unit if known else None, meaning),
        Estimate(
            meaning.name,
            float(theta[k]) / total * left,
            math.sqrt(spread) * left if known and spread > 1e-20 else None,
            meaning,
        ),
        limit and (limit[0] * unit, limit[1] * left),
    )


def _table(
    model: RandomModel, variances: list[Meaning], theta: Floats, covariance: Floats, beta: Floats, information: Floats
) -> tuple[list[Estimate], Floats]:
    """The variances, then the mean and covariates, whose errors are independent of theirs in large samples."""
    regression, count = model.regression, len(theta)
    jacobian, origin = regression.jacobian[1:-1, 1:-1], regression.origin[1:-1]
    whole = np.zeros((count + len(beta),) * 2)
    whole[:count, :count], whole[count:, count:] = (
        covariance * regression.null_variance**2,
        jacobian @ np.linalg.inv(information) @ jacobian.T,
    )
    estimates = Estimates(
        np.append(theta * regression.null_variance, origin + jacobian @ beta), whole, np.empty((len(whole), 0))
    )
    return parameter_table(variances, regression, [], estimates)


def _position_error(chromosome: Chromosome, grid: Floats, lrt: Floats, position: float) -> float | None:
    """From the curvature of the profile, within the marker interval."""
    markers = chromosome.positions
    if np.abs(markers - position).min() <= ON_MARKER or position in grid[[0, -1]]:
        return None
    inside = np.searchsorted(markers, grid) == np.searchsorted(markers, position)
    bend = np.polyfit(grid[inside] - position, lrt[inside], 2)[0] if inside.sum() > 4 else 0.0
    return float((-bend) ** -0.5) if bend < -1e-6 else None


def _resemblance(model: RandomModel, here: Sharing, theta: Floats) -> Resemblance | None:
    sibs = model.pedigree.are_full_sibs(model.relatives.pairs)
    if sibs.sum() < 20:
        return None
    sharing, (first, second) = here.here[0, sibs], model.y[model.pairs[sibs].T]
    # One less half the squared difference: an estimate of the correlation that the family's level does not blur.
    alike, bins = 1 - (first - second) ** 2 / (2 * theta.sum()), np.round(4 * sharing)
    groups = [bins == k for k in range(5) if (bins == k).sum() >= 5]
    rows = [(sharing[g].mean(), alike[g].mean(), alike[g].std(ddof=1) / np.sqrt(g.sum()), g.sum()) for g in groups]
    middle = (theta.sum() - theta[-1] + model.settings.family_environment * theta[-2]) / 2 / theta.sum()
    return Resemblance(np.array(rows, dtype=float).reshape(-1, 4), float(middle), float(theta[0] / theta.sum()))


def _sib_pairs(model: RandomModel, here: Sharing) -> SibPairs | None:
    """In the trait's units."""
    if model.pedigree.are_full_sibs(model.relatives.pairs).sum() < LEAST_PAIRS:
        return None
    (sharing,), (squares,) = model.sib_differences(here.here, model.y[None] * model.regression.scale)
    centred = sharing - sharing.mean()
    if not (spread := float(centred @ centred)) > 1e-9:
        return None
    slope = float(centred @ squares) / spread
    residuals = squares - squares.mean() - slope * centred
    se = math.sqrt(residuals @ residuals / (len(squares) - 2) / spread)
    return SibPairs(sharing, squares, float(squares.mean() - slope * sharing.mean()), Estimate("slope", slope, se))


def _doubts(
    parts: list[VariancePart], converged: bool, no_position_error: bool, higher: float, where: float
) -> list[str]:
    doubts = []
    if not converged:
        doubts.append("The fit did not converge, so the estimates are provisional and have no standard errors.")
    elif any(part.variance.se is None and part.limit is None for part in parts):
        doubts.append(
            "The markers or the families cannot tell some of the variances apart, so these have no standard errors."
        )
    if bound := [f"{part.variance.name} (up to {part.limit[0]:.3g})" for part in parts if part.limit]:
        doubts.append(
            f"At zero, where a standard error has no meaning, with the 95% profile interval: {listing(bound)}. "
            "The other "
            "errors treat these as known, and so are too small."
        )
    if no_position_error:
        doubts.append(
            "On a marker, or where the curve is flat, the position has no standard error. Use the 1.5-LOD interval."
        )
    if higher > 0.05:
        doubts.append(
            f"The curve is higher at {where:.1f} cM, with no deep valley between. The intervals are that peak's."
        )
    return doubts
