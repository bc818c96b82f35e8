"""How quickly the window answers. Each measurement has a process of its own, on the screen if there is one.

To compare with other checkouts, each by its own probe: `python -m tests.benchmarks.window FOLDER...`
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from qtldesk.engine.core.run import finish
from qtldesk.engine.models.compiled.loading import load
from qtldesk.engine.models.normal.compiled import NORMAL_KERNEL
from tests.benchmarks.harness import Figure, reference_data, simulated_f2
from tests.support import saved

HERE = Path(__file__).parents[2]
ROUNDS = 5
#: In this order: the data, the probe's key, the title, and the target in seconds.
FIGURES = (
    ("listeria", "window", "launch to the painted window", 1.5),
    ("listeria", "opened", "launch to listeria open", None),
    ("listeria", "curve", "Scan to the first painted curve, listeria", 0.2),
    ("listeria", "pause", "longest pause while scanning listeria", 0.1),
    ("thresholds", "pause", "longest pause from Scan to the threshold, listeria", 0.1),
    ("large", "curve", "Scan to the first painted curve, 1,000 x 5,000", 0.2),
    ("large", "pause", "longest pause while scanning 1,000 x 5,000", 0.1),
)


def probe(folder, *files, checkout=HERE, **variables):
    # An installed program has its modules compiled, so the first run keeps them for the others.
    compiled = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder / "compiled")}
    environment = os.environ | variables | compiled | {"PYTHONPATH": str(checkout)}
    if sys.platform.startswith("linux") and not environment.get("DISPLAY"):
        environment["QT_QPA_PLATFORM"] = "offscreen"
    command = [sys.executable, "-m", "tests.benchmarks.window_probe", str(time.time()), folder, *files]
    return json.loads(subprocess.run(command, cwd=checkout, env=environment, capture_output=True, check=True).stdout)


def medians(folder, checkouts):
    """For each of `FIGURES`, one for each checkout. They take turns, so that other work slows them all alike."""
    finish(load(NORMAL_KERNEL))  # or each window would start to compile the kernel
    listeria = reference_data() / "listeria/listeria.csv"
    files = {"listeria": listeria, "thresholds": listeria, "large": saved(simulated_f2(1000, 5000), folder)}
    runs = {(data, checkout): [] for data in files for checkout in checkouts}
    for checkout in checkouts:
        probe(folder, files["listeria"], checkout=checkout)
    for _ in range(ROUNDS):
        for (data, checkout), results in runs.items():
            with_thresholds = "1" if data == "thresholds" else ""
            results.append(probe(folder, files[data], checkout=checkout, PROBE_THRESHOLDS=with_thresholds))
    return [
        [statistics.median(run[key] for run in runs[data, checkout]) for checkout in checkouts]
        for data, key, _, _ in FIGURES
    ]


def measure(folder):
    for (_, _, title, target), (median,) in zip(FIGURES, medians(folder, [HERE]), strict=True):
        yield Figure(title, median, "s", at_most=target)
    first_use = probe(
        folder, reference_data() / "rqtl/hyper.csv", PROBE_THRESHOLDS="1", NUMBA_CACHE_DIR=str(folder / "empty")
    )
    yield Figure("longest pause while the kernel first compiles", first_use["pause"], "s")


def compare(others):
    print("This checkout, and then each other one with this one's change from it:", *others)
    with tempfile.TemporaryDirectory() as folder:
        table = medians(Path(folder), [HERE, *others])
    for (_, _, title, _), (ours, *theirs) in zip(FIGURES, table, strict=True):
        print(f"{title:50}{ours:7.3f} s", *(f"{other:9.3f} s ({ours / other - 1:+.0%})" for other in theirs))


if __name__ == "__main__":
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    compare([Path(name).resolve() for name in sys.argv[1:]])
