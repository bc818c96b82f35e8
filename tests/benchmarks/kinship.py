"""Scans with kinship: the F8 intercross, and a very large cross in a process of its own."""

import json
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np

import qtldesk
from qtldesk.engine.analyses.by_model import run_any_scan, run_any_thresholds
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.core.run import finish
from qtldesk.engine.data.relatedness import structure_of
from qtldesk.engine.models.kinship.model import WithKinship
from tests.benchmarks.harness import Figure, best_time, reference_data, simulated_f2
from tests.benchmarks.window_probe import peak_memory


def measure(folder):
    study = qtldesk.read(reference_data().parent / "trials/data/ail-f8.zip")

    def scan(data):
        return qtldesk.scan(data, "bwt", kinship="loco", covariates=["sex", "age"])

    # A copy of the study has no kinship kept from the run before.
    yield Figure("scan with kinship, F8, 500 x 861", best_time(lambda: scan(replace(study)), 3), "s", at_most=2)
    scanned = scan(study)
    yield Figure("its 1,000 permutations", best_time(lambda: qtldesk.permute(study, scanned), 3), "s")
    large = json.loads(subprocess.run([sys.executable, "-m", __name__], capture_output=True, check=True).stdout)
    yield Figure("scan with kinship, 2,000 x 20,000", large["scan"], "s")
    yield Figure("its longest step, which Stop waits for", large["step"], "s", at_most=3)
    yield Figure("its peak memory, with 100 permutations", large["memory"], "GB", at_most=2)
    yield Figure("the check for families, 2,000 x 20,000", large["check"], "s", at_most=0.5)


def large_cross():
    """In CPU seconds."""
    study = simulated_f2(2000, 20_000)
    start = time.process_time()
    structure_of(study)
    times = [time.process_time()]
    settings = ScanSettings(model=WithKinship(trait="trait"))
    scan = finish(run_any_scan(study, settings), lambda _: times.append(time.process_time()))
    figures = {"check": times[0] - start, "scan": time.process_time() - times[0], "step": np.diff(times).max()}
    finish(run_any_thresholds(study, scan, 100, 1))
    return figures | {"memory": peak_memory()}


if __name__ == "__main__":
    print(json.dumps(large_cross()))
