"""The proof that lets permutations pass over positions, against the general EM at every position."""

import numpy as np
import pytest

from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.core.columns import Columns
from qtldesk.engine.models.interval_mapping import IntervalMapping
from qtldesk.engine.models.mixture.em import maximise
from qtldesk.engine.models.normal.ceiling import may_be_highest
from tests.support import small_study

SETS = 25
SHAPES = {
    "normal": lambda z: z,
    "skewed": lambda z: np.exp(1.5 * z),
    "spike": lambda z: np.where(z > 0.5, 20, z),
    "two clusters": lambda z: np.sign(z) + 0.05 * z,
    "outlier": lambda z: np.where(z == z.max(), 1000, z),
}


def genome_and_prior(cross, spacing, individuals=120):
    study = small_study(cross, spacing=spacing, missing=0.1, individuals=individuals)
    genome = GenomeModel(study, IntervalMapping(trait="trait"))
    prior = genome.probabilities(study.chromosomes[0]).at(np.arange(0.0, 81, 2))
    return genome, prior


def traits_of(shape, individuals):
    return np.array([SHAPES[shape](z) for z in np.random.default_rng(1).normal(size=(SETS, individuals))])


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("cross", "spacing", "individuals"),
    [("riself", 4.0, 120), ("riself", 10.0, 25), ("bc", 40.0, 120), ("f2", 10.0, 120), ("4way", 4.0, 200)],
)
def test_the_highest_position_is_never_ruled_out(cross, spacing, individuals, shape):
    genome, prior = genome_and_prior(cross, spacing, individuals)
    groups = genome.groups(genome.study.chromosomes[0])
    traits = traits_of(shape, individuals)
    for y, wanted in zip(traits, may_be_highest(prior, traits).T, strict=True):
        regression = genome.settings.bind(groups, y, Columns.one_mean(individuals), None)
        lrt = regression.lrt(maximise(regression.mixture, prior).loglik)
        assert wanted[lrt.argmax()]


def test_most_positions_of_a_good_map_are_ruled_out():
    _, prior = genome_and_prior("riself", 4.0)
    assert may_be_highest(prior, traits_of("normal", 120)).mean() < 0.2


def test_a_constant_trait_and_an_empty_class_get_no_proof():
    _, prior = genome_and_prior("bc", 10.0)
    assert may_be_highest(prior, np.ones((1, 120))).all()
    with_empty_class = np.pad(prior, ((0, 0), (0, 1), (0, 0)))
    assert may_be_highest(with_empty_class, traits_of("normal", 120)).all()
