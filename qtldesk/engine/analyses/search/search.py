"""The whole search: the penalties, the steps, and the fit of the best model."""

from collections.abc import Iterable
from dataclasses import replace

from qtldesk.engine.analyses.estimates.settings import Locus
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.scan.scan import run_scan
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.search.no_qtl import without_qtl
from qtldesk.engine.analyses.search.offers import SEARCHING, Offers
from qtldesk.engine.analyses.search.penalties import Penalties, find_penalties
from qtldesk.engine.analyses.search.result import SearchResult
from qtldesk.engine.analyses.search.scoring import Scoring
from qtldesk.engine.analyses.search.settings import STEP, SearchSettings
from qtldesk.engine.analyses.search.stepwise import Stepwise
from qtldesk.engine.analyses.search.x_covariates import adjusted_for_x, give_x_groups_means, without_a_partial_x
from qtldesk.engine.analyses.several_qtl.fit import run_model
from qtldesk.engine.analyses.thresholds.result import PermutationSettings
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Progress, Run, labelled
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.cross_model import as_cross_model
from qtldesk.engine.models.interacting import refuse_interacting


def run_search(study: Study, settings: SearchSettings) -> Run[SearchResult]:
    """Yields each `Step`."""
    study.require_map()
    refuse_interacting(settings.model, "The search for a model")
    if not as_cross_model(settings.model, study).searches:
        raise InputError(
            f"The search for a model is not made for {settings.model.in_prose}. Finding all QTL seeks several QTL "
            "under this model, and any that you name can be fitted together."
        )
    study, notes = without_a_partial_x(study, settings.model)
    model, about_the_covariates = adjusted_for_x(study, settings.model)
    notes += about_the_covariates
    settings = replace(settings, model=model, epistasis=settings.epistasis and study.can(Capability.EPISTASIS))
    penalties = None
    if settings.criterion == "bic":
        notes.append("BIC makes no allowance for the search along the genome, so it tends to keep false QTL.")
    else:
        scan = ScanSettings(model=model, step=STEP)
        permutations = PermutationSettings(scan=scan, count=settings.permutations, seed=settings.seed)
        penalties, advice = yield from find_penalties(study, permutations, epistasis=settings.epistasis)
        if advice:
            notes.append(advice)
        notes.append(penalties.sentence(settings.permutations, settings.seed))
    return (yield from run_steps(study, settings, penalties, notes))


def run_steps(
    study: Study, settings: SearchSettings, penalties: Penalties | None, notes: Iterable[str] = ()
) -> Run[SearchResult]:
    """The search itself, under these penalties or else BIC."""
    genome = GenomeModel(study, settings.model)
    notes = [*notes, *give_x_groups_means(genome)]
    scoring = Scoring(genome, penalties)
    offers = Offers(scoring, settings)
    stepwise = Stepwise(scoring, offers)
    yield Progress(0, SEARCHING, stepwise.steps[0])
    scan = yield from labelled(run_scan(study, ScanSettings(model=settings.model, step=STEP)), SEARCHING)
    yield from stepwise.run(scan.curves)

    chosen = stepwise.best.model
    if chosen is None:
        highest = scan.peaks[0]
        penalty = scoring.penalty_for_qtl(Locus(highest.chromosome, highest.position))
        fit = without_qtl(
            GenomeModel(study, settings.model) if study.can(Capability.LINES) else genome, highest, penalty
        )
    else:
        fit = yield from labelled(run_model(study, chosen), "Fitting the best model")
    notes = tuple(dict.fromkeys([*notes, *offers.notes]))
    fit = replace(fit, warnings=(*fit.warnings, *notes))
    return SearchResult(settings, fit, tuple(stepwise.steps), notes, penalties)
