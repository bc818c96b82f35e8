"""The design with which the designer opens, if it is given none."""

from dataclasses import replace

from qtldesk.engine.analyses.classroom.experiment import Experiment
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.data.populations.one_cross import OneCross
from qtldesk.engine.data.populations.outbred import OutbredFamilies
from qtldesk.engine.data.study import Study
from qtldesk.engine.simulation.plan import PlannedQtl

FIRST = Experiment(qtl=(PlannedQtl("2", 45.0),), heritability=0.15)
_FEWEST = 20
_MOST = 10_000


def design_like(study: Study | None) -> Experiment:
    """With the nearest kind of population that can be simulated, and about as many individuals."""
    if study is None:
        return FIRST
    individuals = len(study.individuals)
    if study.can(Capability.ONE_CROSS):
        population = study.population_as(OneCross).cross.name
    elif study.can(Capability.GENOTYPES):
        population = "diallel"
    else:
        population = "sibpairs"
        parents = study.population_as(OutbredFamilies).pedigree.parents
        is_a_child = parents[:, 0] >= 0
        individuals = int(is_a_child.sum())
    return replace(FIRST, population=population, individuals=min(max(individuals, _FEWEST), _MOST))
