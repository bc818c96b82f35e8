"""The steps that are worth trying from a model, the most promising first."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from qtldesk.engine.analyses.estimates.settings import FitSettings, Locus
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.engine.analyses.search.modifiers import Modifiers
from qtldesk.engine.analyses.search.penalties import first_autosome
from qtldesk.engine.analyses.search.scoring import Fitted, Scoring
from qtldesk.engine.analyses.search.settings import STEP, SearchSettings
from qtldesk.engine.analyses.several_qtl.another import scan_for_another
from qtldesk.engine.analyses.several_qtl.drop_tests import drop_tests, interaction_tests
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.prose import counted
from qtldesk.engine.core.run import Progress, Run, labelled
from qtldesk.engine.genetics.maps import least_gap

SEARCHING = "Searching"
# Of each kind of addition, this many are fitted by EM.
_CANDIDATES = 3


class Offer(NamedTuple):
    #: What the step would do, in words.
    action: str
    model: FitSettings


class Offers:
    def __init__(self, scoring: Scoring, settings: SearchSettings) -> None:
        self._scoring = scoring
        self._genome = scoring.genome
        self._settings = settings
        self._modifiers = Modifiers(scoring.genome, STEP) if settings.epistasis else None
        #: The limits that were met.
        self.notes: list[str] = []

    def additions(self, current: Fitted) -> Run[list[Offer]]:
        """A QTL, a QTL with an interaction, or an interaction."""
        offers = []
        fewest_added = len(self._genome.groups(first_autosome(self._genome.study)).effects)
        if not self._allows(current.state.mixture.effect_count + fewest_added):
            return []
        if len(current.model.qtl) < self._settings.most_qtl:
            try:
                curves = yield from labelled(scan_for_another(current.state, STEP), SEARCHING)
            except InputError as limit:
                self.notes.append(f"The search added no more QTL. {limit}")
            else:
                offers += self.new_qtl(curves, current.model)
                offers += yield from self._new_modifiers(current.model)
        if self._settings.epistasis:
            offers += yield from self._new_interactions(current.model)

        scores = {}
        for offer in offers:
            yield Progress(0, SEARCHING)
            with suppress(InputError):  # too large a model for this sample
                fitted = self._scoring.fitted(offer.model)
                if self._allows(fitted.state.mixture.effect_count):
                    scores[offer] = self._scoring.score(fitted)
        return sorted(scores, key=lambda offer: -scores[offer])

    def _allows(self, effects: int) -> bool:
        """Whether the trait can support a model with so many effects. If not, the notes say so."""
        sample = self._genome.sample
        most = self._genome.settings.most_effects(sample.y[sample.rows])
        if most is None or effects <= most:
            return True
        self.notes.append(
            f"Beyond its first QTL, the search took no model with more than {counted(most, 'effect')}, since the "
            "trait's rarer value is too rare for more. There may be further QTL or interactions."
        )
        return False

    def new_qtl(self, curves: Iterable[Curve], model: FitSettings) -> list[Offer]:
        """At the best few tops of the curves for one more QTL."""
        gains = {}
        for curve in curves:
            top = highest_apart(curve, model.qtl, len(self._genome.sample.rows))
            if top is not None:
                lod = float(np.interp(top.position, curve.positions, curve.lod))
                gains[top] = lod - self._scoring.penalty_for_qtl(top)
        best = sorted(gains, key=lambda top: -gains[top])[:_CANDIDATES]
        return [Offer(f"Add a QTL on chromosome {top.chromosome}", model.with_qtl(top)) for top in best]

    def _new_modifiers(self, model: FitSettings) -> Run[list[Offer]]:
        if self._modifiers is None:
            return []
        modifiers = yield from self._modifiers.best(model)
        offers = []
        for locus, partner, _ in modifiers[:_CANDIDATES]:
            action = f"Add a QTL on chromosome {locus.chromosome}, interacting with {_places(model, [partner])}"
            wider = model.with_qtl(locus)
            offers.append(Offer(action, wider.with_interaction((partner, len(wider.qtl)), ())))
        return offers

    def _new_interactions(self, model: FitSettings) -> Run[list[Offer]]:
        tests = yield from labelled(interaction_tests(self._genome.study, model), SEARCHING)
        absent = [pair for pair in tests if model.interaction(pair) is None]
        best = sorted(absent, key=lambda pair: -tests[pair])[:_CANDIDATES]
        return [
            Offer(f"Add the interaction of {_places(model, pair)}", model.with_interaction(pair, ())) for pair in best
        ]

    def removals(self, current: Fitted) -> Run[list[Offer]]:
        """Of a QTL or an interaction, from a model with two QTL or more."""
        model = current.model
        terms = current.state.model.terms
        offers = []
        dropped_terms = []
        for number in range(1, len(model.qtl) + 1):
            offers.append(Offer(f"Remove {_places(model, [number])}", model.without_qtl(number)))
            dropped_terms.append(terms.involving(number - 1))
        for interaction in model.epistasis:
            action = f"Remove the interaction of {_places(model, interaction.qtl)}"
            offers.append(Offer(action, model.with_interaction(interaction.qtl, None)))
            dropped_terms.append(terms.of_interaction(interaction.qtl))

        lost = yield from labelled(drop_tests(current.state, np.array(dropped_terms)), SEARCHING)
        # Each smaller model's score is the present LOD less this cost.
        costs = [
            lrt / LRT_PER_LOD + self._scoring.penalty(offer.model, len(terms) - int(dropped.sum()))
            for offer, dropped, lrt in zip(offers, dropped_terms, lost, strict=True)
        ]
        return [offers[place] for place in np.argsort(costs, kind="stable")]


def highest_apart(curve: Curve, others: Iterable[Locus], individuals: int) -> Locus | None:
    """The curve's highest point above zero that a sample of this size can tell from the other QTL."""
    lrt = curve.lrt.copy()
    for other in others:
        if other.chromosome == curve.chromosome:
            lrt[np.abs(curve.positions - other.position) < least_gap(individuals)] = 0
    if lrt.max() <= 0:
        return None
    return Locus(curve.chromosome, float(curve.positions[lrt.argmax()]))


def _places(model: FitSettings, numbers: Sequence[int]) -> str:
    """Such as "4@30 and 6@60"."""
    loci = [model.qtl[number - 1] for number in numbers]
    return " and ".join(f"{locus.chromosome}@{locus.position:.0f}" for locus in loci)
