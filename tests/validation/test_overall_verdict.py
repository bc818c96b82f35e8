"""How often Liu and Zeng's overall verdict finds a QTL where there is none."""

import numpy as np
import pytest

import qtldesk
from qtldesk.engine.genetics.matings import Mating
from qtldesk.engine.simulation.plan import Plan
from qtldesk.engine.simulation.simulate import simulate
from tests.support import MIXED

DIALLEL = tuple(Mating("f2", tuple(pair)) for pair in ("AB", "AC", "BC"))
REPLICATES = 1000


@pytest.mark.validation
@pytest.mark.parametrize(
    ("families", "individuals"), [(DIALLEL, 150), (DIALLEL, 300), (MIXED, 350)], ids=["150", "300", "mixed"]
)
def test_at_one_position_the_error_rate_is_near_five_percent(families, individuals):
    overall = []
    unadjusted = []
    for seed in range(REPLICATES):
        study = simulate(Plan(families=families, individuals=individuals, lengths=(10.0,), seed=seed))
        fit = qtldesk.fit(study, "trait", [("1", 4)], fixed=True, step=10)
        overall.append(fit.overall_verdict().rejects)
        unadjusted.append(max(term.lrt for term in fit.terms) > 3.84)
    print(f"overall verdict {np.mean(overall):.1%}; with each test at 5%, {np.mean(unadjusted):.1%}")
    assert 0.02 < np.mean(overall) < 0.05 + 3 * np.sqrt(0.05 * 0.95 / REPLICATES)
