"""Compiles the permutation kernels for each processor that a bundle serves. See engine/models/compiled."""

import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from qtldesk.engine.models.compiled.processors import Processor, bundled_processors
from qtldesk.engine.models.kernels import COMPILE

ROOT = Path(__file__).resolve().parent.parent


def compile_kernels(folder: Path) -> None:
    """Without numba, as on an Intel Mac, the folder is left empty."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    if find_spec("numba") is None:
        return
    from qtldesk.engine.models.compiled.machine_code import host

    for processor in bundled_processors(host().architecture):
        print(f"Compiling the kernels for {processor.model} {processor.features}.", flush=True)
        _compile(processor, folder)


def _compile(processor: Processor, folder: Path) -> None:
    """numba settles on a processor once, so each has a process of its own."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    environment["NUMBA_CPU_NAME"] = processor.model
    environment["NUMBA_CPU_FEATURES"] = processor.features
    environment["NUMBA_CACHE_DIR"] = str(folder)
    environment["NUMBA_DISABLE_INTEL_SVML"] = "1"  # a library that this computer may have, and the user's not
    subprocess.run([sys.executable, "-c", COMPILE], cwd=ROOT, env=environment, check=True)
