"""With no QTL, 5% of experiments should pass their own 5% threshold."""

import numpy as np
import pytest

import qtldesk
from tests.support import small_study

pytestmark = pytest.mark.validation
EXPERIMENTS = 1500


@pytest.mark.parametrize(("cross", "method"), [("bc", "em"), ("f2", "em"), ("bc", "cim"), ("f2", "cim"), ("f2", "np")])
def test_five_percent_of_null_experiments_pass(cross, method):
    passed = 0
    for seed in range(EXPERIMENTS):
        study = small_study(cross, a=0, individuals=100, missing=0.1, seed=seed)
        scan = qtldesk.scan(study, "trait", method=method, step=5)
        passed += scan.peaks[0].lod > qtldesk.permute(study, scan, n=400, seed=seed, threads=1).thresholds[0.05]
    print(f"{cross}, {method}: {passed / EXPERIMENTS:.1%}")
    assert abs(passed / EXPERIMENTS - 0.05) < 3 * np.sqrt(0.05 * 0.95 / EXPERIMENTS)
