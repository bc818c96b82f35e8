"""Later generations: thresholds, intervals, standard errors and checks against a known truth. Run with -s."""

from dataclasses import replace

import numpy as np
import pytest

import qtldesk
from tests.breeding import WITH_X, lines_with_bred_x, with_bred_x
from tests.calibration import Cell, tally
from tests.support import small_study
from tests.validation.test_error_rates import check_the_rate

pytestmark = pytest.mark.validation


@pytest.mark.parametrize(
    "cell",
    [Cell("f6", 200, 10, 0), Cell("bc2f4", 200, 10, 0), Cell("bc3f2", 100, 10, 0), Cell("ail8", 150, 5, 0)],
    ids=str,
)
def test_five_percent_of_null_experiments_pass(cell):
    check_the_rate(cell, (cell.experiment(seed)[0] for seed in range(400)), cell.method)


@pytest.mark.parametrize("name", ["4way", "bc2", "ail6"])
def test_five_percent_pass_with_an_x_and_heavier_males(name):
    studies = (with_bred_x(name, a=0, individuals=120, seed=seed) for seed in range(400))
    check_the_rate(f"{name} with X", studies, "em")


@pytest.mark.parametrize("families", [WITH_X, ("f3 CD", *WITH_X[:3])], ids=["six", "one selfed"])
def test_five_percent_pass_with_an_x_among_several_lines(families):
    """Each sex of each family has a mean of its own. X is judged by itself too, where it takes the whole 5%."""
    studies = [lines_with_bred_x(families, size=40, seed=seed) for seed in range(400)]
    check_the_rate(f"{len(families)} families with X", studies, "hk")
    alone = (replace(study, chromosomes=study.chromosomes[-1:]) for study in studies)
    check_the_rate(f"{len(families)} families, X alone", alone, "em")


def test_two_standard_errors_hold_the_lines_effects_on_x():
    truth = {"a[A in females]": 1.0, "a[B in females]": -1.0, "d[A,B in females]": 0.5, "a[B in males]": 1.0}
    held = []
    for seed in range(300):
        effects = {"females": (1, -1, 0, 0), "males": (0, 1, -1, 0), "d": 0.5}
        study = lines_with_bred_x(("f2 ABs", "f2 BCs", "bc ABB"), size=100, seed=seed, **effects)
        fit = qtldesk.fit(study, "trait", [("X", 30)], fixed=True)
        found = {name: fit.parameter(f"Q1.{name}") for name in truth}
        held.append([abs(one.estimate - truth[name]) < 1.96 * one.se for name, one in found.items()])
    print(f"\nEffects on X within 1.96 SE in {np.mean(held, axis=0).round(3)}")
    assert np.mean(held, axis=0).min() >= 0.91


@pytest.mark.parametrize(
    "cell",
    [
        Cell("f5", 200, 5, 0.15),
        Cell("f7", 200, 1, 0.4),
        Cell("bc2", 200, 5, 0.15),
        Cell("bc2f4", 250, 10, 0.2),
        Cell("bc3f2", 200, 2, 0.2),
        Cell("bc1dh", 150, 5, 0.2),
        Cell("ail8", 300, 2, 0.15),
    ],
    ids=str,
)
def test_intervals_hold_the_qtl(cell):
    found = tally(cell, 400)
    print(f"\n| {cell} | {found} |")
    assert found.counted >= 0.93 * found.found
    assert found.coverage.min() >= 0.92


@pytest.mark.parametrize("name", ["f4", "bc1f3", "ail8"])
def test_two_standard_errors_hold_the_effects(name):
    held = []
    for seed in range(300):
        fit = qtldesk.fit(small_study(name, d=0.5, individuals=300, spacing=5.0, seed=seed), "trait", [("1", 33)])
        pairs = ((fit.parameter("Q1.a"), 1.0), (fit.parameter("Q1.d"), 0.5))
        held.append([abs(found.estimate - size) < 1.96 * found.se for found, size in pairs])
    print(f"\n{name}: a and d within 1.96 SE in {np.mean(held, axis=0).round(3)}")
    assert np.mean(held, axis=0).min() >= 0.91


@pytest.mark.parametrize("name", ["f6", "bc3", "bc2f4", "bc3f2", "ail8"])
def test_sound_calls_are_seldom_doubted(name):
    studies = (
        small_study(name, a=0, individuals=200, lengths=(100.0,) * 5, spacing=(2.0, 20.0)[seed % 2], seed=seed)
        for seed in range(100)
    )
    doubted = [bool(qtldesk.info(study).findings) for study in studies]
    print(f"\n{name}: a finding in {np.mean(doubted):.0%}")
    assert np.mean(doubted) <= 0.08
