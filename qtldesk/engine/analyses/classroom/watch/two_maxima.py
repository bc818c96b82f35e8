"""A case in which EM and ECM part ways, as Emrich and Urfer (1999, section 5) say that they can."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.analyses.classroom.experiment import TRAIT, Experiment, study_of
from qtldesk.engine.analyses.classroom.watch.case import Case, run_case
from qtldesk.engine.analyses.classroom.watch.family import families_of
from qtldesk.engine.analyses.estimates.settings import FitSettings, Locus
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.genetics.crosses import F2
from qtldesk.engine.models.interval_mapping import IntervalMapping
from qtldesk.engine.models.mixture.model import Parameters
from qtldesk.engine.simulation.plan import PlannedQtl

# How far the first genotype's mean starts below its usual place, in residual standard deviations.
_LOWERED_BY = 1.5


def run_two_maxima() -> Run[tuple[Case, Parameters]]:
    """The case, and the start. The two flanking markers are cofactors."""
    qtl = PlannedQtl("1", position=10, a=1, d=0.5)
    experiment = Experiment(
        population=F2.key, individuals=100, chromosomes=1, length=20, spacing=20, qtl=(qtl,), heritability=0.2
    )
    study = _with_markers_as_traits(study_of(experiment))
    model = IntervalMapping(trait=TRAIT, covariates=study.chromosomes[0].markers)
    case = yield from run_case(study, FitSettings(model=model, qtl=(Locus(qtl.chromosome, qtl.position),)))
    usual = case.usual_start
    (family,) = families_of(case)
    residual_sd = np.sqrt(case.estimates(usual)[-1])
    lowered = family.means(usual)[0] - _LOWERED_BY * residual_sd
    return case, family.with_mean(usual, 0, lowered)


def _with_markers_as_traits(study: Study) -> Study:
    """The additive codes of a fully typed F2's first chromosome, so that its markers can be covariates."""
    chromosome = study.chromosomes[0]
    codes = F2.design[F2.states[chromosome.calls], 0]
    markers = {name: Trait(name, values) for name, values in zip(chromosome.markers, codes, strict=True)}
    return replace(study, traits={**study.traits, **markers})
