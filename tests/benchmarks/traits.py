"""Thresholds for all 24 traits of multitrait, by 1,000 EM permutations each at 1 cM, beside R/qtl in one process.

R/qtl's permutations are a plain loop, so 20 of each trait are timed and the time is scaled up. Its genotype
probabilities are left out of its time, and are in ours.
"""

import qtldesk
from tests.benchmarks.harness import best_time, ratio, reference_data, rqtl_time
from tests.support import saved

R_SETUP = "x <- calc.genoprob(convert2riself(x), step = 1)"
R_JOB = "for (k in 2:25) scanone(x, pheno.col = k, n.perm = 20, verbose = FALSE)"


def measure(folder):
    study = qtldesk.read(reference_data() / "rqtl/multitrait.csvr", cross="riself")
    scans = [qtldesk.scan(study, trait) for trait in study.numeric_traits]
    qtldesk.permute(study, scans[0], n=2)
    ours = best_time(lambda: [qtldesk.permute(study, scan, n=1000, threads=2) for scan in scans], 3)
    theirs = 50 * rqtl_time(saved(study, folder), R_JOB, repeats=2, setup=R_SETUP)
    yield ratio("1,000 EM permutations of 24 traits, 2 threads", ours, theirs, 120)
