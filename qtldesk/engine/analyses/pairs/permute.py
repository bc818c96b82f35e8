"""Thresholds for the scan of pairs, from the highest value of each statistic in permuted data."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.analyses.pairs.result import PERMUTED, PairTest, statistics_from
from qtldesk.engine.analyses.pairs.scanner import PairScanner, prepare_scanner
from qtldesk.engine.analyses.thresholds.result import PermutationSettings
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.core.threads import in_order
from qtldesk.engine.data.study import Study

# The permutations in one batch. The general EM takes each on its own, while a regression does many in one product.
_LEAST_BATCH = 2
_BATCH_FOR_REGRESSION = 250
# A task of pairs costs a compiled EM about as much for each permutation as so many cells of a scan for one QTL.
_CELLS_OF_A_TASK = 1_200_000


def run_pair_permutations(
    study: Study,
    settings: PermutationSettings,
    earlier: PairTest | None = None,
    *,
    markers: bool = True,
    as_typed: bool = True,
) -> Run[PairTest]:
    """Yields the test so far, and goes on from `earlier`.

    Without `markers`, only an even grid is scanned. `as_typed` keeps selective genotyping in the permuted data.
    """
    yield Progress(0, "Preparing the permutations")
    scanner = yield from prepare_scanner(study, settings, markers=markers, as_typed=as_typed)
    batch_size = _batch_size(scanner)
    maxima = earlier.maxima[: settings.count] if earlier else np.empty((0, len(PERMUTED)))

    def so_far() -> PairTest:
        return PairTest(replace(settings, count=len(maxima)), maxima, tuple(scanner.plan.sentences))

    while len(maxima) < settings.count:
        stop = min(len(maxima) + batch_size, settings.count)
        found = yield from _maxima(scanner, len(maxima), stop, settings.count)
        maxima = np.vstack([maxima, found])
        yield Progress(stop / settings.count, _message(stop, settings.count), so_far())
    return so_far()


def _batch_size(scanner: PairScanner) -> int:
    """Q is made anew for each batch, so a compiled EM takes as many permutations as leave it quick to stop."""
    genome = scanner.genome
    if not genome.settings.curve_is_likelihood:
        return _BATCH_FOR_REGRESSION
    cells = scanner.statistic_of(scanner.sides[0].groups).cells_per_task(len(genome.sample.covariates.meanings))
    return max(cells // _CELLS_OF_A_TASK, _LEAST_BATCH)


def _maxima(scanner: PairScanner, start: int, stop: int, total: int) -> Run[Floats]:
    """(permutations from `start` up to `stop`, `PERMUTED`)."""
    plan = scanner.plan
    batch = plan.permuted(plan.regions[0], start, stop).batch(scanner.rows)
    side_count = len(scanner.sides)
    # The highest LODs, by pair of chromosomes and permutation.
    full = np.zeros((side_count, side_count, stop - start))
    additive = np.zeros_like(full)
    for piece in in_order(scanner.tasks(batch), None):
        full[piece.sides] = np.maximum(full[piece.sides], piece.full.max(axis=0))
        additive[piece.sides] = np.maximum(additive[piece.sides], piece.additive.max(axis=0))
        # The pairs that are left form a triangle.
        share_done = 1 - (1 - piece.sides[0] / side_count) ** 2
        yield Progress((start + share_done * (stop - start)) / total, _message(start, total))

    singles = scanner.singles(batch)
    better_single = np.maximum(singles[:, None], singles)
    of_pairs = statistics_from(full, additive, better_single).max(axis=(1, 2))
    return np.column_stack([*of_pairs, singles.max(axis=0)])


def _message(done: int, total: int) -> str:
    return f"Permuting pairs: {done:,} of {total:,}"
