"""Between the window's state and a project."""

from dataclasses import dataclass

from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.data.study import Study
from qtldesk.project.record import Project, ScanEntry, ShownPick, ShownScan, View
from qtldesk.project.results.scans import ScanOutcome
from qtldesk.ui.state.history import edits_in
from qtldesk.ui.state.picking import Pick
from qtldesk.ui.state.results import AnyEntry
from qtldesk.ui.state.scans import LiveScan
from qtldesk.ui.state.workspace import Workspace


@dataclass(frozen=True)
class Work:
    """What closing the window would lose. It stays equal while the user only looks around."""

    study: Study | None
    scans: list[ScanOutcome]
    model: FitSettings | None
    entries: list[AnyEntry]


def work_to_lose(workspace: Workspace) -> Work:
    return Work(
        study=workspace.study,
        scans=[scan.outcome for scan in workspace.scans.all],
        model=workspace.model.settings,
        entries=workspace.results.asked_for,
    )


def snapshot(workspace: Workspace) -> Project:
    """It shares the results, which never change, so it can be written on another thread."""
    assert workspace.original is not None
    entry_of = {scan: scan.entry() for scan in workspace.scans.all if scan.curves}
    current = workspace.scans.current
    model = workspace.model
    view = View(
        scans=tuple(ShownScan(entry, scan.colour, scan.visible) for scan, entry in entry_of.items()),
        current=entry_of.get(current) if current else None,
        pick=_shown_pick(workspace, entry_of),
        model=model.settings,
        model_fit=model.finished_fit,
        profiles=tuple(model.finished_profiles.items()),
        trait=workspace.trait,
        chromosome=workspace.chromosome,
        page=workspace.page,
    )
    return Project(
        original=workspace.original,
        edits=edits_in(workspace.history),
        entries=(*entry_of.values(), *workspace.results.entries),
        view=view,
        foreign=workspace.results.foreign,
    )


def _shown_pick(workspace: Workspace, entry_of: dict[LiveScan, ScanEntry]) -> ShownPick | None:
    pick = workspace.picking.pick
    if pick is None:
        return None
    return ShownPick(entry_of[pick.scan], pick.chromosome, pick.position, pick.fixed, workspace.picking.finished_fit)


def restore(workspace: Workspace, project: Project) -> None:
    """Only a fit that was unfinished when the project was saved is computed again."""
    view = project.view
    workspace.is_restoring = True
    try:
        workspace.set_study(project.original)
        for edit, after in project.edits:
            workspace.record(edit, after)
        workspace.set_trait(view.trait or "")
    finally:
        workspace.is_restoring = False
    workspace.show_chromosome(view.chromosome)

    scan_of = {shown.entry: LiveScan.of(shown) for shown in view.scans}
    current = scan_of[view.current] if view.current else None
    # The results come first, since a scan is drawn with what the QTL table knows of it.
    workspace.results.reset([entry for entry in project.entries if entry not in scan_of], project.foreign)
    workspace.scans.restore(list(scan_of.values()), current, project.study)
    if shown := view.pick:
        pick = Pick(scan_of[shown.entry], shown.chromosome, shown.position, shown.fixed)
        workspace.picking.restore(pick, shown.fit)
    workspace.model.restore(view.model, view.model_fit, dict(view.profiles))
    workspace.restored.emit(project)
