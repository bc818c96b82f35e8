"""Thresholds with kinship. Relatives' values cannot be swapped, so each chromosome's whitened residuals are.

Each chromosome has the null model under which it was scanned. Where it is left out of the kinship, that model says that
nothing on it affects the trait: many small genes there count as a finding, as they do in any plain cross. With the
kinship of all chromosomes, it says that the chromosome holds no more than its share of the polygenes.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qtldesk.engine.analyses.kinship.genome import Frame, KinshipGenome, prepare_kinship
from qtldesk.engine.analyses.kinship.scan import rotated_codes
from qtldesk.engine.analyses.scan.scan import scanned_chromosomes
from qtldesk.engine.analyses.thresholds.regions import RegionPlan, plan_regions
from qtldesk.engine.analyses.thresholds.result import PermutationResult, PermutationSettings, Region
from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.run import Progress, Run, held_at
from qtldesk.engine.data.relatedness import clustered, structure_of
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.models.kinship.families import NullData
from qtldesk.engine.models.least_squares import explained, regression_lrt

# A first threshold is shown after so many permutations, and then after each round.
_FIRST_ROUND = 100
_ROUND = 450
# The data sets in one step.
_BATCH = 500
# The chromosomes' codes and decompositions are kept between rounds while they are no more numbers than this.
_KEPT_NUMBERS = 30_000_000
# Family effects are drawn in runs of this many, so that the k-th is the same however the work is divided.
_RUN = 25
# The least relationships within a family that are tried.
_RELATIONSHIPS = (0.15, 0.2, 0.25, 0.3, 0.36)
_PREPARING = "Preparing the permutations"


def run_kinship_thresholds(
    study: Study, settings: PermutationSettings, threads: int | None = None, earlier: PermutationResult | None = None
) -> Run[PermutationResult]:
    """Yields the result so far as it grows. Its work is a few large products, so it needs no threads of its own."""
    genome = yield from held_at(prepare_kinship(study, settings.scan.model), 0, _PREPARING)
    chromosomes = scanned_chromosomes(genome.plain, settings.scan)
    regions, about_the_strata = plan_regions(genome.plain, chromosomes, settings.seed, as_typed=True)
    yield Progress(0, _PREPARING)
    tests = _Tests(genome, settings.scan.step)
    sentences = (*_about_the_method(genome, settings.seed, tests.family_count), *about_the_strata)
    maxima = [np.zeros(settings.count * region.repeats) for region in regions]

    def result(count: int) -> PermutationResult:
        found = (
            Region(region.name, region.names, region.share, own[: count * region.repeats])
            for region, own in zip(regions, maxima, strict=True)
        )
        return PermutationResult(replace(settings, count=count), tuple(found), sentences)

    done = 0
    if earlier is not None:
        done = min(earlier.settings.count, settings.count)
        for own, region, old in zip(maxima, regions, earlier.regions, strict=True):
            own[: done * region.repeats] = old.maxima[: done * region.repeats]
    while done < settings.count:
        stop = min(done + (_ROUND if done else _FIRST_ROUND), settings.count)
        message = f"Permutations: {done:,} of {settings.count:,}"
        for own, region in zip(maxima, regions, strict=True):
            for chromosome in tests.raise_maxima(own, region, done * region.repeats, stop * region.repeats):
                share = chromosomes.index(chromosome) / len(chromosomes)
                yield Progress((done + share * (stop - done)) / settings.count, message)
        done = stop
        yield Progress(done / settings.count, f"Permutations: {done:,} of {settings.count:,}", result(done))
    return result(settings.count)


def _about_the_method(genome: KinshipGenome, seed: int, families: int) -> list[str]:
    sentences = [
        f"The residuals were dealt at random, with seed {seed}.",
        "Relatives cannot be swapped, so what was permuted was the null model's residuals, freed of their covariance.",
    ]
    if families:
        sentences.append(
            "Of several ways to group close relatives by the markers, the one that fitted the trait best was taken. "
            f"What the members of its {families:,} groups share beyond kinship was estimated by REML and, if "
            "significant, drawn anew for each permutation."
        )
    if genome.leaves_out:
        sentences.append(
            "A peak above the threshold shows that its chromosome affects the trait, which many small genes can do "
            "as well as one QTL."
        )
    return sentences


def _families(genome: KinshipGenome) -> Ints:
    """A number from 0 for each individual of the study, or -1 for one who has no family.

    A family that is split, or two that are joined, would leave the threshold too low. The markers alone do not say how
    finely to divide, so the division that fits the trait best is taken.
    """
    study = genome.study
    if not structure_of(study).is_clear:
        return np.full(len(study.individuals), -1)
    found = clustered(study, study.all_rows)
    frame = genome.overall_frame()
    divisions = [_without_singles(found.families(least))[np.argsort(found.rows)] for least in _RELATIONSHIPS]
    return max(divisions, key=lambda family: _null_data(frame, family).lrt)


def _without_singles(family: Ints) -> Ints:
    has_relatives = np.bincount(family) > 1
    return np.where(has_relatives, np.cumsum(has_relatives) - 1, -1)[family]


def _null_data(frame: Frame, family: Ints) -> NullData:
    indicators = np.arange(family.max() + 1)[:, None] == family[frame.rows]
    return NullData(frame.null, frame.rotated(indicators.astype(float)))


class _Test:
    """One chromosome's data sets, and its whitened codes in blocks."""

    def __init__(self, genome: KinshipGenome, chromosome: Chromosome, step: float, family: Ints) -> None:
        frame = genome.frame(chromosome)
        self.rows = frame.rows
        self.data = _null_data(frame, family)
        self.blocks = [frame.null.directions(codes) for _, codes in rotated_codes(genome, frame, chromosome, step)]
        self.size = frame.spectrum.vectors.size + sum(block.size for block in self.blocks)

    def highest(self, donors: Ints, family_effects: Floats) -> Floats:
        """The highest LOD of each data set."""
        residuals = np.zeros(donors.shape[1])
        residuals[self.rows] = self.data.residuals
        y = self.data.whitened(residuals[donors[:, self.rows]], family_effects)
        shares = np.max([explained(block, y).max(axis=0) for block in self.blocks], axis=0)
        return regression_lrt(shares, len(self.rows)) / LRT_PER_LOD


class _Tests:
    def __init__(self, genome: KinshipGenome, step: float) -> None:
        self._genome = genome
        self._step = step
        self._family = _families(genome)
        self.family_count = int(self._family.max()) + 1
        self._kept: dict[str, _Test] = {}

    def raise_maxima(self, maxima: Floats, region: RegionPlan, start: int, stop: int) -> Iterator[Chromosome]:
        """Of the region's data sets from `start` up to `stop`, in place. Yields the chromosome before each step."""
        for first in range(start, stop, _BATCH):
            last = min(first + _BATCH, stop)
            donors = region.shuffler.donors(first, last, len(self._family))
            effects = self._family_effects(region, first, last)
            for chromosome in region.chromosomes:
                yield chromosome
                highest = self._test(chromosome).highest(donors, effects)
                np.maximum(maxima[first:last], highest, out=maxima[first:last])

    def _test(self, chromosome: Chromosome) -> _Test:
        if chromosome.name in self._kept:
            return self._kept[chromosome.name]
        test = _Test(self._genome, chromosome, self._step, self._family)
        # X comes back most often, since it has the most permutations.
        if chromosome.is_x or sum(one.size for one in (test, *self._kept.values())) <= _KEPT_NUMBERS:
            self._kept[chromosome.name] = test
        return test

    def _family_effects(self, region: RegionPlan, start: int, stop: int) -> Floats:
        runs = range(start // _RUN, (stop - 1) // _RUN + 1)
        streams = (np.random.default_rng([region.shuffler.seed, region.shuffler.stream, run, 1]) for run in runs)
        drawn = np.vstack([stream.standard_normal((_RUN, self.family_count)) for stream in streams])
        return drawn[start % _RUN :][: stop - start]
