"""The populations that an experiment can have, and how each enters the plan of a simulation."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.meaning import D
from qtldesk.engine.core.prose import listing
from qtldesk.engine.genetics.crosses import CROSSES, F2, Cross, cross_named, listed_crosses
from qtldesk.engine.genetics.matings import Mating
from qtldesk.engine.simulation.plan import Plan, PlannedQtl

_LINES = ("P1", "P2", "P3")


@dataclass(frozen=True, kw_only=True)
class PopulationDesign:
    title: str
    #: A plan that says how the population is bred, and nothing else.
    breeding: Plan
    #: Which effects a QTL can be given.
    has_dominance: bool
    has_epistasis: bool
    #: Whether the additive code averages 0. After repeated backcrosses, the recurrent parent's allele is commoner.
    is_balanced: bool = True
    #: From a QTL with an `a` and a `d` to the QTL that this population's plan needs.
    planned_qtl: Callable[[PlannedQtl], PlannedQtl] = lambda qtl: qtl

    @property
    def is_outbred(self) -> bool:
        return self.breeding.sibship > 0

    @property
    def family_size(self) -> int:
        """The individuals are bred in lots of this many."""
        return self.breeding.sibship or 1

    def require_effects(self, qtl: PlannedQtl) -> None:
        if qtl.d and not self.has_dominance:
            raise InputError(f"With only two genotypes ({self.title}) a QTL has no dominance. Leave that out.")


def _one_cross(cross: Cross) -> PopulationDesign:
    return PopulationDesign(
        title=cross.title,
        breeding=Plan(cross=cross.name),
        has_dominance=D in cross.effects,
        has_epistasis=True,
        is_balanced=math.isclose(cross.start[0], cross.start[-1]),
    )


def _among_three_lines(qtl: PlannedQtl) -> PlannedQtl:
    """The lines' alleles are worth a, 0 and -a, and every pair of them has the dominance d."""
    return replace(qtl, alleles=(qtl.a, 0, -qtl.a), dominance=(qtl.d, qtl.d, qtl.d))


POPULATIONS = {
    **{key: _one_cross(cross) for key, cross in CROSSES.items()},
    "diallel": PopulationDesign(
        title="diallel of three lines",
        breeding=Plan(families=tuple(Mating(F2.key, pair) for pair in combinations(_LINES, 2))),
        has_dominance=True,
        has_epistasis=False,
        planned_qtl=_among_three_lines,
    ),
    "sibpairs": PopulationDesign(title="sib pairs", breeding=Plan(sibship=2), has_dominance=True, has_epistasis=False),
    "sibships": PopulationDesign(
        title="outbred sibships of four", breeding=Plan(sibship=4), has_dominance=True, has_epistasis=False
    ),
}


@cache
def population_design(name: str) -> PopulationDesign:
    """By a key of `POPULATIONS`, or the name of any cross."""
    if name in POPULATIONS:
        return POPULATIONS[name]
    try:
        return _one_cross(cross_named(name))
    except InputError as error:
        others = listing((key for key in POPULATIONS if key not in CROSSES), last="or")
        raise InputError(f"{error} A simulation can also be of {others}.") from None


def population_name(name: str, generations: int | None) -> str:
    """One name that also says an advanced intercross's `generations`."""
    return name if generations is None else cross_named(name, generations).name


def listed_populations() -> dict[str, PopulationDesign]:
    """For a list to choose from: `POPULATIONS`, and then the commoner later generations."""
    return {name: population_design(name) for name in (*POPULATIONS, *listed_crosses())}
