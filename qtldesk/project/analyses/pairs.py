"""The two-dimensional scan, and its thresholds."""

from qtldesk.engine.analyses.pairs.permute import run_pair_permutations
from qtldesk.engine.analyses.pairs.scan import run_pair_scan
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.study import Study
from qtldesk.project.analysis import Analysis
from qtldesk.project.blocks import Block, Notices
from qtldesk.project.codecs.pairs import PAIRS_ENTRY
from qtldesk.project.figures import PairsFigure
from qtldesk.project.record import Entry
from qtldesk.project.results.pairs import PairsResult, PairsSettings
from qtldesk.project.settings import ModelUse
from qtldesk.project.wording import methods, references
from qtldesk.project.wording.plain_text import aligned
from qtldesk.project.wording.references import Citations
from qtldesk.project.wording.tables import pair_table

PairsEntry = Entry[PairsSettings, PairsResult]


def _run(study: Study, settings: PairsSettings) -> Run[PairsResult]:
    """Yields the scan so far, and then the test so far."""
    test_settings = settings.test  # bad ones are refused before the scan's long work
    scan = yield from run_pair_scan(study, settings.scan)
    if test_settings is None:
        return PairsResult(scan)
    test = yield from run_pair_permutations(study, test_settings)
    return PairsResult(scan, test)


def _describe(entry: PairsEntry) -> list[Block]:
    result = entry.result
    return [Notices(result.scan.warnings), PairsFigure(result.scan), pair_table(result)]


def _methods(entry: PairsEntry, cite: Citations) -> list[str]:
    study = entry.study
    settings = entry.settings
    model = settings.model
    where = f"every {settings.step:g} cM" if settings.step else "at the markers"
    clauses = methods.chromosomes_clause(settings.chromosomes) + methods.terms_clause(study, model, cite)
    sentences = [
        f"Pairs of positions were scanned for {model.trait} by {methods.method_name(model, cite)}, {where}{clauses}.",
        *methods.model_sentences(study, model, (), entry.result.warnings, cite),
    ]
    if settings.permutations:
        source = f"{settings.permutations:,} permutations {cite(references.CHURCHILL_DOERGE)}"
        sentences.append(f"The thresholds for pairs are from {source} with seed {settings.seed}.")
    return sentences


PAIRS: Analysis[PairsSettings, PairsResult] = Analysis(
    key="pairs",
    title="Scan of pairs",
    purpose="scan every pair of positions, with and without epistasis",
    settings=PairsSettings,
    model_use=ModelUse.SCAN,
    needs=frozenset({Capability.MAP, Capability.EPISTASIS}),
    run=_run,
    text=lambda result: aligned(pair_table(result).cells()),
    heading=lambda entry: f"Pairs of positions for {entry.settings.model.trait}, {entry.settings.model.short_title}",
    describe=_describe,
    methods=_methods,
    codec=PAIRS_ENTRY,
)
