"""Permutations and many traits at 1 cM, beside R/qtl in one process.

R/qtl's EM and composite permutations are a plain loop, so a few are timed and the time is scaled up. Its genotype
probabilities are left out of its time, and are in ours.
"""

import os
import subprocess
import sys
import tracemalloc
from functools import partial
from itertools import product

import qtldesk
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.scan.traits import run_traits_scan
from qtldesk.engine.core.run import finish
from qtldesk.engine.models.haley_knott import HaleyKnott
from tests.benchmarks.harness import Figure, best_time, ratio, reference_data, rqtl_time, standard_sets
from tests.support import saved

LOAD = """
from qtldesk.engine.core.run import finish
from qtldesk.engine.models.compiled.loading import load
from qtldesk.engine.models.kernels import KERNELS
finish(load(KERNELS[{}]))
"""


def peak_bytes(job):
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def compiling(folder):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder)}
    for number, name in enumerate(("normal", "binary and two-part")):
        load = partial(subprocess.run, [sys.executable, "-c", LOAD.format(number)], env=environment, check=True)
        yield Figure(f"compiling the {name} kernel, on first use", best_time(load, 1), "s")
        yield Figure("starting Python and loading it, afterwards", best_time(load, 1), "s")


def traits_that_are_not_normal(folder):
    """Listeria's genome, where both programs permute X more often for a threshold of its own; and its autosomes."""
    path = reference_data().parent / "trials/data/listeria-survival.csv"
    study = qtldesk.read(path)
    read = f"""invisible(capture.output(x <- read.cross("csv", file = "{path.as_posix()}", estimate.map = FALSE)))
        x <- calc.genoprob(subset(x, ind = !is.na(x$pheno$survived)), step = 1)"""
    cases = (
        ("binary", "survived", "binary", [], 'model = "binary"'),
        ("binary + weight", "survived", "binary", ["weight"], 'model = "binary", addcovar = x$pheno$weight'),
        ("two-part", "logT", "two-part", [], 'model = "2part", upper = TRUE'),
    )
    regions = (("genome", None, "perm.Xsp = TRUE"), ("autosomes", range(1, 20), "chr = 1:19"))
    for (name, trait, model, covariates, in_r), (region, chromosomes, where) in product(cases, regions):
        scan = qtldesk.scan(study, trait, trait_model=model, covariates=covariates, chromosomes=chromosomes)
        qtldesk.permute(study, scan, n=2)
        job = f'scanone(x, pheno.col = "{trait}", {in_r}, {where}, n.perm = 20, verbose = FALSE)'
        theirs = 50 * rqtl_time(path, job, repeats=2, setup=read)
        for threads in (2, 1):
            ours = best_time(partial(qtldesk.permute, study, scan, threads=threads), 2)
            target = 20 if region == "genome" or threads == 2 else None
            yield ratio(f"1,000 {name}, {threads} thread(s), {region}", ours, theirs, target)


def measure(folder):
    yield from compiling(folder)
    yield from traits_that_are_not_normal(folder)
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
