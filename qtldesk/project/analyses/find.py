"""Every significant QTL of every trait."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from qtldesk.engine.analyses.by_model import run_any_scan
from qtldesk.engine.analyses.find.find import run_find
from qtldesk.engine.analyses.find.result import Findings, MappedTrait
from qtldesk.engine.analyses.find.settings import FindSettings
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.study import Study
from qtldesk.project.analysis import Analysis
from qtldesk.project.blocks import Appendix, Block, Notices, Text
from qtldesk.project.codecs.found import FIND_ENTRY
from qtldesk.project.figures import CurvesFigure
from qtldesk.project.record import Entry, Project
from qtldesk.project.results.found import FindResult
from qtldesk.project.settings import ModelUse
from qtldesk.project.wording import found, kinship, methods
from qtldesk.project.wording.joint import environments_table
from qtldesk.project.wording.plain_text import table_csv
from qtldesk.project.wording.references import Citations
from qtldesk.project.wording.scans import scan_title
from qtldesk.project.wording.sentences import for_traits, were

FindEntry = Entry[FindSettings, FindResult]

_MOST_CURVES = 40


def run_from(
    study: Study, settings: FindSettings, threads: int | None = None, earlier: Findings | None = None
) -> Run[FindResult]:
    """Yields the `Findings` so far."""
    findings = yield from run_find(study, settings, threads, earlier)
    return FindResult.of(findings)


def _columns(settings: FindSettings) -> Collection[str] | None:
    if not settings.traits:
        return None
    return [name for trait in settings.traits for name in replace(settings.model, trait=trait).columns]


def _heading(entry: FindEntry) -> str:
    settings = entry.settings
    traits = listing(settings.traits, most=2) or "all traits"
    return ", ".join([f"QTL of {traits}", *settings.model.differences()])


def describe(study: Study, result: FindResult, curves: Sequence[Block] = ()) -> list[Block]:
    blocks: list[Block] = [Text(found.count_sentence(result))]
    if result.findings.qtl:
        blocks += found.printed_qtl_tables(study, result)
        blocks += [found.map_figure(study, result, only_with_qtl=True), found.cluster_table(result)]
    details = [found.trait_table(result), environments_table(result.findings.qtl), *curves]
    return [*blocks, Notices(result.warnings), Appendix(details)]


def _describe_with_curves(entry: FindEntry, project: Project) -> Run[list[Block]]:
    """The appendix gets the curve of each trait that has QTL. They are not stored, and so are scanned again."""
    with_qtl = [trait for trait in entry.result.findings.traits if trait.qtl]
    figures: list[Block] = []
    for trait in with_qtl[:_MOST_CURVES]:
        scan = yield from run_any_scan(entry.study, entry.settings.scan_by(trait.model))
        figures.append(
            CurvesFigure(
                study=entry.study,
                title=scan_title(scan.settings),
                curves=scan.curves,
                cofactors=scan.cofactors,
                threshold=trait.threshold,
                given_others=trait.given_others,
            )
        )
    if len(with_qtl) > _MOST_CURVES:
        figures.append(Text(f"The curves of the first {_MOST_CURVES} traits of {len(with_qtl):,} are shown."))
    return describe(entry.study, entry.result, figures)


def _methods(entry: FindEntry, cite: Citations) -> list[str]:
    study = entry.study
    settings = entry.settings
    mapped = [trait for trait in entry.result.findings.traits if trait.n is not None]
    sentences: list[str] = []
    for kind in dict.fromkeys(type(trait.model) for trait in mapped):
        own = [trait for trait in mapped if type(trait.model) is kind]
        model = own[0].model
        how = methods.how_scanned(study, settings.scan_by(model), cite)
        reason = ", being far from normal" if own[0].peculiarity else ""
        is_of_all = len(own) == len(mapped) > 2 and not settings.traits
        sentences.append(methods.NEW_PARAGRAPH)
        if is_of_all:
            sentences.append(f"All {counted(len(own), 'trait')} were scanned {how}{reason}.")
        else:
            sentences.append(were((trait.name for trait in own), f"scanned {how}{reason}."))
        sentences += methods.model_sentences(study, model, (), own[0].warnings, cite)
        sentences += methods.cofactor_rule(model)
    sentences += [methods.NEW_PARAGRAPH, methods.thresholds_sentence(study, settings.thresholds, cite)]
    sentences += _how_permuted(mapped)
    if entry.result.findings.qtl:
        sentences += estimation_sentences(study, mapped, cite, rescanned=True)
    return sentences


def _how_permuted(traits: list[MappedTrait]) -> list[str]:
    sentences = []
    for sentence in dict.fromkeys(sentence for trait in traits for sentence in trait.permuted):
        names = [trait.name for trait in traits if sentence in trait.permuted]
        is_of_all = len(names) == len(traits)
        sentences.append(sentence if is_of_all else for_traits(names, sentence[0].lower() + sentence[1:]))
    return sentences


def estimation_sentences(study: Study, traits: list[MappedTrait], cite: Citations, *, rescanned: bool) -> list[str]:
    """How the table's QTL were chosen and fitted."""
    if not study.can(Capability.GENOTYPES):
        return ["Each QTL's variance was estimated at its peak.", methods.errors_sentence(study, cite)]
    if with_kinship := [trait.model for trait in traits if trait.model.has_kinship]:
        sentences = [methods.rescan_sentence(cite)] if rescanned else []
        sentences.append("The QTL of each scan with kinship were fitted together at their peaks, without epistasis.")
        sentences += [kinship.SEVERAL_QTL_SENTENCE, methods.errors_sentence(study, cite, with_kinship[0])]
        others = [trait for trait in traits if not trait.model.has_kinship]
        return sentences + (estimation_sentences(study, others, cite, rescanned=rescanned) if others else [])
    if joint_models := [trait.model for trait in traits if trait.model.is_joint]:
        sentences = [methods.rescan_sentence(cite)] if rescanned else []
        sentences.append("The QTL of each joint scan were fitted together at their peaks, without epistasis.")
        sentences.append(methods.errors_sentence(study, cite, joint_models[0]))
        others = [trait for trait in traits if not trait.model.is_joint]
        return sentences + (estimation_sentences(study, others, cite, rescanned=rescanned) if others else [])
    sentences = []
    if rescanned and not all(trait.model.is_composite for trait in traits):
        sentences.append(methods.rescan_sentence(cite))
    source = methods.algorithm_name(traits[0].model.for_fit(), cite)
    sentences.append(f"Each trait's QTL were fitted together at their peaks, without interactions, by {source}.")
    if not all(trait.model.curve_is_likelihood for trait in traits):
        sentences.append("Where a scan gives no estimates, they are those of the normal model, in the trait's units.")
    return [*sentences, methods.errors_sentence(study, cite)]


FIND: Analysis[FindSettings, FindResult] = Analysis(
    key="find",
    title="Find all QTL",
    purpose="find every significant QTL of every trait, with its effects",
    settings=FindSettings,
    model_use=ModelUse.EVERY_TRAIT,
    needs=frozenset({Capability.MAP}),
    columns=_columns,
    run=run_from,
    run_on_threads=run_from,
    text=table_csv,
    heading=_heading,
    describe=lambda entry: describe(entry.study, entry.result),
    describe_in_full=_describe_with_curves,
    methods=_methods,
    codec=FIND_ENTRY,
)
