"""The permutation test: the same scan on data sets in which the traits have been dealt out anew."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from qtldesk.engine.analyses.thresholds.advice import rank_advice
from qtldesk.engine.analyses.thresholds.plan import Block, Permuted, Plan
from qtldesk.engine.analyses.thresholds.result import PermutationResult, PermutationSettings, Region
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.run import LRT_PER_LOD, Progress, Run
from qtldesk.engine.core.threads import in_order
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.normal import compiled
from qtldesk.engine.models.statistics import Batch, Statistic


def run_permutations(
    study: Study, settings: PermutationSettings, threads: int | None = None, earlier: PermutationResult | None = None
) -> Run[PermutationResult]:
    """Yields the result so far as it grows. It goes on from `earlier`, made with the same scan and seed.

    No result depends on the number of threads.
    """
    scan = settings.scan
    plan = Plan(study, settings)
    iterative = scan.method in ("em", "cim") and scan.model.algorithm == "em" and scan.model.variances == "common"
    kernel = (yield from compiled.load()) if iterative else None
    yield from plan.prepare(kernel)
    result = PermutationResult(
        settings, tuple(Region(r.name, r.names, r.share, np.empty(0)) for r in plan.regions), tuple(plan.sentences)
    )
    done = min(earlier.settings.count, settings.count) if earlier else 0
    maxima: list[Floats] = [np.zeros(settings.count * region.repeats) for region in plan.regions]
    for found, region, old in zip(maxima, plan.regions, earlier.regions if earlier else (), strict=False):
        found[: done * region.repeats] = old.maxima[: done * region.repeats]

    def so_far() -> PermutationResult:
        # Views are safe to hand out, since finished maxima never change.
        partial_result = result.with_maxima(
            done, [m[: done * r.repeats] for m, r in zip(maxima, plan.regions, strict=True)]
        )
        return replace(partial_result, advice=rank_advice(plan, partial_result))

    for found, target, complete in in_order(_tasks(plan, maxima, done, settings.count), threads):
        np.maximum(target, found / LRT_PER_LOD, out=target)
        grew, done = complete > done, max(done, complete)
        yield Progress(
            done / settings.count, f"Permutations: {done:,} of {settings.count:,}", so_far() if grew else None
        )
    return so_far()


def _tasks(
    plan: Plan, maxima: list[Floats], done: int, count: int
) -> Iterator[Callable[[], tuple[Floats, Floats, int]]]:
    """Each gives some LRTs, the maxima that they raise, and the number of permutations that are complete after it."""
    for start in range(done, count, plan.batch_size):
        stop, held = min(start + plan.batch_size, count), None
        for region, found in zip(plan.regions, maxima, strict=True):
            rows = slice(start * region.repeats, stop * region.repeats)
            data = plan.permuted(region, rows.start, rows.stop)
            for part in region.parts:
                batch = part.statistic.batch(data.batch(part.statistic.groups.rows))
                for block in part.blocks():
                    if held is not None:
                        yield partial(held, start)
                    held = partial(_task, part.statistic, block, batch, data, found[rows])
        assert held is not None
        yield partial(held, stop)


def _task(
    statistic: Statistic, block: Block, batch: Batch, data: Permuted, target: Floats, complete: int
) -> tuple[Floats, Floats, int]:
    return statistic.highest(block.values, batch, data.in_use(block)), target, complete
