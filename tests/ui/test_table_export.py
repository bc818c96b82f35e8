"""Exporting the table in view, without a click on it."""

import csv

import numpy as np
import pytest

from tests.engine.test_find import three_traits
from tests.support import small_study


def exported(user):
    """The columns of the file that the Edit menu writes, by their headings."""
    user.next_target = user.folder / "table.csv"
    user.menu(user.window.menus.edit, "Export table")
    user.wait()
    with user.next_target.open(encoding="utf-8-sig", newline="") as file:
        return {heading: cells for heading, *cells in zip(*csv.reader(file), strict=True)}


def numbers(cells):
    return [float(cell) for cell in cells]


def test_the_peaks_have_every_digit_and_a_column_for_each_end_of_an_interval(user):
    user.open(small_study())
    user.scan()
    peaks = sorted(user.workspace.scans.current.peaks, key=lambda peak: -peak.lod)
    table = exported(user)
    assert numbers(table["LOD"]) == [peak.lod for peak in peaks]
    ends = zip(numbers(table["1.5-LOD interval from"]), numbers(table["1.5-LOD interval to"]), strict=True)
    assert list(ends) == [tuple(peak.support) for peak in peaks]


def test_each_tab_of_the_qtl_table_exports_its_own(user):
    user.open(three_traits())
    user.workspace.thresholds.count = 59
    user.window.options.step.setValue(5)
    user.menu(user.window.menus.analyse, "Find all QTL")
    user.wait()
    page = user.bench.results.found
    qtl = [row.subject[1] for row in page.table.source.rows]
    table = exported(user)
    assert table["QTL"] == [one.name for one in qtl]
    assert numbers(table["1.5-LOD interval to"]) == [one.peak.support[1] for one in qtl]
    user.turn_to("Traits", page.tabs.tabBar())
    assert exported(user)["Trait"] == list(user.workspace.study.scannable_traits)


def test_the_summary_of_the_traits_is_not_rounded(user):
    user.open(three_traits())
    user.menu(user.window.menus.data, "Summary of the traits")
    user.wait()
    table = exported(user)
    values = [user.workspace.study.trait(name).values for name in table["Trait"]]
    assert numbers(table["SD"]) == pytest.approx([np.nanstd(one, ddof=1) for one in values], rel=1e-14)


def test_the_data_keeps_every_digit_of_a_transformed_trait(user):
    user.open(small_study())
    user.workspace.transform("log", ["trait"])
    user.wait()
    user.press("Table and genotypes")
    name, trait = list(user.workspace.study.traits.items())[-1]
    assert name != "trait"
    assert numbers(exported(user)[name]) == trait.values.tolist()
