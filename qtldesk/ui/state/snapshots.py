"""Between the window's state and a project."""

from qtldesk.engine.analyses.by_model import with_peaks
from qtldesk.engine.core.run import finish
from qtldesk.project.old_record import KeptPick, KeptScan, Project
from qtldesk.ui.state.history import EditCommand
from qtldesk.ui.state.picking import Pick
from qtldesk.ui.state.scans import LiveScan
from qtldesk.ui.state.workspace import Workspace


def snapshot(workspace: Workspace) -> Project:
    """It shares the results, which never change, so it can be written on another thread."""
    assert workspace.original is not None
    commands = (workspace.history.command(k) for k in range(workspace.history.index()))
    scans = {
        analysis: KeptScan(
            study=analysis.study,
            settings=analysis.settings,
            curves=analysis.result.curves if analysis.result else tuple(analysis.curves.values()),
            result=analysis.result,
            test=analysis.test,
            wanted_permutations=analysis.wanted_permutations,
            colour=analysis.colour,
            visible=analysis.visible,
        )
        for analysis in workspace.scans.all
        if analysis.curves
    }
    pick, model = workspace.picking.pick, workspace.model
    fit = None if workspace.jobs.is_running("fit") else workspace.picking.fit
    return Project(
        original=workspace.original,
        edits=tuple((command.edit, command.after) for command in commands if isinstance(command, EditCommand)),
        scans=tuple(scans.values()),
        current=scans.get(workspace.scans.current) if workspace.scans.current else None,
        pick=KeptPick(scans[pick.scan], pick.chromosome, pick.position, pick.fixed, fit) if pick else None,
        model=model.settings,
        model_fit=model.fit if model.is_complete else None,
        profiles=() if workspace.jobs.is_running("profiles") else tuple(model.profiles.items()),
        saved_models=tuple(model.saved),
        others=workspace.others,
        trait=workspace.trait,
        chromosome=workspace.chromosome,
        page=workspace.page,
    )


def work_to_lose(workspace: Workspace) -> tuple[object, ...]:
    """What would be lost. It stays equal while the user only looks around."""
    analyses = [(analysis, analysis.result, analysis.test) for analysis in workspace.scans.all]
    return workspace.study, analyses, workspace.model.settings, list(workspace.model.saved), workspace.others


def live_scan_of(scan: KeptScan) -> LiveScan:
    curves = {curve.chromosome: curve for curve in scan.curves}
    analysis = LiveScan(scan.study, scan.settings, scan.colour, curves, scan.result, scan.result is None, scan.visible)
    analysis.wanted_permutations = scan.wanted_permutations
    if (test := scan.test) is not None:
        if not test.peaks and scan.result and test.settings.count >= scan.wanted_permutations:
            test = finish(with_peaks(scan.study, scan.result, test))  # projects of version 1 do not hold them
        analysis.set_test(test)
    return analysis


def restore(workspace: Workspace, project: Project, *, working: bool = True) -> None:
    """If `working`, whatever was unfinished is taken up again."""
    workspace.set_study(project.original)
    for edit, after in project.edits:
        workspace.record(edit, after)
    workspace.set_trait(project.trait or "")
    analyses = {scan: live_scan_of(scan) for scan in project.scans}
    for analysis in analyses.values():
        analysis.outdated = not analysis.holds_for(project.study)
    workspace.scans.all, workspace.others = list(analyses.values()), project.others
    workspace.scans.current = analyses[project.current] if project.current else None
    workspace.show_chromosome(project.chromosome)
    workspace.scans.changed.emit()
    if kept := project.pick:
        pick = Pick(analyses[kept.scan], kept.chromosome, kept.position, kept.fixed)
        if kept.fit is not None and (pick.scan.is_mixture or kept.fit.settings.fixed):
            workspace.picking.show(pick, kept.fit)
        elif working:
            workspace.picking.set(pick)
    workspace.model.restore(project.model, project.model_fit, dict(project.profiles), list(project.saved_models))
    workspace.restored.emit(project)
    if not working:
        workspace.jobs.stop_all()
