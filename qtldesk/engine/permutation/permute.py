"""The permutation test: the same scan on data sets in which the traits have been dealt out anew."""

import os
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from qtldesk.engine.analysis import LRT_PER_LOD, Progress, Run
from qtldesk.engine.arrays import Floats
from qtldesk.engine.errors import InputError
from qtldesk.engine.permutation import compiled
from qtldesk.engine.permutation.advice import rank_advice
from qtldesk.engine.permutation.plan import Plan, RegionPlan
from qtldesk.engine.permutation.result import PermutationResult, PermutationSettings, Region
from qtldesk.engine.study.study import Study


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, 16)


def run_permutations(
    study: Study, settings: PermutationSettings, threads: int | None = None, earlier: PermutationResult | None = None
) -> Run[PermutationResult]:
    """Yields the result so far as it grows. It goes on from `earlier`, made with the same scan and seed.

    No result depends on the number of threads.
    """
    if threads is not None and not 1 <= threads <= 256:
        raise InputError(f"The number of threads must be from 1 to 256, not {threads}.")
    scan, threads = settings.scan, threads or usable_cores()
    plan = Plan(study, settings)
    iterative = scan.method in ("em", "cim") and scan.model.algorithm == "em"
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

    pending: deque[tuple[Future[Floats], Floats, int]] = deque()
    with ThreadPoolExecutor(threads, "qtldesk-permute") as pool:
        try:
            tasks = _tasks(plan, maxima, done, settings.count)
            while done < settings.count:
                while len(pending) <= threads and (task := next(tasks, None)):
                    pending.append((pool.submit(task[0]), *task[1:]))
                future, target, complete = pending.popleft()
                np.maximum(target, future.result() / LRT_PER_LOD, out=target)
                grew, done = complete > done, max(done, complete)
                message = f"Permutations: {done:,} of {settings.count:,}"
                yield Progress(done / settings.count, message, so_far() if grew else None)
        finally:
            pool.shutdown(cancel_futures=True)
    return so_far()


def _tasks(plan: Plan, maxima: list[Floats], done: int, count: int) -> Iterator[tuple["partial[Floats]", Floats, int]]:
    """Each is a call, the maxima that it raises, and the number of permutations that are complete after it."""
    for start in range(done, count, plan.batch_size):
        stop = min(start + plan.batch_size, count)
        held = None
        for region, found in zip(plan.regions, maxima, strict=True):
            for call in _calls(plan, region, start * region.repeats, stop * region.repeats):
                if held is not None:
                    yield *held, start
                held = call, found[start * region.repeats : stop * region.repeats]
        assert held is not None
        yield *held, stop


def _calls(plan: Plan, region: RegionPlan, start: int, stop: int) -> Iterator["partial[Floats]"]:
    data = plan.permuted(region, start, stop)
    for part in region.parts:
        batch = part.statistic.batch(data.batch(part.statistic.groups.rows))
        for block in part.blocks():
            yield partial(part.statistic.highest, block.values, batch, partial(data.in_use, block))
