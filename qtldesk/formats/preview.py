"""An attempt to read some files, with whatever was understood even if it failed."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from qtldesk.engine.analysis import Progress, Run
from qtldesk.engine.errors import InputError
from qtldesk.engine.study.study import Study
from qtldesk.formats.assemble import assemble
from qtldesk.formats.draft import Draft, Findings
from qtldesk.formats.options import ReadOptions
from qtldesk.formats.reading import read_draft


@dataclass
class Attempt:
    """Either `study` or `error` is set."""

    paths: tuple[Path, ...]
    options: ReadOptions
    draft: Draft | None = None
    findings: Findings = field(default_factory=Findings)
    study: Study | None = None
    error: InputError | None = None


def run_attempt(paths: Sequence[Path], options: ReadOptions) -> Run[Attempt]:
    attempt = Attempt(tuple(paths), options)
    try:
        attempt.draft = yield from read_draft(paths, options)
        yield Progress(0.9, f"Reading the genotypes of {attempt.draft.name}")
        attempt.study = assemble(attempt.draft, options, attempt.findings)
    except InputError as error:
        attempt.error = error.with_traceback(None)
    return attempt
