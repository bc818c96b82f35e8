"""The automatic search for a model with several QTL."""

from qtldesk.engine.analyses.search.result import SearchResult
from qtldesk.engine.analyses.search.search import run_search
from qtldesk.engine.analyses.search.settings import SearchSettings
from qtldesk.engine.core.capability import Capability
from qtldesk.project.analyses.fit import FIT
from qtldesk.project.analysis import Analysis
from qtldesk.project.blocks import Block, Notices
from qtldesk.project.codecs.several_qtl import SEARCH_ENTRY
from qtldesk.project.record import Entry, Project
from qtldesk.project.settings import ModelUse
from qtldesk.project.wording import models, references
from qtldesk.project.wording.methods import terms_clause
from qtldesk.project.wording.plain_text import fit_text
from qtldesk.project.wording.references import Citations
from qtldesk.project.wording.sentences import for_traits

SearchEntry = Entry[SearchSettings, SearchResult]


def _steps(result: SearchResult) -> list[str]:
    return [f"{step.action}: LOD {step.lod:.2f}, less its penalty {step.score:.2f}" for step in result.steps]


def _add(project: Project, entry: SearchEntry) -> Project:
    """The model that it found is kept as a fit of its own."""
    project = project.with_entry(entry)
    fit = entry.result.fit
    if not fit.qtl:
        return project
    return FIT.add(project, FIT.entry(entry.study, fit.settings, fit))


def _describe(entry: SearchEntry) -> list[Block]:
    result = entry.result
    fit = result.fit
    # Without a QTL there is no model to describe, and only the fit's warnings say why.
    notes = result.notes if fit.qtl else fit.warnings
    return [Notices(notes), models.step_table(result.steps), models.qtl_table(fit.as_fixed(), fit)]


def _methods(entry: SearchEntry, cite: Citations) -> list[str]:
    result = entry.result
    criterion = "BIC" if result.penalties is None else f"a penalised LOD {cite(references.MANICHAIKUL)}"
    settings = entry.settings
    model = result.settings.model
    terms = terms_clause(entry.study, model, cite)
    how = f"a model was sought by forward and backward selection under {criterion}{terms}."
    sentences: list[str] = [for_traits([model.trait], how)]
    if result.penalties is not None:
        sentences.append(result.penalties.sentence(settings.permutations, settings.seed))
    return sentences


SEARCH: Analysis[SearchSettings, SearchResult] = Analysis(
    key="search",
    title="Search for a model",
    purpose="search for a model with several QTL",
    settings=SearchSettings,
    model_use=ModelUse.FIT,
    needs=frozenset({Capability.MAP, Capability.GENOTYPES}),
    run=run_search,
    text=lambda result: fit_text(result.fit),
    remarks=_steps,
    heading=lambda entry: f"Steps of the search for {entry.settings.model.trait}",
    describe=_describe,
    methods=_methods,
    add=_add,
    codec=SEARCH_ENTRY,
)
