"""Genotype probabilities plus an EM scan at 1 cM, beside R/qtl's calc.genoprob plus scanone."""

from functools import partial

import qtldesk
from tests.benchmarks.harness import best_time, ratio, rqtl_time, standard_sets


def measure(folder):
    for name, study, trait, autosomes, path in standard_sets(folder):
        scan = partial(qtldesk.scan, study, trait, chromosomes=autosomes)
        # Taking turns evens out a machine whose speed drifts.
        turns = [
            (best_time(scan), rqtl_time(path, "scanone(calc.genoprob(x, step = 1), pheno.col = 2)")) for _ in range(3)
        ]
        ours, theirs = map(min, zip(*turns, strict=True))
        yield ratio(f"scan, {name}", ours, theirs, 6)
