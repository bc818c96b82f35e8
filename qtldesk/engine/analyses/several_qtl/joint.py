"""The mixture for a set of QTL, at any positions. With combinations c of their genotypes, its likelihood is

    L = prod over individuals i of  sum over c of  Q[i, c] f(y_i | D[c] E + X_i beta),

where f is the trait model's density. This is Kao and Zeng's (1997) equation 3 with the D of their equation 11.
"""

from collections.abc import Callable, Sequence

import numpy as np

from qtldesk.engine.analyses.estimates.settings import Interaction
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.several_qtl.components import Components
from qtldesk.engine.analyses.several_qtl.genotypes import Chains, JointGenotypes
from qtldesk.engine.analyses.several_qtl.terms import Terms
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.interacting import refuse_interacting
from qtldesk.engine.models.mixture.model import Mixture

#: Two QTL come no nearer than this, in cM.
LEAST_GAP = 0.5


class JointModel(JointGenotypes):
    """The QTL in the individuals of the `genome`'s sample, with their terms and the trait's null model."""

    def __init__(
        self,
        genome: GenomeModel,
        chromosomes: Sequence[Chromosome],
        interactions: Sequence[Interaction],
        chains: Chains | None = None,
    ) -> None:
        if interactions:
            refuse_interacting(genome.settings, "A model with epistasis")
            genome.study.require(Capability.EPISTASIS)
        super().__init__(genome, chromosomes, _groups_in_use(genome, chromosomes), chains)
        self.interactions = tuple(interactions)
        self.terms = Terms(self.groups, interactions)

        columns = self.layout.means + genome.sample.covariates.only(self.layout.rows)
        # A variance is counted under every trait model, so that all allow the same QTL.
        _require_support(len(chromosomes) + len(self.terms) + len(columns.names) + 1, len(self.family))
        # The null model needs only the number of D's columns. Its rows depend on the positions.
        blank_design = np.zeros((len(self.layout.families), 1, len(self.terms)))
        self.regression = genome.null_model(self.layout, columns, blank_design, self.has_x)

    def mixture(self, components: Components) -> Mixture:
        distinct, classes = components.combinations.distinct()
        return self.regression.mixture.over_components(self.terms.design(distinct), components.owners, classes)


def _groups_in_use(genome: GenomeModel, chromosomes: Sequence[Chromosome]) -> Callable[[Chromosome], Segregation]:
    """Where a QTL on X leaves whole families out, the other QTL have only the effects that the rest can estimate."""
    x = next((chromosome for chromosome in chromosomes if chromosome.is_x), None)
    if x is None or genome.interacting is not None or not genome.lacks_families_on_x():
        return genome.groups
    on_x = genome.groups(x)
    autosomal = genome.segregation(np.sort(on_x.rows), genome.settings.effects, on_x=False)
    for note in autosomal.notes:
        genome.warn(note)
    return lambda chromosome: on_x if chromosome.is_x else autosomal


def _require_support(parameters: int, individuals: int) -> None:
    if parameters > individuals / 2:
        raise InputError(
            f"This model has {parameters} parameters, which {individuals} individuals cannot support: it takes at "
            "least two for each. Remove QTL or interactions."
        )
