"""How a scan is permuted: its regions, their blocks of positions, and the permuted data sets."""

from dataclasses import dataclass

import numpy as np

from qtldesk.engine.analyses.scan.cofactors import forward_selection
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.scan.scan import scanned_chromosomes
from qtldesk.engine.analyses.thresholds.blocks import BLOCK_CELLS, Block, Part
from qtldesk.engine.analyses.thresholds.interacting import statistic_for
from qtldesk.engine.analyses.thresholds.regions import RegionPlan, plan_regions
from qtldesk.engine.analyses.thresholds.result import PermutationSettings
from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.statistic import Batch

# Each cofactor has a bit in a 64-bit mask.
_MOST_COFACTORS = 62
# Blocks are kept between batches if they hold no more numbers than this.
KEPT_NUMBERS = 60_000_000
_LARGEST_BATCH = 250


@dataclass(frozen=True)
class Permuted:
    """Data sets over all individuals of the study."""

    whole: Batch
    #: (sets, cofactors).
    cofactor_chromosomes: Ints
    cofactor_positions: Floats

    def batch(self, rows: Ints) -> Batch:
        weights = None if self.whole.weights is None else self.whole.weights[:, rows]
        return Batch(self.whole.y[:, rows], self.whole.columns[:, :, rows], self.whole.bits, weights)

    def in_use(self, block: Block) -> Ints | None:
        """(sets, positions): the bits of the cofactors that lie outside the window. None if there are no cofactors."""
        if not self.cofactor_positions.size:
            return None
        masks = np.zeros((len(self.whole.y), len(block.low)), dtype=np.int64)
        for k in range(self.cofactor_positions.shape[1]):
            position = self.cofactor_positions[:, k, None]
            is_linked = self.cofactor_chromosomes[:, k, None] == block.chromosomes
            is_inside = is_linked & (block.low <= position) & (position <= block.high)
            masks |= np.where(is_inside, 0, 1 << k)
        return masks


class Plan:
    """`as_typed` keeps selective genotyping in the permuted data."""

    def __init__(self, study: Study, settings: PermutationSettings, *, as_typed: bool = True) -> None:
        study.require_map()
        self.scan = settings.scan
        self.genome = genome = GenomeModel(study, self.scan.model)
        self._choice = genome.settings.cofactor_choice
        if max(len(self._choice.markers), self._choice.to_select) > _MOST_COFACTORS:
            raise InputError(f"Permutations can have at most {_MOST_COFACTORS} cofactors.")
        chromosomes = scanned_chromosomes(genome, self.scan)
        self.position_count = sum(len(genome.grid(c, self.scan.step)[0]) for c in chromosomes)
        self.degrees_of_freedom = len(genome.groups(chromosomes[0]).effects)
        self.regions, about_the_strata = plan_regions(genome, chromosomes, settings.seed, as_typed=as_typed)
        #: What is done.
        self.sentences = [self._about_the_dealing(settings.seed), *about_the_strata, *self._about_the_cofactors()]

        # `prepare` fills in the rest.
        self.parts: dict[RegionPlan, list[Part]] = {}
        #: The permutations in one task.
        self.batch_size = 1
        # Of each marker that is, or may become, a cofactor: its codes for the sample, its chromosome and position.
        self._codes: Floats = np.empty((0, 1, len(genome.sample.rows)))
        self._chromosomes: Ints = np.empty(0, dtype=np.intp)
        self._positions: Floats = np.empty(0)

    def _about_the_dealing(self, seed: int) -> str:
        moved = "The trait values were dealt"
        if self.scan.model.covariates:
            moved = "Each trait value was kept with its covariates, and dealt"
        return f"{moved} at random to the individuals' genotypes, with seed {seed}."

    def _about_the_cofactors(self) -> list[str]:
        if self._choice.to_select:
            return [f"The {counted(self._choice.to_select, 'cofactor')} were selected anew in each permutation."]
        if self._choice.markers:
            return [
                "The cofactors that you named stayed with the genotypes. If you chose them from this data, the "
                "threshold does not allow for that choice."
            ]
        return []

    def prepare(self) -> Run[None]:
        genome = self.genome
        statistic_of = yield from genome.settings.statistics(weighted=genome.weights is not None)
        yield from self._prepare_cofactors()
        cells = self.position_count * len(genome.sample.rows)
        for region in self.regions:
            self.parts[region] = []
            for on_x in (False, True):
                chromosomes = [chromosome for chromosome in region.chromosomes if chromosome.is_x == on_x]
                if not chromosomes:
                    continue
                part = Part(genome, chromosomes, self.scan.step, statistic_for(genome, chromosomes[0], statistic_of))
                self.parts[region].append(part)
                yield from part.keep_blocks(KEPT_NUMBERS)
        statistic = self.parts[self.regions[0]][0].statistic
        work = statistic.cells_per_task(covariates=len(genome.sample.covariates.meanings))
        self.batch_size = int(np.clip(work // min(cells, BLOCK_CELLS), 1, _LARGEST_BATCH))

    def _prepare_cofactors(self) -> Run[None]:
        genome = self.genome
        names = list(self._choice.markers)
        if self._choice.to_select:
            names, self._codes = yield from genome.candidate_codes()
        elif names:
            codes = [genome.cofactor(name).columns.values[genome.sample.rows].T for name in names]
            # A cofactor on X can have more columns than the others, which are filled up with zeros.
            width = max(len(one) for one in codes)
            self._codes = np.stack([np.pad(one, ((0, width - len(one)), (0, 0))) for one in codes])
        places = [genome.study.marker(name) for name in names]
        self._chromosomes = np.array([genome.study.chromosomes.index(c) for c, _ in places], dtype=np.intp)
        self._positions = np.array([chromosome.positions[k] for chromosome, k in places])

    def permuted(self, region: RegionPlan, start: int, stop: int) -> Permuted:
        """The region's permutations from number `start` up to `stop`."""
        sample = self.genome.sample
        donors = region.shuffler.donors(start, stop, len(sample.y))
        y = sample.y[donors]
        covariates = sample.covariates.values.T[:, donors].transpose(1, 0, 2)
        weights = None if self.genome.weights is None else self.genome.weights[donors]

        chosen = self._cofactors_for(y, covariates)
        sets, count = chosen.shape
        width = self._codes.shape[1]
        cofactors = np.zeros((sets, count * width, len(sample.y)))
        if count:
            codes = self._codes[chosen] * (chosen >= 0)[:, :, None, None]
            cofactors[:, :, sample.rows] = codes.reshape(sets, count * width, len(sample.rows))
        covariate_bits = np.zeros(covariates.shape[1], np.int64)
        cofactor_bits = np.repeat(1 << np.arange(count), width)
        whole = Batch(
            y=y,
            columns=np.concatenate([covariates, cofactors], axis=1),
            bits=np.concatenate([covariate_bits, cofactor_bits]),
            weights=weights,
        )
        return Permuted(whole, self._chromosomes[chosen], self._positions[chosen])

    def _cofactors_for(self, y: Floats, covariates: Floats) -> Ints:
        """(sets, cofactors): places among the markers' codes, or -1 where no marker adds anything."""
        if not (self._choice.to_select and len(self._codes)):
            return np.tile(np.arange(len(self._codes)), (len(y), 1))
        rows = self.genome.sample.rows
        centred = self.genome.within_families
        return forward_selection(
            self._codes, centred(y[:, rows]), centred(covariates[:, :, rows]), self._choice.to_select
        )
