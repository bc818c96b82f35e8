"""Permutations of later generations beside those of an F2 of the same size, in CPU time on one thread."""

import time

import numpy as np

import qtldesk
from tests.benchmarks.harness import Figure
from tests.support import with_trait

# Timing is noisy, and EM takes a few more steps where the markers say less.
AS_FAST = 1.25


def permutation_time(cross, covariates):
    study = qtldesk.simulate(cross, individuals=250, chromosomes=10, spacing=5.0, qtl=[("1", 40)], missing=0.03)
    study = with_trait(study, "age", np.random.default_rng(1).normal(size=250))
    scan = qtldesk.scan(study, "trait", covariates=covariates)
    qtldesk.permute(study, scan, n=2, threads=1)
    times = []
    for _ in range(2):
        start = time.process_time()
        qtldesk.permute(study, scan, n=500, threads=1)
        times.append(time.process_time() - start)
    return min(times)


def measure(folder):
    # With a covariate the kernel fits every position. Without one it skips those that cannot be highest, and the proof
    # of that seldom succeeds where a genotype is rare.
    for covariates, case in ((["age"], "with a covariate"), ([], "without one")):
        f2 = permutation_time("f2", covariates)
        yield Figure(f"500 EM permutations, F2, 250 x 210, {case}", f2, "s")
        for cross in ("f4", "f6", "f8", "bc2", "bc1f3", "bc2f4", "bc3f2", "f2:3", "ail8"):
            yield Figure(f"the same, {cross} over F2", permutation_time(cross, covariates) / f2, "x", at_most=AS_FAST)
