"""The automatic search: add QTL and interactions while it pays, then remove them one by one, and keep the best."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.settings import FitSettings, Locus
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.engine.analyses.scan.scan import run_scan
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.search.modifiers import Modifiers
from qtldesk.engine.analyses.search.no_qtl import without_qtl
from qtldesk.engine.analyses.search.penalties import Penalties, find_penalties
from qtldesk.engine.analyses.several_qtl.another import scan_for_another
from qtldesk.engine.analyses.several_qtl.drop_tests import drop_tests, interaction_tests
from qtldesk.engine.analyses.several_qtl.fit import run_model
from qtldesk.engine.analyses.several_qtl.profiles import profile
from qtldesk.engine.analyses.several_qtl.refine import refine
from qtldesk.engine.analyses.several_qtl.state import State, first_state
from qtldesk.engine.analyses.thresholds.result import PermutationSettings
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError, require_choice
from qtldesk.engine.core.json_values import to_json
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.options import option
from qtldesk.engine.core.prose import listing
from qtldesk.engine.core.run import Progress, Run, labelled
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import DIRECTION, SEX
from qtldesk.engine.genetics.maps import least_gap
from qtldesk.engine.models.trait_model import TraitModel

CRITERIA = {"plod": "Penalised LOD", "bic": "BIC"}
# The search goes on for this many steps after its last gain, since linked or interacting QTL may pay only together.
_PATIENCE = 3
_STEP = 2.0
#: Of each kind of addition, this many are fitted by EM.
_CANDIDATES = 3

#: What a step would do, and its model.
Offer = tuple[str, FitSettings]


@dataclass(frozen=True, kw_only=True)
class SearchSettings:
    model: TraitModel
    criterion: str = option("plod", label="Criterion", help="penalised LOD (default) or BIC", choices=CRITERIA)
    most_qtl: int = option(10, label="Most QTL", help="default 10", flag="max-qtl", metavar="K")
    epistasis: bool = option(True, label="Interactions too", help="try no interactions", flag="additive")
    permutations: int = option(
        1000, label="Permutations", help="permutations for the penalties (default 1000)", flag="n", metavar="N"
    )
    seed: int = option(1, label="Seed", help="default 1", metavar="S")

    def __post_init__(self) -> None:
        require_choice("criterion", self.criterion, CRITERIA)
        if not 1 <= self.most_qtl <= 20:
            raise InputError(f"The most QTL must be from 1 to 20, not {self.most_qtl}.")
        if self.model.is_composite:
            raise InputError("A search takes no cofactors: the QTL that it finds do their job.")


@dataclass(frozen=True)
class Step:
    """`model` is None for the model without QTL. `score` is its LOD less its penalty."""

    action: str
    model: FitSettings | None
    lod: float
    score: float


@dataclass(frozen=True, eq=False)
class SearchResult:
    settings: SearchSettings
    fit: FitResult
    steps: tuple[Step, ...]
    #: On the penalties and limits. The fit has them among its warnings too.
    notes: tuple[str, ...]
    #: None under BIC.
    penalties: Penalties | None = None

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.fit.warnings

    def to_dict(self) -> dict[str, Any]:
        steps = [{"action": step.action, "lod": step.lod, "score": step.score} for step in self.steps]
        return self.fit.to_dict() | {
            "steps": steps,
            "search": to_json(self.settings),
            "penalties": to_json(self.penalties),
        }


class _Search:
    def __init__(self, study: Study, settings: SearchSettings, penalties: Penalties | None) -> None:
        self.study, self.settings, self.genome = study, settings, GenomeModel(study, settings.model)
        self.penalties = penalties
        self.steps = [Step("Start with no QTL", None, 0.0, 0.0)]
        self.notes: list[str] = []
        self._modifiers = Modifiers(self.genome, _STEP) if settings.epistasis else None

    def penalty(self, model: FitSettings, effects: int) -> float:
        if self.penalties is None:
            return (len(model.qtl) + effects) * math.log10(len(self.genome.sample.rows)) / 2
        return self.penalties.of_model(self.genome, model)

    def score(self, state: State, model: FitSettings) -> float:
        return state.lrt / LRT_PER_LOD - self.penalty(model, len(state.model.terms.all))

    def state_of(self, model: FitSettings) -> State:
        return first_state(self.study, model, self.genome)

    def take(self, offers: list[Offer]) -> Run[tuple[State, FitSettings] | None]:
        """Record the first of these steps that, once refined, keeps its QTL apart."""
        for action, offered in offers:
            state, model = yield from self._refined(action, offered)
            if not state.model.inseparable(state.positions):
                self.steps.append(Step(action, model, state.lrt / LRT_PER_LOD, self.score(state, model)))
                yield Progress(0, action, self.steps[-1])
                return state, model
        return None

    def _refined(self, action: str, model: FitSettings) -> Run[tuple[State, FitSettings]]:
        """Move each QTL to the top of its whole profile, and then all together."""
        state = self.state_of(model)
        for qtl in range(len(model.qtl)):
            yield Progress(0, f"{action}: refining Q{qtl + 1}")
            curve = profile(state, qtl, _STEP)
            top = self._top(curve, model.without_qtl(qtl + 1).qtl)
            if top is not None and top.position != state.positions[qtl]:
                model = model.moved(qtl + 1, top.position)
                state = self.state_of(model)
        state, _ = yield from labelled(refine(state), action)
        places = zip(model.qtl, state.positions.tolist(), strict=True)
        return state, replace(model, qtl=tuple(Locus(one.chromosome, x) for one, x in places))

    def _top(self, curve: Curve, others: tuple[Locus, ...]) -> Locus | None:
        """The highest point that is not too near to another QTL."""
        lrt, gap = curve.lrt, least_gap(len(self.genome.sample.rows))
        for other in others:
            if other.chromosome == curve.chromosome:
                lrt = lrt * (np.abs(curve.positions - other.position) >= gap)
        return Locus(curve.chromosome, float(curve.positions[lrt.argmax()])) if lrt.max() > 0 else None

    def new_qtl(self, curves: Iterable[Curve], model: FitSettings) -> list[Offer]:
        """At the best few tops of the curves for one more QTL."""
        gains = {}
        for curve in curves:
            if (top := self._top(curve, model.qtl)) is not None:
                effects = len(self.genome.groups(self.study.chromosome(top.chromosome)).effects)
                cost = self.penalty(replace(model, qtl=(top,), epistasis=()), effects)
                gains[top] = float(np.interp(top.position, curve.positions, curve.lod)) - cost
        best = sorted(gains, key=gains.__getitem__, reverse=True)[:_CANDIDATES]
        return [(f"Add a QTL on chromosome {top.chromosome}", model.with_qtl(top)) for top in best]

    def additions(self, state: State, model: FitSettings) -> Run[list[Offer]]:
        """A QTL, a QTL with an interaction, or an interaction; the best first."""
        offers = []
        try:
            if len(model.qtl) < self.settings.most_qtl:
                offers += self.new_qtl((yield from labelled(scan_for_another(state, _STEP), "Searching")), model)
                modifiers = (yield from self._modifiers.best(model)) if self._modifiers else []
                for one in modifiers[:_CANDIDATES]:
                    action = f"Add a QTL on chromosome {one.locus.chromosome}, interacting with "
                    wider = model.with_qtl(one.locus).with_interaction((one.partner, len(model.qtl) + 1), ())
                    offers.append((action + _places(model, (one.partner,)), wider))
        except InputError as limit:
            self.notes.append(f"The search added no more QTL. {limit}")
        if self.settings.epistasis:
            tests = yield from labelled(interaction_tests(self.study, model), "Searching")
            free = sorted((pair for pair in tests if model.interaction(pair) is None), key=lambda pair: -tests[pair])
            for pair in free[:_CANDIDATES]:
                offers.append((f"Add the interaction of {_places(model, pair)}", model.with_interaction(pair, ())))
        scores = {}
        for offer in offers:
            yield Progress(0, "Searching")
            with suppress(InputError):  # too large a model for this sample
                scores[offer] = self.score(self.state_of(offer[1]), offer[1])
        return sorted(scores, key=scores.__getitem__, reverse=True)

    def removals(self, state: State, model: FitSettings) -> Run[list[Offer]]:
        """Of a QTL or an interaction; the best first."""
        terms = state.model.terms.all
        offers = (
            [
                (f"Remove {_places(model, (k + 1,))}", model.without_qtl(k + 1), state.model.terms.involving(k))
                for k in range(len(model.qtl))
            ]
            if len(model.qtl) > 1
            else []
        )
        for interaction in model.epistasis:
            held = np.array([{qtl + 1 for qtl in term.qtl} == set(interaction.qtl) for term in terms])
            offers.append(
                (
                    f"Remove the interaction of {_places(model, interaction.qtl)}",
                    model.with_interaction(interaction.qtl, None),
                    held,
                )
            )
        lost = yield from labelled(drop_tests(state, np.array([held for _, _, held in offers])), "Searching")
        costs = [
            loss / LRT_PER_LOD + self.penalty(smaller, int((~held).sum()))
            for loss, (_, smaller, held) in zip(lost, offers, strict=True)
        ]
        return [offers[k][:2] for k in np.argsort(costs, kind="stable")]

    @property
    def best(self) -> Step:
        return max(self.steps, key=lambda step: round(step.score, 3))


def _places(model: FitSettings, numbers: tuple[int, ...]) -> str:
    return " and ".join(f"{model.qtl[k - 1].chromosome}@{model.qtl[k - 1].position:.0f}" for k in numbers)


def run_search(study: Study, settings: SearchSettings) -> Run[SearchResult]:
    """Yields each `Step`."""
    study.require_map()
    model, notes = _with_the_groups_of_x(study, settings.model)
    settings = replace(settings, model=model, epistasis=settings.epistasis and study.can(Capability.EPISTASIS))
    scan, penalties = ScanSettings(model=model, step=_STEP), None
    if settings.criterion == "bic":
        notes.append("BIC makes no allowance for the search along the genome, so it tends to keep false QTL.")
    else:
        permutations = PermutationSettings(scan=scan, count=settings.permutations, seed=settings.seed)
        penalties, advice = yield from find_penalties(
            GenomeModel(study, model), permutations, epistasis=settings.epistasis
        )
        notes += [advice] if advice else []
        notes.append(f"{penalties}, from {settings.permutations:,} permutations with seed {settings.seed}.")
    return (yield from run_steps(study, settings, penalties, notes))


def _with_the_groups_of_x(study: Study, model: TraitModel) -> tuple[TraitModel, list[str]]:
    """A model with a QTL on X has a mean for each sex and direction, so those that it is compared with must too."""
    genome, x = GenomeModel(study, model), next((one for one in study.chromosomes if one.is_x), None)
    groups = [family.name for family in genome.groups(x).families] if x is not None else ()
    roles = [SEX] * ("male" in groups) + [DIRECTION] * (len(set(groups) - {"male"}) > 1)
    columns = (study.column_for(role) for role in roles)
    names = [one.name for one in columns if one is not None and one.name not in (model.trait, *model.covariates)]
    if not names:
        return model, []
    note = f"Every model of the search is adjusted for {listing(names)}, so that X is not credited with its effect."
    return replace(model, covariates=(*model.covariates, *names)), [note]


def run_steps(
    study: Study, settings: SearchSettings, penalties: Penalties | None, notes: Iterable[str] = ()
) -> Run[SearchResult]:
    """The search itself, under these penalties or else BIC."""
    search = _Search(study, settings, penalties)
    yield Progress(0, "Searching", search.steps[0])
    scan = yield from labelled(run_scan(study, ScanSettings(model=settings.model, step=_STEP)), "Searching")
    taken = yield from search.take(search.new_qtl(scan.curves, FitSettings(model=settings.model, qtl=())))
    while taken and len(search.steps) - 1 - search.steps.index(search.best) < _PATIENCE:
        wider = yield from search.take((yield from search.additions(*taken)))
        if wider is None:
            break
        taken = wider
    while taken and len(taken[1].qtl) > 1:
        taken = yield from search.take((yield from search.removals(*taken)))

    chosen = search.best.model
    if chosen is None:
        highest = scan.peaks[0]
        alone = FitSettings(model=settings.model, qtl=(Locus(highest.chromosome, highest.position),))
        effects = search.genome.groups(study.chromosome(highest.chromosome)).effects
        fit = without_qtl(search.genome, highest, search.penalty(alone, len(effects)))
    else:
        fit = yield from labelled(run_model(study, chosen), "Fitting the best model")
    notes = tuple(dict.fromkeys([*notes, *search.notes]))
    return SearchResult(settings, replace(fit, warnings=(*fit.warnings, *notes)), tuple(search.steps), notes, penalties)
