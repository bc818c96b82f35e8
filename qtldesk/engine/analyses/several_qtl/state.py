"""The best effects of a model whose QTL stay at given positions."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from qtldesk.engine.analyses.estimates.assembly import position_on_map
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.several_qtl.components import FINE, Components, Detail
from qtldesk.engine.analyses.several_qtl.joint import LEAST_GAP, JointModel
from qtldesk.engine.analyses.several_qtl.warm_start import maximise_from
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.mixture.model import Mixture, Parameters

# In log likelihood. Pruning moves it by far more than either, so a pruned model needs less.
_EXACT_TOLERANCE = 1e-9
_PRUNED_TOLERANCE = 1e-6
# In cM. Positions that were printed `LEAST_GAP` apart may be read back this much nearer.
_ROUNDING = 1e-6


@dataclass(frozen=True)
class State:
    model: JointModel
    #: In cM.
    positions: Floats
    components: Components
    mixture: Mixture
    #: A block of one. They and `loglik` are in the mixture's units.
    parameters: Parameters
    loglik: float
    converged: bool

    @property
    def prior(self) -> Floats:
        """Q, by component."""
        return self.components.probabilities

    @property
    def lrt(self) -> float:
        return float(self.model.regression.lrt(np.array(self.loglik)))

    @property
    def is_exact(self) -> bool:
        """Whether nothing was pruned."""
        return not self.components.dropped.any()


def state_at(model: JointModel, positions: Floats, detail: Detail, start: Parameters | None = None) -> State:
    components = model.components(positions, detail)
    mixture = model.mixture(components)
    found = maximise_from(
        start,
        mixture,
        components.probabilities[None],
        algorithm=model.genome.settings.algorithm,
        tolerance=_PRUNED_TOLERANCE if components.dropped.any() else _EXACT_TOLERANCE,
    )
    converged = bool(found.converged[0] and not found.collapsed[0])
    return State(model, positions, components, mixture, found.parameters, float(found.loglik[0]), converged)


def first_state(study: Study, settings: FitSettings, genome: GenomeModel | None = None) -> State:
    """At the positions that the user gave. A `genome` that is bound already saves time."""
    study.require_map()
    if not settings.qtl:
        raise InputError("Give at least one QTL.")
    if settings.model.is_composite:
        raise InputError("A model with several QTL takes no cofactors: its QTL do their job. Leave them out.")
    chromosomes = [study.chromosome(locus.chromosome) for locus in settings.qtl]
    positions = np.array(list(map(position_on_map, chromosomes, settings.qtl)))
    for first, second in combinations(range(len(positions)), 2):
        are_linked = chromosomes[first] is chromosomes[second]
        if are_linked and abs(positions[first] - positions[second]) < LEAST_GAP - _ROUNDING:
            raise InputError(
                f"Q{first + 1} and Q{second + 1} are within {LEAST_GAP} cM of each other, so they cannot be told apart."
            )
    model = JointModel(genome or GenomeModel(study, settings.model), chromosomes, settings.epistasis)
    return state_at(model, positions, FINE)
