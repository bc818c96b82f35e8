"""Running a command: results go to standard output, and warnings, progress and errors to standard error."""

import argparse
import contextlib
import errno
import io
import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from qtldesk.cli.advice import error_text
from qtldesk.cli.analysing import run_analysis, run_export
from qtldesk.cli.arguments import parse
from qtldesk.cli.flags import experiment
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.simulation.simulate import simulate
from qtldesk.formats.text.writing import write_file
from qtldesk.formats.writers.simulated import write_for_scripts
from qtldesk.formats.writers.template import template_workbook
from qtldesk.project.catalogue import analysis_of
from qtldesk.project.file.store import load_project
from qtldesk.project.record import Project

SUCCESS = 0
FAILURE = 1
BAD_INPUT = 2
#: As shells report an end by Ctrl+C.
INTERRUPTED = 130


@dataclass(frozen=True)
class Drawing:
    """The commands that need Qt, which this package never imports. Each returns the exit code."""

    #: Takes the path of the screenshot, if one is wanted.
    self_test: Callable[[str | None], int]
    #: Takes the project, the report's path and the project's own.
    report: Callable[[Project, Path, Path], int]


def run_command(arguments: Sequence[str], drawing: Drawing) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="replace")
    try:
        return _dispatch(parse(arguments), drawing)
    except InputError as error:
        print(f"qtldesk: {error_text(error)}", file=sys.stderr)
        return BAD_INPUT
    except MemoryError:
        print("qtldesk: This needs more memory than the computer has. Try a larger --step.", file=sys.stderr)
        return FAILURE
    except KeyboardInterrupt:
        return INTERRUPTED
    except OSError as error:
        _abandon_output()
        if _is_closed_pipe(error):  # the reader, such as `head`, has all that it wants
            return SUCCESS
        place = f"{error.filename} cannot be used" if error.filename else "The output cannot be written"
        print(f"qtldesk: {place}: {error.strerror or error}.", file=sys.stderr)
        return BAD_INPUT


def _dispatch(parsed: argparse.Namespace, drawing: Drawing) -> int:
    match parsed.command:
        case "self-test":
            return drawing.self_test(parsed.screenshot)
        case "report":
            path = Path(parsed.project)
            return drawing.report(load_project(path), Path(parsed.out), path)
        case "template":
            write_file(Path(parsed.out), template_workbook())
        case "simulate":
            write_for_scripts(simulate(experiment(parsed).plan()), Path(parsed.out))
        case "export":
            run_export(parsed)
        case key:
            run_analysis(analysis_of(key), parsed)
    return SUCCESS


def _is_closed_pipe(error: OSError) -> bool:
    """Windows reports one as an invalid argument."""
    on_windows = sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None
    return on_windows or isinstance(error, BrokenPipeError)


def _abandon_output() -> None:
    """Python would try to write what is left again at exit, and complain."""
    with contextlib.suppress(io.UnsupportedOperation):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
