"""The scan for one more QTL, given those of a model."""

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.several_qtl.another import run_another
from qtldesk.engine.analyses.several_qtl.fit import run_model
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.run import Run, labelled
from qtldesk.engine.data.study import Study
from qtldesk.project.analysis import Analysis
from qtldesk.project.blocks import Block, Notices, Text
from qtldesk.project.codecs.several_qtl import ANOTHER_ENTRY
from qtldesk.project.figures import CurvesFigure
from qtldesk.project.record import Entry
from qtldesk.project.results.models import AnotherResult, AnotherSettings
from qtldesk.project.settings import ModelUse
from qtldesk.project.wording.methods import fit_sentences
from qtldesk.project.wording.models import model_title, qtl_table
from qtldesk.project.wording.plain_text import table_csv
from qtldesk.project.wording.references import Citations

AnotherEntry = Entry[AnotherSettings, AnotherResult]


def _run(study: Study, settings: AnotherSettings) -> Run[AnotherResult]:
    fit = yield from labelled(run_model(study, settings.fit), "Model")
    return (yield from run_another_for(study, fit, settings.partner))


def run_another_for(study: Study, fit: FitResult, partner: int | None) -> Run[AnotherResult]:
    """Yields each chromosome's curve."""
    if partner is not None:
        study.require(Capability.EPISTASIS)
    curves = yield from run_another(study, fit.as_fixed(), partner)
    return AnotherResult(fit, partner, tuple(curves))


def _wanted(entry: AnotherEntry) -> str:
    partner = entry.settings.partner
    return "one more QTL" if partner is None else f"one more QTL that interacts with Q{partner}"


def _describe(entry: AnotherEntry) -> list[Block]:
    fit = entry.result.fit
    curves = entry.result.curves
    best = max(curves, key=lambda curve: curve.lrt.max())
    place = f"chromosome {best.chromosome} at {best.positions[best.lrt.argmax()]:.1f} cM"
    return [
        Notices(fit.warnings),
        qtl_table(fit.as_fixed(), fit),
        CurvesFigure(study=entry.study, title=f"LOD of {_wanted(entry)}", curves=curves),
        Text(f"The most that it would add is LOD {best.lod.max():.2f}, on {place}."),
    ]


def _methods(entry: AnotherEntry, cite: Citations) -> list[str]:
    return [
        *fit_sentences(entry.study, entry.result.fit, cite),
        f"The genome was scanned for {_wanted(entry)}, given those of the model.",
    ]


ANOTHER: Analysis[AnotherSettings, AnotherResult] = Analysis(
    key="another",
    title="Scan for one more QTL",
    purpose="fit a model and scan the genome for one more QTL",
    settings=AnotherSettings,
    model_use=ModelUse.FIT,
    needs=frozenset({Capability.MAP, Capability.GENOTYPES}),
    run=_run,
    text=table_csv,
    heading=lambda entry: f"Scan for {_wanted(entry)}, given the model of {model_title(entry.settings.fit)}",
    describe=_describe,
    methods=_methods,
    codec=ANOTHER_ENTRY,
)
