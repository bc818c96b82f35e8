"""With no QTL, 5% of experiments should have a significant peak. Run with -s for the figures."""

import numpy as np
import pytest

import qtldesk
from tests.calibration import Cell
from tests.support import small_study, with_trait

pytestmark = pytest.mark.validation


def check_the_rate(name, studies, method):
    claims = []
    for seed, study in enumerate(studies):
        scan = qtldesk.scan(study, "trait", method=method, step=5)
        test = qtldesk.permute(study, scan, n=199 if study.population.key == "outbred" else 399, seed=seed, threads=1)
        claims.append(any(peak.significant for peak in test.peaks))
    print(f"\n{name}: {np.mean(claims):.1%} of {len(claims)}")
    assert abs(np.mean(claims) - 0.05) < 3 * np.sqrt(0.05 * 0.95 / len(claims))


@pytest.mark.parametrize(("cross", "method"), [("bc", "em"), ("f2", "em"), ("bc", "cim"), ("f2", "cim"), ("f2", "np")])
def test_five_percent_of_null_experiments_pass(cross, method):
    studies = (small_study(cross, a=0, individuals=100, missing=0.1, seed=seed) for seed in range(1500))
    check_the_rate(f"{cross}, {method}", studies, method)


@pytest.mark.parametrize(
    "cell",
    [
        Cell("riself", 100, 1, 0),
        Cell("4way", 100, 20, 0),
        Cell("lines", 150, 10, 0),
        Cell("bc", 100, 10, 0, x="beside"),
        Cell("f2", 100, 10, 0, x="beside"),
    ],
    ids=str,
)
def test_other_crosses_and_x(cell):
    check_the_rate(cell, (cell.experiment(seed)[0] for seed in range(600)), cell.method)


@pytest.mark.parametrize("method", ["vc", "regression"])
def test_skewed_traits_in_families(method):
    def skewed(seed):
        study = Cell("sibs", 300, 20, 0).experiment(seed)[0]
        return with_trait(study, "trait", np.exp(study.traits["trait"].values))

    check_the_rate(f"log-normal, {method}", map(skewed, range(400)), method)
