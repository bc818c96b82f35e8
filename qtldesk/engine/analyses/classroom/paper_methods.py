"""One replicate of each paper's simulation study, analysed as the paper did.

Each function gives the quantities that the paper tabulates, under the names that resources/papers.json has for them.
A yes or no counts as 1 or 0, so that its mean is a share. A replicate that the paper would drop gives nothing.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from qtldesk.engine.analyses.classroom.replicates import MEAN, POSITION, VARIANCE, replicate, sample_of, short_name
from qtldesk.engine.analyses.marker.likelihood import LARGEST, MarkerLikelihood
from qtldesk.engine.analyses.scan.peaks import Interval
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.meaning import A, Meaning
from qtldesk.engine.core.run import finish
from qtldesk.engine.genetics.maps import recombination
from qtldesk.engine.models.interval_mapping import IntervalMapping
from qtldesk.engine.models.mixture.em import maximise
from qtldesk.engine.models.mixture.model import Parameters
from qtldesk.engine.models.relatives.models import VarianceComponents
from qtldesk.engine.models.relatives.sib_differences import SibDifferences
from qtldesk.engine.simulation.plan import Plan

Values = dict[str, float]


@dataclass(frozen=True, eq=False)
class Sample:
    """What one replicate gives."""

    values: Values = field(default_factory=dict)
    #: Where the paper draws them: each method's test statistic, at these positions in cM.
    profiles: dict[str, Floats] = field(default_factory=dict)
    positions: Floats = field(default_factory=lambda: np.empty(0))


# The papers use just the two markers that flank a position.
_FLANKING = IntervalMapping(trait="trait", probabilities="flanking")
_INTERPOLATED = _FLANKING.converted(VarianceComponents)

# Kao and Zeng keep the replicates whose LRT passes this.
_KAO_ZENG_THRESHOLD = 6.9
_SCAN_STEP_CM = 1

# Luo and Woolliams's search: the recombination fractions tried, and when EM stops at each.
FRACTIONS = np.linspace(0, LARGEST, 50)
_LEAST_GAIN = 1e-3
_MOST_ITERATIONS = 300

#: Xu and Atchley's threshold, the 95% point of chi-square with two degrees of freedom.
XU_ATCHLEY_THRESHOLD = 5.99
# In cM. The null distribution at a single position is taken in the middle of the chromosome.
_SIB_PAIR_GRID = np.arange(0, 101.0, 2)
_MIDDLE = len(_SIB_PAIR_GRID) // 2
# A smaller LRT is that of a variance estimated as zero.
_ZERO_LRT = 1e-6
# In cM: the positions tested for ghost peaks, and the stretch between the two QTL where there is none.
_GHOST_GRID = np.arange(1, 50.0, 2)
_IS_BETWEEN = (_GHOST_GRID > 20) & (_GHOST_GRID < 40)


def kao_zeng(plan: Plan, number: int) -> Sample:
    """Interval mapping in a backcross. Their a is half of ours."""
    found = replicate(plan, number, "flanking")
    if found.lod * LRT_PER_LOD <= _KAO_ZENG_THRESHOLD:
        return Sample()
    truth = plan.traits[0].qtl[0]
    a = found.estimates[Meaning.effect(1, A)]
    position = found.estimates[POSITION]
    left, right = right_interval(plan)
    values = {
        "position": position.value,
        "share in the right interval": left <= position.value < right,
        "a": a.value / 2,
        "SE of a": a.se / 2,
        "a ± 1.96 SE covers": a.covers(truth.a),
        "mean": found.estimates[MEAN].value,
        "variance": found.estimates[VARIANCE].value,
    }
    support, _, wald = found.intervals
    if support is not None:
        values["1.5-LOD covers"] = _holds(_within_the_drop(support, plan.lengths[0]), truth.position)
        values["1.5-LOD covers, as QTL Desk reports it"] = _holds(support, truth.position)
    if wald is not None:
        values["SE of position"] = position.se
        values["position ± 1.96 SE covers"] = _holds(wald, truth.position)
    return Sample(values)


def right_interval(plan: Plan) -> Interval:
    """The markers on either side of the QTL. An estimate on a marker counts towards the interval that begins there."""
    left = plan.traits[0].qtl[0].position // plan.spacing * plan.spacing
    return left, left + plan.spacing


def _within_the_drop(support: Interval, length: float) -> Interval:
    """Our interval reaches one position beyond the drop at each end, where the chromosome has one.

    The re-run's figures are for the positions within the drop.
    """
    low, high = support
    if low > 0:
        low += _SCAN_STEP_CM
    if high < length:
        high -= _SCAN_STEP_CM
    return low, high


def _holds(interval: Interval, position: float) -> bool:
    low, high = interval
    return low <= position <= high


def luo_woolliams(plan: Plan, number: int) -> Sample:
    """One marker in an F2. At each r they take the moment solution (M), and climb from it by EM (L)."""
    likelihood = MarkerLikelihood(sample_of(plan, number), _FLANKING, "D1M1")
    if plan.traits[0].genotype_sds:
        likelihood.allow_unequal_variances(0.1)
    solution = likelihood.moments(FRACTIONS)
    if solution is None:
        return Sample()
    at_every_fraction, is_admissible = solution
    if not is_admissible.any():
        return Sample()
    fractions = FRACTIONS[is_admissible]
    moments = at_every_fraction[is_admissible]
    mixture = likelihood.mixture
    prior = likelihood.prior(fractions)

    climbed = maximise(mixture, prior, start=moments, tolerance=_LEAST_GAIN, max_iterations=_MOST_ITERATIONS)
    by_likelihood = _at_best_fraction(likelihood, fractions, climbed.parameters, climbed.loglik)
    _, moments_loglik = mixture.posterior(prior, moments)
    by_moments = _at_best_fraction(likelihood, fractions, moments, moments_loglik)
    return Sample(_marked(by_likelihood, "L") | _marked(by_moments, "M"))


def true_fraction(plan: Plan) -> float:
    """Between the one marker, at 0 cM, and the QTL, by Haldane's map function."""
    return float(recombination(np.array(plan.traits[0].qtl[0].position), "haldane"))


def _at_best_fraction(likelihood: MarkerLikelihood, fractions: Floats, solutions: Parameters, loglik: Floats) -> Values:
    """In the trait's units. There is a solution and a log likelihood for each of the recombination fractions."""
    best = int(loglik.argmax())
    regression = likelihood.regression
    a, d = solutions.coefficients[best, :2] * regression.scale
    variances = solutions.variances[best] * regression.null_variance
    names = ["variance"]
    if likelihood.unequal:
        names = [f"variance of {genotype}" for genotype in likelihood.cross.genotypes]
    return {"r": fractions[best], "a": a, "d": d} | dict(zip(names, variances, strict=True))


def xu_atchley(plan: Plan, number: int) -> Sample:
    """Sib pairs, by variance components (ML) and by Haseman and Elston's regression."""
    model = _INTERPOLATED.bind(sample_of(plan, number)).model
    sharing = finish(model.sharing(model.study.chromosomes[0], _SIB_PAIR_GRID))
    # Both methods give variances as shares of this.
    unit = model.regression.null_variance

    fitted = model.fitted(sharing)
    lrt = fitted.lrt
    peak = int(lrt.argmax())
    by_likelihood = {
        "position": _SIB_PAIR_GRID[peak],
        "QTL variance": fitted.best.theta[peak, 0] * unit,
        "polygenic variance": fitted.best.theta[peak, 1] * unit,
        "power": lrt[peak] > XU_ATCHLEY_THRESHOLD,
    }

    regression = SibDifferences(model).evidence(sharing)
    steepest = int(regression.lrt.argmax())
    squared_t = regression.lrt[steepest]
    by_regression = {
        "position": _SIB_PAIR_GRID[steepest],
        "QTL variance": regression.qtl_share[steepest] * unit,
        "power": squared_t > XU_ATCHLEY_THRESHOLD,
    }

    statistics = {
        "LR": lrt[peak],
        "LR at one position": lrt[_MIDDLE],
        "LR at one position is 0": lrt[_MIDDLE] < _ZERO_LRT,
        "t squared": squared_t,
        "-t": np.sqrt(squared_t),
    }
    values = _marked(by_likelihood, "ML") | _marked(by_regression, "regression") | statistics
    return Sample(values, {"ML": lrt, "regression": regression.lrt}, _SIB_PAIR_GRID)


def ghost_peaks(plan: Plan, number: int) -> Sample:
    """Two linked QTL in sib pairs, by Xu and Atchley's models for a single QTL and for several."""
    study = sample_of(plan, number)
    is_qtl = np.isin(_GHOST_GRID, [qtl.position for qtl in plan.traits[0].qtl])
    values = Values()
    profiles = {}
    for mark, settings in (("single", _INTERPOLATED), ("multiple", replace(_INTERPOLATED, next_markers=True))):
        model = settings.bind(study).model
        sharing = finish(model.sharing(study.chromosomes[0], _GHOST_GRID))
        lrt = model.fitted(sharing).lrt
        found = {
            "LR at the QTL": lrt[is_qtl].mean(),
            "LR between them": lrt[_IS_BETWEEN].mean(),
            "over 5.99 at both QTL": lrt[is_qtl].min() > XU_ATCHLEY_THRESHOLD,
            "over 5.99 between them": lrt[_IS_BETWEEN].max() > XU_ATCHLEY_THRESHOLD,
            "highest between them": _IS_BETWEEN[lrt.argmax()],
        }
        values |= _marked(found, mark)
        profiles[mark] = lrt
    return Sample(values, profiles, _GHOST_GRID)


def liu_zeng(plan: Plan, number: int) -> Sample:
    """Interval mapping in crosses among three lines."""
    values = {}
    for parameter, estimate in replicate(plan, number).estimates.items():
        values[short_name(parameter)] = estimate.value
        values[f"SE of {short_name(parameter)}"] = estimate.se
    return Sample(values)


def _marked(values: Values, method: str) -> Values:
    return {f"{name} ({method})": value for name, value in values.items()}


#: By the key of the study.
METHODS: dict[str, Callable[[Plan, int], Sample]] = {
    "kao-zeng": kao_zeng,
    "luo-woolliams": luo_woolliams,
    "xu-atchley": xu_atchley,
    "xu-atchley:null": xu_atchley,
    "ghost": ghost_peaks,
    "liu-zeng": liu_zeng,
}
