"""Running a command: results to standard output, warnings and progress to standard error."""

import argparse
import contextlib
import io
import json
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from qtldesk.cli import arguments as flags
from qtldesk.cli.advice import error_text, with_flags
from qtldesk.cli.printing import fit_text, info_text, marker_text, permute_text, scan_text
from qtldesk.cli.projects import project_for
from qtldesk.engine.analyses.by_model import run_any_fit, run_any_scan, run_any_thresholds
from qtldesk.engine.analyses.checks.checks import run_checks
from qtldesk.engine.analyses.marker.linkage import run_marker
from qtldesk.engine.analyses.scan.settings import scan_settings
from qtldesk.engine.analyses.search.search import run_search
from qtldesk.engine.analyses.thresholds.result import PermutationSettings
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Progress, Run, finish
from qtldesk.engine.data.study import Study
from qtldesk.engine.simulation.simulate import simulate
from qtldesk.formats.reading import study_of
from qtldesk.formats.text.source import Source
from qtldesk.formats.text.writing import write_file
from qtldesk.formats.writers.rqtl import how_to_read_in_r, rqtl_csv
from qtldesk.formats.writers.template import template_workbook
from qtldesk.project.file.archive import project_bytes, read_project
from qtldesk.project.old_record import Project
from qtldesk.project.opening import run_open

T = TypeVar("T")


@dataclass(frozen=True)
class Output:
    data: dict[str, Any]
    text: str
    #: Adds the analysis to a project.
    keep: Callable[[Project], Project] = lambda project: project
    #: For standard error, once the result has been written.
    afterword: str = ""


def run_command(arguments: Sequence[str], drawing: Mapping[str, Callable[..., int]]) -> int:
    """`drawing` holds the commands that need Qt, which this package never imports."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="replace")
    try:
        parsed = flags.parse(arguments)
        if parsed.command == "self-test":
            return drawing["self-test"](parsed.screenshot)
        if parsed.command == "report":
            path = Path(parsed.project)
            return drawing["report"](read_project(Source.open(path)), Path(parsed.out), path)
        if parsed.command == "template":
            write_file(Path(parsed.out), template_workbook())
        elif parsed.command == "simulate":
            write_file(Path(parsed.out), rqtl_csv(simulate(flags.experiment(parsed).plan())).encode())
        else:
            _analyse(parsed)
    except InputError as error:
        print(f"qtldesk: {error_text(error)}", file=sys.stderr)
        return 2
    except MemoryError:
        print("qtldesk: This needs more memory than the computer has. Try a larger --step.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        _abandon_output()
    except OSError as error:
        _abandon_output()
        place = f"{error.filename} cannot be used" if error.filename else "The output cannot be written"
        print(f"qtldesk: {place}: {error.strerror or error}.", file=sys.stderr)
        return 2
    return 0


def _abandon_output() -> None:
    """Python would try to write what is left again at exit, and complain."""
    with contextlib.suppress(io.UnsupportedOperation):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _analyse(parsed: argparse.Namespace) -> None:
    opened = _run(run_open([Path(name) for name in parsed.files], flags.read_options(parsed)))
    project, paths = opened.project or Project(original=study_of(opened.attempt)), opened.attempt.files
    sources, target = [] if opened.project else paths, getattr(parsed, "project", None)
    del opened  # it holds every cell of the files
    if target:
        project, paths = project_for(Path(target), project), [*paths, Path(target)]
    study = project.study
    output = _ANALYSES[parsed.command](study, parsed)
    warnings = output.data["warnings"]
    columns = [parsed.trait, *(parsed.covariates or ())] if "trait" in parsed else []
    if columns:
        warnings = [*(finding.sentence for finding in _run(run_checks(study, grave_only=True))), *warnings]
    warnings = with_flags(study, warnings, columns, from_files=bool(sources))
    text = output.text
    if parsed.json:
        text = json.dumps(output.data | {"warnings": warnings}, allow_nan=False) + "\n"
    if target:
        write_file(Path(target), project_bytes(output.keep(project)), keep=sources)
    if parsed.out:
        write_file(Path(parsed.out), text.encode(), keep=paths)
    if not parsed.out:
        sys.stdout.write(text)
        sys.stdout.flush()
    for warning in warnings:  # last, where a long result has not scrolled them away
        print(f"warning: {warning}", file=sys.stderr)
    if output.afterword:
        print(output.afterword, file=sys.stderr)


def _info(study: Study, parsed: argparse.Namespace) -> Output:
    findings = _run(run_checks(study))
    checks = {"checks": [finding.to_dict() for finding in findings], "warnings": [f.sentence for f in findings]}
    return Output(study.to_dict() | checks, info_text(study, findings))


def _export(study: Study, parsed: argparse.Namespace) -> Output:
    if parsed.json:
        raise InputError("export writes CSV, so it takes no --json.")
    in_r = how_to_read_in_r(study, parsed.out or "cross.csv")
    return Output({"warnings": []}, rqtl_csv(study, recurrent_first=True), afterword=in_r)


def _scan(study: Study, parsed: argparse.Namespace) -> Output:
    result = _run(run_any_scan(study, flags.scan_settings_of(study, parsed)))
    if result.settings.model.cofactor_count:
        print(f"cofactors: {', '.join(result.cofactors)}", file=sys.stderr)
    return Output(result.to_dict(), scan_text(result), lambda project: project.with_scan(result))


def _permute(study: Study, parsed: argparse.Namespace) -> Output:
    settings = PermutationSettings(scan=flags.scan_settings_of(study, parsed), count=parsed.n, seed=parsed.seed)
    scan = _run(run_any_scan(study, settings.scan))
    test = _run(run_any_thresholds(study, scan, settings.count, settings.seed, parsed.threads))
    extra = {"n": scan.n, "warnings": [*scan.warnings, *test.warnings]}
    return Output(test.to_dict() | extra, permute_text(test), lambda project: project.with_scan(scan, test))


def _fit(study: Study, parsed: argparse.Namespace) -> Output:
    result = _run(run_any_fit(study, flags.fit_settings(parsed)))

    def keep(project: Project) -> Project:
        if len(result.qtl) > 1:
            return project.with_model(result)
        settings = scan_settings(study, result.settings.model, None, result.settings.step, None)
        return project.with_peak(_run(run_any_scan(study, settings)), result)

    return Output(result.to_dict(), fit_text(result), keep)


def _search(study: Study, parsed: argparse.Namespace) -> Output:
    result = _run(run_search(study, flags.search_settings(parsed)))
    for step in result.steps:
        print(f"{step.action}: LOD {step.lod:.2f}, less its penalty {step.score:.2f}", file=sys.stderr)

    def keep(project: Project) -> Project:
        project = replace(project, others=replace(project.others, search=result))
        return project.with_model(result.fit) if result.fit.qtl else project

    return Output(result.to_dict(), fit_text(result.fit), keep)


def _marker(study: Study, parsed: argparse.Namespace) -> Output:
    result = _run(run_marker(study, flags.marker_settings(parsed)))
    return Output(
        result.to_dict(),
        marker_text(result),
        lambda project: replace(project, others=project.others.with_marker(result)),
    )


_ANALYSES = {
    "info": _info,
    "scan": _scan,
    "permute": _permute,
    "fit": _fit,
    "search": _search,
    "marker": _marker,
    "export": _export,
}


def _run(run: Run[T]) -> T:
    """Progress is shown on a terminal only, on one line that is wiped afterwards."""
    if not sys.stderr.isatty():
        return finish(run)

    def show(progress: Progress) -> None:
        print(f"\r{progress.fraction:4.0%} {progress.message[:70]:<70}", end="", file=sys.stderr)

    try:
        return finish(run, show)
    finally:
        print("\r" + " " * 76, end="\r", file=sys.stderr)
