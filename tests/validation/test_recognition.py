"""How often the calls suggest the generation that was bred, and how often they wrongly contradict it."""

from dataclasses import replace

import numpy as np
import pytest

from qtldesk.engine.genetics.crosses import AA, AB, BB, cross_named
from qtldesk.engine.genetics.genotype_shares import GenotypeShares, expected_of_cross
from qtldesk.engine.genetics.likely_schemes import contradicts
from qtldesk.engine.genetics.meiosis import Breeder
from qtldesk.formats.drafts.generation import suggested_crosses
from qtldesk.formats.evidence.intercross import doubt_generations_of_mating
from tests.support import small_study

pytestmark = pytest.mark.validation

SCHEMES = (
    *("f2", "bc", "riself", "f3", "f4", "f5", "f6", "f7", "f8", "bc2", "bc3", "bc1f2", "bc1f3", "bc2f2", "bc2f4"),
    *("bc3f2", "bc1dh", "bc2dh", "bc2f2-to-second"),
)
#: The truth, and what it is often mistaken for.
MISTAKES = {"f3": "f2", "f5": "riself", "bc2": "bc", "bc3f2": "f2", "bc2dh": "dh"}
POSITIONS = np.arange(0, 101, 10.0)
REPEATS = 50


def shares_of(cross, individuals, chromosomes, random, *, is_messy):
    """Messy data has 1% wrong calls, and half of the individuals typed only at every fifth marker.

    On every third chromosome, the carriers of one parent's allele at one locus are also only half as viable.
    """
    blocks = []
    for number in range(chromosomes):
        calls = np.array(cross.bits, np.uint8)[cross.breed(Breeder(POSITIONS, 3 * individuals, random))]
        viability = np.ones(3 * individuals)
        if is_messy and number % 3 == 0:
            viability[random.choice(calls) != random.choice([AA, BB])] = 0.5
        survivors = np.argsort(random.random(3 * individuals) > viability, kind="stable")[:individuals]
        calls = calls[:, survivors]
        if is_messy:
            wrong = random.random(calls.shape) < 0.015  # a third of the redrawn calls are right
            calls[wrong] = random.choice([AA, AB, BB], wrong.sum())
            calls[np.arange(len(POSITIONS)) % 5 > 0, individuals // 2 :] = 0
        blocks.append(calls)
    return GenotypeShares.of(np.concatenate(blocks), np.arange(chromosomes * len(POSITIONS)).reshape(chromosomes, -1))


@pytest.mark.parametrize("is_messy", [False, True])
@pytest.mark.parametrize(
    ("individuals", "chromosomes", "least_first", "least_noticed"), [(40, 3, 0.8, 0.9), (200, 10, 0.88, 0.99)]
)
def test_suggestions_and_contradictions(individuals, chromosomes, least_first, least_noticed, is_messy):
    random = np.random.default_rng(19)
    first, offered, contradicted, noticed = [], [], [], []
    for name in SCHEMES:
        cross = cross_named(name)
        for _ in range(REPEATS):
            shares = shares_of(cross, individuals, chromosomes, random, is_messy=is_messy)
            # Doubled haploids and selfed lines have the same shares, and are offered together.
            keys = [one.key.replace("ril", "dh") for one in suggested_crosses(shares)]
            first.append(keys[:1] == [cross.key])
            offered.append(cross.key in keys)
            contradicted.append(contradicts(shares, expected_of_cross(cross)))
            if name in MISTAKES:
                noticed.append(contradicts(shares, expected_of_cross(cross_named(MISTAKES[name]))))
    print(
        f"\n{individuals} x {chromosomes}, {is_messy=}: first {np.mean(first):.3f}, offered {np.mean(offered):.3f},"
        f" contradicted {sum(contradicted)} of {len(first)}, mistakes noticed {np.mean(noticed):.3f}"
    )
    assert np.mean(contradicted) <= 0.01
    assert np.mean(first) >= least_first
    assert np.mean(offered) >= 0.97
    assert np.mean(noticed) >= least_noticed


@pytest.mark.parametrize(("name", "least", "most"), [("f2", 0, 0.01), ("ail6", 0.9, 1), ("ail10", 0.9, 1)])
def test_crossovers_tell_an_advanced_intercross_from_an_f2(name, least, most):
    doubted = []
    for seed in range(100 if name == "f2" else 20):
        random = np.random.default_rng(seed)
        study = small_study(name, individuals=60, lengths=(100.0,) * 3, spacing=(2.0, 10.0)[seed % 2], seed=seed)
        chromosomes = []
        for chromosome in study.chromosomes:
            calls = chromosome.calls.copy()
            wrong = random.random(calls.shape) < 0.03  # 2% wrong calls
            calls[wrong] = random.choice([AA, AB, BB], wrong.sum())
            chromosomes.append(replace(chromosome, calls=calls))
        warnings = []
        doubt_generations_of_mating(replace(study, chromosomes=tuple(chromosomes)), cross_named("f2"), warnings)
        doubted.append(bool(warnings))
    print(f"\n{name}: doubted as an F2 in {sum(doubted)} of {len(doubted)}")
    assert least <= np.mean(doubted) <= most
