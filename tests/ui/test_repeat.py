"""Repeat the experiment, by clicks. Its sentences are tested in tests/engine/test_repetition.py."""

import pyqtgraph as pg
import pytest

import qtldesk
from qtldesk.ui.classroom.designer import DesignWindow
from qtldesk.ui.classroom.repeat import RepeatWindow
from tests.support import small_study

GHOST = "Chromosomes: 1\nIndividuals: 300\nQTL: 1 at 30\nQTL: 1 at 70\nHeritability: 35%"


def begin(user, design):
    path = user.folder / "lesson.txt"
    path.write_text(f"Lesson: Mine\nPopulation: backcross\n{design}\nStep: Press Scan.", encoding="utf-8")
    user.drop(path)


def repeat(user, count=20):
    user.menu(user.window.menus.classroom, "Repeat the experiment")
    window = user.dialog
    window.count.setValue(count)
    user.press("Run", window)
    user.wait()
    assert window.problem.sentences == []
    return window


def rules(plot):
    return sorted(item.value() for item in plot.canvas.items if isinstance(item, pg.InfiniteLine))


def numbers_by_heading(table, row):
    headings, *rows = table.cells()
    return {heading: float(cell.strip("%")) for heading, cell in zip(headings[1:], rows[row][1:], strict=True)}


def test_a_small_qtl_is_counted_at_the_designs_own_threshold(user):
    begin(user, "Chromosomes: 1\nMarker spacing: 20\nQTL: 1 at 33\nHeritability: 6%\nSeed: 7")
    window = repeat(user, 100)
    assert window.threshold.lod == pytest.approx(1.49, abs=0.06)
    assert f"LOD {window.threshold.lod:.2f}" in window.counting.text()
    assert "Winner’s curse" in window.headline.text()
    position, effect = (numbers_by_heading(window.table, row) for row in (0, 1))
    assert position["Mean SE"] < 0.7 * position["SD"]
    assert effect["Mean SE"] == pytest.approx(effect["SD"], rel=0.2)
    assert effect["Mean if significant"] > effect["Mean"] + 0.05
    power = {size.individuals: size.share for size in window.power.sizes}
    assert list(power) == [50, 100, 150, 200, 300, 400, 600]
    assert power[50] < 0.35 < 0.7 < power[200] < 0.9 < power[600]
    assert f"Power: {power[200]:.0%} of 100" in window.headline.text()
    assert len({size.threshold for size in window.power.sizes}) == 7


def test_linked_qtl_are_drawn_and_named(user):
    begin(user, GHOST)
    window = repeat(user)
    assert rules(window.positions) == [30, 70]
    assert "takes in Q2" in window.headline.text()
    user.choose(window.qtl, "Q2")
    assert window.headline.text() == ""
    user.wait()
    assert "takes in Q1" in window.headline.text()
    assert numbers_by_heading(window.table, 0)["Truth"] == 70


def test_qtl_on_other_chromosomes_are_drawn_too(user):
    begin(user, "Chromosomes: 3\nIndividuals: 60\nQTL: 1 at 30\nQTL: 3 at 70")
    window = repeat(user)
    assert rules(window.positions) == [30, window.positions.genome.offsets["3"] + 70]


def test_without_a_qtl_it_counts_false_positives(user):
    begin(user, "Chromosomes: 2\nIndividuals: 60")
    window = repeat(user)
    assert window.headline.text().startswith("False positives")
    assert "heritability" not in window.about.text()
    assert rules(window.effects) == [window.threshold.lod]
    assert rules(window.positions) == []
    assert not window.table.isVisible()


def test_the_menu_repeats_the_lesson_and_the_designer_its_own_design(user):
    user.menu(user.window.menus.classroom, "Design a cross")
    designer = user.dialog
    begin(user, GHOST)
    user.menu(user.window.menus.classroom, "Repeat the experiment")
    assert user.dialog.experiment == user.workspace.experiment != designer.experiment
    assert "“Mine (simulated)”: backcross, 300 individuals" in user.dialog.about.text()
    user.press("Repeat the experiment", designer)
    assert user.dialog.experiment == designer.experiment
    assert "your design" in user.dialog.about.text()


def test_a_designed_sample_can_be_repeated_until_other_data_opens(user):
    user.menu(user.window.menus.classroom, "Design a cross")
    designer = user.dialog
    user.wait()
    user.press("Analyse it", designer)
    user.menu(user.window.menus.classroom, "Repeat the experiment")
    assert user.dialog.experiment == designer.experiment
    user.open(small_study())
    user.menu(user.window.menus.classroom, "Repeat the experiment")
    assert "no design to draw new samples from" in user.dialog.text.text()


def test_data_without_a_design_leads_to_a_designer_of_its_kind(user):
    user.simulate(qtldesk.simulate("sibpairs", individuals=60, chromosomes=1))
    user.menu(user.window.menus.classroom, "Repeat the experiment")
    assert not user.window.findChildren(RepeatWindow)
    user.press("Design a cross", user.dialog)
    assert isinstance(user.dialog, DesignWindow)
    assert (user.dialog.experiment.population, user.dialog.experiment.individuals) == ("sibpairs", 60)


def test_sib_pairs(user):
    path = user.folder / "sibs.txt"
    path.write_text("Population: sib pairs\nIndividuals: 40\nChromosomes: 1\nLength: 20\nQTL: 1 at 10")
    user.drop(path)
    user.press("Analyse it", user.dialog)
    window = repeat(user)
    assert "simulated without a QTL" in window.counting.text()
    assert [row[0] for row in window.table.cells()[1:]] == ["position", "QTL variance"]
