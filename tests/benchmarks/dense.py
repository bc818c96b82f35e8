"""Permutations of 200 selfed lines by 200,000 markers, whose cost should follow the number of distinct positions."""

from dataclasses import replace
from functools import partial

import numpy as np

import qtldesk
from qtldesk.engine.simulation.plan import Plan, PlannedQtl, PlannedTrait
from qtldesk.engine.simulation.simulate import simulate
from tests.benchmarks.harness import Figure, best_time

CHROMOSOMES = 10
MARKERS_ON_EACH = 20_000


def lines(positions_on_each):
    trait = PlannedTrait(qtl=(PlannedQtl("1", 40.0, 0.5),))
    spacing = 100 / (positions_on_each - 1)
    lengths = (100.0,) * CHROMOSOMES
    return simulate(
        Plan(cross="riself", individuals=200, lengths=lengths, spacing=spacing, missing=0.02, traits=(trait,))
    )


def with_tied_markers(chromosome):
    """Each marker is repeated at its own position."""
    repeated = chromosome.only(np.arange(len(chromosome.markers)).repeat(MARKERS_ON_EACH // len(chromosome.markers)))
    return replace(repeated, markers=tuple(f"{name}.{k}" for k, name in enumerate(repeated.markers)))


def measure(folder):
    sparse = lines(200)
    tied = replace(sparse, chromosomes=tuple(with_tied_markers(one) for one in sparse.chromosomes))
    qtldesk.permute(sparse, qtldesk.scan(sparse, "trait"), n=2)
    for name, study in (("at 2,000 positions", tied), ("all apart", lines(MARKERS_ON_EACH))):
        permute = partial(qtldesk.permute, study, qtldesk.scan(study, "trait"), threads=2)
        hundred = best_time(partial(permute, n=100), 1)
        yield Figure(f"100 EM permutations, 200,000 markers {name}", hundred, "s", at_most=15)
        yield Figure("1,000 over 100 of them", best_time(partial(permute, n=1000), 1) / hundred, "x", at_most=3)
