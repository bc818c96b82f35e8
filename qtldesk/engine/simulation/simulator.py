"""What the simulators of all kinds of population share."""

import math
from abc import ABC, abstractmethod

import numpy as np

from qtldesk.engine.core.arrays import Bools, Calls, Floats, Ints
from qtldesk.engine.core.meaning import Meaning, Role
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import SEX, Trait
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.simulation.plan import Plan, PlannedQtl, PlannedTrait

#: The one estimate that outbred families give of a QTL's size.
QTL_VARIANCE = Meaning(Role.QTL_VARIANCE, qtl=(1,))
# A genetic variance this small is rounding error: the QTL have no effect.
_NO_VARIANCE = 1e-12


class Simulator(ABC):
    """Carries out a plan for one kind of population."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan

    @abstractmethod
    def study(self) -> Study: ...

    @abstractmethod
    def genetic_variance(self, trait: PlannedTrait) -> float:
        """The variance that theory expects of all its QTL together, within families that have means of their own."""

    @abstractmethod
    def true_effects(self, qtl: PlannedQtl) -> dict[Meaning, float]:
        """What an analysis of this QTL alone should find."""

    def residual_sd(self, trait: PlannedTrait) -> float:
        """The heritability is h2 = V_qtl / (V_qtl + V_polygenic + V_residual), which is solved for V_residual."""
        if trait.heritability is None:
            return trait.residual_sd
        genetic = self.genetic_variance(trait)
        if genetic <= _NO_VARIANCE:
            return trait.residual_sd
        other_causes = genetic * (1 - trait.heritability) / trait.heritability
        return math.sqrt(max(other_causes - trait.polygenic_sd**2, 0))


class Loci:
    """The markers and QTL of one chromosome. They are bred together, in map order."""

    def __init__(self, plan: Plan, name: str, random: np.random.Generator) -> None:
        self.name = name
        self.markers = plan.marker_positions(name, random)
        #: Each with the number of its trait.
        self.qtl = [(k, qtl) for k, trait in enumerate(plan.traits) for qtl in trait.qtl if qtl.chromosome == name]
        markers_then_qtl = np.concatenate([self.markers, [qtl.position for _, qtl in self.qtl]])
        self._map_order = np.argsort(markers_then_qtl, kind="stable")
        #: In cM, in map order.
        self.positions: Floats = markers_then_qtl[self._map_order]

    @property
    def is_marker(self) -> Bools:
        """In map order."""
        return self._map_order < len(self.markers)

    def split(self, in_map_order: Ints) -> tuple[Ints, Ints]:
        """Divide an array of (loci, ...) into the markers' part and that of `qtl`."""
        markers_then_qtl = in_map_order[np.argsort(self._map_order)]
        return markers_then_qtl[: len(self.markers)], markers_then_qtl[len(self.markers) :]

    def chromosome(self, calls: Calls) -> Chromosome:
        names = tuple(f"D{self.name}M{k + 1}" for k in range(len(self.markers)))
        return Chromosome(self.name, names, self.markers, calls)


def sex_column(is_male: Bools) -> Trait:
    return Trait(SEX, is_male.astype(float), ("female", "male"))


def sex_shift(trait: PlannedTrait, is_male: Bools) -> Floats:
    """Half of the difference goes to each sex, so that the mean stays."""
    return trait.sex_effect * (is_male - 0.5)
