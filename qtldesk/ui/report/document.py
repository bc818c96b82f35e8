"""A project's report, as one HTML file or as PDF. Its figures and tables are those of a hidden window."""

import base64
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from jinja2 import Environment
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QWidget

from qtldesk.engine.analyses.by_model import run_any_fit
from qtldesk.engine.analyses.checks.checks import run_checks
from qtldesk.engine.analyses.checks.finding import GRAVE, Finding
from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.scan.peaks import Peak
from qtldesk.engine.analyses.scan.settings import ModelSettings, ScanSettings
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.doubts import doubtful_decisions
from qtldesk.locate import resource
from qtldesk.project.methods_text import methods
from qtldesk.project.old_record import Project
from qtldesk.ui.kit.estimates import COLUMNS, estimate_row, parameter_title
from qtldesk.ui.kit.figures import figure_bytes
from qtldesk.ui.kit.tables import TableView
from qtldesk.ui.report.pdf import pdf_bytes
from qtldesk.ui.shell.workbench import Workbench
from qtldesk.ui.state.picking import Pick
from qtldesk.ui.state.snapshots import live_scan_of, restore
from qtldesk.ui.state.workspace import Workspace
from qtldesk.version import VERSION

_MOST_PEAKS, _MOST_ROWS = 12, 40


@dataclass(frozen=True)
class Groundwork:
    """What a report needs beyond the project: the checks, and each scan's significant peaks, fitted."""

    project: Project
    findings: tuple[Finding, ...]
    fits: dict[tuple[int, Peak], FitResult]


def run_groundwork(project: Project) -> Run[Groundwork]:
    findings, fits = (yield from run_checks(project.study)), {}
    for number, scan in enumerate(project.scans):
        analysis = live_scan_of(scan)
        for peak in analysis.found[:_MOST_PEAKS]:
            pick = Pick.of(analysis, peak)
            try:
                fits[number, peak] = yield from run_any_fit(scan.study, pick.fit_settings(), pick.scanned())
            except InputError:
                continue  # the peak is still in the table
    return Groundwork(project, findings, fits)


@dataclass
class Section:
    title: str
    level: int = 2
    #: In order: ("text" or "note", a sentence), ("table", its cells), or ("figure", its name, address and width).
    parts: list[tuple[object, ...]] = field(default_factory=list)

    def say(self, *sentences: str, kind: str = "text") -> None:
        self.parts += [(kind, sentence) for sentence in sentences if sentence]

    def tabulate(self, *tables: TableView) -> None:
        for table in tables:
            if (count := table.model().rowCount()) and not table.isHidden():
                self.parts.append(("table", table.cells(range(min(count, 500))), table.numeric()))

    def draw(self, figure: QWidget, width: float = 170, height: float = 70) -> None:
        QApplication.sendPostedEvents()
        data = base64.b64encode(figure_bytes(figure, "png", width, height, 200)).decode()
        self.parts.append(("figure", figure.accessibleName(), f"data:image/png;base64,{data}", round(3.8 * width)))


def report_bytes(work: Groundwork, path: Path) -> bytes:
    """PDF if the path ends so, and otherwise HTML."""
    holder = QWidget()
    holder.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    workspace = Workspace(holder)
    bench = Workbench(workspace, _no_settings, 1366)
    bench.setParent(holder)
    bench.resize(1366, 700)
    holder.show()
    try:
        restore(workspace, work.project, working=False)
        sections = list(_sections(work, workspace, bench))
    finally:
        workspace.jobs.shut_down()
        holder.hide()
        holder.deleteLater()
    template = Environment(autoescape=True, trim_blocks=True).from_string(
        resource("report.html").read_text(encoding="utf-8")
    )
    html = template.render(name=work.project.study.name, version=VERSION, sections=sections)
    return pdf_bytes(html) if path.suffix.lower() == ".pdf" else html.encode()


def _no_settings() -> ScanSettings:
    raise InputError("A report starts no analyses.")


def _doubts(work: Groundwork, model: ModelSettings) -> list[str]:
    """About the data. They are repeated beside each result that they could change."""
    decisions = doubtful_decisions(work.project.study, [model.trait, *model.covariates])
    return [*(one.text for one in decisions), *(one.sentence for one in work.findings if one.key in GRAVE)]


def _sections(work: Groundwork, workspace: Workspace, bench: Workbench) -> Iterator[Section]:
    project, results = work.project, bench.results
    yield (data := Section("Data"))
    data.say("; ".join(bench.data.summary.text().splitlines()) + ".", project.study.description)
    data.say(*project.study.warnings, *(f"Edit: {edit}." for edit, _ in project.edits), kind="note")
    if project.study.matings:
        results.families.diagram.show_design(project.study.matings, None)
        data.draw(results.families.diagram, 100, 65)
    yield (checks := Section("Checks", 3))
    checks.say(*(finding.sentence for finding in work.findings), kind="note")
    checks.say("The checks found nothing." * (not work.findings))
    picked = workspace.picking.pick, workspace.picking.fit
    workspace.show_chromosome(None)
    results.show_page(results.scans)
    for number, analysis in enumerate(analyses := list(workspace.scans.all)):
        for other in analyses:
            other.visible = other is analysis
        workspace.scans.set_current(analysis)
        yield (scan := Section(analysis.title))
        scan.draw(results.scans.curves)
        doubts = [*_doubts(work, analysis.settings.model), *(analysis.test.doubts if analysis.test else ())]
        doubts += analysis.result.warnings if analysis.result else ()
        scan.say(*dict.fromkeys(filter(None, doubts)), kind="note")
        if analysis.test:
            count = analysis.test.settings.count
            stopped = f"The permutations were stopped at {count:,}, so these thresholds and p-values are provisional."
            scan.say(stopped * analysis.is_provisional, kind="note")
            scan.parts.append(("table", results.thresholds.cells(analysis.test), [False, False, True, True]))
        scan.tabulate(results.scans.peaks)
        scan.draw(bench.map.map, 170, 50)
        own = [(Pick.of(analysis, peak), fit) for (k, peak), fit in work.fits.items() if k == number]
        pick, fit = picked
        if (
            pick
            and fit
            and pick.scan is analysis
            and all(fit.as_fixed().qtl != other.as_fixed().qtl for _, other in own)
        ):
            own.append((pick, fit))
        for pick, fit in own:
            workspace.picking.show(pick, fit)
            yield _peak(bench, fit)
        workspace.picking.show(None, None)
    yield from _models(work, workspace, bench)
    yield from _others(project, bench)
    text, references = methods(project)
    yield (ending := Section("Methods"))
    ending.say(text)
    yield (sources := Section("References", 3))
    sources.say(*references)


def _peak(bench: Workbench, fit: FitResult) -> Section:
    pane = bench.peak
    section = Section(pane.title.text(), 3)
    numbers = f"LOD {pane.lod.text()}, LRT {pane.lrt.text()}, {pane.explained.text()} of the variance, n = {fit.n:,}."
    section.say(
        " ".join([numbers, *(f"{line}." for line in (*pane.verdict.text().splitlines(), pane.flanks.text()))]),
        *(line.text() for line in (pane.slope, pane.borrowed, pane.sentence)),
    )
    section.say(*pane.doubts.sentences, kind="note")
    if fit.line_sets:
        section.draw(pane.lines.plot, 100, 22 + 4.5 * sum(map(len, fit.line_sets)))
        section.tabulate(pane.lines.table)
        section.say(pane.lines.shared.text())
    section.tabulate(pane.estimates, pane.intervals, pane.means)
    for plot in pane.plots:
        if not plot.isHidden():
            section.draw(plot, 90, 55)
    return section


def _models(work: Groundwork, workspace: Workspace, bench: Workbench) -> Iterator[Section]:
    project = work.project
    fits = [fit for fit in dict.fromkeys([project.model_fit, *(fit for _, fit in project.saved_models)]) if fit]
    page, pane = bench.results.model, bench.model
    for fit in fits:
        bench.results.show_page(page)
        workspace.model.show_kept(fit, dict(project.profiles) if fit is project.model_fit else {})
        yield (section := Section(f"Model of {pane.title.text()}"))
        section.say(f"LOD {fit.lod:.2f}, LRT {fit.lrt:.1f}; {pane.about.text()}.", *pane.sentences.sentences)
        section.say(*_doubts(work, fit.settings.model), *fit.warnings, kind="note")
        if workspace.model.profiles:
            section.draw(page.plot)
        for table in (page.qtl.table, pane.terms, pane.heritability):
            section.tabulate(table)


def _others(project: Project, bench: Workbench) -> Iterator[Section]:
    others, results = project.others, bench.results
    if others.search:
        yield (section := Section("Steps of the search", 3))
        section.say(*others.search.notes, kind="note")
        section.tabulate(results.model.search.table)
    for title, page, shown in (
        ("Pairs of positions", results.pairs, others.pairs),
        ("All traits", results.traits, others.traits[1] if others.traits else None),
    ):
        if shown:
            results.show_page(page)
            yield (section := Section(title))
            section.say(*shown.warnings[:_MOST_ROWS], kind="note")
            section.draw(page.picture, 140, 120)
            section.parts.append(("table", page.table.cells()[: _MOST_ROWS + 1], page.table.numeric()))
            section.say(f"The first {_MOST_ROWS} rows are shown." * (page.table.model().rowCount() > _MOST_ROWS))
    for found in others.markers:
        yield (section := Section(f"Linkage from {found.settings.marker} to a QTL for {found.settings.model.trait}"))
        section.say(
            f"LOD {found.fit.lod:.2f}. The 95% profile interval for r is {found.interval[0]:.2f} to "
            f"{found.interval[1]:.2f}."
        )
        section.say(*found.fit.warnings, kind="note")
        rows: list[Sequence[str]] = [
            estimate_row(parameter_title(one.name), one, "").cells for one in found.fit.parameters
        ]
        section.parts.append(("table", [[column.title for column in COLUMNS], *rows], [False, True, True]))
