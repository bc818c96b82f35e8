"""With kinship: false QTL in an intercross of unequal families, the coverage of estimates, and the check's alarms."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.stats import binom

import qtldesk
from qtldesk.engine.data.relatedness import structure_of
from tests.relatives import colony
from tests.support import with_trait

pytestmark = pytest.mark.validation

SECOND_HALF = ["6", "7", "8", "9", "10"]
#: By name: what half of the variance is, and the chromosomes that are tested.
BACKGROUNDS = {
    "families": (lambda one: one.family_effects(), None),
    "elsewhere": (lambda one: one.polygenes(range(5)), SECOND_HALF),
    "everywhere": (lambda one: one.polygenes(range(10)), None),
}


def experiments(colonies, traits, values):
    """Each colony has several independent traits, so that its kinship is worked out once."""
    for seed in range(colonies):
        one = colony(seed, individuals=200, chromosomes=10, families=15)
        study = one.study
        for k in range(traits):
            study = with_trait(study, f"t{k}", values(one) + one.noise())
        for k in range(traits):
            yield study, f"t{k}"


def alarms(background, kinship, colonies=50, traits=10):
    values, chromosomes = BACKGROUNDS[background]
    passed = []
    for seed, (study, trait) in enumerate(experiments(colonies, traits, values)):
        scan = qtldesk.scan(study, trait, method="hk", kinship=kinship, step=0, chromosomes=chromosomes)
        passed.append(any(one.significant for one in qtldesk.permute(study, scan, n=59, seed=seed).peaks))
    print(f"\n{background} | {kinship} | {np.mean(passed):.1%} of {len(passed)}")
    return passed


def is_about(share, outcomes):
    low, high = binom.interval(0.995, len(outcomes), share)
    return low <= sum(outcomes) <= high


@pytest.mark.parametrize(
    ("background", "kinship"), [("families", "loco"), ("elsewhere", "loco"), ("everywhere", "overall")]
)
def test_the_threshold_is_passed_one_time_in_twenty(background, kinship):
    assert is_about(0.05, alarms(background, kinship))


@pytest.mark.parametrize("background", BACKGROUNDS)
def test_without_kinship_it_is_passed_mostly(background):
    assert np.mean(alarms(background, None, colonies=20, traits=3)) > 0.5


def test_polygenes_on_a_chromosome_that_is_left_out_are_found():
    assert np.mean(alarms("everywhere", "loco", colonies=20, traits=3)) > 0.5


@pytest.mark.parametrize(("places", "a"), [((42,), 1.5), ((27, 68), 1.0)])
def test_effects_and_intervals_of_strong_and_linked_qtl_cover(places, a):
    def values(one):
        return a * one.codes[0][list(places)].sum(axis=0) + one.polygenes(range(1, 10))

    effects, intervals, counts = [], [], []
    for study, trait in experiments(10, 10, values):
        scan = qtldesk.scan(study, trait, kinship="loco", chromosomes=["1"])
        counts.append(len(scan.peaks) == len(places))
        intervals += [any(peak.support[0] <= at <= peak.support[1] for at in places) for peak in scan.peaks]
        fit = qtldesk.fit(study, trait, [("1", at) for at in places], kinship="loco", fixed=True)
        found = [fit.parameter(f"Q{k + 1}.a") for k in range(len(places))]
        effects += [abs(one.estimate - a) <= 1.96 * one.se for one in found]
    print(f"\n{places} | {np.mean(counts):.0%} | {np.mean(intervals):.1%} | {np.mean(effects):.1%} of {len(effects)}")
    assert is_about(0.95, effects)
    assert np.mean(intervals) >= 0.9
    assert np.mean(counts) >= 0.9


def test_the_heritabilitys_interval_covers():
    covered = []
    for study, trait in experiments(10, 10, BACKGROUNDS["everywhere"][0]):
        scan = qtldesk.scan(study, trait, kinship="overall", step=0, chromosomes=["1"])
        low, high = scan.genomic_heritability.to_dict()["share_interval"]
        covered.append(low <= 0.5 <= high)
    print(f"\nheritability | {np.mean(covered):.1%}")
    assert np.mean(covered) >= 0.9


def selectively_typed(study):
    """The middle 60% have only the first marker of the first three chromosomes."""
    ranks = study.traits["trait"].values.argsort().argsort() / len(study.individuals)
    is_middle = np.abs(ranks - 0.5) < 0.3
    chromosomes = [replace(one, calls=one.calls * ~is_middle) for one in study.chromosomes]
    for ours, whole in zip(chromosomes[:3], study.chromosomes, strict=False):
        ours.calls[0] = whole.calls[0]
    return replace(study, chromosomes=tuple(chromosomes))


def test_the_check_is_quiet_on_plain_crosses_and_notices_families():
    false = []
    designs = product(("f2", "bc", "riself"), (30, 100, 250), (3, 7, 20), (2.0, 25.0), range(2))
    for seed, (cross, n, chromosomes, spacing, _) in enumerate(designs):
        plan = {"individuals": n, "chromosomes": chromosomes, "spacing": spacing, "missing": 0.05, "seed": seed}
        study = qtldesk.simulate(cross, qtl=[("1", 30), ("2", 50)], heritability=0.5, **plan)
        false += [structure_of(one).is_clear for one in (study, selectively_typed(study))]
    noticed = [
        structure_of(colony(seed, individuals=200, chromosomes=10, families=50).study).is_clear for seed in range(10)
    ]
    print(f"\ncheck | {sum(false)} of {len(false)} | {sum(noticed)} of {len(noticed)}")
    assert not any(false)
    assert all(noticed)
