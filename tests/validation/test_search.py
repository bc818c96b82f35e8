"""The search beside R/qtl's stepwiseqtl, and on data without QTL. Run with -s for the figures."""

import shutil
import subprocess

import numpy as np
import pytest

from qtldesk.engine.analyses.search.penalties import Penalties
from qtldesk.engine.analyses.search.search import run_search, run_steps
from qtldesk.engine.analyses.search.settings import SearchSettings
from qtldesk.engine.core.run import finish
from qtldesk.engine.models.interval_mapping import IntervalMapping
from qtldesk.engine.simulation.plan import Plan, PlannedEpistasis, PlannedQtl, PlannedTrait
from qtldesk.engine.simulation.simulate import simulate
from tests.calibration import Cell
from tests.support import saved

pytestmark = pytest.mark.validation
MODEL = IntervalMapping(trait="trait")
PENALTIES = {"bc": Penalties(2.3, None, 1.2, 2.9), "f2": Penalties(3.0, None, 2.3, 5.0)}
STEPWISE = """
    suppressMessages(library(qtl)); options(warn = -1)
    invisible(capture.output(x <- read.cross("csv", file = "{path}", estimate.map = FALSE)))
    x <- calc.genoprob(x, step = 2, error.prob = 1e-4)
    found <- stepwiseqtl(x, pheno.col = "trait", method = "hk", max.qtl = 7, verbose = FALSE,
                         penalties = c({p.main}, {p.heavy}, {p.light}))
    cat(attr(found, "pLOD"))
"""


def some_model(seed):
    """Two to four QTL on five chromosomes. In two sets of three a pair interacts, and in one the second only does."""
    random, cross = np.random.default_rng([seed, 11]), ("bc", "f2")[seed % 2]
    unit, count = {"bc": 1.0, "f2": 0.7}[cross], random.integers(2, 5)
    effects = unit * random.uniform(0.45, 0.9, count) * random.choice([-1, 1], count)
    effects[1] *= seed % 3 != 2
    places = zip(random.integers(1, 6, count), random.uniform(0, 100, count), effects, strict=True)
    qtl = tuple(PlannedQtl(str(chromosome), position, a) for chromosome, position, a in places)
    pairs = (PlannedEpistasis(0, 1, 1.5 * unit**2),) * bool(seed % 3)
    trait = PlannedTrait(qtl=qtl, epistasis=pairs)
    return simulate(Plan(cross=cross, individuals=250, lengths=(100.0,) * 5, spacing=5, traits=(trait,), seed=seed))


@pytest.mark.skipif(shutil.which("Rscript") is None, reason="It needs R/qtl.")
def test_the_search_scores_as_well_as_stepwiseqtl(tmp_path):
    margins = []
    for seed in range(30):
        study = some_model(seed)
        penalties = PENALTIES[study.population.key]
        ours = max(step.score for step in finish(run_steps(study, SearchSettings(model=MODEL), penalties)).steps)
        script = STEPWISE.format(path=saved(study, tmp_path).as_posix(), p=penalties)
        theirs = subprocess.run(["Rscript", "-e", script], capture_output=True, text=True, check=True).stdout
        margins.append(ours - float(theirs))
    print("\nOur score less stepwiseqtl's:", np.sort(margins).round(2))
    assert np.count_nonzero(np.array(margins) >= -0.3) >= 28


@pytest.mark.parametrize(
    "cell", [Cell("bc", 150, 10, 0), Cell("f2", 150, 10, 0, x="beside"), Cell("bc", 150, 10, 0, x="beside")], ids=str
)
def test_the_search_claims_a_qtl_in_five_percent_of_null_experiments(cell):
    """The first experiment's penalties serve all, since they hardly vary."""
    experiments, first = 300, finish(run_search(cell.experiment(0)[0], SearchSettings(model=MODEL)))
    searches = (run_steps(cell.experiment(seed)[0], first.settings, first.penalties) for seed in range(experiments))
    claims = sum(bool(finish(search).fit.qtl) for search in searches)
    print(f"\n{cell}: {claims / experiments:.1%}")
    assert abs(claims / experiments - 0.05) < 3 * np.sqrt(0.05 * 0.95 / experiments)
