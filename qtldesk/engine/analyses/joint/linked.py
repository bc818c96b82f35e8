"""The peaks of a joint scan. A QTL that is given has an effect of its own in each environment."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from qtldesk.engine.analyses.joint.chance import AS_RARE, chance_lod, with_bayes_interval
from qtldesk.engine.analyses.joint.genome import JointGenome, Place
from qtldesk.engine.analyses.scan.linked import chromosome_peaks
from qtldesk.engine.analyses.scan.peaks import Peak
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.maps import distinct, least_gap
from qtldesk.engine.models.joint.likelihood import JOINT, JointLikelihood

_MOST_POSITIONS = 800
# With missing values, the likelihood is maximised at so many evenly spread positions and so many of the highest.
_SPREAD = 10
_HIGHEST = 8


class JointCurves:
    """One chromosome's LOD curve given other QTL on it, and always given those `elsewhere`."""

    def __init__(self, genome: JointGenome, chromosome: Chromosome, elsewhere: Sequence[Place] = ()) -> None:
        self.genome = genome
        self.chromosome = chromosome
        self._elsewhere = elsewhere
        grid = distinct(genome.lines.grid(chromosome, 1.0)[0])
        self.positions = grid[np.unique(np.linspace(0, len(grid) - 1, _MOST_POSITIONS).round().astype(int))]
        self.least_gap = least_gap(len(genome.groups(chromosome).rows))
        self._likelihoods: dict[frozenset[int], JointLikelihood] = {}
        self._curves: dict[frozenset[int], Floats] = {}

    @cached_property
    def codes(self) -> Floats:
        return self.genome.codes(self.chromosome, self.positions)

    def likelihood(self, others: Sequence[int]) -> JointLikelihood:
        if frozenset(others) not in self._likelihoods:
            linked = [(self.chromosome, float(self.positions[place])) for place in others]
            self._likelihoods[frozenset(others)] = self.genome.likelihood(self.chromosome, [*self._elsewhere, *linked])
        return self._likelihoods[frozenset(others)]

    def given(self, others: Sequence[int]) -> Floats:
        if frozenset(others) not in self._curves:
            self._curves[frozenset(others)] = _lrt(self.likelihood(others), self.codes) / LRT_PER_LOD
        return self._curves[frozenset(others)].copy()

    def inflation(self, place: int, others: Sequence[int]) -> float:
        """As for one trait, with a line's squared Mahalanobis distance in the place of its squared residual.

        The QTL that are given also use up lines, which raises a LOD of many degrees of freedom by chance.
        """
        likelihood = self.likelihood(others)
        effects = self.codes.shape[1]
        plain = chance_lod(self.genome.likelihood(self.chromosome), effects, AS_RARE)
        return max(1.0, chance_lod(likelihood, effects, AS_RARE) / plain) * self._sandwich(likelihood, place)

    def _sandwich(self, likelihood: JointLikelihood, place: int) -> float:
        own = likelihood.orthonormal(self.codes[[place]])[0]
        residuals = likelihood.scores - own.T @ (own @ likelihood.scores)
        squares = (residuals**2).sum(axis=1)
        leverage = (own**2).sum(axis=0)
        if not leverage.any() or not squares.any():
            return 1.0
        return max(1.0, float(leverage @ squares / (leverage.sum() * squares.mean())))

    def peaks(self, curve: Curve, bar: float) -> list[Peak]:
        """Those of the chromosome's curve, where a further peak must add the LOD `bar`."""
        peaks = chromosome_peaks(self.chromosome, curve, lambda: self, bar)
        effects = len(self.genome.groups(self.chromosome).effects)
        places = [int(np.abs(self.positions - peak.position).argmin()) for peak in peaks]
        finished = []
        for k, peak in enumerate(peaks):
            others = places[:k] + places[k + 1 :]
            own = (self.positions, self.given(others)) if others else (curve.positions, curve.lod)
            peak = with_bayes_interval(peak, self.likelihood(others), effects, *own)
            finished.append(replace(peak, parts=curve.parts_at(peak.position)))
        return finished


def _lrt(likelihood: JointLikelihood, codes: Floats) -> Floats:
    """The quick curve's error changes slowly along a chromosome, so it is measured at some positions."""
    quick = likelihood.quick_curves(codes)[JOINT]
    if likelihood.is_complete:
        return quick
    spread = np.linspace(0, len(codes) - 1, _SPREAD).round().astype(int)
    knots = np.union1d(spread, np.argsort(quick)[-_HIGHEST:])
    exact, _ = likelihood.lrt(codes[knots])
    ratio = np.interp(np.arange(len(codes)), knots, (exact + 1) / (quick[knots] + 1))
    return np.maximum((quick + 1) * ratio - 1, 0)


def joint_peaks(genome: JointGenome, curve: Curve, bar: float) -> list[Peak]:
    return JointCurves(genome, genome.study.chromosome(curve.chromosome)).peaks(curve, bar)


def rescanned(
    genome: JointGenome, name: str, given: Sequence[tuple[str, float]], bar: float
) -> tuple[Curve, list[Peak]]:
    """A chromosome's curve and peaks, given the QTL of other chromosomes."""
    study = genome.study
    curves = JointCurves(genome, study.chromosome(name), [(study.chromosome(c), position) for c, position in given])
    lod = curves.given([])
    lod /= curves.inflation(int(lod.argmax()), [])
    curve = Curve.bare(name, curves.positions, lod * LRT_PER_LOD)
    return curve, curves.peaks(curve, bar)
