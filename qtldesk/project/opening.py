"""Opening whatever the user gives: a project, or the files of a data set."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.study import Study
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.reading import Attempt, GivenFiles, run_attempt_on, study_of
from qtldesk.formats.text.source import Source
from qtldesk.project.file.archive import is_project, read_project
from qtldesk.project.file.judging import run_judge_peaks
from qtldesk.project.file.store import Fingerprint
from qtldesk.project.record import Project


@dataclass(frozen=True)
class Opened:
    #: Holds the study, or the error, in either case.
    attempt: Attempt
    #: None unless the file is a project, and could be opened.
    project: Project | None = None
    #: Of the project's file as it was read.
    fingerprint: Fingerprint | None = None


def run_open(paths: Sequence[Path], options: ReadOptions, *, judge_peaks: bool = True) -> Run[Opened]:
    """Judging the peaks of an old project takes a moment, which a caller that shows none of its results can save."""
    files = GivenFiles(paths)
    attempt = Attempt(files.paths, options, files=list(files.paths))
    try:
        project_file = _project_among(files)
        if project_file is not None:
            project = read_project(project_file)
            _refuse_reading_options(project_file, options)
            if judge_peaks:
                project = yield from run_judge_peaks(project)
            attempt.study = project.study
            return Opened(attempt, project, Fingerprint.of(project_file.data))
    except InputError as error:
        attempt.error = error.with_traceback(None)
        return Opened(attempt)
    attempt = yield from run_attempt_on(files, options)
    return Opened(attempt)


def run_open_study(paths: Sequence[Path], options: ReadOptions) -> Run[Study]:
    """The data alone. A project gives its data with all of its edits made."""
    opened = yield from run_open(paths, options, judge_peaks=False)
    return study_of(opened.attempt.without_unasked_genotypes())


def run_open_trial(paths: Sequence[Path], options: ReadOptions, *, needs_markers: bool) -> Run[Opened]:
    """For an analysis of plots. To ask for one is to say that columns which may be environments are."""
    opened = yield from run_open(paths, options)
    attempt = opened.attempt
    question = attempt.findings.open_question
    has_plots = attempt.study is not None and attempt.study.plots is not None
    if question is not None and question.option == "wide" and not has_plots:
        opened = yield from run_open(paths, options.answered("wide", "environments"))
    return opened if needs_markers else replace(opened, attempt=opened.attempt.without_unasked_genotypes())


def _project_among(files: GivenFiles) -> Source | None:
    sources = [files.peek(path) for path in files.paths]
    if not any(is_project(source) for source in sources):
        return None
    if len(sources) > 1:
        raise InputError("A project holds all of its data, so it is opened alone.")
    return sources[0]


def _refuse_reading_options(source: Source, options: ReadOptions) -> None:
    # The map function is an option of the analyses too.
    if replace(options, map_function=None) != ReadOptions():
        raise InputError(
            f"{source.name} is a project, whose data has been read already. Leave out the reading options."
        )
