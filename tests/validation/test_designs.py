"""A design's own threshold keeps its promise, in fresh samples that had no part in finding it."""

from dataclasses import replace

import numpy as np
import pytest

import qtldesk
from qtldesk.engine.analyses.classroom.design_threshold import NullDesign, run_design_threshold
from qtldesk.engine.analyses.classroom.experiment import Experiment
from qtldesk.engine.analyses.classroom.repetition import Subject, run_trials, significant_share
from qtldesk.engine.analyses.classroom.replicates import sample_of
from qtldesk.engine.core.run import finish
from qtldesk.engine.simulation.plan import PlannedQtl

pytestmark = pytest.mark.validation

COUNT = 2000
# Three standard errors of a share of 5%, from the samples and from the threshold together.
MARGIN = 3 * np.sqrt(2 * 0.05 * 0.95 / COUNT)


def share_significant(experiment, count):
    threshold = finish(run_design_threshold(NullDesign.of(experiment))).lod
    share = significant_share([step.piece.lod for step in run_trials(Subject(experiment), count)], threshold)
    print(f"{experiment.in_brief()}: {share:.1%} above LOD {threshold:.2f}")
    return share


@pytest.mark.parametrize(
    ("population", "individuals"),
    [("bc", 200), ("bc", 30), ("f2", 100), ("riself", 100), ("diallel", 200), ("sibpairs", 400)],
)
def test_without_a_qtl_one_sample_in_twenty_is_significant(population, individuals):
    experiment = Experiment(population=population, individuals=individuals, chromosomes=2)
    assert share_significant(experiment, COUNT) == pytest.approx(0.05, abs=MARGIN)


def test_the_threshold_of_sib_pairs_allows_for_their_resemblance():
    experiment = Experiment(
        population="sibpairs", individuals=400, chromosomes=2, qtl=(PlannedQtl("1", 30),), heritability=0.5
    )
    threshold = finish(run_design_threshold(NullDesign.of(experiment))).lod
    plan = experiment.plan()
    polygenic = replace(plan, traits=(replace(plan.traits[0], qtl=(), polygenic_sd=1.0),))
    lods = [qtldesk.scan(sample_of(polygenic, number), "trait").peaks[0].lod for number in range(COUNT)]
    share = significant_share(lods, threshold)
    print(f"sib pairs with polygenes: {share:.1%} above LOD {threshold:.2f}")
    assert share == pytest.approx(0.05, abs=MARGIN)


def test_the_power_of_a_small_qtl_in_a_backcross():
    experiment = Experiment(chromosomes=1, spacing=20, qtl=(PlannedQtl("1", 33),), heritability=0.06, seed=7)
    assert share_significant(experiment, COUNT) == pytest.approx(0.79, abs=0.03)
