"""The peaks of a scan with kinship: linked QTL are told apart under the same model."""

from collections.abc import Sequence

import numpy as np

from qtldesk.engine.analyses.kinship.genome import Frame, KinshipGenome
from qtldesk.engine.analyses.scan.linked import chromosome_peaks
from qtldesk.engine.analyses.scan.peaks import Peak
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.maps import distinct, least_gap
from qtldesk.engine.models.kinship.mixed import MixedModel

_MOST_POSITIONS = 800


class KinshipCurves:
    """One chromosome's LOD curve given other QTL on it, and always given those that are in `base`.

    A strong QTL counts as residual variance until it is given. So h2 is estimated anew with those that are.
    """

    def __init__(self, genome: KinshipGenome, chromosome: Chromosome, frame: Frame, base: MixedModel) -> None:
        grid = distinct(genome.plain.grid(chromosome, 1.0)[0])
        self.positions = grid[np.unique(np.linspace(0, len(grid) - 1, _MOST_POSITIONS).round().astype(int))]
        self.least_gap = least_gap(len(frame.rows))
        self._codes = frame.rotated(frame.codes(chromosome, self.positions))
        self._models: dict[frozenset[int], MixedModel] = {frozenset(): base}

    def _model(self, others: Sequence[int]) -> MixedModel:
        if frozenset(others) not in self._models:
            codes = np.vstack(list(self._codes[list(others)]))
            self._models[frozenset(others)] = self._models[frozenset()].given(codes, refit=True)
        return self._models[frozenset(others)]

    def given(self, others: Sequence[int]) -> Floats:
        return self._model(others).lrt(self._codes) / LRT_PER_LOD

    def inflation(self, place: int, others: Sequence[int]) -> float:
        """As without kinship, from each individual's whitened residual and leverage."""
        model = self._model(others)
        own = model.directions(self._codes[[place]])[0]
        residuals = model.residuals - own @ model.residuals @ own
        squares = (model.spectrum.vectors @ residuals) ** 2
        leverage = ((model.spectrum.vectors @ own.T) ** 2).sum(axis=1)
        if not leverage.any() or not squares.any():
            return 1.0
        return max(1.0, float(leverage @ squares / (leverage.sum() * squares.mean())))


def kinship_peaks(genome: KinshipGenome, curve: Curve, bar: float) -> list[Peak]:
    """Those of a chromosome's curve, where a further peak must add the LOD `bar`."""
    chromosome = genome.study.chromosome(curve.chromosome)

    def conditional() -> KinshipCurves:
        frame = genome.frame(chromosome)
        return KinshipCurves(genome, chromosome, frame, frame.null)

    return chromosome_peaks(chromosome, curve, conditional, bar)


def rescanned_with_kinship(
    genome: KinshipGenome, name: str, given: Sequence[tuple[str, float]], bar: float
) -> tuple[Curve, list[Peak]]:
    """A chromosome's curve and peaks, given the QTL of other chromosomes."""
    chromosome = genome.study.chromosome(name)
    frame = genome.frame(chromosome)
    elsewhere = frame.codes_of([(genome.study.chromosome(other), position) for other, position in given])
    curves = KinshipCurves(genome, chromosome, frame, frame.null.given(frame.rotated(elsewhere), refit=True))
    lod = curves.given([])
    lod /= curves.inflation(int(lod.argmax()), [])
    curve = Curve.bare(name, curves.positions, lod * LRT_PER_LOD)
    return curve, chromosome_peaks(chromosome, curve, lambda: curves, bar)
