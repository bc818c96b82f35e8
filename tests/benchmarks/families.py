"""Variance components in outbred families."""

from functools import partial

import qtldesk
from qtldesk.engine.simulation.plan import Plan
from qtldesk.engine.simulation.simulate import simulate
from tests.benchmarks.harness import Figure, best_time, reference_data


def measure(folder):
    for name in ("sibpairs", "sibships", "pedigrees"):
        study = qtldesk.read(reference_data() / f"simulated/{name}.ped")
        yield Figure(f"scan at 1 cM, {name}", best_time(partial(qtldesk.scan, study, "height")), "s", at_most=1)
    few, many, large = (
        best_time(partial(qtldesk.scan, simulate(Plan(sibship=size, individuals=size * count)), "trait"), 2)
        for size, count in ((4, 200), (4, 2000), (100, 5))
    )
    yield Figure(
        "2,000 over 200 sibships of four", many / few, "x", at_most=12, detail=f"({few:.2f} s and {many:.2f} s)"
    )
    yield Figure("five sibships of 100", large, "s")
