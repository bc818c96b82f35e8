"""A project's report, as blocks: the table and map of its QTL, the data, each result, the methods, and an appendix."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from qtldesk.engine.analyses.checks.finding import STRUCTURE, Finding
from qtldesk.engine.analyses.checks.structure import kinship_doubts
from qtldesk.engine.analyses.find.find import run_findings_of_scans
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.relatedness import run_picture
from qtldesk.project.analyses import find
from qtldesk.project.analyses.fit import FIT
from qtldesk.project.analyses.info import INFO
from qtldesk.project.analyses.scan import scan_entries
from qtldesk.project.blocks import SUBSECTION, Appendix, Block, Caption, Heading, Notices, Table, Text
from qtldesk.project.catalogue import analysis_of, heading_of, is_outdated
from qtldesk.project.figures import CurvesFigure, DesignFigure, Figure, KinshipFigure
from qtldesk.project.methods_text import methods_of
from qtldesk.project.record import Entry, Project
from qtldesk.project.results.found import FindResult
from qtldesk.project.settings import model_in
from qtldesk.project.wording import found
from qtldesk.project.wording.captions import caption_of
from qtldesk.project.wording.references import Citations
from qtldesk.project.wording.study import data_doubts, summary_lines

_OUTDATED = "This result is for the data as it was before a later edit."
_SCAN_ALONE = (
    "These are the peaks of one scan. The table of QTL above judges each given the trait's others, so its positions, "
    "LODs and effects differ from these."
)
_LINKED_ONLY = "Each LOD is that of the trait's scan, given any other QTL on the same chromosome."


def run_report(project: Project) -> Run[list[Block]]:
    """It checks the data, and fits the significant peaks of each scan."""
    checked = yield from INFO.run(project.study, INFO.settings())
    entries = reported_entries(project)
    leading = [entry for entry in find.FIND.entries_in(project) if not is_outdated(entry, project.study)][::-1]
    others = [entry for entry in entries if entry not in leading]

    rescanned = {trait.name for entry in leading for trait in entry.result.findings.traits if trait.given_others}
    superseded = [entry for entry in scan_entries(project) if entry.result.trait in rescanned]

    cite = Citations()
    blocks: list[Block] = []
    for entry in leading:
        blocks += yield from _section(project, entry, checked.findings)
    of_scans = yield from _run_qtl_of_scans(project, {t.name for one in leading for t in one.result.findings.traits})
    how_fitted = []
    if of_scans is not None:
        blocks += _qtl_of_scans_section(project, of_scans, checked.findings)
        how_fitted = find.estimation_sentences(project.study, list(of_scans.findings.traits), cite, rescanned=False)
    blocks += _data_section(project, checked.findings)
    if _is_about_relatives(project, checked.findings):
        blocks.append(KinshipFigure(project.study, (yield from run_picture(project.study))))
    for other in others:
        heading, *rest = yield from _section(project, other, checked.findings)
        blocks += [heading, Text(_SCAN_ALONE if other in superseded else ""), *rest]

    methods = methods_of(project, [*leading, *others], cite, how_fitted)
    blocks += [Heading("Methods"), *map(Text, methods.paragraphs)]
    blocks += [Heading("References", SUBSECTION), *map(Text, methods.references)]
    return list(_with_captions(_for_print(_with_appendix(blocks))))


def reported_entries(project: Project) -> list[Entry[Any, Any]]:
    """The project's entries and, unless it is among them, the model that was being built."""
    entries = list(project.entries)
    fit = project.view.model_fit
    if fit is not None:
        working = FIT.entry(project.study, fit.settings, fit)
        if not any(entry.result is fit or entry.repeats(working) for entry in entries):
            # It goes before what follows from a model, such as its predictions.
            following = (k for k, entry in enumerate(entries) if getattr(entry.result, "fit", None) is fit)
            entries.insert(next(following, len(entries)), working)
    return entries


def _run_qtl_of_scans(project: Project, covered: set[str]) -> Run[FindResult | None]:
    """From the latest scan with a threshold of each trait that is not `covered`. None if they have no QTL."""
    tested = {}
    for entry in scan_entries(project):
        outcome = entry.result
        name = entry.study.trait(outcome.trait).name
        is_usable = not outcome.is_provisional and not is_outdated(entry, project.study) and name not in covered
        if is_usable and outcome.scan is not None and outcome.test is not None:
            tested[name] = (outcome.scan, outcome.test)
    if not tested:
        return None
    findings = yield from run_findings_of_scans(project.study, list(tested.values()))
    return FindResult.of(findings) if findings.qtl else None


def _qtl_of_scans_section(project: Project, result: FindResult, findings: tuple[Finding, ...]) -> list[Block]:
    study = project.study
    columns = [name for trait in result.findings.traits for name in trait.model.columns]
    return [
        Heading("QTL of the scans"),
        Text(found.count_sentence(result)),
        *found.printed_qtl_tables(study, result, about_the_lod=_LINKED_ONLY),
        found.map_figure(study, result, only_with_qtl=True),
        found.cluster_table(result),
        Notices((*data_doubts(study, findings, columns), *result.warnings)),
    ]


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


def _is_about_relatives(project: Project, findings: tuple[Finding, ...]) -> bool:
    models = (model_in(entry.settings) for entry in project.entries)
    return any(one.key == STRUCTURE for one in findings) or any(model and model.has_kinship for model in models)


def _section(project: Project, entry: Entry[Any, Any], findings: tuple[Finding, ...]) -> Run[list[Block]]:
    analysis = analysis_of(entry.key)
    if analysis.describe_in_full is None:
        body = analysis.describe(entry)
    else:
        body = yield from analysis.describe_in_full(entry, project)

    # Doubts about the data are repeated beside each result that they could change.
    columns = analysis.columns(entry.settings)
    doubts = data_doubts(project.study, findings, project.study.traits if columns is None else columns)
    if (model := model_in(entry.settings)) is not None:
        doubts += kinship_doubts(project.study, model, findings)
    if is_outdated(entry, project.study):
        doubts.insert(0, _OUTDATED)
        body = [replace(block, is_outdated=True) if isinstance(block, CurvesFigure) else block for block in body]
    said = {sentence for block in body if isinstance(block, Notices) for sentence in block.sentences}
    notices = Notices(tuple(doubt for doubt in doubts if doubt not in said))
    return [Heading(heading_of(entry, project.study)), notices, *body]


def _with_appendix(blocks: Iterable[Block]) -> Iterator[Block]:
    """The details of each section come last, under its heading once more."""
    appendix: list[Block] = []
    section = ""
    for block in blocks:
        if isinstance(block, Heading) and block.level != SUBSECTION:
            section = block.text
        if not isinstance(block, Appendix):
            yield block
        elif details := list(_for_print(block.blocks)):
            appendix += [Heading(section, SUBSECTION), *details]
    if appendix:
        yield from (Heading("Appendix"), *appendix)


def _with_captions(blocks: Iterable[Block]) -> Iterator[Block]:
    count: Counter[str] = Counter()
    for block in blocks:
        if isinstance(block, Table):
            count["Table"] += 1
            yield Caption(f"Table {count['Table']}", block.caption or f"{block.name}.", leads=True)
        yield block
        if isinstance(block, Figure):
            count["Figure"] += 1
            yield Caption(f"Figure {count['Figure']}", caption_of(block), leads=False)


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
