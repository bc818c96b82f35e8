"""Peaks are counted rightly, and intervals hold the QTL. Run with -s for the rows of the manual's table."""

import pytest

from tests.calibration import Cell, tally

pytestmark = pytest.mark.validation

ONE_QTL = (
    Cell("riself", 400, 0.5, 0.5),
    Cell("riself", 200, 1, 0.4),
    Cell("riself", 150, 1, 0.1),
    Cell("riself", 200, 1, 0.4, alone=True),
    Cell("f2", 200, 2, 0.08, alone=True),
    Cell("risib", 150, 5, 0.2),
    Cell("dh", 120, 10, 0.7),
    Cell("bc", 200, 10, 0.08),
    Cell("bc", 300, 20, 0.6),
    Cell("f2", 500, 2, 0.3),
    Cell("f2", 200, 2, 0.08),
    Cell("f2", 200, 0.5, 0.06),
    Cell("f3", 200, 5, 0.15),
    Cell("4way", 200, 2, 0.1),
    Cell("lines", 300, 5, 0.15),
    Cell("sibs", 600, 10, 0.5, method="vc"),
    Cell("f2", 200, 2, 0.1, x="QTL"),
    Cell("bc", 200, 5, 0.3, x="QTL"),
    Cell("f2", 200, 1, 0.4, method="hk"),
    Cell("bc", 200, 2, 0.15, method="np"),
    Cell("riself", 150, 1, 0.1, method="cim"),
    Cell("riself", 200, 1, 0.4, method="cim"),
    Cell("f2", 200, 2, 0.08, method="cim"),
    Cell("bc", 200, 10, 0.08, method="cim"),
    Cell("bc", 200, 20, 0.5, method="cim"),
)
TWO_QTL = (
    Cell("riself", 200, 1, 0.4, "two"),
    Cell("bc", 250, 2, 0.3, "two"),
    Cell("f2", 250, 2, 0.3, "two opposed"),
    Cell("riself", 200, 1, 0.4, "two", "cim"),
    Cell("bc", 250, 2, 0.3, "two", "cim"),
)
#: The data is mostly too weak to show that there are two, and the one peak then tends to lie between them.
UNRESOLVED = (Cell("f2", 200, 10, 0.2, "two"), Cell("bc", 250, 2, 0.3, "two close"))


def measured(cell):
    found = tally(cell, 200 if cell.cross == "sibs" else 500)
    print(f"\n| {cell} | {found} |")
    assert found.width_ratio <= 1.25
    return found


@pytest.mark.parametrize("cell", ONE_QTL, ids=str)
def test_one_qtl(cell):
    found = measured(cell)
    assert found.counted >= 0.93 * found.found
    assert found.coverage.min() >= 0.92


@pytest.mark.parametrize("cell", TWO_QTL, ids=str)
def test_two_linked_qtl(cell):
    found = measured(cell)
    assert found.counted >= 0.85 * found.found
    assert found.coverage.min() >= 0.92


@pytest.mark.parametrize("cell", UNRESOLVED, ids=str)
def test_two_qtl_that_show_as_one_are_warned_of(cell):
    """These cells miss the 92%. The warning is rare with one QTL, and common here."""
    found = measured(cell)
    lone = found.found - found.counted
    assert sum(found.warned) >= 0.3 * lone
