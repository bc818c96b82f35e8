"""The entry point: the only place that joins the command line to the window.

Each is imported only once it is wanted, so that the window opens before NumPy loads and no command loads Qt.
"""

import builtins
import gc
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qtldesk.project.record import Project


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    _prepare_the_process()
    if not arguments or _names_a_file(arguments[0]):
        hasten_imports()
        from qtldesk.ui.shell.app import run_window

        return run_window(arguments)

    from qtldesk.cli.main import Drawing, run_command

    return run_command(arguments, Drawing(self_test=_self_test, report=_report))


def _prepare_the_process() -> None:
    for stream in ("stdout", "stderr"):
        if getattr(sys, stream) is None:  # as in the windowed build on Windows
            setattr(sys, stream, open(os.devnull, "w"))  # noqa: PTH123, SIM115
    # The matrices are small, so threads inside the linear algebra only slow it, and fight the job runner's.
    for library in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(library, "1")


def hasten_imports() -> None:
    """Loading its modules is the greater part of the window's launch."""
    gc.disable()  # there is nothing to collect yet, and the window will collect on a timer
    import PySide6.QtCore  # noqa: F401

    # PySide has put in a version that reads each new module's source, for `from __feature__`, which we never use.
    builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)


def _names_a_file(word: str) -> bool:
    """A word that is neither a command nor like a file is a mistyped command, and gets the usage message."""
    if word.startswith("-"):
        return False
    if any(mark in word for mark in "./\\"):
        return True
    if not os.path.exists(word):  # noqa: PTH110
        return False
    from qtldesk.cli.arguments import COMMANDS

    return word not in COMMANDS


def _self_test(screenshot: str | None) -> int:
    from qtldesk.ui.shell.self_test import run_self_test

    return run_self_test(screenshot)


def _report(project: "Project", target: Path, source: Path) -> int:
    from qtldesk.ui.shell.app import run_report

    return run_report(project, target, source)


if __name__ == "__main__":
    sys.exit(main())
