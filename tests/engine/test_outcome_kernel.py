"""The compiled permutations of binary and two-part traits, against the general EM."""

import numpy as np
import pytest

import qtldesk
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.search import penalties
from qtldesk.engine.analyses.thresholds import blocks
from qtldesk.engine.analyses.thresholds.permute import run_permutations
from qtldesk.engine.analyses.thresholds.result import PermutationSettings
from qtldesk.engine.core.run import finish
from qtldesk.engine.genetics.segregation import Family, Segregation
from qtldesk.engine.models.binary.compiled import OUTCOME_KERNEL
from qtldesk.engine.models.binary.model import BinaryTrait
from qtldesk.engine.models.binary.statistic import CompiledBinary
from qtldesk.engine.models.compiled import loading
from qtldesk.engine.models.statistic import Batch, GeneralEm
from tests.engine.test_x_chromosome import with_x
from tests.support import lines_study, small_study, with_trait

pytest.importorskip("numba")


def with_outcomes(study, share=0.4):
    """`ill` has two values and `days` a spike, which hold this share of the individuals."""
    liability = study.traits["trait"].values
    random = np.random.default_rng(1)
    age = random.normal(2020, 3, len(liability))
    pen = random.integers(0, 3, len(liability))
    ill = liability + (age - 2020) / 4 > np.quantile(liability + (age - 2020) / 4, 1 - share)
    study = with_trait(with_trait(study, "age", age), "pen", pen, ("a", "b", "c"))
    study = with_trait(study, "ward", np.where(ill, pen % 2, pen), ("a", "b", "c"))  # nobody in ward c is ill
    study = with_trait(study, "days", np.where(ill, 99, random.lognormal(0, 0.5, len(ill)) + pen))
    return with_trait(study, "ill", ill)


CASES = {
    "backcross": (lambda: with_outcomes(small_study("bc", missing=0.2)), {}),
    "F2, wide gaps": (lambda: with_outcomes(small_study(spacing=40.0, dominant=0.3)), {}),
    "F2, additive": (lambda: with_outcomes(small_study()), {"effects": "additive"}),
    "four-way, covariates": (lambda: with_outcomes(small_study("4way")), {"covariates": ["age", "pen"]}),
    "dense": (lambda: with_outcomes(small_study("riself", spacing=2.0)), {"covariates": ["age"]}),
    "X": (lambda: with_outcomes(with_x()[0]), {"covariates": ["Sex"], "chromosomes": ["X"]}),
    "lines": (lambda: with_outcomes(lines_study()), {"covariates": ["age"]}),
    "a covariate separates": (lambda: with_outcomes(small_study("bc")), {"covariates": ["ward"]}),
    "rare": (lambda: with_outcomes(small_study(), share=0.04), {}),
}


def all_maxima(test):
    return np.concatenate([curve for region in test.regions for curve in (region.maxima, *region.parts.values())])


@pytest.mark.parametrize(("trait", "model"), [("ill", "binary"), ("days", "two-part")])
@pytest.mark.parametrize("case", CASES)
def test_each_maximum_is_the_general_ems(case, trait, model, monkeypatch):
    make_study, options = CASES[case]
    study = make_study()
    spike = {"spike": 99} if model == "two-part" else {}
    scan = qtldesk.scan(study, trait, trait_model=model, step=5, **options, **spike)
    compiled = qtldesk.permute(study, scan, n=4)
    # Another set of argument types would have been compiled on the spot, in a bundle too.
    assert len(finish(loading.load(OUTCOME_KERNEL)).signatures) == 1
    monkeypatch.setattr(loading, "has_numba", lambda: False)
    general = qtldesk.permute(study, scan, n=4)
    np.testing.assert_allclose(all_maxima(compiled), all_maxima(general), atol=1e-3, rtol=0)


@pytest.mark.parametrize(("trait", "model"), [("ill", "binary"), ("days", "two-part")])
def test_threads_blocks_and_extension_change_nothing(trait, model, monkeypatch):
    study = with_outcomes(with_x()[0])
    scan = qtldesk.scan(study, trait, trait_model=model, step=5, covariates=["age"])
    whole = qtldesk.permute(study, scan, n=30, threads=1)
    np.testing.assert_array_equal(all_maxima(qtldesk.permute(study, scan, n=30, threads=3)), all_maxima(whole))
    monkeypatch.setattr(blocks, "BLOCK_CELLS", 600)
    extended = finish(run_permutations(study, whole.settings, 2, qtldesk.permute(study, scan, n=7)))
    np.testing.assert_allclose(all_maxima(extended), all_maxima(whole), atol=1e-9, rtol=0)


def backcross(individuals):
    cross = small_study("bc").population.cross
    return Segregation((Family("", cross, np.arange(individuals), cross.design),), cross.effects)


def test_data_sets_that_are_no_permutations_of_each_other_get_their_own_null_models():
    random = np.random.default_rng(2)
    groups = backcross(50)
    y = (random.random((3, 50)) < [[0.2], [0.5], [0.7]]).astype(float)
    batch = Batch(y, random.normal(size=(3, 1, 50)), bits=np.zeros(1, dtype=np.int64))
    prior = random.dirichlet([0.2, 0.2], (19, 50)).transpose(0, 2, 1)
    compiled = CompiledBinary(groups, finish(loading.load(OUTCOME_KERNEL)))
    general = GeneralEm(groups, BinaryTrait(trait="ill").bind, "em")
    np.testing.assert_allclose(compiled.lrt(prior, batch), general.lrt(prior, batch), atol=1e-3)


def test_genotype_and_covariate_that_separate_the_outcomes_together_take_the_whole_likelihood():
    """The margin is so narrow that the logits run into the hundreds."""
    genotype = np.arange(40) % 2
    score = np.linspace(-1, 1, 40)
    batch = Batch((score > 0)[None].astype(float), (score + 3 * genotype)[None, None], np.zeros(1, dtype=np.int64))
    groups = backcross(40)
    prior = np.eye(2)[genotype].T[None]
    compiled = CompiledBinary(groups, finish(loading.load(OUTCOME_KERNEL)))
    general = GeneralEm(groups, BinaryTrait(trait="ill").bind, "em")
    assert general.lrt(prior, batch) > 40
    np.testing.assert_allclose(compiled.lrt(prior, batch), general.lrt(prior, batch), atol=1e-3)


def test_pairs_have_the_general_ems_lods(monkeypatch):
    study = with_outcomes(small_study(), share=0.2)
    options = {"trait_model": "binary", "step": 40, "covariates": ["age"], "n": 2}
    compiled = qtldesk.pairs(study, "ill", **options)
    monkeypatch.setattr(loading, "has_numba", lambda: False)
    general = qtldesk.pairs(study, "ill", **options)
    np.testing.assert_allclose(compiled.scan.full, general.scan.full, atol=1e-3)
    np.testing.assert_allclose(compiled.scan.additive, general.scan.additive, atol=1e-3)
    np.testing.assert_allclose(compiled.test.maxima, general.test.maxima, atol=1e-3)


def test_a_rare_outcome_has_its_own_penalty_for_interactions_and_says_from_how_many_permutations(monkeypatch):
    study = with_outcomes(small_study(), share=0.1)
    settings = PermutationSettings(scan=ScanSettings(model=BinaryTrait(trait="ill"), step=10), count=120)
    monkeypatch.setattr(penalties, "_TASKS", 0)
    own, _ = finish(penalties.find_penalties(study, settings, epistasis=True))
    assert "from 120 permutations (100 for interactions)" in own.sentence(120, seed=1)
    monkeypatch.setattr(penalties, "_MANY_OF_EACH", 0)
    by_regression, _ = finish(penalties.find_penalties(study, settings, epistasis=True))
    assert by_regression.pair_permutations is None
    assert own.heavy < by_regression.heavy - 1
