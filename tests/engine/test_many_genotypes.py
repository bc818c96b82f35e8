"""Several QTL in a cross with more than four genotypes, against sums over every path along the chromosome."""

from functools import cache
from itertools import product

import numpy as np
import pytest
from scipy.stats import norm

import qtldesk
from qtldesk import InputError
from qtldesk.engine.analyses.several_qtl import moving
from qtldesk.engine.analyses.several_qtl.combinations import GENOTYPE, Combinations
from qtldesk.engine.core.meaning import ADDITIVE, Effect
from qtldesk.engine.data.populations.one_cross import OneCross
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.crosses.cross import Cross, R, S, transition_table
from tests.support import hessian

MARKERS = np.array([0.0, 20.0, 40.0])
ERROR = 1e-4
LINKED = (("1", 10.0), ("1", 30.0))
UNLINKED = (("1", 10.0), ("2", 30.0))

each_count = pytest.mark.parametrize("count", [5, 8])


def founders_cross(count):
    """Inbred lines from `count` founders. A recombination leads to any other founder alike."""
    names = "ABCDEFGH"[:count]
    return Cross(
        key="founders",
        title=f"lines from {count} founders",
        genotypes=tuple(name * 2 for name in names),
        bits=tuple(2**k for k in range(count)),
        start=np.full(count, 1 / count),
        steps=transition_table([[S if i == j else R / (count - 1) for j in range(count)] for i in range(count)]),
        effects=tuple(Effect(ADDITIVE, name) for name in names[1:]),
        design=np.eye(count)[:, 1:],
        breed=None,
        has_sexes=False,
        has_flanking_tables=False,
    )


def transition(count, distance):
    r = (1 - np.exp(-distance / 50)) / 2
    return np.where(np.eye(count, dtype=bool), 1 - r, r / (count - 1))


@cache
def founders_study(count, individuals=400):
    """With QTL at 1@10, 1@30 and 2@30. The last founder's alleles matter most."""
    rng = np.random.default_rng(count)
    chromosomes = []
    paths = []
    for name in "12":
        path = [rng.integers(count, size=individuals)]
        for _ in range(4):
            path.append(np.array([rng.choice(count, p=row) for row in transition(count, 10)[path[-1]]]))
        calls = (2 ** np.array(path[::2])).astype(np.uint8)
        calls[rng.random(calls.shape) < 0.1] = 0
        chromosomes.append(Chromosome(name, tuple(f"m{name}.{k}" for k in range(3)), MARKERS, calls))
        paths.append(path)
    alleles = 2.5 * np.linspace(0, 1, count) ** 2
    y = alleles[paths[0][1]] + np.roll(alleles, 2)[paths[0][3]] + alleles[paths[1][3]] + rng.normal(size=individuals)
    names = tuple(map(str, range(individuals)))
    return Study("founders", OneCross(founders_cross(count)), names, tuple(chromosomes), {"y": Trait("y", y)})


def prior_on(chromosome, positions, count):
    """(individuals, a genotype at each position). The forward algorithm, for each choice of genotypes in turn."""
    calls = chromosome.calls[:, :, None]
    seen = np.where(calls == 0, 1, np.where(calls == 2 ** np.arange(count), 1 - ERROR, ERROR / (count - 1)))
    places = np.concatenate([MARKERS, positions])
    joint = np.zeros((seen.shape[1], *[count] * len(positions)))
    for genotypes in product(range(count), repeat=len(positions)):
        allowed = [*seen, *np.eye(count)[list(genotypes)]]
        forward = np.ones(seen.shape[1:])
        previous = 0.0
        for k in np.argsort(places):
            forward = forward @ transition(count, places[k] - previous) * allowed[k]
            previous = places[k]
        joint[(slice(None), *genotypes)] = forward.sum(axis=1)
    joint = joint.reshape(len(joint), -1)
    return joint / joint.sum(axis=1, keepdims=True)


def full_model(study, loci, epistasis=False):
    """Q, (individuals, combinations), and D with a last column for the mean. The loci are in map order."""
    count = len(study.population.cross.genotypes)
    prior = np.ones((len(study.individuals), 1))
    for chromosome in study.chromosomes:
        own = prior_on(chromosome, [x for name, x in loci if name == chromosome.name], count)
        prior = (prior[:, :, None] * own[:, None]).reshape(len(prior), -1)
    design = []
    for genotypes in product(range(count), repeat=len(loci)):
        codes = [np.eye(count)[genotype, 1:] for genotype in genotypes]
        products = np.outer(*codes[:2]).ravel() if epistasis else []
        design.append(np.concatenate([*codes, products, [1]]))
    return prior, np.array(design)


def slow_fit(study, loci, epistasis=False):
    """The LOD and the coefficients, by plain EM."""
    prior, design = full_model(study, loci, epistasis)
    y = study.traits["y"].values
    posterior = prior
    loglik = -np.inf
    while True:
        coefficients = np.linalg.solve(design.T * posterior.sum(axis=0) @ design, design.T @ (y @ posterior))
        residuals = y[:, None] - design @ coefficients
        joint = prior * norm.pdf(residuals, scale=np.sqrt((posterior * residuals**2).sum() / len(y)))
        posterior = joint / joint.sum(axis=1, keepdims=True)
        gain = np.log(joint.sum(axis=1)).sum() - loglik
        loglik = np.log(joint.sum(axis=1)).sum()
        if gain < 1e-9:
            return (loglik - norm.logpdf(y, y.mean(), y.std()).sum()) / np.log(10), coefficients


@each_count
@pytest.mark.parametrize("loci", [LINKED, UNLINKED])
@pytest.mark.parametrize("epistasis", [False, True])
def test_two_qtl_have_the_likelihood_of_all_their_genotypes(count, loci, epistasis):
    study = founders_study(count)
    fit = qtldesk.fit(study, "y", loci, epistasis=[(1, 2)] if epistasis else [], fixed=True)
    lod, _ = slow_fit(study, loci, epistasis)
    assert fit.lod == pytest.approx(lod, abs=1e-4)


@each_count
def test_three_qtl_are_pruned_within_their_bound(count):
    loci = (*LINKED, ("2", 30.0))
    fit = qtldesk.fit(founders_study(count), "y", loci, fixed=True)
    lod, _ = slow_fit(founders_study(count), loci)
    assert fit.lod == pytest.approx(lod, abs=min(fit.pruning_bound + 1e-4, 0.05))


@each_count
def test_the_errors_of_linked_qtl_are_the_likelihoods_curvature(count):
    study = founders_study(count, individuals=600)
    fit = qtldesk.fit(study, "y", LINKED)
    top = fit.to_frame()["estimate"].to_numpy()
    places = [0, count]
    model_at = cache(lambda *positions: full_model(study, [("1", x) for x in positions]))

    def loglik(values):
        prior, design = model_at(*values[places])
        *coefficients, variance = np.delete(values, places)
        densities = norm.pdf(study.traits["y"].values[:, None], design @ coefficients, np.sqrt(variance))
        return np.log((prior * densities).sum(axis=1)).sum()

    assert fit.loglik == pytest.approx(loglik(top), abs=1e-6)
    errors = fit.to_frame()["se"].to_numpy()
    expected = np.sqrt(np.diag(np.linalg.inv(-hessian(loglik, top, errors / 100))))
    np.testing.assert_allclose(errors, expected, rtol=2e-3)


@each_count
def test_a_profile_and_the_scan_for_another_are_differences_of_fits(count):
    study = founders_study(count)
    gain = slow_fit(study, [("1", 10.0), ("1", 26.0)])[0] - slow_fit(study, LINKED[:1])[0]
    profile = qtldesk.profiles(study, "y", LINKED, fixed=True).curves[1]
    another = qtldesk.another(study, "y", LINKED[:1], fixed=True).curves[0]
    # Both curves prune a few percent of the first QTL's Q.
    assert np.interp(26, profile.positions, profile.lod) == pytest.approx(gain, rel=0.003)
    assert np.interp(26, another.positions, another.lod) == pytest.approx(gain, rel=0.003)


def test_bridges_made_in_parts_give_the_same_fit(monkeypatch):
    whole = qtldesk.fit(founders_study(5), "y", LINKED)
    monkeypatch.setattr(moving, "_BRIDGE_CELLS", 25_000)
    in_parts = qtldesk.fit(founders_study(5), "y", LINKED)
    np.testing.assert_allclose(in_parts.to_frame(), whole.to_frame())


@each_count
def test_predictions_are_the_expected_genetic_values(count):
    study = founders_study(count)
    prior, design = full_model(study, UNLINKED)
    _, coefficients = slow_fit(study, UNLINKED)
    predicted = qtldesk.predict(study, "y", UNLINKED, fixed=True).predictions.values
    np.testing.assert_allclose(predicted, prior @ design @ coefficients, atol=1e-3)


def test_a_pairs_means_are_those_of_its_full_model():
    study = founders_study(5)
    _, design = full_model(study, UNLINKED, epistasis=True)
    _, coefficients = slow_fit(study, UNLINKED, epistasis=True)
    (pair,) = qtldesk.interactions(study, "y", UNLINKED, fixed=True).pairs
    means = [mean.estimate for row in pair.means.means for mean in row]
    np.testing.assert_allclose(means, design @ coefficients, atol=1e-3)


@each_count
@pytest.mark.parametrize(("loci", "cell"), [(LINKED, (1, 3)), (UNLINKED, (1, 8))])
def test_the_scan_of_pairs_has_the_lods_of_the_fits(count, loci, cell):
    study = founders_study(count)
    scan = qtldesk.pairs(study, "y", step=10).scan
    assert scan.additive[cell] == pytest.approx(slow_fit(study, loci)[0], abs=1e-3)
    assert scan.full[cell] == pytest.approx(slow_fit(study, loci, epistasis=True)[0], abs=1e-3)


@pytest.mark.parametrize("method", ["em", "hk"])
def test_pairs_with_more_effects_than_individuals_are_refused(method):
    with pytest.raises(InputError, match="too few for a model with 64 parameters"):
        qtldesk.pairs(founders_study(8, individuals=60), "y", method=method, step=10)


def test_the_search_finds_the_qtl():
    fit = qtldesk.search(founders_study(5), "y", n=50).fit
    assert sorted(qtl.chromosome for qtl in fit.qtl) == ["1", "1", "2"]


def test_combinations_too_many_for_one_number_stay_distinct():
    """36 genotypes at 24 QTL. The combinations differ in only one QTL, or only in their family."""
    genotypes = np.hstack([35 - np.eye(24), np.full((24, 2), 35)]).astype(GENOTYPE)
    different = Combinations(np.arange(26) // 25, genotypes)
    twice = different.only(np.tile(np.arange(26), 2))
    distinct, places = twice.distinct()
    assert len(distinct) == 26
    np.testing.assert_array_equal(distinct.only(places).genotypes, twice.genotypes)
    np.testing.assert_array_equal(distinct.only(places).family, twice.family)
