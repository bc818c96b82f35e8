"""Variance components in outbred families."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import multivariate_normal

import qtldesk
from qtldesk import InputError
from qtldesk.engine.analyses.relatives.thresholds import background_variances, null_traits
from qtldesk.engine.core.run import finish
from qtldesk.engine.genetics import sharing
from qtldesk.engine.genetics.pedigree import unpacked
from qtldesk.engine.models.relatives.models import VarianceComponents
from tests.support import FOUNDER, HALF_SIBS, family_study, hessian, lods, small_study, with_trait

SHAPES = {
    "three sibs": (FOUNDER, FOUNDER, (0, 1), (0, 1), (0, 1)),
    "half sibs": (FOUNDER, FOUNDER, FOUNDER, (0, 1), (0, 2), (0, 2)),
    "three generations": (FOUNDER, FOUNDER, FOUNDER, (0, 1), (3, 2), (3, 2)),
    "inbred": (FOUNDER, FOUNDER, (0, 1), (0, 1), (2, 3)),
}


def shared(study, positions, **settings):
    model = VarianceComponents(trait="trait", **settings).bind(study).model
    return model, finish(model.sharing(study.chromosomes[0], np.array(positions, dtype=float))).here


def by_enumeration(shape, calls, frequencies, markers, position):
    """Over every meiosis and every allele of the founders, with no shortcut: (people, people)."""
    meioses = [(k, side) for k, parents in enumerate(shape) for side in (0, 1) if parents[0] >= 0]
    vectors, founders = np.array(list(product((0, 1), repeat=len(meioses)))), sum(p[0] < 0 for p in shape)
    genes = np.tile(np.arange(2 * len(shape)).reshape(-1, 2), (len(vectors), 1, 1))
    for bit, (k, side) in enumerate(meioses):
        genes[:, k, side] = genes[np.arange(len(vectors)), shape[k][side], vectors[:, bit]]
    alleles = np.array(list(product((1, 2, 3), repeat=2 * founders)))
    genotypes, flips = np.sort(alleles[:, genes], axis=3), (vectors[:, None] != vectors).sum(axis=2)
    weights = [
        table[alleles].prod(axis=1)
        @ ((genotypes == np.column_stack(unpacked(own))).all(axis=3) | (own == 0)).all(axis=2)
        for own, table in zip(calls, frequencies, strict=True)
    ]
    posterior = np.ones(len(vectors))
    for side in (np.flatnonzero(markers <= position), np.flatnonzero(markers > position)[::-1]):
        message = np.ones(len(vectors))
        for k, gap in zip(side, np.abs(np.diff(np.append(markers[side], position))), strict=True):
            r = (1 - np.exp(-gap / 50)) / 2
            message = (message * weights[k]) @ (r**flips * (1 - r) ** (len(meioses) - flips))
        posterior *= message
    same = (genes[:, :, None, :, None] == genes[:, None, :, None, :]).sum(axis=(3, 4)) / 2
    return np.tensordot(posterior / posterior.sum(), same, 1)


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize("typed_parents", [True, False])
def test_multipoint_sharing_equals_enumeration(name, typed_parents):
    shape = SHAPES[name]
    study = family_study(
        shape, individuals=24, lengths=(45.0,), spacing=15, marker_alleles=3, missing=0.2, typed_parents=typed_parents
    )
    (model, found), chromosome = shared(study, [22.0]), study.chromosomes[0]
    frequencies, pairs = (
        study.population.pedigree.frequencies_of(chromosome.markers, chromosome.calls),
        model.relatives.pairs,
    )
    for rows in list(study.population.pedigree.members.values())[:4]:
        expected = by_enumeration(shape, chromosome.calls[:, rows], frequencies, chromosome.positions, 22.0)
        own = np.isin(pairs[:, 0], rows)
        np.testing.assert_allclose(found[0, own], expected[tuple((pairs[own] - rows[0]).T)], atol=1e-9)


def test_the_papers_sharing_is_each_marker_alone_and_a_regression_between():
    study = family_study(sibship=2, spacing=20, marker_alleles=3)
    found = shared(study, [20, 25, 40], probabilities="flanking")[1]
    for k, position in ((0, 20), (2, 40)):
        alone = replace(study, chromosomes=(study.chromosomes[0].only(np.array([position // 20])),))
        np.testing.assert_allclose(found[k], shared(alone, [position])[1][0], atol=1e-5)
    correlation = np.exp(-np.abs(np.subtract.outer([20, 40], [20, 40, 25])) / 25)
    slopes = np.linalg.solve(correlation[:, :2], correlation[:, 2])
    np.testing.assert_allclose(found[1] - 0.5, slopes @ (found[[0, 2]] - 0.5), atol=1e-12)


def test_a_large_familys_approximation_is_close_to_the_exact_sharing(monkeypatch):
    study = family_study(sibship=6, individuals=120, spacing=5)
    exact = shared(study, [33.0])[1]
    monkeypatch.setattr(sharing, "MOST_BITS", 8)
    model, approximate = shared(study, [33.0])
    assert "too large for exact sharing" in model.warnings[-1]
    assert np.corrcoef(exact[0], approximate[0])[0, 1] > 0.98


@pytest.mark.parametrize("typed_parents", [True, False])
def test_sibships_of_fifty(typed_parents):
    study = family_study(sibship=50, individuals=400, typed_parents=typed_parents)
    peak = qtldesk.scan(study, "trait", step=10).peaks[0]
    assert peak.lod > 5 and abs(peak.position - 33) < 10


def test_the_fit_matches_a_likelihood_written_out_by_hand():
    study = family_study(HALF_SIBS, individuals=600)
    level = np.random.default_rng(5).normal(0, 0.8, len(study.population.pedigree.members)).repeat(len(HALF_SIBS))
    study = with_trait(study, "trait", study.trait("trait").values + level)
    fit = qtldesk.fit(study, "trait", [("1", 33)], fixed=True, family_environment=True, covariates=["sex"])
    model, found = shared(study, [33.0])
    size, count = len(HALF_SIBS), len(study.population.pedigree.members)
    qtl, (i, j) = np.tile(np.eye(size), (count, 1, 1)), model.relatives.pairs.T
    qtl[i // size, i % size, j % size] = qtl[i // size, j % size, i % size] = found[0]
    y, sex = (study.trait(name).values.reshape(count, size) for name in ("trait", "sex"))

    def loglik(p):
        v, r = (
            p[0] * qtl + p[1] * study.population.pedigree.relationships["1"] + p[2] + p[3] * np.eye(size),
            y - p[4] - p[5] * sex,
        )
        return -0.5 * (np.linalg.slogdet(2 * np.pi * v)[1].sum() + (r * np.linalg.solve(v, r[..., None])[..., 0]).sum())

    table = fit.to_frame()
    assert list(table.index) == ["Q1.variance", "polygenic", "family", "variance", "mean", "sex[male]"]
    point = table["estimate"].to_numpy()
    assert fit.loglik == pytest.approx(loglik(point)) == pytest.approx(-minimize(lambda p: -loglik(p), point).fun)
    covariance = np.linalg.inv(-hessian(loglik, point, np.full(6, 1e-3)))
    np.testing.assert_allclose(table["se"], np.diag(covariance) ** 0.5, rtol=0.01)
    slope = (np.eye(4)[0] - fit.r2) / point[:4].sum()
    assert fit.variances[0].share.se == pytest.approx((slope @ covariance[:4, :4] @ slope) ** 0.5, rel=0.01)


def test_a_variance_at_zero_has_a_profile_interval():
    study = family_study(sibship=2, individuals=300)
    scan = qtldesk.scan(study, "trait").curves[1]
    position = scan.positions[np.flatnonzero(scan.lrt == 0)[0]]
    study = replace(study, chromosomes=study.chromosomes[1:])
    fit, sharings = qtldesk.fit(study, "trait", [("2", position)], fixed=True), shared(study, [position])[1][0]
    part, y = fit.variances[0], study.trait("trait").values.reshape(-1, 4)[:, 2:]
    assert (part.variance.estimate, part.variance.se, fit.pointwise_p) == (0, None, 1)

    def minus_loglik(p):
        total, between = part.limit[0] + p[0] + p[1], part.limit[0] * sharings + p[0] / 2
        rotated = np.column_stack([y.sum(axis=1) - 2 * p[2], y[:, 0] - y[:, 1]]) / np.sqrt(2)
        spread = np.column_stack([total + between, total - between]) ** 0.5
        return -(multivariate_normal.logpdf((rotated / spread).ravel()).sum() - np.log(spread).sum())

    at_limit = -minimize(minus_loglik, [0.5, 0.5, y.mean()], bounds=[(0, None), (1e-6, None), (None, None)]).fun
    assert 2 * (fit.loglik - at_limit) == pytest.approx(3.8415, abs=0.002)


def test_the_regression_is_that_of_squared_differences_on_sharing():
    study = family_study(sibship=2, individuals=600)
    curve = qtldesk.scan(study, "trait", method="regression", step=0).curves[0]
    y, x = study.trait("trait").values.reshape(-1, 4), shared(study, [30])[1][0]
    (slope, _), covariance = np.polyfit(x, (y[:, 2] - y[:, 3]) ** 2, 1, cov=True)
    assert slope < 0 and curve.lrt[3] == pytest.approx(slope**2 / covariance[0, 0])


@pytest.mark.parametrize("options", [{}, {"method": "regression"}, {"next_markers": True}])
def test_simulated_maxima_are_those_of_whole_scans(options):
    study = family_study(sibship=3, individuals=300)
    maxima = qtldesk.permute(study, qtldesk.scan(study, "trait", step=4, **options), n=8).maxima
    model = VarianceComponents(trait="trait").bind(study).model
    theta = background_variances(model)
    for found, y in zip(maxima, null_traits(model, theta, 1, 0, 8), strict=True):
        np.testing.assert_allclose(np.sort(y), np.sort(model.y), atol=1e-9)
        values = np.full(len(study.individuals), np.nan)
        values[model.sample.rows] = y
        whole = lods(qtldesk.scan(with_trait(study, "trait", values), "trait", step=4, **options))
        assert found == pytest.approx(whole.max(), abs=0.01)


def test_a_family_environment_enters_the_regressions_threshold_and_fit_but_not_its_curve():
    study = family_study(HALF_SIBS, individuals=300)
    level = np.random.default_rng(5).normal(0, 2, len(study.population.pedigree.members)).repeat(len(HALF_SIBS))
    study = with_trait(study, "trait", study.trait("trait").values + level)
    plain = qtldesk.scan(study, "trait", method="regression", step=10)
    allowed = qtldesk.scan(study, "trait", method="regression", step=10, family_environment=True)
    np.testing.assert_array_equal(lods(plain), lods(allowed))
    assert (qtldesk.permute(study, plain, n=5).maxima != qtldesk.permute(study, allowed, n=5).maxima).any()
    assert allowed.settings.model.for_fit().family_environment


def test_refusals():
    pairs = family_study(sibship=2)
    for study, options, words in (
        (pairs, {"method": "em"}, "Use vc or regression"),
        (small_study(), {"method": "vc"}, "does not fit this data"),
        (pairs, {"family_environment": True}, "cannot be told from the polygenic"),
        (family_study(sibship=1), {}, "Too few relatives"),
    ):
        with pytest.raises(InputError, match=words):
            qtldesk.scan(study, "trait", **options)
