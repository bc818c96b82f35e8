"""Timing, R/qtl as the peer, and the data sets that the benchmarks share."""

import os
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import qtldesk
from qtldesk.engine.simulation.plan import Plan, PlannedQtl, PlannedTrait
from qtldesk.engine.simulation.simulate import simulate
from tests.support import saved


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""

    @property
    def met(self):
        return self.value >= (self.at_least or 0) and (self.at_most is None or self.value <= self.at_most)

    def __str__(self):
        target = f">= {self.at_least:g}" if self.at_least else f"<= {self.at_most:g}" if self.at_most else ""
        verdict = "" if self.met else "MISSED"
        return f"  {self.name:<58}{self.value:>8.3g} {self.unit:<3}{target:<9}{verdict} {self.detail}".rstrip()


def best_time(job, repeats=5):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def ratio(name, ours, theirs, at_least):
    return Figure(name, theirs / ours, "x", at_least=at_least, detail=f"({ours:.3g} s; R/qtl {theirs:.3g} s)")


def rqtl_time(path, job, repeats=5, setup=""):
    """The best time of `job` in one R process, with the autosomes of the file as `x`."""
    if shutil.which("Rscript") is None:
        sys.exit("The benchmarks need R/qtl: on Debian, the package r-cran-qtl.")
    script = f"""
        suppressMessages(library(qtl)); options(warn = -1)
        invisible(capture.output(x <- read.cross("csv", file = "{path.as_posix()}", estimate.map = FALSE)))
        x <- subset(x, chr = setdiff(names(x$geno), "X")); x <- subset(x, ind = !is.na(x$pheno[[2]]))
        {setup}
        cat(min(replicate({repeats}, system.time({job})[["elapsed"]])))
    """
    return float(subprocess.run(["Rscript", "-e", script], capture_output=True, text=True, check=True).stdout)


def reference_data():
    if not os.environ.get("QTLDESK_REFERENCE"):
        sys.exit("Set QTLDESK_REFERENCE to the folder of reference data.")
    return Path(os.environ["QTLDESK_REFERENCE"]) / "data"


def simulated_f2(individuals, markers, chromosomes=20):
    trait = PlannedTrait(qtl=(PlannedQtl("1", 40.0, 0.5), PlannedQtl("2", 70.0, 0.3, 0.3)))
    spacing = 98 / (markers // chromosomes - 1)
    return simulate(
        Plan(individuals=individuals, lengths=(98.0,) * chromosomes, spacing=spacing, missing=0.02, traits=(trait,))
    )


def standard_sets(folder):
    """Each name, study, trait, autosomes, and the file from which R/qtl reads the same data."""
    data = reference_data()
    for name, study in (
        ("hyper", qtldesk.read(data / "rqtl/hyper.csv")),
        ("listeria", qtldesk.read(data / "listeria/listeria.csv")),
        ("F2 500 x 300", simulated_f2(500, 300)),
    ):
        autosomes = [c.name for c in study.chromosomes if not c.is_x]
        yield name, study, study.numeric_traits[0], autosomes, saved(study, folder)
