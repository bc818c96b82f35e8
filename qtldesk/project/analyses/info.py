"""What was read, and what the data checks found."""

from dataclasses import replace

from qtldesk.engine.analyses.checks.checks import run_checks
from qtldesk.engine.core.prose import listing
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.study import Study
from qtldesk.project.analysis import Analysis
from qtldesk.project.blocks import Block, Column, Notices, Row, Table, Text
from qtldesk.project.codecs.data import INFO_ENTRY
from qtldesk.project.record import Entry, Project
from qtldesk.project.results.data import InfoResult, InfoSettings
from qtldesk.project.settings import ModelUse
from qtldesk.project.wording.plain_text import aligned
from qtldesk.project.wording.references import Citations

InfoEntry = Entry[InfoSettings, InfoResult]

_MOST_TRAITS = 40
_MOST_EVIDENCE = 40


def _run(study: Study, settings: InfoSettings) -> Run[InfoResult]:
    findings = yield from run_checks(study)
    return InfoResult(study, findings)


def _add(project: Project, entry: InfoEntry) -> Project:
    """Its result holds the project's own study, so that the data is not stored twice."""
    return project.with_entry(replace(entry, result=replace(entry.result, study=entry.study)))


def _text(result: InfoResult) -> str:
    study = result.study
    population = study.population
    rows = [
        ("format", study.format),
        ("cross", f"{population.key} ({population.title})"),
        *(("family", f"{family.name}: {len(members)}") for family, members in population.groups()),
        ("individuals", str(len(study.individuals))),
        ("markers", f"{study.marker_count} ({study.typed_share:.1%} of calls typed)"),
        ("chromosomes", ", ".join(chromosome.name for chromosome in study.chromosomes) or "none"),
        ("traits", listing(study.traits, most=_MOST_TRAITS) or "none"),
        *(("read", decision.summary) for decision in study.decisions if decision.summary),
        ("checks", "; ".join(finding.title for finding in result.findings) or "nothing found"),
    ]
    return aligned(rows)


def _describe(entry: InfoEntry) -> list[Block]:
    """Each finding with its evidence."""
    blocks: list[Block] = []
    for finding in entry.result.findings:
        columns = [Column(title) for title in finding.columns]
        rows = [Row(evidence.cells) for evidence in finding.rows]
        blocks += [Notices((finding.sentence,)), Table(finding.title, columns, rows, _MOST_EVIDENCE)]
    return blocks or [Text("The checks found nothing.")]


def _methods(entry: InfoEntry, cite: Citations) -> list[str]:
    return ["The data was checked for faults in the calls and for unusual trait values."]


INFO: Analysis[InfoSettings, InfoResult] = Analysis(
    key="info",
    title="Data checks",
    purpose="say what was read, and what the data checks found",
    settings=InfoSettings,
    model_use=ModelUse.NONE,
    needs=frozenset(),
    columns=lambda settings: None,
    misses_new_columns=True,
    run=_run,
    text=_text,
    heading=lambda entry: "Evidence of the data checks",
    describe=_describe,
    methods=_methods,
    add=_add,
    codec=INFO_ENTRY,
)
