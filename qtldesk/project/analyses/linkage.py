"""The recombination fraction between each two markers."""

from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.pairwise import pairwise_fractions
from qtldesk.engine.data.study import Study
from qtldesk.project.analysis import Analysis
from qtldesk.project.blocks import Block, Notices, Text
from qtldesk.project.codecs.data import LINKAGE_ENTRY
from qtldesk.project.figures import LinkageFigure
from qtldesk.project.record import Entry
from qtldesk.project.results.data import LinkageResult, LinkageSettings
from qtldesk.project.settings import ModelUse
from qtldesk.project.wording.plain_text import table_csv
from qtldesk.project.wording.references import Citations

LinkageEntry = Entry[LinkageSettings, LinkageResult]

HOW_TO_READ = (
    "Bright squares belong on the diagonal. A bright streak elsewhere is a marker linked to another chromosome."
)


def _run(study: Study, settings: LinkageSettings) -> Run[LinkageResult]:
    places = [study.marker(name) for name in settings.include]
    included = tuple(chromosome.markers[index] for chromosome, index in places)
    pairs = yield from pairwise_fractions(study, settings.most_markers, included)
    if len(pairs.markers) == study.marker_count:
        return LinkageResult(settings, pairs)
    note = (
        f"{len(pairs.markers):,} of the {study.marker_count:,} markers were compared: none on X, and of the others "
        f"about {settings.most_markers:,} at most."
    )
    return LinkageResult(settings, pairs, (note,))


def _describe(entry: LinkageEntry) -> list[Block]:
    return [Notices(entry.result.warnings), LinkageFigure(entry.result.pairs), Text(HOW_TO_READ)]


def _methods(entry: LinkageEntry, cite: Citations) -> list[str]:
    return ["Recombination fractions between pairs of markers were estimated by maximum likelihood, to 0.01."]


LINKAGE: Analysis[LinkageSettings, LinkageResult] = Analysis(
    key="linkage",
    title="Linkage between markers",
    purpose="estimate the recombination fraction between each two markers",
    settings=LinkageSettings,
    model_use=ModelUse.NONE,
    needs=frozenset({Capability.GENOTYPES}),
    run=_run,
    text=table_csv,
    heading=lambda entry: "Linkage between markers",
    describe=_describe,
    methods=_methods,
    codec=LINKAGE_ENTRY,
)
