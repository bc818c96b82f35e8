"""The steps of a search: add QTL and interactions while it pays, and then remove them one by one."""

from collections.abc import Iterable
from dataclasses import replace

from qtldesk.engine.analyses.estimates.settings import FitSettings, Locus
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.engine.analyses.search.offers import Offer, Offers, highest_apart
from qtldesk.engine.analyses.search.result import Step
from qtldesk.engine.analyses.search.scoring import Fitted, Scoring
from qtldesk.engine.analyses.search.settings import STEP
from qtldesk.engine.analyses.several_qtl.profiles import profile
from qtldesk.engine.analyses.several_qtl.refine import refine
from qtldesk.engine.core.run import Progress, Run, labelled

# The search goes on for this many steps after its last gain, since linked or interacting QTL may pay only together.
_PATIENCE = 3


class Stepwise:
    def __init__(self, scoring: Scoring, offers: Offers) -> None:
        self._scoring = scoring
        self._offers = offers
        self.steps = [Step("Start with no QTL", None, lod=0.0, score=0.0)]

    @property
    def best(self) -> Step:
        """The way back meets some models again. Scores are rounded, so that the first visit stays the best."""
        return max(self.steps, key=lambda step: round(step.score, 3))

    def run(self, curves: Iterable[Curve]) -> Run[None]:
        """From the curves of the scan for one QTL. Yields each `Step`."""
        empty = FitSettings(model=self._scoring.genome.settings, qtl=())
        current = yield from self._take(self._offers.new_qtl(curves, empty))
        while current and self._steps_since_the_best() < _PATIENCE:
            additions = yield from self._offers.additions(current)
            wider = yield from self._take(additions)
            if wider is None:
                break
            current = wider
        while current and len(current.model.qtl) > 1:
            removals = yield from self._offers.removals(current)
            current = yield from self._take(removals)

    def _steps_since_the_best(self) -> int:
        return len(self.steps) - 1 - self.steps.index(self.best)

    def _take(self, offers: Iterable[Offer]) -> Run[Fitted | None]:
        """Record the first of these steps that, once refined, keeps its QTL apart."""
        for offer in offers:
            fitted = yield from self._refined(offer)
            if not fitted.state.model.inseparable(fitted.state.positions):
                step = Step(offer.action, fitted.model, fitted.lod, self._scoring.score(fitted))
                self.steps.append(step)
                yield Progress(0, step.action, step)
                return fitted
        return None

    def _refined(self, offer: Offer) -> Run[Fitted]:
        """Move each QTL to the top of its profile, and then all together to the nearest maximum."""
        individuals = len(self._scoring.genome.sample.rows)
        fitted = self._scoring.fitted(offer.model)
        for qtl in range(len(offer.model.qtl)):
            number = qtl + 1
            yield Progress(0, f"{offer.action}: refining Q{number}")
            others = fitted.model.without_qtl(number).qtl
            top = highest_apart(profile(fitted.state, qtl, STEP), others, individuals)
            if top is not None and top.position != fitted.state.positions[qtl]:
                fitted = self._scoring.fitted(fitted.model.moved(number, top.position))

        state, _ = yield from labelled(refine(fitted.state), offer.action)
        names = [locus.chromosome for locus in fitted.model.qtl]
        loci = tuple(map(Locus, names, state.positions.tolist()))
        return Fitted(replace(fitted.model, qtl=loci), state)
