"""How quickly the window answers. Each measurement has a process of its own, on the screen if there is one."""

import json
import os
import statistics
import subprocess
import sys
import time

from tests.benchmarks.harness import Figure, reference_data, simulated_f2
from tests.support import saved


def probe(folder, *files, **variables):
    # An installed program has its modules compiled, so the first run keeps them for the others.
    environment = (
        os.environ | variables | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder / "compiled")}
    )
    if sys.platform.startswith("linux") and not environment.get("DISPLAY"):
        environment["QT_QPA_PLATFORM"] = "offscreen"
    command = [sys.executable, "-m", "tests.benchmarks.window_probe", str(time.time()), folder, *files]
    return json.loads(subprocess.run(command, env=environment, capture_output=True, check=True).stdout)


def measure(folder):
    runs = [probe(folder, reference_data() / "listeria/listeria.csv") for _ in range(6)][1:]
    yield Figure("launch to the painted window", statistics.median(r["window"] for r in runs), "s", at_most=1.5)
    yield Figure("launch to listeria open", statistics.median(r["opened"] for r in runs), "s")
    yield Figure("Scan to the first painted curve, listeria", max(r["curve"] for r in runs), "s", at_most=0.2)
    large = probe(folder, saved(simulated_f2(1000, 5000), folder))
    yield Figure("Scan to the first painted curve, 1,000 x 5,000", large["curve"], "s", at_most=0.2)
    yield Figure("longest pause while scanning 1,000 x 5,000", large["pause"], "s", at_most=0.1)
    first_use = probe(
        folder, reference_data() / "rqtl/hyper.csv", PROBE_THRESHOLDS="1", NUMBA_CACHE_DIR=str(folder / "empty")
    )
    yield Figure("longest pause while the kernel first compiles", first_use["pause"], "s")
