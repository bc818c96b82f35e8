"""Filling the cache from another process. A thread that compiles would hold Python's lock, and stall the window.

The process shares nothing with its parent but the files that it writes. If the parent ends first, it carries on.
"""

import os
import subprocess
import sys
from contextlib import suppress

from qtldesk.engine.models.compiled import files

# It gives way to the user's work, but not so far that a threshold on a busy computer waits for minutes.
_NICENESS = 5

_children: list[subprocess.Popen[bytes]] = []


def start(script: str, packages: list[str]) -> None:
    """Run `script` if one of these kernels needs it. A bundle has its kernels, and no Python to start."""
    if getattr(sys, "frozen", False) or not any(files.awaits_a_file(package) for package in packages):
        return
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW | subprocess.BELOW_NORMAL_PRIORITY_CLASS
    module_path = os.pathsep.join(os.path.abspath(folder) for folder in sys.path)  # noqa: PTH100
    with suppress(OSError):  # the kernel is then compiled when it is wanted
        child = subprocess.Popen(
            [sys.executable, "-P", "-c", script],
            cwd=files.user_folder(),  # on Windows, a folder in which a process works cannot be deleted
            env=os.environ | {"PYTHONPATH": module_path, "NUMBA_CACHE_DIR": str(files.user_folder())},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            creationflags=flags,
        )
        _children.append(child)
        if sys.platform != "win32":
            os.setpriority(os.PRIO_PROCESS, child.pid, _NICENESS)


def is_running() -> bool:
    return any(child.poll() is None for child in _children)
