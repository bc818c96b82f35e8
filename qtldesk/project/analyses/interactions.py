"""The test of the interaction between each two QTL of a model."""

from contextlib import suppress
from dataclasses import replace
from itertools import combinations

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.several_qtl.drop_tests import interaction_tests
from qtldesk.engine.analyses.several_qtl.fit import run_model
from qtldesk.engine.analyses.several_qtl.pair_means import run_pair_means
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Run, labelled
from qtldesk.engine.data.study import Study
from qtldesk.project.analysis import Analysis
from qtldesk.project.blocks import Block, Notices
from qtldesk.project.codecs.several_qtl import INTERACTIONS_ENTRY
from qtldesk.project.figures import InteractionFigure
from qtldesk.project.record import Entry
from qtldesk.project.results.models import InteractionsResult, PairInteraction
from qtldesk.project.settings import ModelUse
from qtldesk.project.wording.methods import fit_sentences
from qtldesk.project.wording.models import interaction_table, model_title, qtl_table
from qtldesk.project.wording.plain_text import table_csv
from qtldesk.project.wording.references import Citations

InteractionsEntry = Entry[FitSettings, InteractionsResult]

#: The means of so many of the strongest pairs are drawn.
_MOST_FIGURES = 3


def _run(study: Study, settings: FitSettings) -> Run[InteractionsResult]:
    if len(settings.qtl) < 2:
        raise InputError("An interaction takes two QTL. Give another.", setting="qtl")
    fit = yield from labelled(run_model(study, settings), "Model")
    tested = yield from run_interactions_for(study, fit)
    pairs = []
    for one in tested.pairs:
        means = None
        with suppress(InputError):  # the pair has no test either
            means = yield from run_pair_means(study, fit.as_fixed(), one.pair)
        pairs.append(replace(one, means=means))
    return InteractionsResult(fit, tuple(pairs))


def run_interactions_for(study: Study, fit: FitResult) -> Run[InteractionsResult]:
    """The tests alone, without each pair's means."""
    tests = yield from interaction_tests(study, fit.as_fixed())
    every_pair = combinations(range(1, len(fit.qtl) + 1), 2)
    strongest_first = sorted(every_pair, key=lambda pair: -tests.get(pair, -1))
    return InteractionsResult(fit, tuple(PairInteraction(pair, tests.get(pair)) for pair in strongest_first))


def _describe(entry: InteractionsEntry) -> list[Block]:
    result = entry.result
    fit = result.fit
    trait = fit.settings.model.mean_title
    figures = [InteractionFigure(one.means, trait, one.pair) for one in result.pairs[:_MOST_FIGURES] if one.means]
    return [Notices(fit.warnings), qtl_table(fit.as_fixed(), fit), interaction_table(result), *figures]


def _methods(entry: InteractionsEntry, cite: Citations) -> list[str]:
    return [
        *fit_sentences(entry.study, entry.result.fit, cite),
        "The epistasis of each two QTL was tested by the likelihood ratio, given the rest of the model.",
    ]


INTERACTIONS: Analysis[FitSettings, InteractionsResult] = Analysis(
    key="interactions",
    title="Interactions of a model's QTL",
    purpose="fit a model and test the interaction of each two of its QTL",
    settings=FitSettings,
    model_use=ModelUse.FIT,
    needs=frozenset({Capability.MAP, Capability.EPISTASIS}),
    run=_run,
    text=table_csv,
    heading=lambda entry: f"Interactions in the model of {model_title(entry.settings)}",
    describe=_describe,
    methods=_methods,
    codec=INTERACTIONS_ENTRY,
)
