"""A joint model bound to a study.

Who takes part, how they segregate and what their codes are is as for one trait. So a `GenomeModel` of one stand-in
trait, each line's mean standardised value, answers those questions.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.columns import Columns, orthonormal_basis
from qtldesk.engine.core.notice import Code, notices_with
from qtldesk.engine.core.prose import counted
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.joint.likelihood import JointLikelihood
from qtldesk.engine.models.joint.model import JointModel
from qtldesk.engine.models.joint.values import Values, check_support
from qtldesk.engine.models.trait_model import TraitModel

#: A chromosome, and a position on it.
Place = tuple[Chromosome, float]


class JointGenome:
    def __init__(self, study: Study, model: TraitModel) -> None:
        assert isinstance(model, JointModel)
        model.check(study)
        self.study = study
        self.model = model
        values = model.values(study)
        first = self._of_the_stand_in(values)
        groups = first.groups(next((c for c in study.chromosomes if not c.is_x), study.chromosomes[0]))
        coefficients = 1 + len(first.sample.covariates.meanings) + min(len(groups.effects), 2)
        self.values = values.usable(first.sample.rows, coefficients)
        self.lines = first if self.values.names == values.names else self._of_the_stand_in(self.values)

        own = self.values.table[self.lines.sample.rows]
        #: The likelihood works on (value - centre) / scale.
        self.centres: Floats = np.nanmean(own, axis=0)
        spreads = np.nanstd(own, axis=0)
        self.scales: Floats = np.full(len(spreads), spreads.mean()) if model.has_one_unit else spreads
        self._notes = [*self.values.warnings, *_about_the_gaps(own)]
        self._likelihoods: dict[bool, JointLikelihood] = {}

    def _of_the_stand_in(self, values: Values) -> GenomeModel:
        table = np.ma.masked_invalid(values.table)
        means = ((table - table.mean(axis=0)) / table.std(axis=0)).mean(axis=1)
        # Columns that mirror each other would leave the means constant. They get a sentence of their own later.
        means += 1e-9 * np.arange(len(means))
        stand_in = np.where(table.count(axis=1) > 0, means.filled(0), np.nan)
        first = self.study.trait(self.model.trait)
        trait = Trait(first.name, stand_in, progeny_selfings=first.progeny_selfings)
        study = replace(self.study, traits={**self.study.traits, trait.name: trait})
        return GenomeModel(study, self.model.for_one_value())

    @property
    def warnings(self) -> tuple[str, ...]:
        """What is said of the stand-in's own values is of no interest."""
        name = self.study.trait(self.model.trait).name
        codes = (Code.SHAPE, Code.OUTLIERS, Code.MISSING_CODE)
        of_values = (notice for code in codes for notice in notices_with(code, self.lines.warnings))
        idle = [notice for notice in of_values if notice.values["trait"] == name]
        return tuple(dict.fromkeys([*self._notes, *(one for one in self.lines.warnings if one not in idle)]))

    def warn(self, *sentences: str) -> None:
        self._notes += sentences

    def groups(self, chromosome: Chromosome) -> Segregation:
        return self.lines.groups(chromosome)

    def null_columns(self, chromosome: Chromosome) -> Columns:
        groups = self.groups(chromosome)
        return groups.means + self.lines.sample.covariates.only(groups.rows)

    def codes(self, chromosome: Chromosome, positions: Floats) -> Floats:
        """(positions, effects, the rows of the chromosome's groups)."""
        return self.groups(chromosome).expected_codes(self.lines.probabilities(chromosome).at(positions))

    def codes_of(self, place: Place, among: Chromosome) -> Floats:
        """(effects, the rows of the groups of `among`). X has its individuals in another order."""
        chromosome, position = place
        everyone = np.zeros((len(self.groups(chromosome).effects), len(self.study.individuals)))
        everyone[:, self.groups(chromosome).rows] = self.codes(chromosome, np.array([position]))[0]
        return everyone[:, self.groups(among).rows]

    def require_room(self, chromosome: Chromosome, effects: int) -> None:
        """Refuse a model with more effects than the lines can support."""
        check_support(self.values, self.likelihood(chromosome), effects)

    def likelihood(self, chromosome: Chromosome, given: Sequence[Place] = ()) -> JointLikelihood:
        """The QTL that are `given` join the null model, with an effect in each environment."""
        if chromosome.is_x not in self._likelihoods:
            groups = self.groups(chromosome)
            y = (self.values.table[groups.rows] - self.centres) / self.scales
            likelihood = self.model.likelihood(y, orthonormal_basis(self.null_columns(chromosome).values)[0])
            self.warn(*check_support(self.values, likelihood, len(groups.effects)))
            self._likelihoods[chromosome.is_x] = likelihood
        alone = self._likelihoods[chromosome.is_x]
        if not given:
            return alone
        columns = np.hstack([alone.basis, *(self.codes_of(place, chromosome).T for place in given)])
        return alone.given(orthonormal_basis(columns)[0])


def _about_the_gaps(table: Floats) -> list[str]:
    is_missing = np.isnan(table)
    if not is_missing.any():
        return []
    lines = counted(int(is_missing.any(axis=1).sum()), "line")
    count = int(is_missing.sum())
    missing = f"{count:,} of the {table.size:,} values {'is' if count == 1 else 'are'} missing"
    return [f"{missing}, in {lines}. Each line counts with those that it has."]
