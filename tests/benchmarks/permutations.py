"""Permutations and many traits at 1 cM, beside R/qtl in one process.

R/qtl's EM and composite permutations are a plain loop, so a few are timed and the time is scaled up. Its genotype
probabilities are left out of its time, and are in ours.
"""

import os
import subprocess
import sys
import tracemalloc
from functools import partial

import qtldesk
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.scan.traits import run_traits_scan
from qtldesk.engine.core.run import finish
from qtldesk.engine.models.haley_knott import HaleyKnott
from tests.benchmarks.harness import Figure, best_time, ratio, reference_data, rqtl_time, standard_sets
from tests.support import saved

LOAD = (
    "from qtldesk.engine.core.run import finish; from qtldesk.engine.models.normal.compiled import load; finish(load())"
)


def peak_bytes(job):
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def measure(folder):
    load = partial(
        subprocess.run, [sys.executable, "-c", LOAD], env=os.environ | {"NUMBA_CACHE_DIR": str(folder)}, check=True
    )
    yield Figure("compiling the kernel, on first use", best_time(load, 1), "s")
    yield Figure("starting Python and loading it, afterwards", best_time(load, 1), "s")
    for name, study, trait, autosomes, path in standard_sets(folder):
        scans = {
            method: qtldesk.scan(study, trait, method=method, chromosomes=autosomes) for method in ("em", "cim", "hk")
        }
        qtldesk.permute(study, scans["em"], n=2)
        theirs = partial(rqtl_time, path, setup="x <- calc.genoprob(x, step = 1)", repeats=2)
        em = 50 * theirs("scanone(x, pheno.col = 2, n.perm = 20, verbose = FALSE)")
        for threads, target in ((2, 30), (1, 15)):
            ours = best_time(partial(qtldesk.permute, study, scans["em"], threads=threads), 2)
            yield ratio(f"1,000 EM permutations, {threads} thread(s), {name}", ours, em, target)
        ours = best_time(partial(qtldesk.permute, study, scans["cim"], n=400, threads=2), 2) / 400
        yield ratio(
            f"one composite permutation, 2 threads, {name}",
            ours,
            theirs("cim(x, pheno.col = 2, window = 20, n.perm = 5)") / 5,
            30,
        )
        ours = best_time(partial(qtldesk.permute, study, scans["hk"], threads=2))
        hk = theirs('scanone(x, pheno.col = 2, method = "hk", n.perm = 1000, verbose = FALSE)')
        yield ratio(f"1,000 Haley-Knott permutations, {name}", ours, hk, 30)
    few, many = (peak_bytes(partial(qtldesk.permute, study, scans["hk"], n=n)) for n in (2000, 20_000))
    yield Figure("memory for 20,000 over 2,000 permutations", many / few, "x", at_most=1.1)

    study = qtldesk.read(reference_data() / "rqtl/seed10_gen.csv", cross="riself")
    ours = best_time(lambda: finish(run_traits_scan(study, ScanSettings(model=HaleyKnott(trait="")))))
    job = 'scanone(calc.genoprob(x, step = 1), pheno.col = 2:501, method = "hk")'
    yield ratio(
        "500 traits of seed10, Haley-Knott", ours, rqtl_time(saved(study, folder), job, 3, "x <- convert2riself(x)"), 10
    )
