"""The test of whether a QTL's effect changes with the environment, for a position that was picked as a peak.

The joint LOD is the common effect's plus the interaction's. So a stable QTL's peak is drawn to where the interaction is
high by chance, and a weak one is noticed only when it is. Both are allowed for by permutation. The curve of the common
effect is held as it is, the lines' departures from that effect are dealt out anew, and the peak is picked again:

    p = P(the peak is noticed, and has this much interaction) / P(the peak is noticed).

The permutations need no normal distribution and no particular covariance, so they hold under compound symmetry too.
"""

from collections.abc import Sequence

import numpy as np

from qtldesk.engine.analyses.estimates.qtl import EffectSpread, Estimate
from qtldesk.engine.analyses.estimates.stability import Stability, Verdict
from qtldesk.engine.analyses.joint.chance import chance_lod
from qtldesk.engine.analyses.joint.genome import JointGenome
from qtldesk.engine.analyses.thresholds.regions import plan_regions
from qtldesk.engine.analyses.thresholds.significance import USUAL_LEVEL
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.meaning import ADDITIVE
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.maps import distinct
from qtldesk.engine.models.joint.likelihood import COMMON, FIT_TOLERANCE, INTERACTION, JointLikelihood
from qtldesk.engine.models.joint.statistic import donors_among

PERMUTATIONS = 2000
_BATCH = 250
_SEED = 1
_MOST_POSITIONS = 120
# The genome makes about one independent test in so many cM. That gives a rough threshold for being noticed.
_CM_PER_TEST = 7.0
# Without a common effect a peak is hardly ever noticed. This floor lets an interaction count that is significant alone.
_LEAST_NOTICED = 0.05


def run_stability(
    genome: JointGenome,
    likelihood: JointLikelihood,
    chromosome: Chromosome,
    position: float,
    each: Sequence[EffectSpread],
) -> Run[Stability]:
    """`likelihood` holds any other QTL, and `each` are this one's effects."""
    grid = distinct(genome.lines.grid(chromosome, 1.0)[0])
    grid = grid[np.unique(np.linspace(0, len(grid) - 1, _MOST_POSITIONS).round().astype(int))]
    positions = np.union1d(grid, [position])
    here = int(np.searchsorted(positions, position))
    codes = likelihood.orthonormal(genome.codes(chromosome, positions))

    common = likelihood.fit(codes[[here]], common=True, tolerance=FIT_TOLERANCE)
    scores = likelihood.scores_of(likelihood.residuals(common, codes[[here]]), common.covariance[0])
    observed = likelihood.lrt_of_products(codes[here] @ scores)[INTERACTION]
    held = likelihood.quick_curves(codes)[COMMON]
    at_this_position, at_the_peak, heights = yield from _permuted(
        genome, likelihood, chromosome, codes, scores, held, here
    )

    bar = chance_lod(likelihood, codes.shape[1], USUAL_LEVEL / _tests_in(genome)) * LRT_PER_LOD
    reached = int(((at_the_peak >= observed) & (heights >= min(bar, held[here] + observed))).sum())
    noticed = max((heights >= bar).mean(), _LEAST_NOTICED)
    reached_here = int((at_this_position >= observed).sum())
    pointwise_p = (reached_here + 1) / (PERMUTATIONS + 1)
    p = float(np.clip((reached + 1) / (PERMUTATIONS + 1) / noticed, pointwise_p, 1))

    full = likelihood.fit(codes[[here]], tolerance=FIT_TOLERANCE)
    bars = _bars(likelihood, likelihood.residuals(full, codes[[here]]), full.covariance[0], codes.shape[1], each)
    verdict = Verdict.UNCERTAIN if pointwise_p <= USUAL_LEVEL else Verdict.NO_EVIDENCE
    if p <= USUAL_LEVEL:
        verdict = _kind_of_change(each, bars)
    return Stability(
        verdict=verdict,
        p=p,
        pointwise_p=pointwise_p,
        is_bound=not reached and not reached_here,
        pointwise_is_bound=not reached_here,
        common_lrt=max(float(2 * (common.loglik[0] - likelihood.null.loglik[0])), 0.0),
        interaction_lrt=max(float(2 * (full.loglik[0] - common.loglik[0])), 0.0),
        bars=bars,
    )


def _permuted(
    genome: JointGenome,
    likelihood: JointLikelihood,
    chromosome: Chromosome,
    codes: Floats,
    scores: Floats,
    held: Floats,
    here: int,
) -> Run[Floats]:
    """For each permutation: the interaction's LRT `here`, that at its own peak, and that peak's height."""
    (region,), _ = plan_regions(genome.lines, [chromosome], _SEED, as_typed=True)
    rows = genome.groups(chromosome).rows
    found = []
    for start in range(0, PERMUTATIONS, _BATCH):
        yield Progress(0.8, "Testing the QTL's stability")
        donors = region.shuffler.donors(start, start + _BATCH, len(genome.study.individuals))
        interaction = likelihood.dealt_curves(codes, scores, donors_among(rows, donors[:, rows]))[INTERACTION]
        joint = held[:, None] + interaction
        found.append([interaction[here], interaction[joint.argmax(axis=0), np.arange(_BATCH)], joint.max(axis=0)])
    return np.hstack(found)


def _tests_in(genome: JointGenome) -> float:
    return sum(1 + float(np.ptp(chromosome.positions)) / _CM_PER_TEST for chromosome in genome.study.chromosomes)


def telling(spreads: Sequence[EffectSpread]) -> Sequence[EffectSpread]:
    """The effects whose signs say which allele is the higher."""
    return [spread for spread in spreads if spread.effect.kind == ADDITIVE] or spreads


def _bars(
    likelihood: JointLikelihood, residuals: Floats, covariance: Floats, effects: int, each: Sequence[EffectSpread]
) -> tuple[float, ...]:
    """If the effect never changes sign, at most all environments but one can seem to, and they share the error rate."""
    from scipy.special import stdtrit  # slow to load, so it waits for the worker thread

    freedom = np.maximum(likelihood.known.sum(axis=0) - likelihood.basis.shape[1] - effects, 1)
    # Each environment's own residual spread, over the one that its standard error assumes.
    widening = np.sqrt((residuals**2).sum(axis=0) / freedom / np.diag(covariance))
    level = USUAL_LEVEL / (len(freedom) - 1) / len(telling(each))
    return tuple((-stdtrit(freedom, level) * widening).tolist())


def clear_signs(spread: EffectSpread, bars: Sequence[float] = ()) -> list[int]:
    """1, -1 or 0 for each environment or trait: the one rule for verdicts, sentences and colours.

    Without `bars`, each effect is judged by its own 95% interval.
    """
    if not bars:
        return [int(np.sign(one.estimate or 0)) * one.is_clear for one in spread.each]
    ratios = map(_in_errors, spread.each)
    return [(ratio > bar) - (ratio < -bar) for ratio, bar in zip(ratios, bars, strict=True)]


def _kind_of_change(spreads: Sequence[EffectSpread], bars: Sequence[float]) -> Verdict:
    """A reversal is by the range test of Piantadosi and Gail: clearly above zero somewhere, and clearly below too."""
    if any({1, -1} <= set(clear_signs(spread, bars)) for spread in telling(spreads)):
        return Verdict.DIRECTION
    has_a_size = any(any(clear_signs(one, bars)) or (one.average and one.average.is_clear) for one in spreads)
    return Verdict.SIZE if has_a_size else Verdict.PATTERN_UNCLEAR


def _in_errors(one: Estimate) -> float:
    return float(one.estimate / one.se) if one.estimate and one.se else 0.0
