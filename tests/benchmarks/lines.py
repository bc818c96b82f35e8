"""Crosses among several lines: the dent maize set, and a partial diallel of 30 lines."""

import tracemalloc
from functools import partial

import numpy as np

import qtldesk
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.genetics.matings import Mating
from qtldesk.engine.models.interval_mapping import IntervalMapping
from qtldesk.engine.models.mixture.em import maximise
from qtldesk.engine.simulation.plan import Plan, PlannedQtl, PlannedTrait
from qtldesk.engine.simulation.simulate import simulate
from tests.benchmarks.harness import Figure, best_time, reference_data


def diallel(lines, individuals):
    """Each line is crossed with the next two in a ring."""
    families = tuple(Mating("f2", (f"L{k:02}", f"L{(k + gap) % lines:02}")) for k in range(lines) for gap in (1, 2))
    trait = PlannedTrait(qtl=(PlannedQtl("1", 40.0, alleles=tuple(np.sin(np.arange(lines)) / 2)),))
    return simulate(Plan(families=families, individuals=individuals, lengths=(100.0,) * 10, traits=(trait,)))


def iteration_time(lines, individuals):
    study = diallel(lines, individuals)
    model, chromosome = GenomeModel(study, IntervalMapping(trait="trait")), study.chromosomes[0]
    mixture, prior = model.regression_at(chromosome, 0).mixture, model.probabilities(chromosome).at(np.arange(31.0, 39))
    return best_time(lambda: maximise(mixture, prior, tolerance=-np.inf, max_iterations=20)) / 20 / len(prior)


def measure(folder):
    maize = qtldesk.read(reference_data() / "multicross/maize-eunam-dent/maize.zip", cross="dh")
    yield Figure(
        "EM scan, maize 841 x 1,937", best_time(partial(qtldesk.scan, maize, "mean_DtSILK"), 3), "s", at_most=5
    )
    scan = partial(qtldesk.scan, diallel(30, 3000), "trait")
    yield Figure("EM scan, 30 lines, 60 F2s, 3,000 individuals, 1,000 cM", best_time(scan, 1), "s")
    tracemalloc.start()
    scan()
    yield Figure("the same: peak of allocated memory", tracemalloc.get_traced_memory()[1] / 1e9, "GB", at_most=2)
    tracemalloc.stop()
    times = {(lines, n): iteration_time(lines, n) for lines in (10, 30) for n in (3000, 24_000)}
    each = {lines: (times[lines, 24_000] - times[lines, 3000]) / 21_000 for lines in (10, 30)}
    detail = f"({each[10] * 1e9:.0f} and {each[30] * 1e9:.0f} ns; a square law would give 9)"
    yield Figure(
        "an individual's cost per iteration, 30 over 10 lines", each[30] / each[10], "x", at_most=3, detail=detail
    )
