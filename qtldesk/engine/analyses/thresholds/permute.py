"""The permutation test: the same scan on data sets in which the traits have been dealt out anew."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.analyses.thresholds.advice import rank_advice
from qtldesk.engine.analyses.thresholds.blocks import Block
from qtldesk.engine.analyses.thresholds.plan import Permuted, Plan
from qtldesk.engine.analyses.thresholds.result import PermutationResult, PermutationSettings, Region
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.core.threads import in_order
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.statistic import Batch, Statistic


@dataclass(frozen=True)
class _Task:
    """One block of positions in one batch of permutations."""

    statistic: Statistic
    block: Block
    batch: Batch
    data: Permuted
    #: (curves, permutations): their highest LOD so far, a view that is raised in place.
    maxima: Floats
    #: The number of permutations that are complete once this task and all before it are.
    completes: int

    def __call__(self) -> tuple["_Task", Floats]:
        return self, self.statistic.highest_of_each(self.block.values, self.batch, self.data.in_use(self.block))


def run_permutations(
    study: Study, settings: PermutationSettings, threads: int | None = None, earlier: PermutationResult | None = None
) -> Run[PermutationResult]:
    """Yields the result so far as it grows. It goes on from `earlier`, made with the same scan and seed.

    No result depends on the number of threads.
    """
    return (yield from run_plan(Plan(study, settings), settings, threads, earlier))


def run_plan(
    plan: Plan, settings: PermutationSettings, threads: int | None, earlier: PermutationResult | None
) -> Run[PermutationResult]:
    yield from plan.prepare()
    keys = [part.key for part in settings.scan.model.parts]
    # For each region, the main curve's and then each further curve's.
    maxima: list[Floats] = [np.zeros((1 + len(keys), settings.count * region.repeats)) for region in plan.regions]
    done = 0
    if earlier is not None:
        done = min(earlier.settings.count, settings.count)
        for found, region, old in zip(maxima, plan.regions, earlier.regions, strict=True):
            kept = np.stack([old.maxima, *(old.parts[key] for key in keys)])
            found[:, : done * region.repeats] = kept[:, : done * region.repeats]

    for task, lrt in in_order(_tasks(plan, maxima, done, settings.count), threads):
        assert len(lrt) == len(task.maxima), "a statistic must give each of its model's parts"
        np.maximum(task.maxima, lrt / LRT_PER_LOD, out=task.maxima)
        piece = None
        if task.completes > done:
            done = task.completes
            piece = _result(plan, replace(settings, count=done), maxima)
        yield Progress(done / settings.count, f"Permutations: {done:,} of {settings.count:,}", piece)
    return _result(plan, settings, maxima)


def _result(plan: Plan, settings: PermutationSettings, maxima: list[Floats]) -> PermutationResult:
    """Of the first `settings.count` permutations. Views are safe to hand out, since finished maxima never change."""
    keys = [part.key for part in settings.scan.model.parts]
    regions = []
    for region, found in zip(plan.regions, maxima, strict=True):
        main, *further = found[:, : settings.count * region.repeats]
        regions.append(Region(region.name, region.names, region.share, main, dict(zip(keys, further, strict=True))))
    result = PermutationResult(settings, tuple(regions), tuple(plan.sentences))
    return replace(result, advice=rank_advice(plan, result))


def _tasks(plan: Plan, maxima: list[Floats], done: int, count: int) -> Iterator[_Task]:
    for start in range(done, count, plan.batch_size):
        stop = min(start + plan.batch_size, count)
        # Each task is held back until the next exists, since only a batch's last one completes it.
        tasks = _batch_tasks(plan, maxima, start, stop)
        held = next(tasks)
        for task in tasks:
            yield held
            held = task
        yield replace(held, completes=stop)


def _batch_tasks(plan: Plan, maxima: list[Floats], start: int, stop: int) -> Iterator[_Task]:
    for region, found in zip(plan.regions, maxima, strict=True):
        numbers = slice(start * region.repeats, stop * region.repeats)
        data = plan.permuted(region, numbers.start, numbers.stop)
        for part in plan.parts[region]:
            batch = part.statistic.batch(data.batch(part.statistic.groups.rows))
            for block in part.blocks():
                yield _Task(part.statistic, block, batch, data, found[:, numbers], completes=start)
