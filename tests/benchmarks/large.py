"""A very large cross, opened, checked and scanned in the window."""

from tests.benchmarks.harness import Figure, simulated_f2
from tests.benchmarks.window import probe
from tests.support import saved


def measure(folder):
    small, large = (probe(folder, saved(simulated_f2(2000, markers), folder)) for markers in (2000, 20_000))
    yield Figure("peak memory, 2,000 x 20,000", large["memory"], "GB", at_most=2)
    before, after = (run["opened"] - run["window"] + run["scan"] for run in (small, large))
    detail = f"({before:.1f} s and {after:.1f} s; checks done after {large['checked']:.0f} s)"
    yield Figure("time to open and scan, 20,000 over 2,000 markers", after / before, "x", at_most=12, detail=detail)
