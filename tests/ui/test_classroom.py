"""The classroom's tools and lessons, by clicks."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

import qtldesk
from qtldesk.engine.analyses.classroom.populations import POPULATIONS
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.prose import capitalised
from tests.support import small_study


def tool(user, text):
    user.menu(user.window.menus.classroom, text)
    user.wait()
    return user.dialog


def lesson(user, number):
    user.menu(user.window.menus.help, f"Lesson {number}")
    user.scan()
    return user.workspace.scans.current.peaks[0]


def numbers_by_heading(table, row):
    headings, *rows = table.cells()
    return {heading: float(cell.strip("%")) for heading, cell in zip(headings[1:], rows[row][1:], strict=True)}


def test_design_a_cross(user, monkeypatch):
    window = tool(user, "Design a cross")
    before = window.shown.scan.peaks[0].lod
    user.key(window.form.sliders["individuals"].handle, Qt.Key.Key_PageUp)
    user.wait()
    assert window.shown.scan.n == 400
    assert window.shown.scan.peaks[0].lod > before
    user.click(window.plot.viewport(), window.plot.pixel_at(window.plot.genome.offsets["4"] + 70, 2))
    user.wait()
    assert {peak.chromosome for peak in window.shown.scan.peaks[:2]} == {"2", "4"}
    user.choose(window.qtl_form.partner, "Q1")
    assert "Q2 × Q1" in window.experiment.truth()

    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(user.folder))
    window.students.setValue(3)
    user.press("Mystery data sets", window)
    user.wait()
    key = (user.folder / "mystery-answer-key.csv").read_text(encoding="utf-8-sig").splitlines()[1:]
    assert len({line.split(",", 4)[4] for line in key}) == len(list((user.folder / "mystery").iterdir())) == 3
    peak = qtldesk.scan(qtldesk.read(user.folder / "mystery/student-02.csv"), "trait").peaks[0]
    assert f"on chr {peak.chromosome} " in key[1]

    for design in POPULATIONS.values():
        user.choose(window.form.population, capitalised(design.title))
        user.wait()
        assert window.problem.sentences == []
    user.click(window.truth)
    user.press("Analyse it", window)
    assert user.workspace.study.can(Capability.RELATIVES)
    assert user.workspace.study.description == ""


def test_planning_on_ones_own_map(user):
    user.open(small_study(spacing=7))
    window = tool(user, "Design a cross")
    user.click(window.form.own_map)
    user.wait()
    np.testing.assert_allclose(
        window.shown.study.chromosomes[0].positions, user.workspace.study.chromosomes[0].positions
    )


def test_repeat_the_experiment_of_the_fourth_lesson(user):
    user.click_curve("1", lesson(user, 4).position)
    qtl = user.workspace.picking.fit.qtl[0]
    assert qtl.support[0] < 33 < qtl.support[1]
    assert not qtl.wald[0] < 33 < qtl.wald[1]
    user.menu(user.window.menus.classroom, "Repeat the experiment")
    window = user.dialog
    window.count.setValue(80)
    user.press("Run", window)
    # The replicates are numbered, so the first of each size are the same however many more have arrived.
    enough = 25
    user.wait_until(lambda: len(window.lods) == 7 and min(map(len, window.lods.values())) >= enough)
    user.press("Stop", window)

    position, effect = (numbers_by_heading(window.table, row) for row in (0, 1))
    assert position["Mean SE"] < 0.7 * position["SD"]
    assert effect["Mean SE"] == pytest.approx(effect["SD"], rel=0.2)
    assert effect["Mean if significant"] > 1.15
    assert "overstate" in window.headline.text()
    power = [np.mean(np.array(lods[:enough]) > 3) for lods in window.lods.values()]
    assert power[0] < 0.1 < power[3] < 0.9 < power[-1]
