"""How a scan is permuted: its regions, their strata, and their blocks of positions."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from qtldesk.engine.analyses.scan.cofactors import forward_selection, window_edges
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.scan.scan import scanned_chromosomes
from qtldesk.engine.analyses.thresholds.result import PermutationSettings
from qtldesk.engine.analyses.thresholds.shuffles import Shuffler, selectively_typed
from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.study import Chromosome, Study
from qtldesk.engine.genetics.maps import scan_positions
from qtldesk.engine.models.normal.compiled import Kernel
from qtldesk.engine.models.statistics import Batch, Statistic, statistic_for

_MOST_COFACTORS = 62  # each has a bit
_MOST_X_REPEATS = 50
# Positions times individuals: in one block, and in all blocks if they are to be kept between batches.
_BLOCK_CELLS = 600_000
_KEPT_CELLS = 20_000_000


@dataclass(frozen=True)
class Block:
    values: Floats
    #: For each position, its chromosome's number and the two ends of the window around it.
    chromosomes: Ints
    low: Floats
    high: Floats


@dataclass
class Part:
    """Chromosomes that segregate alike."""

    model: GenomeModel
    chromosomes: list[Chromosome]
    step: float
    statistic: Statistic
    kept: list[Block] | None = None

    def blocks(self) -> Iterator[Block]:
        if self.kept is not None:
            yield from self.kept
            return
        most = max(_BLOCK_CELLS // len(self.model.sample.rows) // -(-self.statistic.width // 6), 4)
        pieces: list[tuple[Floats, ...]] = []
        for chromosome in self.chromosomes:
            probabilities, number = self.model.probabilities(chromosome), self.model.study.chromosomes.index(chromosome)
            everywhere = scan_positions(chromosome.positions, self.step)[0]
            for positions in np.array_split(everywhere, -(-len(everywhere) // most)):
                if sum(len(piece[0]) for piece in pieces) + len(positions) > most:
                    yield _joined(pieces)
                    pieces = []
                edges = window_edges(chromosome, positions, self.model.settings.window)
                pieces.append(
                    (self.statistic.block(probabilities.at(positions)), np.full(len(positions), float(number)), *edges)
                )
        yield _joined(pieces)


def _joined(pieces: list[tuple[Floats, ...]]) -> Block:
    values, numbers, low, high = (np.concatenate(arrays) for arrays in zip(*pieces, strict=True))
    return Block(values, numbers.astype(np.intp), low, high)


@dataclass
class RegionPlan:
    name: str
    chromosomes: list[Chromosome]
    share: float
    shuffler: Shuffler
    #: Permutations for each one of the first region. A short region needs more, since its level is smaller.
    repeats: int = 1
    parts: list[Part] = field(default_factory=list)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(chromosome.name for chromosome in self.chromosomes)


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
        if not self.cofactor_positions.size:
            return None
        masks = np.zeros((len(self.whole.y), len(block.low)), dtype=np.int64)
        for k in range(self.cofactor_positions.shape[1]):
            place, linked = (
                self.cofactor_positions[:, k, None],
                self.cofactor_chromosomes[:, k, None] == block.chromosomes,
            )
            masks |= ~(linked & (block.low <= place) & (place <= block.high)) * (1 << k)
        return masks


class Plan:
    """`as_typed` keeps selective genotyping in the permuted data."""

    def __init__(self, study: Study, settings: PermutationSettings, *, as_typed: bool = True) -> None:
        study.require_map()
        self._as_typed = as_typed
        self.scan = settings.scan
        self.model = model = GenomeModel(study, self.scan.model)
        if max(len(model.settings.cofactors), model.settings.cofactor_count) > _MOST_COFACTORS:
            raise InputError(f"Permutations can have at most {_MOST_COFACTORS} cofactors.")
        chromosomes, rows = scanned_chromosomes(model, self.scan), model.sample.rows
        self.position_count = sum(len(scan_positions(c.positions, self.scan.step)[0]) for c in chromosomes)
        self.degrees_of_freedom = len(model.groups(chromosomes[0]).effects)
        moved = (
            "Each trait value was kept with its covariates, and dealt"
            if model.settings.covariates
            else "The trait values were dealt"
        )
        self.sentences = [f"{moved} at random to the individuals' genotypes, with seed {settings.seed}."]
        self.regions = self._regions(chromosomes, settings.seed)
        self.batch_size = 1
        self._codes: Floats = np.empty((0, 1, len(rows)))
        self._places = np.empty((0, 2))
        if model.settings.cofactor_count:
            self.sentences.append(
                f"The {counted(model.settings.cofactor_count, 'cofactor')} were selected anew in each permutation."
            )
        elif model.settings.cofactors:
            self.sentences.append(
                "The cofactors that you named stayed with the genotypes. If you chose them from this data, the "
                "threshold does not allow for that choice."
            )

    def _regions(self, chromosomes: list[Chromosome], seed: int) -> list[RegionPlan]:
        model, rows = self.model, self.model.sample.rows
        if model.study.matings is not None:
            return [RegionPlan("genome", chromosomes, 1.0, Shuffler(seed, 0, rows, self._family_strata()))]
        full = selectively_typed(model.study, rows, model.sample.y[rows]) if self._as_typed else None
        strata = np.zeros(len(rows), dtype=np.intp) if full is None else full.astype(np.intp)
        if full is not None:
            self.sentences.append(
                f"Genotyping was selective, so the permutations were stratified: the {full.sum():,} individuals typed "
                f"at most markers were shuffled apart from the other {(~full).sum():,}."
            )
        autosomes, x = [c for c in chromosomes if not c.is_x], [c for c in chromosomes if c.is_x]
        if not x:
            return [RegionPlan("genome", chromosomes, 1.0, Shuffler(seed, 0, rows, strata))]
        group = np.zeros(len(model.study.individuals), dtype=np.intp)
        for number, family in enumerate(model.groups(x[0]).families, 1):
            group[family.rows] = number
        if len(set(group[rows])) > 1:
            self.sentences.append(
                "For the X chromosome, the permutations were stratified by sex and direction of cross."
            )
        by_group = strata + 2 * group[rows]
        if not autosomes or len(model.groups(x[0]).effects) == len(model.groups(autosomes[0]).effects):
            return [RegionPlan("genome", chromosomes, 1.0, Shuffler(seed, 0, rows, by_group))]
        ordinary, sexual = (sum(max(float(np.ptp(c.positions)), 1.0) for c in part) for part in (autosomes, x))
        repeats = int(np.clip(round(ordinary / sexual), 1, _MOST_X_REPEATS))
        share = max(sexual / (ordinary + sexual), 1 / (1 + _MOST_X_REPEATS))
        self.sentences.append(
            f"X has its own threshold, since its degrees of freedom differ, from {repeats} times as many permutations. "
            "X and the autosomes share the error rate in proportion to their lengths."
        )
        return [
            RegionPlan("autosomes", autosomes, 1 - share, Shuffler(seed, 0, rows, strata)),
            RegionPlan("X", x, share, Shuffler(seed, 1, rows, by_group), repeats),
        ]

    def _family_strata(self) -> Ints:
        model, selective = self.model, 0
        strata = np.zeros(len(model.sample.y), dtype=np.intp)
        for number, (_, rows) in enumerate(
            model.study.matings.groups(model.sample.rows) if model.study.matings else ()
        ):
            full = selectively_typed(model.study, rows, model.sample.y[rows]) if len(rows) >= 10 else None
            strata[rows], selective = 2 * number + (0 if full is None else full), selective + (full is not None)
        also = f" In {selective}, genotyping was selective, so those typed at most markers were shuffled apart."
        self.sentences.append("The permutations were made within each family." + also * bool(selective))
        return strata[model.sample.rows]

    def prepare(self, kernel: Kernel | None) -> Run[None]:
        model, settings = self.model, self.model.settings
        if settings.cofactor_count:
            names, self._codes = yield from model.candidate_codes()
        else:
            names = list(dict.fromkeys(settings.cofactors))
            self._codes = _stacked(
                [model.cofactor(name).columns.values[model.sample.rows].T for name in names], self._codes
            )
        places = map(model.study.marker, names)
        self._places = np.array([(model.study.chromosomes.index(c), c.positions[k]) for c, k in places]).reshape(-1, 2)

        cells = self.position_count * len(model.sample.rows)
        for region in self.regions:
            for on_x in (False, True):
                if chromosomes := [c for c in region.chromosomes if c.is_x == on_x]:
                    part = Part(
                        model,
                        chromosomes,
                        self.scan.step,
                        statistic_for(self.scan.method, model.groups(chromosomes[0]), model, kernel),
                    )
                    region.parts.append(part)
                    if cells * max(part.statistic.width, 3) <= 3 * _KEPT_CELLS:
                        kept = []
                        for block in part.blocks():
                            kept.append(block)
                            yield Progress(0, "Preparing the permutations")
                        part.kept = kept
        # A task should take a few hundredths of a second: long enough to be efficient, short enough to stop.
        linear = self.scan.method in ("hk", "np")
        work = 75_000_000 // (1 + 4 * len(model.sample.covariates.names)) if linear else 6_000_000 if kernel else 0
        if linear and model.weights is not None:
            work = 3_000_000
        self.batch_size = int(np.clip(work // min(cells, _BLOCK_CELLS), 1, 250))

    def permuted(self, region: RegionPlan, start: int, stop: int) -> Permuted:
        sample, count = self.model.sample, self.model.settings.cofactor_count
        donors = region.shuffler.donors(start, stop, len(sample.y))
        y, covariates = sample.y[donors], sample.covariates.values.T[:, donors].transpose(1, 0, 2)
        chosen = np.tile(np.arange(len(self._codes)), (len(y), 1))
        if count and len(self._codes):
            centred = self.model.within_families
            chosen = forward_selection(
                self._codes, centred(y[:, sample.rows]), centred(covariates[:, :, sample.rows]), count
            )
        width = self._codes.shape[1]
        cofactors = np.zeros((len(y), chosen.shape[1] * width, len(sample.y)))
        found = self._codes[chosen] * (chosen >= 0)[:, :, None, None]
        cofactors[:, :, sample.rows] = found.reshape(len(y), -1, len(sample.rows)) if found.size else 0
        bits = np.concatenate(
            [np.zeros(covariates.shape[1], np.int64), np.repeat(1 << np.arange(chosen.shape[1]), width)]
        )
        whole = Batch(
            y,
            np.concatenate([covariates, cofactors], axis=1),
            bits,
            None if self.model.weights is None else self.model.weights[donors],
        )
        return Permuted(whole, self._places[chosen, 0].astype(np.intp), self._places[chosen, 1])


def _stacked(codes: list[Floats], empty: Floats) -> Floats:
    """Cofactors on X can have more columns than the others, which are filled up with zeros."""
    width = max(map(len, codes), default=0)
    return np.stack([np.pad(one, ((0, width - len(one)), (0, 0))) for one in codes]) if codes else empty
