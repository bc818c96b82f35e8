"""Runs the benchmarks named on the command line, or all, and prints each figure beside its target."""

import importlib
import os
import platform
import sys
import tempfile
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

NAMES = (
    "scans",
    "permutations",
    "traits",
    "dense",
    "models",
    "lines",
    "generations",
    "kinship",
    "families",
    "trials",
    "environments",
    "classroom",
    "window",
    "large",
)

if __name__ == "__main__":
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    met = []
    for name in sys.argv[1:] or NAMES:
        print(f"\n{name}")
        with tempfile.TemporaryDirectory() as folder:
            for figure in importlib.import_module(f"tests.benchmarks.{name}").measure(Path(folder)):
                print(figure, flush=True)
                met.append(figure.met)
    sys.exit(not all(met))
