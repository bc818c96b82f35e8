"""Supplying what a project of version 1 lacks and no migration can give: its peaks, judged by their thresholds."""

from dataclasses import replace
from typing import Any

from qtldesk.engine.analyses.by_model import with_peaks
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Run
from qtldesk.project.record import Entry, Project
from qtldesk.project.results.scans import ScanOutcome


def run_judge_peaks(project: Project) -> Run[Project]:
    judged = {}
    for entry in project.entries:
        judged[entry] = yield from _run_judge(entry)
    view = project.view
    view = replace(
        view,
        scans=tuple(replace(scan, entry=judged[scan.entry]) for scan in view.scans),
        current=judged[view.current] if view.current else None,
        pick=replace(view.pick, entry=judged[view.pick.entry]) if view.pick else None,
    )
    return replace(project, entries=tuple(judged.values()), view=view)


def _run_judge(entry: Entry[Any, Any]) -> Run[Entry[Any, Any]]:
    outcome = entry.result
    if not isinstance(outcome, ScanOutcome) or outcome.scan is None or outcome.test is None:
        return entry
    was_stopped = outcome.test.settings.count < outcome.wanted_permutations
    if outcome.test.peaks or was_stopped:
        return entry
    try:
        test = yield from with_peaks(entry.study, outcome.scan, outcome.test)
    except InputError:
        return entry  # this version refuses the model, so the scan's own peaks stand, marked as provisional
    return replace(entry, result=replace(outcome, test=test))
