"""The two-dimensional scan: every pair of positions, with and without epistasis."""

from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np

from qtldesk.engine.analyses.pairs.grid import Side
from qtldesk.engine.analyses.pairs.result import BestPair, PairScan, statistics_from
from qtldesk.engine.analyses.pairs.scanner import PairScanner, prepare_scanner
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.thresholds.result import PermutationSettings
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.core.threads import in_order
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.statistic import Batch


def run_pair_scan(study: Study, settings: ScanSettings, threads: int | None = None) -> Run[PairScan]:
    """Yields the scan so far. Its matrices are filled in place until the end."""
    yield Progress(0, "Preparing the two-dimensional scan")
    scanner = yield from prepare_scanner(study, PermutationSettings(scan=settings))
    names = tuple(side.chromosome.name for side in scanner.sides for _ in side.positions)
    positions = np.concatenate([side.positions for side in scanner.sides])
    square = (len(positions), len(positions))
    scan = PairScan(settings, names, positions, full=np.full(square, np.nan), additive=np.full(square, np.nan))

    batch = _as_observed(scanner)
    pair_count = len(positions) ** 2 / 2
    done = 0
    for piece in in_order(scanner.tasks(batch), threads):
        scan.full[piece.rows, piece.columns] = piece.full[:, 0]
        scan.additive[piece.rows, piece.columns] = piece.additive[:, 0]
        done += len(piece.rows)
        yield Progress(done / pair_count, f"Scanning pairs: chromosome {names[piece.rows[0]]}", scan)

    best = _best_pairs(scan, scanner.sides, scanner.singles(batch)[:, 0])
    if not best:
        raise InputError("There are no two positions to scan as a pair.")
    return replace(scan, best=tuple(best), warnings=tuple(scanner.genome.warnings))


def _as_observed(scanner: PairScanner) -> Batch:
    """The data themselves, as a batch of one."""
    sample = scanner.genome.sample
    weights = scanner.genome.weights
    rows = scanner.rows
    return Batch(
        y=sample.y[None, rows],
        columns=sample.covariates.values.T[None, :, rows],
        bits=np.zeros(len(sample.covariates.names), np.int64),
        weights=None if weights is None else weights[None, rows],
    )


def _best_pairs(scan: PairScan, sides: list[Side], singles: Floats) -> list[BestPair]:
    """One for each two chromosomes, the highest first. `singles` is each side's highest LOD for one QTL."""
    best = []
    for (i, first), (j, second) in combinations_with_replacement(enumerate(sides), 2):
        full = scan.full[first.places, second.places]
        additive = scan.additive[first.places, second.places]
        if np.isnan(full).all():  # a chromosome that is too short for two QTL
            continue
        row, column = np.unravel_index(np.nanargmax(full), full.shape)
        lods = statistics_from(float(np.nanmax(full)), float(np.nanmax(additive)), singles[[i, j]].max())
        pair = BestPair(
            first=(first.chromosome.name, float(first.positions[row])),
            second=(second.chromosome.name, float(second.positions[column])),
            lods=tuple(lods.tolist()),
        )
        best.append(pair)
    return sorted(best, key=lambda pair: -pair.lods[0])
