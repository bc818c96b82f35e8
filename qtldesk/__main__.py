"""The entry point: the only place that joins the command line to the window."""

import os
import sys
from collections.abc import Sequence
from typing import Any

from platformdirs import user_cache_path

from qtldesk.cli import COMMANDS


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in ("stdout", "stderr"):
        if getattr(sys, stream) is None:  # as in the windowed build on Windows
            setattr(sys, stream, open(os.devnull, "w"))  # noqa: PTH123, SIM115
    # The matrices are small, so threads inside the linear algebra only slow it, and fight the job runner's.
    for library in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(library, "1")
    # The compiled kernel is kept for each user, since the program's own folder may be read-only.
    os.environ.setdefault("NUMBA_CACHE_DIR", str(user_cache_path("qtldesk", appauthor=False) / "numba"))
    if not arguments or _names_files(arguments[0]):
        from qtldesk.ui.shell.app import run_window

        return run_window(arguments)

    from qtldesk.cli.main import run_command

    return run_command(arguments, {"self-test": _self_test, "report": _report})


def _names_files(first: str) -> bool:
    """A word that is neither a command nor like a file is a mistyped command, and gets the usage message."""
    if first in COMMANDS or first.startswith("-"):
        return False
    return os.path.exists(first) or any(mark in first for mark in "./\\")  # noqa: PTH110


def _self_test(screenshot: str | None) -> int:
    from qtldesk.ui.shell.self_test import run_self_test

    return run_self_test(screenshot)


def _report(*arguments: Any) -> int:
    from qtldesk.ui.shell.app import run_report

    return run_report(*arguments)


if __name__ == "__main__":
    sys.exit(main())
