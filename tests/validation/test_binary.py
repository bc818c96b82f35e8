"""What the binary model calls significant, 95% and explained, against a known truth."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit

import qtldesk
from qtldesk.engine.genetics.crosses import CROSSES
from tests.support import small_study, with_trait

pytestmark = pytest.mark.validation

POSITION = 40.0


def sample(cross, individuals, spacing, mean, a, seed):
    """The QTL is a marker that is then taken away, so that the trait can be drawn from its true genotypes."""
    markers = np.union1d(np.arange(0.7, 100, spacing), [POSITION])
    study = small_study(cross, individuals=individuals, lengths=(100.0,), maps=(tuple(markers),), seed=seed)
    (chromosome,) = study.chromosomes
    is_qtl = chromosome.positions == POSITION
    codes = CROSSES[cross].design[CROSSES[cross].states[chromosome.calls[is_qtl][0]], 0]
    ill = np.random.default_rng([seed, 1]).random(individuals) < expit(mean + a * codes)
    return with_trait(replace(study, chromosomes=(chromosome.only(np.flatnonzero(~is_qtl)),)), "ill", ill)


@pytest.mark.parametrize(
    ("cross", "individuals", "spacing", "mean", "a"),
    [("bc", 250, 10, 0.0, 1.6), ("f2", 300, 2, -1.0, 1.2), ("riself", 200, 20, 0.5, 0.9)],
)
def test_intervals_cover_and_the_share_is_the_true_one(cross, individuals, spacing, mean, a):
    p = expit(mean + a * CROSSES[cross].design[:, 0])
    prevalence = CROSSES[cross].start @ p
    true_share = CROSSES[cross].start @ (p - prevalence) ** 2 / (prevalence * (1 - prevalence))
    rows = []
    for seed in range(400):
        study = sample(cross, individuals, spacing, mean, a, seed)
        peak = qtldesk.scan(study, "ill", trait_model="binary").peaks[0]
        fit = qtldesk.fit(study, "ill", [("1", peak.position)], trait_model="binary")
        (qtl,) = fit.qtl
        effect = fit.parameter("Q1.a")
        covers_effect = effect.se is not None and abs(effect.estimate - a) <= 1.96 * effect.se
        covers = [low <= POSITION <= high for low, high in (qtl.support, qtl.credible)]
        # Seeking the peak raises the share under any model, so its definition is checked at the true position.
        at_the_qtl = qtldesk.fit(study, "ill", [("1", POSITION)], trait_model="binary", fixed=True, step=20)
        rows.append([*covers, covers_effect, at_the_qtl.r2, fit.r2])
    support, credible, effect, share, at_the_peak = np.mean(rows, axis=0)
    print(f"\n{cross}: 1.5-LOD {support:.1%}, Bayes {credible:.1%}, a {effect:.1%}")
    print(f"share {true_share:.1%}: {share:.1%} at the QTL, {at_the_peak:.1%} at the peak")
    assert min(support, credible, effect) > 0.92
    assert share == pytest.approx(true_share, abs=0.02)


@pytest.mark.parametrize("mean", [0.0, -2.2])
def test_without_a_qtl_one_scan_in_twenty_is_significant(mean):
    claims = []
    for seed in range(400):
        study = sample("f2", 120, 20, mean, 0.0, seed)
        scan = qtldesk.scan(study, "ill", trait_model="binary", step=10)
        test = qtldesk.permute(study, scan, n=59, seed=seed, threads=1)
        claims.append(any(peak.significant for peak in test.peaks))
    print(f"\nprevalence {expit(mean):.0%}: {np.mean(claims):.1%} significant")
    assert 0.02 < np.mean(claims) < 0.08
