"""The two-dimensional scan: every pair of positions, with and without epistasis."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations_with_replacement

import numpy as np

from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.several_qtl.joint import LEAST_GAP
from qtldesk.engine.analyses.thresholds.plan import Plan
from qtldesk.engine.analyses.thresholds.result import PermutationSettings
from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.meaning import A
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.core.threads import in_order
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.maps import TIED, scan_positions
from qtldesk.engine.genetics.probabilities import GenotypeProbabilities
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.cross_model import as_cross_model
from qtldesk.engine.models.statistic import Batch, Statistic
from qtldesk.version import VERSION

#: For a pair of chromosomes: the best full and additive models, the difference between those two, and each of them
#: over the better single QTL.
STATISTICS = ("full", "additive", "interaction", "full over one", "additive over one")
_MOST_POSITIONS = 2500
_BLOCK_CELLS = 1_000_000


@dataclass(frozen=True)
class BestPair:
    """Of two chromosomes: the positions of the best full model, and the `STATISTICS` as LOD."""

    first: tuple[str, float]
    second: tuple[str, float]
    lods: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class PairScan:
    settings: ScanSettings
    chromosomes: tuple[str, ...]
    positions: Floats
    #: (positions, positions), as LOD. Only the upper triangle is filled, and NaN stands elsewhere.
    full: Floats
    additive: Floats
    best: tuple[BestPair, ...] = ()
    warnings: tuple[str, ...] = ()
    version: str = VERSION


@dataclass(frozen=True, eq=False)
class PairTest:
    settings: PermutationSettings
    #: (permutations, `STATISTICS`, and last the single-QTL scan): the highest over the genome.
    maxima: Floats
    method: tuple[str, ...]

    def threshold(self, statistic: str, level: float = 0.05) -> float:
        return float(np.quantile(self.maxima[:, (*STATISTICS, "single").index(statistic)], 1 - level))

    def p_value(self, statistic: str, lod: float) -> float:
        return (1 + np.count_nonzero(self.maxima[:, STATISTICS.index(statistic)] >= lod - 1e-9)) / (
            1 + len(self.maxima)
        )


@dataclass(frozen=True)
class _Side:
    chromosome: Chromosome
    groups: Segregation
    chains: GenotypeProbabilities
    positions: Floats
    prior: Floats
    #: Its first place among all positions.
    offset: int


@dataclass(frozen=True)
class _Piece:
    """Some pairs of positions on two chromosomes; the LODs are (pairs, data sets)."""

    sides: tuple[int, int]
    rows: Ints
    columns: Ints
    full: Floats
    additive: Floats


class _Pairs:
    """With `markers`, the positions are a scan's; without, they are the grid alone."""

    def __init__(self, study: Study, settings: PermutationSettings, markers: bool, as_typed: bool = True) -> None:
        scan = settings.scan
        study.require(Capability.GENOTYPES, Capability.EPISTASIS)
        if not as_cross_model(scan.model, study).scans_pairs:
            raise InputError(f"Pairs cannot be scanned by {scan.model.in_prose}. Use interval mapping or Haley-Knott.")
        probe = Plan(study, settings)
        self.model = model = probe.genome
        chromosomes = [c for region in probe.regions for c in region.chromosomes]
        usable = [
            c
            for c in chromosomes
            if not c.is_x
            or (len(model.groups(c).families) == 1 and len(model.groups(c).rows) == len(model.sample.rows))
        ]
        if len(usable) < len(chromosomes):
            model.warn(
                "The X chromosome is left out of the two-dimensional scan, since its groups have effects of their own."
            )
        if not usable:
            raise InputError("There is no chromosome to scan in two dimensions.")
        self.plan = Plan(
            study,
            replace(settings, scan=replace(scan, chromosomes=tuple(c.name for c in usable if not c.is_x) or None)),
            as_typed=as_typed,
        )
        self.sides: list[_Side] = []
        for chromosome in usable:
            positions = scan_positions(chromosome.positions, scan.step)[0]
            if not markers:
                positions = np.linspace(positions[0], positions[-1], 1 + round(np.ptp(positions) / scan.step))
            positions = positions[np.diff(positions, prepend=-np.inf) > TIED]
            offset = sum(len(side.positions) for side in self.sides)
            if offset + len(positions) > _MOST_POSITIONS:
                raise InputError(
                    f"A two-dimensional scan takes at most {_MOST_POSITIONS:,} positions. Use a larger step."
                )
            chains = model.probabilities(chromosome)
            self.sides.append(
                _Side(chromosome, model.groups(chromosome), chains, positions, chains.at(positions), offset)
            )

    def prepare(self) -> Run[None]:
        self._statistic = yield from self.model.settings.statistics(weighted=self.model.weights is not None)

    def singles(self, batch: Batch) -> Floats:
        """(chromosomes, data sets): the highest single-QTL LOD."""
        statistics = [self._statistic(side.groups) for side in self.sides]
        return (
            np.array(
                [
                    s.lrt(s.block(side.prior), s.batch(batch)).max(axis=0)
                    for s, side in zip(statistics, self.sides, strict=True)
                ]
            )
            / LRT_PER_LOD
        )

    def tasks(self, batch: Batch) -> Iterator[Callable[[], _Piece]]:
        prepared: dict[tuple[Segregation, Segregation], list[tuple[Statistic, Batch]]] = {}
        for i, j in combinations_with_replacement(range(len(self.sides)), 2):
            a, b = self.sides[i], self.sides[j]
            if (a.groups, b.groups) not in prepared:
                statistics = [self._statistic(_joint_groups(a.groups, b.groups, full)) for full in (True, False)]
                prepared[a.groups, b.groups] = [(statistic, statistic.batch(batch)) for statistic in statistics]
            each = len(b.positions) * max(a.prior[0].size * b.prior.shape[1], len(batch.y) * 8)
            for rows in np.array_split(
                np.arange(len(a.positions)), min(len(a.positions), -(-len(a.positions) * each // _BLOCK_CELLS))
            ):
                if i != j or a.positions[rows[0]] + LEAST_GAP <= a.positions[-1]:
                    yield partial(self._piece, (i, j), rows, prepared[a.groups, b.groups])

    def _piece(self, sides: tuple[int, int], rows: Ints, models: list[tuple[Statistic, Batch]]) -> _Piece:
        a, b = (self.sides[k] for k in sides)
        if a is b:
            first, second = np.nonzero(a.positions[rows, None] + LEAST_GAP <= a.positions)
            joint = np.concatenate(
                [_linked(a, row, second[first == k]) for k, row in enumerate(rows) if (first == k).any()]
            )
        else:
            first, second = np.divmod(np.arange(len(rows) * len(b.positions)), len(b.positions))
            joint = a.prior[rows, None, :, None] * b.prior[:, None]
        prior = joint.reshape(len(first), -1, joint.shape[-1])
        block = models[0][0].block(prior)
        blocks = block, models[1][0].block(prior) if models[1][0].block_holds_the_design else block
        full, additive = (s.lrt(one, batch) / LRT_PER_LOD for (s, batch), one in zip(models, blocks, strict=True))
        return _Piece(sides, a.offset + rows[first], b.offset + second, np.maximum(full, additive), additive)


def _linked(side: _Side, row: int, columns: Ints) -> Floats:
    """The exact joint Q of one position with later ones on its chromosome."""
    here, later = float(side.positions[row]), side.positions[columns]
    joint = side.chains.link(None, here)[0][:, None] * side.chains.links_from(here, rightwards=True)(later)
    joint *= side.chains.links_from(None, rightwards=False)(later)[:, None, :, 0]
    return joint / joint.sum(axis=(1, 2), keepdims=True)


def _joint_groups(a: Segregation, b: Segregation, full: bool) -> Segregation:
    """The pair as one locus, whose genotypes are the combinations."""
    families = []
    for first, second in zip(a.families, b.families, strict=True):
        ones = np.ones((len(first.design), 1)), np.ones((len(second.design), 1))
        parts = [np.kron(first.design, ones[1]), np.kron(ones[0], second.design), np.kron(first.design, second.design)]
        families.append(replace(first, design=np.hstack(parts[: 2 + full])))
    return Segregation(tuple(families), (A,) * families[0].design.shape[1])


def _statistics(full: Floats, additive: Floats, single: Floats) -> Floats:
    return np.array([full, additive, full - additive, full - single, additive - single])


def run_pair_scan(study: Study, settings: ScanSettings, threads: int | None = None) -> Run[PairScan]:
    """Yields the scan so far. Its matrices are filled in place until the end."""
    yield Progress(0, "Preparing the two-dimensional scan")
    pairs = _Pairs(study, PermutationSettings(scan=settings), markers=study.marker_count <= 500 or settings.step == 0)
    yield from pairs.prepare()
    sides, sample = pairs.sides, pairs.model.sample
    names = tuple(side.chromosome.name for side in sides for _ in side.positions)
    full, additive = (np.full((len(names), len(names)), np.nan) for _ in range(2))
    result = PairScan(settings, names, np.concatenate([side.positions for side in sides]), full, additive)
    rows = sides[0].groups.rows
    batch = Batch(
        sample.y[None, rows],
        sample.covariates.values.T[None, :, rows],
        np.zeros(len(sample.covariates.names), np.int64),
        None if pairs.model.weights is None else pairs.model.weights[None, rows],
    )
    done = 0
    for piece in in_order(pairs.tasks(batch), threads):
        full[piece.rows, piece.columns], additive[piece.rows, piece.columns] = piece.full[:, 0], piece.additive[:, 0]
        done += len(piece.rows)
        yield Progress(2 * done / len(names) ** 2, f"Scanning pairs: chromosome {names[piece.rows[0]]}", result)
    singles, best = pairs.singles(batch)[:, 0], []
    for (i, a), (j, b) in combinations_with_replacement(enumerate(sides), 2):
        part = slice(a.offset, a.offset + len(a.positions)), slice(b.offset, b.offset + len(b.positions))
        if not np.isnan(full[part]).all():
            row, column = np.unravel_index(np.nanargmax(full[part]), full[part].shape)
            lods = _statistics(np.nanmax(full[part]), np.nanmax(additive[part]), singles[[i, j]].max())
            best.append(
                BestPair(
                    (a.chromosome.name, float(a.positions[row])),
                    (b.chromosome.name, float(b.positions[column])),
                    tuple(lods.tolist()),
                )
            )
    if not best:
        raise InputError("There are no two positions to scan as a pair.")
    return replace(
        result, best=tuple(sorted(best, key=lambda pair: -pair.lods[0])), warnings=tuple(pairs.model.warnings)
    )


def run_pair_permutations(
    study: Study,
    settings: PermutationSettings,
    earlier: PairTest | None = None,
    *,
    markers: bool = True,
    as_typed: bool = True,
) -> Run[PairTest]:
    """Yields the test so far, and goes on from `earlier`. Without `markers`, only an even grid is scanned."""
    yield Progress(0, "Preparing the permutations")
    pairs = _Pairs(study, settings, markers and (study.marker_count <= 500 or settings.scan.step == 0), as_typed)
    yield from pairs.prepare()
    maxima = earlier.maxima[: settings.count] if earlier else np.empty((0, len(STATISTICS) + 1))
    size, count = 2 if settings.scan.model.curve_is_likelihood else 250, len(pairs.sides)

    def so_far() -> PairTest:
        return PairTest(replace(settings, count=len(maxima)), maxima, tuple(pairs.plan.sentences))

    while len(maxima) < settings.count:
        start, stop = len(maxima), min(len(maxima) + size, settings.count)
        batch = pairs.plan.permuted(pairs.plan.regions[0], start, stop).batch(pairs.sides[0].groups.rows)
        highest = np.zeros((2, count, count, stop - start))
        for piece in in_order(pairs.tasks(batch), None):
            for target, found in zip(highest, (piece.full, piece.additive), strict=True):
                np.maximum(target[piece.sides], found.max(axis=0), out=target[piece.sides])
            within = 1 - (1 - piece.sides[0] / count) ** 2
            yield Progress(
                (start + within * (stop - start)) / settings.count, f"Permuting pairs: {start:,} of {settings.count:,}"
            )
        singles = pairs.singles(batch)
        found = _statistics(highest[0], highest[1], np.maximum(singles[:, None], singles)).max(axis=(1, 2))
        maxima = np.vstack([maxima, np.vstack([found, singles.max(axis=0)]).T])
        yield Progress(stop / settings.count, f"Permuting pairs: {stop:,} of {settings.count:,}", so_far())
    return so_far()
