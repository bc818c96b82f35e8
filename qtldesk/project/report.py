"""A project's report, as blocks: the data and its checks, a section for each result, and the methods."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from qtldesk.engine.analyses.checks.finding import Finding
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.prose import counted
from qtldesk.engine.core.run import Run
from qtldesk.project.analyses.fit import FIT
from qtldesk.project.analyses.info import INFO
from qtldesk.project.blocks import SUBSECTION, Block, CurvesFigure, DesignFigure, Heading, Notices, Table, Text
from qtldesk.project.catalogue import analysis_of, heading_of, is_outdated
from qtldesk.project.record import Entry, Project
from qtldesk.project.wording.methods import errors_sentence
from qtldesk.project.wording.references import Citations
from qtldesk.project.wording.study import data_doubts, summary_lines
from qtldesk.version import VERSION

_OUTDATED = "This result is for the data as it was before a later edit."


def run_report(project: Project) -> Run[list[Block]]:
    """It checks the data, and fits the significant peaks of each scan."""
    checked = yield from INFO.run(project.study, INFO.settings())
    blocks = _data_section(project, checked.findings)
    for entry in reported_entries(project):
        blocks += yield from _section(project, entry, checked.findings)
    paragraph, references = methods(project)
    blocks += [Heading("Methods"), Text(paragraph), Heading("References", SUBSECTION), *map(Text, references)]
    return list(_for_print(blocks))


def reported_entries(project: Project) -> list[Entry[Any, Any]]:
    """The project's entries and, unless it is among them, the model that was being built."""
    entries = list(project.entries)
    fit = project.view.model_fit
    if fit is not None:
        working = FIT.entry(project.study, fit.settings, fit)
        if not any(entry.result is fit or entry.repeats(working) for entry in entries):
            entries.append(working)
    return entries


def _data_section(project: Project, findings: tuple[Finding, ...]) -> list[Block]:
    study = project.study
    edits = (f"Edit: {edit}." for edit, _ in project.edits)
    blocks: list[Block] = [
        Heading("Data"),
        Text("; ".join(summary_lines(study)) + "."),
        Text(study.description),
        Notices((*study.warnings, *edits)),
    ]
    if study.can(Capability.LINES):
        blocks.append(DesignFigure(study))
    blocks.append(Heading("Checks", SUBSECTION))
    if findings:
        blocks.append(Notices(tuple(finding.sentence for finding in findings)))
    else:
        blocks.append(Text("The checks found nothing."))
    return blocks


def _section(project: Project, entry: Entry[Any, Any], findings: tuple[Finding, ...]) -> Run[list[Block]]:
    analysis = analysis_of(entry.key)
    if analysis.describe_in_full is None:
        body = analysis.describe(entry)
    else:
        body = yield from analysis.describe_in_full(entry, project)

    # Doubts about the data are repeated beside each result that they could change.
    columns = analysis.columns(entry.settings)
    doubts = data_doubts(project.study, findings, project.study.traits if columns is None else columns)
    if is_outdated(entry, project.study):
        doubts.insert(0, _OUTDATED)
        body = [replace(block, is_outdated=True) if isinstance(block, CurvesFigure) else block for block in body]
    said = {sentence for block in body if isinstance(block, Notices) for sentence in block.sentences}
    notices = Notices(tuple(doubt for doubt in doubts if doubt not in said))
    return [Heading(heading_of(entry, project.study)), notices, *body]


def methods(project: Project) -> tuple[str, list[str]]:
    """The methods paragraph, and the references that it cites."""
    study = project.study
    individuals = f"{counted(len(study.individuals), 'individual')} ({study.population.title})"
    markers = counted(study.marker_count, "marker")
    sentences = [f"QTL were mapped with QTL Desk {VERSION}, in {individuals} typed at {markers}."]
    if project.edits:
        sentences.append(f"The data was edited as follows: {'; '.join(str(edit) for edit, _ in project.edits)}.")
    cite = Citations()
    for entry in reported_entries(project):
        sentences += analysis_of(entry.key).methods(entry, cite)
    pick = project.view.pick
    if pick is not None and pick.fit is not None:
        sentences.append(errors_sentence(pick.entry.study, cite))
    return " ".join(dict.fromkeys(sentences)), cite.references


def _for_print(blocks: Iterable[Block]) -> Iterator[Block]:
    """Without what is empty, and with long tables cut short."""
    for block in blocks:
        match block:
            case Text(text="") | Notices(sentences=()) | Table(rows=[]):
                continue
            case Notices():
                yield Notices(tuple(dict.fromkeys(block.sentences)))
            case Table() if len(block.rows) > block.rows_to_print:
                yield replace(block, rows=block.rows[: block.rows_to_print])
                yield Text(f"The first {block.rows_to_print} rows of {len(block.rows):,} are shown.")
            case _:
                yield block
