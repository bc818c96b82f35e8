"""The genome-wide 5% threshold of a design, as opposed to that of one sample.

A few samples are bred with no QTL, each is tested as real data would be, and their highest LODs are pooled.
"""

from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.analyses.classroom.experiment import TRAIT, Experiment
from qtldesk.engine.analyses.classroom.populations import PopulationDesign
from qtldesk.engine.analyses.classroom.replicates import sample_of
from qtldesk.engine.analyses.relatives.thresholds import run_outbred_thresholds
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.thresholds.permute import run_permutations
from qtldesk.engine.analyses.thresholds.result import PermutationResult, PermutationSettings
from qtldesk.engine.analyses.thresholds.significance import USUAL_LEVEL
from qtldesk.engine.core.run import Run, held_at
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.registry import models_for

# How many highest LODs are pooled: the more, the quicker each is found. They give the threshold a standard error of
# about 0.02, 0.03 and 0.04.
_WITH_TWO_GENOTYPES = 10_000
_WITH_MORE_GENOTYPES = 4000
_IN_OUTBRED_FAMILIES = 2000
_SAMPLES = 10


@dataclass(frozen=True)
class DesignThreshold:
    lod: float
    #: How it was found, such as "2,000 permutations".
    source: str


@dataclass(frozen=True)
class NullDesign:
    """All that a threshold depends on. Designs that differ only in other things have equal ones."""

    experiment: Experiment
    #: In outbred families: the share of the variance that relatives inherit, which then comes from polygenes.
    #: The threshold rises with it, since a QTL can only claim resemblance that is there.
    inherited: float

    @classmethod
    def of(cls, experiment: Experiment) -> "NullDesign":
        bare = replace(experiment, qtl=(), epistasis=(), heritability=None, residual_sd=1.0, seed=0)
        return cls(bare, round(experiment.explained, 3) if experiment.design.is_outbred else 0.0)


def _count_for(design: PopulationDesign) -> int:
    if design.is_outbred:
        return _IN_OUTBRED_FAMILIES
    return _WITH_MORE_GENOTYPES if design.has_dominance else _WITH_TWO_GENOTYPES


def run_design_threshold(null: NullDesign, *, rough: bool = False) -> Run[DesignThreshold]:
    """A `rough` one takes half the time."""
    count = _count_for(null.experiment.design) // (2 if rough else 1)
    plan = null.experiment.plan()
    maxima = []
    for number in range(_SAMPLES):
        run = _run_test(null, sample_of(plan, number), count // _SAMPLES, seed=number)
        test = yield from held_at(run, number / _SAMPLES, "Finding the design’s threshold")
        maxima.append(test.maxima)
    pooled = np.concatenate(maxima)
    kind = "traits simulated without a QTL" if null.experiment.design.is_outbred else "permutations"
    return DesignThreshold(float(np.quantile(pooled, 1 - USUAL_LEVEL)), f"{len(pooled):,} {kind}")


def _run_test(null: NullDesign, study: Study, count: int, seed: int) -> Run[PermutationResult]:
    scan = ScanSettings(model=models_for(study)[0](trait=TRAIT))
    settings = PermutationSettings(scan=scan, count=count, seed=seed)
    if not null.experiment.design.is_outbred:
        return run_permutations(study, settings)
    polygenic_and_residual = np.array([null.inherited, 1 - null.inherited])
    return run_outbred_thresholds(study, settings, None, None, background=polygenic_and_residual)
