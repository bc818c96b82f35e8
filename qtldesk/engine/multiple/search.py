"""The automatic search: add QTL and interactions while it pays, then remove them one by one, and keep the best."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qtldesk.engine.analysis import LRT_PER_LOD, Progress, Run, labelled, require_choice, to_json
from qtldesk.engine.errors import InputError
from qtldesk.engine.fit.result import Estimate, FitResult
from qtldesk.engine.fit.settings import FitSettings, Locus
from qtldesk.engine.mixture.em import maximise
from qtldesk.engine.mixture.information import louis_information
from qtldesk.engine.multiple.fit import drop_tests, first_state, interaction_tests, run_model
from qtldesk.engine.multiple.pairs import run_pair_permutations
from qtldesk.engine.multiple.profiles import profile, scan_for_another
from qtldesk.engine.multiple.refine import State, refine
from qtldesk.engine.permutation.permute import run_permutations
from qtldesk.engine.permutation.result import PermutationSettings
from qtldesk.engine.scan.genome import GenomeModel
from qtldesk.engine.scan.scan import run_scan
from qtldesk.engine.scan.settings import ModelSettings, ScanSettings
from qtldesk.engine.study.study import Study

CRITERIA = {"plod": "Penalised LOD", "bic": "BIC"}
# The search goes on for this many steps after its last gain, since two linked QTL may pay only together.
_PATIENCE = 2
_STEP = 2.0


@dataclass(frozen=True, kw_only=True)
class SearchSettings:
    model: ModelSettings
    criterion: str = "plod"
    most_qtl: int = 10
    epistasis: bool = True
    permutations: int = 1000
    seed: int = 1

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

    def to_dict(self) -> dict[str, Any]:
        steps = [{"action": step.action, "lod": step.lod, "score": step.score} for step in self.steps]
        return self.fit.to_dict() | {"steps": steps, "search": to_json(self.settings)}


class _Search:
    def __init__(self, study: Study, settings: SearchSettings) -> None:
        study.require_map()
        self.study, self.settings, self.genome = study, settings, GenomeModel(study, settings.model)
        self.scan = ScanSettings(model=settings.model, step=_STEP)
        self.steps = [Step("Start with no QTL", None, 0.0, 0.0)]
        self.notes: list[str] = []
        self.main = self.light = self.heavy = math.inf

    def find_penalties(self) -> Run[None]:
        """Manichaikul's: the 5% thresholds for one QTL, and from pairs a light and a heavy one for interactions."""
        settings = self.settings
        if settings.criterion == "bic":
            self.notes.append("BIC makes no allowance for the search along the genome, so it tends to keep false QTL.")
            return
        permutations = PermutationSettings(scan=self.scan, count=settings.permutations, seed=settings.seed)
        single = yield from labelled(run_permutations(self.study, permutations), "Penalty for a QTL")
        self.main = single.thresholds[0.05]
        text = f"The penalty is {self.main:.2f} LOD for a QTL"
        if settings.epistasis:
            length = sum(float(np.ptp(c.positions)) for c in self.study.chromosomes)
            grid = replace(self.scan, method="hk", step=max(10.0, length / 250))
            pairs = yield from labelled(
                run_pair_permutations(self.study, replace(permutations, scan=grid), markers=False),
                "Penalty for an interaction",
            )
            self.heavy = pairs.threshold("interaction")
            self.light = min(max(pairs.threshold("full over one") - pairs.threshold("single"), 1.0), self.heavy)
            text += f", {self.light:.2f} for the first interaction among a set of QTL"
            text += f" and {self.heavy:.2f} for each further one"
        self.notes += [
            *filter(None, [single.advice]),
            f"{text}, from {settings.permutations:,} permutations with seed {settings.seed}.",
        ]

    def penalty(self, model: FitSettings, effects: int) -> float:
        if self.settings.criterion == "bic":
            return (len(model.qtl) + effects) * math.log10(len(self.genome.sample.rows)) / 2
        sets: list[set[int]] = []
        for interaction in model.epistasis:
            joined = set(interaction.qtl).union(*(s for s in sets if s & set(interaction.qtl)))
            sets = [*(s for s in sets if not s & joined), joined]
        return self.main * len(model.qtl) + (
            self.light * len(sets) + self.heavy * (len(model.epistasis) - len(sets)) if sets else 0
        )

    def score(self, state: State, model: FitSettings) -> float:
        return state.lrt / LRT_PER_LOD - self.penalty(model, len(state.model.terms.all))

    def state_of(self, model: FitSettings) -> State:
        return first_state(self.study, model, self.genome)

    def take(self, action: str, model: FitSettings) -> Run[tuple[State, FitSettings]]:
        """Move each QTL to the top of its whole profile, refine them together, and record the step."""
        state = self.state_of(model)
        for qtl in range(len(model.qtl)):
            yield Progress(0, f"{action}: refining Q{qtl + 1}")
            *_, curve = profile(state, qtl, _STEP, whole=state.is_exact)
            if (top := float(curve.positions[curve.lrt.argmax()])) != state.positions[qtl] and curve.lrt.max() > 0:
                model = model.moved(qtl + 1, top)
                state = self.state_of(model)
        state, _ = yield from labelled(refine(state), action)
        model = replace(
            model,
            qtl=tuple(Locus(one.chromosome, x) for one, x in zip(model.qtl, state.positions.tolist(), strict=True)),
        )
        self.steps.append(Step(action, model, state.lrt / LRT_PER_LOD, self.score(state, model)))
        yield Progress(0, action, self.steps[-1])
        return state, model

    def best_addition(self, state: State, model: FitSettings) -> Run[tuple[str, FitSettings] | None]:
        offers = []
        try:
            if len(model.qtl) < self.settings.most_qtl and (
                curves := (yield from labelled(scan_for_another(state, _STEP), "Searching"))
            ):
                curve = max(curves, key=lambda curve: curve.lrt.max())
                locus = Locus(curve.chromosome, float(curve.positions[curve.lrt.argmax()]))
                offers.append((f"Add a QTL on chromosome {locus.chromosome}", model.with_qtl(locus)))
        except InputError as limit:
            self.notes.append(f"The search added no more QTL. {limit}")
        if self.settings.epistasis:
            tests = yield from labelled(interaction_tests(self.study, model), "Searching")
            free = {pair: lrt for pair, lrt in tests.items() if model.interaction(pair) is None}
            if free:
                pair = max(free, key=free.__getitem__)
                offers.append((f"Add the interaction of {_places(model, pair)}", model.with_interaction(pair, ())))
        return max(offers, key=lambda offer: self.score(self.state_of(offer[1]), offer[1]), default=None)

    def best_removal(self, state: State, model: FitSettings) -> Run[tuple[str, FitSettings]]:
        terms = state.model.terms.all
        offers = (
            [
                (f"Remove {_places(model, (k + 1,))}", model.without_qtl(k + 1), state.model.held_without(k))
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
        return offers[int(np.argmin(costs))][:2]

    @property
    def best(self) -> Step:
        return max(self.steps, key=lambda step: round(step.score, 3))


def _places(model: FitSettings, numbers: tuple[int, ...]) -> str:
    return " and ".join(f"{model.qtl[k - 1].chromosome}@{model.qtl[k - 1].position:.0f}" for k in numbers)


def run_search(study: Study, settings: SearchSettings) -> Run[SearchResult]:
    """Yields each `Step`."""
    settings = replace(settings, epistasis=settings.epistasis and study.matings is None)
    search = _Search(study, settings)
    yield from search.find_penalties()
    yield Progress(0, "Searching", search.steps[0])
    scan = yield from labelled(run_scan(study, search.scan), "Searching")
    top = Locus(scan.peaks[0].chromosome, scan.peaks[0].position)
    state, model = yield from search.take(
        f"Add a QTL on chromosome {top.chromosome}", FitSettings(model=settings.model, qtl=(top,))
    )
    while len(search.steps) - 1 - search.steps.index(search.best) < _PATIENCE:
        offer = yield from search.best_addition(state, model)
        if offer is None:
            break
        state, model = yield from search.take(*offer)
    while len(model.qtl) > 1:
        state, model = yield from search.take(*(yield from search.best_removal(state, model)))

    chosen = search.best.model
    fit = (yield from labelled(run_model(study, chosen), "Fitting the best model")) if chosen else _without_qtl(search)
    notes = tuple(dict.fromkeys(search.notes))
    return SearchResult(settings, replace(fit, warnings=(*fit.warnings, *notes)), tuple(search.steps), notes)


def _without_qtl(search: _Search) -> FitResult:
    chromosome = next((c for c in search.study.chromosomes if not c.is_x), search.study.chromosomes[0])
    regression = search.genome.regression(chromosome, np.empty(0, dtype=np.intp))
    k, n = regression.mixture.effect_count, len(regression.y)
    mixture = regression.mixture.with_design(np.zeros_like(regression.mixture.design))
    prior = np.full((mixture.design.shape[1], n), 1 / mixture.design.shape[1])
    null = maximise(mixture, prior[None], tolerance=1e-10)
    jacobian, information = regression.jacobian[k:, k:], louis_information(mixture, prior, null.parameters).observed
    covariance = jacobian @ np.linalg.pinv(information[k:, k:]) @ jacobian.T
    names = [regression.columns.names[j] for j in regression.kept]
    names += search.genome.variance_names(search.genome.groups(chromosome))
    estimates = regression.natural(null.parameters)[0, k:]
    values = zip(names, estimates.tolist(), np.sqrt(np.diag(covariance)).tolist(), strict=True)
    return FitResult(
        settings=FitSettings(model=search.settings.model, qtl=()),
        n=n,
        loglik=regression.natural_loglik(float(null.loglik[0])),
        lrt=0.0,
        r2=0.0,
        converged=True,
        parameters=tuple(Estimate(*entry) for entry in values),
        covariance=covariance,
        qtl=(),
        warnings=("No QTL is worth its penalty, so the model has none.", *search.genome.warnings),
    )
