"""One family's part of the mixture, as it is drawn. On X, each sex or direction of the cross is a family.

Everything is taken at the family's average covariates, as the Peak pane's genotype means are. The raw trait would not
do: a linked cofactor's effect would count towards each genotype's mean, and could reverse their order.
"""

from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from qtldesk.engine.analyses.classroom.watch.case import Case
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.meaning import Meaning, Role
from qtldesk.engine.genetics.segregation import Family
from qtldesk.engine.models.mixture.model import Parameters

# A probability cannot be dragged nearer to 0 or 1 than this.
_LEAST_CHANCE = 0.02
# With weights, the curves are drawn from about so many individuals at most.
_MOST_FOR_CURVES = 1000


@dataclass(frozen=True, eq=False)
class WatchedFamily:
    case: Case
    family: Family
    #: Its places along the mixture's axis of individuals.
    members: slice

    @property
    def genotypes(self) -> list[str]:
        return [self.case.study.with_parents(genotype) for genotype in self.family.cross.genotypes]

    @property
    def size(self) -> int:
        return int(self.members.stop - self.members.start)

    @property
    def design(self) -> Floats:
        """D without the spare rows that another family's further genotypes need."""
        return self.family.design[: len(self.genotypes)]

    def own(self, probabilities: Floats) -> Floats:
        """Its part of Q or of a posterior."""
        return probabilities[: len(self.genotypes), self.members]

    @property
    def _columns(self) -> Floats:
        regression = self.case.regression
        return regression.columns.values[:, regression.kept]

    @property
    def _average(self) -> Floats:
        """Of the means' and covariates' columns, among all who share this family's mean."""
        shares_mean = self._columns[:, self._place_of_mean] == 1
        return self._columns[shares_mean].mean(axis=0)

    @property
    def _place_of_mean(self) -> int:
        return self.case.columns.index(Meaning(Role.MEAN, of=self.family.name))

    def _effects_and_beta(self, parameters: Parameters) -> tuple[Floats, Floats]:
        coefficients = self.case.estimates(parameters)[: parameters.coefficients.shape[1]]
        effects = len(self.case.groups.effects)
        return coefficients[:effects], coefficients[effects:]

    def _predictors(self, parameters: Parameters) -> Floats:
        """D E + X beta for each genotype."""
        effects, beta = self._effects_and_beta(parameters)
        return self.design @ effects + self._average @ beta

    def means(self, parameters: Parameters) -> Floats:
        """Of the trait under each genotype. For a binary trait they are probabilities."""
        return self.case.regression.expected_trait(self._predictors(parameters))[0]

    def values(self, parameters: Parameters) -> Floats:
        """The members' trait, less what their covariates add under these parameters."""
        _, beta = self._effects_and_beta(parameters)
        added = (self._columns[self.members] - self._average) @ beta
        return self.case.regression.adjusted(self.members, added)

    def curves(self, parameters: Parameters, x: Floats) -> Floats:
        """(genotypes, len(x)): the normal mixture's components, whose areas add up to the family's size.

        That of genotype g is the sum over individuals i of Q_gi N(x; mean_g, variance / weight_i).
        """
        regression = self.case.regression
        variances = self.case.estimates(parameters)[parameters.coefficients.shape[1] :]
        variance = variances[regression.mixture.family[self.members.start] if len(variances) > 1 else 0]
        prior = self.own(self.case.prior)
        some = slice(None, None, 1 + self.size // _MOST_FOR_CURVES)
        sd = np.sqrt(variance / regression.mixture.weights[self.members][some])
        # (x, genotypes, individuals).
        z = (x[:, None, None] - self.means(parameters)[:, None]) / sd
        normal = np.exp(-0.5 * z**2) / (sd * np.sqrt(2 * np.pi))
        return self.size * (prior[:, some] * normal).mean(axis=2).T

    def with_mean(self, parameters: Parameters, genotype: int, mean: float) -> Parameters:
        """With one of the `means` moved, and the others staying as far as D allows.

        The changes of the effects E and of the family's mean m solve D E + m = the wanted shifts by least squares, and
        are then scaled so that the one genotype arrives exactly.
        """
        if not self.case.is_normal:
            chance = np.clip(mean, _LEAST_CHANCE, 1 - _LEAST_CHANCE)
            mean = float(np.log(chance / (1 - chance)))
        design = np.column_stack([self.design, np.ones(len(self.design))])
        direction = np.linalg.lstsq(design, np.eye(len(design))[genotype])[0]
        shift = mean - self._predictors(parameters)[genotype]
        *effects, level = direction * shift / (design[genotype] @ direction)

        count = parameters.coefficients.shape[1]
        change = np.zeros(count)
        change[: len(effects)] = effects
        change[len(effects) + self._place_of_mean] = level
        in_mixture = np.linalg.solve(self.case.regression.jacobian[:count, :count], change)
        return replace(parameters, coefficients=parameters.coefficients + in_mixture)


def families_of(case: Case) -> list[WatchedFamily]:
    """Neighbours with one name and the same genotypes share their mean and D, and are joined."""
    watched = []
    start = 0
    for _, run in groupby(case.groups.families, lambda family: (family.name, family.cross.genotypes)):
        alike = list(run)
        stop = start + sum(len(family.rows) for family in alike)
        if stop > start:
            watched.append(WatchedFamily(case, alike[0], slice(start, stop)))
        start = stop
    return watched
