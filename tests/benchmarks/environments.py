"""The Steptoe x Morex trial, 149 lines in 16 environments, scanned jointly at 1 cM. yield_gaps has missing cells."""

from functools import partial

import qtldesk
from tests.benchmarks.harness import Figure, best_time, reference_data


def measure(folder):
    files = (reference_data().parent / f"trials/data/steptoe-morex-{part}.csv" for part in ("geno", "pheno"))
    study = qtldesk.read(*files, cross="dh")
    for trait in ("yield", "yield_gaps"):
        for covariance in ("unstructured", "compound"):
            scan = partial(qtldesk.scan, study, trait, environment="env", covariance=covariance)
            permute = partial(qtldesk.permute, study, scan(), n=1000, threads=2)
            most = 3 if trait == "yield" else None
            yield Figure(f"scan of {trait}, {covariance}", best_time(scan, 2), "s", at_most=most)
            yield Figure("its 1,000 permutations, 2 threads", best_time(permute, 1), "s", at_most=60)
