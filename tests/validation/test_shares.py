"""The share that `find` gives each of two linked QTL, against what is truly lost without it."""

import numpy as np
import pytest

import qtldesk
from tests.joint_support import joint_trial

pytestmark = pytest.mark.validation

PLACES = (20, 50)
#: Of the two QTL's codes, by Haldane's function.
CORRELATION = np.exp(-2 * 0.3)


@pytest.mark.parametrize("options", [{}, {"environment": "env"}], ids=["means", "joint"])
@pytest.mark.parametrize("effects", [(1.2, -0.65), (0.8, 0.65)], ids=["repulsion", "coupling"])
def test_linked_qtl_explain_what_is_lost_without_them(effects, options):
    a = np.array(effects)
    noise = 1 if options else 0.4 + 0.6 / 3
    truth = a**2 * (1 - CORRELATION**2) / (a @ a + 2 * a.prod() * CORRELATION + noise)
    shares = []
    for seed in range(40):
        qtl = [("1", place, size) for place, size in zip(PLACES, effects, strict=True)]
        study, _ = joint_trial(seed, qtl, lines=250, environments=3, lengths=(70.0,))
        rows = qtldesk.find(study, ["yield"], step=2, n=39, seed=seed, **options).to_dict()["qtl"]
        if len(rows) == 2:
            shares.append([row["r2"] for row in rows])
    print(f"\n{effects} {options}: {len(shares)} of 40; true {truth.round(3)}, mean {np.mean(shares, 0).round(3)}")
    assert len(shares) >= 34
    assert np.mean(shares, axis=0) == pytest.approx(truth, abs=0.025)
