"""Fitting and scoring the models that a search meets."""

import math
from dataclasses import dataclass

from qtldesk.engine.analyses.estimates.settings import FitSettings, Locus
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.search.penalties import Penalties
from qtldesk.engine.analyses.several_qtl.state import State, first_state
from qtldesk.engine.core.lod import LRT_PER_LOD


@dataclass(frozen=True)
class Fitted:
    """A model, with its best effects at the positions that it names."""

    model: FitSettings
    state: State

    @property
    def lod(self) -> float:
        return self.state.lrt / LRT_PER_LOD


@dataclass(frozen=True)
class Scoring:
    genome: GenomeModel
    #: None for BIC.
    penalties: Penalties | None

    def fitted(self, model: FitSettings) -> Fitted:
        return Fitted(model, first_state(self.genome.study, model, self.genome))

    def score(self, fitted: Fitted) -> float:
        return fitted.lod - self.penalty(fitted.model, len(fitted.state.model.terms))

    def penalty(self, model: FitSettings, term_count: int) -> float:
        """In LOD. BIC charges ln(n) on the scale of the LRT for each position and term, which is log10(n) / 2."""
        if self.penalties is None:
            return (len(model.qtl) + term_count) * math.log10(len(self.genome.sample.rows)) / 2
        return self.penalties.of_model(self.genome, model)

    def penalty_for_qtl(self, locus: Locus) -> float:
        """For one without interactions."""
        effects = self.genome.groups(self.genome.study.chromosome(locus.chromosome)).effects
        return self.penalty(FitSettings(model=self.genome.settings, qtl=(locus,)), len(effects))
