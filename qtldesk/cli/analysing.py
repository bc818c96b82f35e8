"""The commands that read data: any analysis of the catalogue, and the export."""

import argparse
import json
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qtldesk.cli.advice import with_flags
from qtldesk.cli.flags import given, read_options
from qtldesk.cli.progress import finish_visibly
from qtldesk.cli.projects import add_to_project, check_target
from qtldesk.engine.analyses.checks.checks import run_checks
from qtldesk.engine.analyses.checks.structure import kinship_doubts
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.formats.reading import study_of
from qtldesk.formats.text.writing import require_writable, write_file
from qtldesk.formats.writers.rqtl import how_to_read_in_r, rqtl_csv
from qtldesk.formats.writers.simulated import write_export
from qtldesk.project.analysis import Analysis
from qtldesk.project.opening import run_open, run_open_trial
from qtldesk.project.record import Project
from qtldesk.project.settings import ModelUse, model_in, own_options


@dataclass(frozen=True)
class Input:
    """What a command's files held."""

    #: For files of data, a new one.
    project: Project
    #: Every file that was read.
    paths: list[Path]
    is_project: bool

    @property
    def data_files(self) -> list[Path]:
        """A project may be saved over itself, but never over these."""
        return [] if self.is_project else self.paths


def _read(parsed: argparse.Namespace, needs: frozenset[Capability] = frozenset()) -> Input:
    paths = [Path(name) for name in parsed.files]
    if Capability.PLOTS in needs or getattr(parsed, "environment", None):
        needs_markers = Capability.MAP in needs
        opened = finish_visibly(run_open_trial(paths, read_options(parsed), needs_markers=needs_markers))
    else:
        opened = finish_visibly(run_open(paths, read_options(parsed)))
    project = opened.project or Project(original=study_of(opened.attempt))
    return Input(project, opened.attempt.files, is_project=opened.project is not None)


def run_analysis(analysis: Analysis[Any, Any], parsed: argparse.Namespace) -> None:
    source = _read(parsed, analysis.needs)
    study = source.project.study
    options = [*analysis.model_use.options, *own_options(analysis.settings)]
    settings, unused = analysis.settings_from(study, given(parsed, (one.name for one in options)))

    target = Path(parsed.project) if parsed.project else None
    protected = [*source.paths, target] if target else source.paths
    if target:
        check_target(target, study, source.data_files)
    if parsed.out:
        _check_output(Path(parsed.out), target, protected)

    result = finish_visibly(analysis.start(study, settings, getattr(parsed, "threads", None)))
    _tell(analysis.remarks(result))
    faults = []
    if analysis.model_use is not ModelUse.NONE or analysis.columns(settings):
        faults = [finding.sentence for finding in finish_visibly(run_checks(study, grave_only=True))]
    if (model := model_in(settings)) is not None:
        faults += kinship_doubts(study, model, None)
    doubts = [*source.project.notes, *faults, *result.warnings, *unused]
    warnings = with_flags(study, doubts, from_files=not source.is_project)

    if target:
        entry = analysis.entry(study, settings, result)
        companions = finish_visibly(analysis.companions(entry)) if analysis.companions else []
        add_to_project(target, source.project, [*companions, entry], source.data_files)
    if parsed.json:
        text = json.dumps(result.to_dict() | {"warnings": warnings}, allow_nan=False) + "\n"
    else:
        text = analysis.text(result)
    _deliver(text, parsed.out, protected, warnings)


def _check_output(out: Path, project: Path | None, protected: list[Path]) -> None:
    if project is not None and out.resolve() == project.resolve():
        raise InputError(f"{out} cannot be both the project and the output. Choose another name for one.")
    require_writable(out, protected)


def run_export(parsed: argparse.Namespace) -> None:
    if parsed.json:
        raise InputError("export writes CSV, so it takes no --json.")
    source = _read(parsed)
    study = source.project.study
    if not study.chromosomes:
        study.require(Capability.GENOTYPES)
    in_r = how_to_read_in_r(study, parsed.out or "cross.csv")
    warnings = with_flags(study, [], from_files=not source.is_project)
    if parsed.out:
        write_export(study, Path(parsed.out), source.paths)
        _tell(f"warning: {warning}" for warning in warnings)
    else:
        _deliver(rqtl_csv(study, for_export=True), None, source.paths, warnings)
    if in_r:
        _tell([in_r])


def _deliver(text: str, out: str | None, protected: list[Path], warnings: list[str]) -> None:
    if out:
        write_file(Path(out), text.encode(), keep=protected)
    else:
        sys.stdout.write(text)
        sys.stdout.flush()
    # Last, where a long result has not scrolled them away.
    _tell(f"warning: {warning}" for warning in warnings)


def _tell(lines: Iterable[str]) -> None:
    for line in lines:
        print(line, file=sys.stderr)
