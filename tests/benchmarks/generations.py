"""Permutations of later generations beside those of an F2 of the same size, in CPU time on one thread."""

import time

import qtldesk
from tests.benchmarks.harness import Figure

# Timing is noisy, and EM takes a few more steps where the markers say less.
AS_FAST = 1.25


def permutation_time(cross):
    study = qtldesk.simulate(cross, individuals=250, chromosomes=10, spacing=5.0, qtl=[("1", 40)], missing=0.03)
    scan = qtldesk.scan(study, "trait")
    qtldesk.permute(study, scan, n=2, threads=1)
    times = []
    for _ in range(2):
        start = time.process_time()
        qtldesk.permute(study, scan, n=1000, threads=1)
        times.append(time.process_time() - start)
    return min(times)


def measure(folder):
    f2 = permutation_time("f2")
    yield Figure("1,000 EM permutations, F2, 250 x 210", f2, "s")
    for cross in ("f4", "f6", "f8", "bc2", "bc1f3", "bc2f4", "bc3f2", "f2:3", "ail8"):
        yield Figure(f"the same, {cross} over F2", permutation_time(cross) / f2, "x", at_most=AS_FAST)
