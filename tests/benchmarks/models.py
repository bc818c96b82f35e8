"""A model with ten QTL, and the two-dimensional scan beside R/qtl's scantwo."""

import tracemalloc
from functools import partial

import qtldesk
from qtldesk.engine.analyses.pairs.scan import run_pair_scan
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.core.run import finish
from qtldesk.engine.models.interval_mapping import IntervalMapping
from qtldesk.engine.simulation.plan import Plan, PlannedQtl, PlannedTrait
from qtldesk.engine.simulation.simulate import simulate
from tests.benchmarks.harness import Figure, best_time, ratio, rqtl_time, standard_sets


def measure(folder):
    qtl = [PlannedQtl(str(1 + k % 8), 25.0 + 46 * (k // 8) + 3 * k % 20, 0.45 * (-1) ** k, 0.2) for k in range(10)]
    traits = (PlannedTrait(qtl=tuple(qtl)),)
    study = simulate(Plan(individuals=500, lengths=(98.0,) * 20, spacing=7, missing=0.02, traits=traits))
    fit = partial(qtldesk.fit, study, "trait", [(one.chromosome, one.position) for one in qtl])
    yield Figure("10 QTL in an F2 of 500: refined, with errors and intervals", best_time(fit), "s", at_most=2)
    tracemalloc.start()
    bound = fit().pruning_bound
    yield Figure("the same: peak of allocated memory", tracemalloc.get_traced_memory()[1] / 1e9, "GB", at_most=1)
    tracemalloc.stop()
    yield Figure("the same: the most that pruning can move the LOD", bound, "")

    _, study, trait, autosomes, path = next(standard_sets(folder))
    settings = ScanSettings(model=IntervalMapping(trait=trait), step=5, chromosomes=tuple(autosomes))
    ours = best_time(lambda: finish(run_pair_scan(study, settings)), 3)
    theirs = rqtl_time(path, "scantwo(calc.genoprob(x, step = 5), pheno.col = 2, verbose = FALSE)", 1)
    yield ratio("two-dimensional scan by EM, hyper at 5 cM", ours, theirs, 10)
