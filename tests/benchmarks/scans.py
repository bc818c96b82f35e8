"""Genotype probabilities plus an EM scan at 1 cM, beside R/qtl's calc.genoprob plus scanone."""

from functools import partial

import qtldesk
from tests.benchmarks.harness import best_time, ratio, rqtl_time, standard_sets


def measure(folder):
    for name, study, trait, autosomes, path in standard_sets(folder):
        ours = best_time(partial(qtldesk.scan, study, trait, chromosomes=autosomes), 9)
        theirs = rqtl_time(path, "scanone(calc.genoprob(x, step = 1), pheno.col = 2)", 9)
        yield ratio(f"scan, {name}", ours, theirs, 2)
