"""Design a cross, and teachers' files, by clicks."""

import csv

import numpy as np
import pyqtgraph as pg
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

import qtldesk
from qtldesk.engine.analyses.classroom.populations import POPULATIONS
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.prose import capitalised
from qtldesk.engine.core.run import finish
from qtldesk.formats.designs.reading import parse_design
from qtldesk.formats.writers.mystery import write_mysteries
from tests.support import small_study

LESSON = "Lesson: Größe\r\nPopulation: F2\r\nQTL: chr 2 at 30 cM, d = 0,5\r\nStep: Drücken Sie Scan.\r\n"


def designer(user):
    user.menu(user.window.menus.classroom, "Design a cross")
    user.wait()
    return user.dialog


def written(user, text, encoding="utf-8"):
    path = user.folder / "mine.txt"
    path.write_bytes(text.encode(encoding))
    return path


def designer_of(user, text):
    user.drop(written(user, text))
    return user.dialog


def slide(user, slider, key=Qt.Key.Key_PageUp):
    user.key(slider.handle, key)
    user.wait()


def test_sliders_and_clicks_change_the_sample(user):
    window = designer(user)
    before = window.shown.scan.peaks[0].lod
    slide(user, window.form.sliders["individuals"])
    assert window.shown.scan.n == 400
    assert window.shown.scan.peaks[0].lod > before
    user.click(window.plot.viewport(), window.plot.pixel_at(window.plot.genome.offsets["4"] + 70, 2))
    user.wait()
    assert {peak.chromosome for peak in window.shown.scan.peaks[:2]} == {"2", "4"}
    user.choose(window.qtl_form.partner, "Q1")
    assert "Q2 × Q1" in window.experiment.truth()


def test_every_population_and_a_hidden_truth(user):
    window = designer_of(user, "Population: bc\nIndividuals: 60\nChromosomes: 1\nLength: 30\nQTL: 1 at 10")
    for design in POPULATIONS.values():
        user.choose(window.form.population, capitalised(design.title))
        user.wait()
        assert window.problem.sentences == []
        assert window.threshold.lod > 0
    user.click(window.truth)
    user.press("Analyse it", window)
    assert user.workspace.study.can(Capability.RELATIVES)
    assert user.workspace.study.description == ""
    assert not user.workspace.teaching.shows_truth


def test_analysing_uncovers_the_main_window_and_keeps_the_design(user):
    window = designer(user)
    user.press("New sample", window)
    user.wait()
    experiment = window.experiment
    kind = type(window)
    user.press("Analyse it", window)
    assert not any(one.isVisible() for one in user.window.findChildren(kind))
    assert designer(user).experiment == experiment


def test_the_threshold_is_drawn_and_follows_the_genome(user):
    window = designer(user)
    first = window.threshold
    levels = [item.value() for item in window.plot.canvas.items if isinstance(item, pg.InfiniteLine) and not item.angle]
    assert levels == [first.lod]
    assert "10,000 permutations" in window.counting.text()
    user.press("New sample", window)
    user.wait()
    assert window.threshold is first
    slide(user, window.form.sliders["chromosomes"], Qt.Key.Key_End)
    assert window.threshold.lod > first.lod + 0.4


def test_a_lone_qtls_effect_matters(user):
    window = designer(user)
    heritability = window.form.sliders["heritability"]
    before = window.shown.scan.peaks[0].lod
    slide(user, window.qtl_form.additive, Qt.Key.Key_End)
    assert window.shown.scan.peaks[0].lod > 2 * before
    assert heritability.value == pytest.approx(4 * 0.15 / (4 * 0.15 + 0.85), abs=1e-3)
    user.press("Remove", window)
    assert heritability.value == 0
    assert not heritability.isEnabled()


def test_a_backcross_keeps_no_dominance_in_its_answer_key(user, monkeypatch):
    window = designer_of(user, "Population: f2\nChromosomes: 2\nQTL: 2 at 30, a = 1, d = 1")
    user.choose(window.form.population, "Backcross")
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(user.folder))
    window.students.setValue(3)
    user.press("Mystery data sets", window)
    user.wait()
    assert "Hand out the files" in window.notes.sentences[0]
    text = (user.folder / "mystery-answer-key.csv").read_text(encoding="utf-8-sig")
    key = list(csv.DictReader(text.splitlines()))
    assert "d =" not in text
    assert "true d" not in key[0]
    assert len({row["all true QTL"] for row in key}) == len(list((user.folder / "mystery").iterdir())) == 3

    # What the key promises is what the student's window shows.
    row = next(row for row in key if row["file"] == "student-02.csv")
    user.drop(user.folder / "mystery" / row["file"])
    user.scan()
    user.click_curve(row["chr"], float(row["peak cM"]))
    fit = user.workspace.picking.fit
    assert fit.qtl[0].position == pytest.approx(float(row["fitted cM"]), abs=0.05)
    assert fit.parameter("Q1.a").estimate == pytest.approx(float(row["a"]), rel=1e-3)
    assert fit.qtl[0].support == (float(row["1.5-LOD from"]), float(row["1.5-LOD to"]))


def test_the_key_for_linked_qtl_holds_what_a_click_on_each_row_shows(user):
    qtl = "QTL: 1 at 30, a = 1, d = 1\nQTL: 1 at 70, a = -1"
    design = parse_design(f"Population: F2\nIndividuals: 150\nChromosomes: 3\n{qtl}", "").experiment
    folder, key = finish(write_mysteries(design, 2, user.folder))
    rows = csv.DictReader(key.read_text(encoding="utf-8-sig").splitlines())
    user.drop(folder / "student-02.csv")
    user.scan()
    user.turn_to("Thresholds")
    user.press("Run permutations")
    user.wait()
    user.turn_to("Curves")
    table = user.bench.results.scans.peaks
    listed = [(row.subject[1].chromosome, row.subject[1].position) for row in table.source.rows]
    stayed = []
    for row in (row for row in rows if row["file"] == "student-02.csv"):
        user.click_cell(table, listed.index((row["chr"], float(row["peak cM"]))), 1)
        user.wait()
        fit = user.bench.peak.fit
        stayed.append(user.workspace.picking.pick.fixed)
        assert user.bench.peak.title.text() == f"Chromosome {row['chr']} at {row['fitted cM']} cM"
        assert fit.qtl[0].support == (float(row["1.5-LOD from"]), float(row["1.5-LOD to"]))
        for name in "ad":
            effect = fit.parameter(f"Q1.{name}")
            in_the_key = [float(row[name]), float(row[f"SE of {name}"])]
            assert [effect.estimate, effect.se] == pytest.approx(in_the_key, rel=1e-3)
    assert stayed == [False, True]  # the second lies on a slope of the curve


def test_planning_on_ones_own_map(user):
    user.open(small_study(spacing=7))
    window = designer(user)
    user.click(window.form.own_map)
    user.wait()
    np.testing.assert_allclose(
        window.shown.study.chromosomes[0].positions, user.workspace.study.chromosomes[0].positions
    )


def test_a_saved_design_opens_with_the_same_sample(user, monkeypatch):
    window = designer(user)
    slide(user, window.qtl_form.additive)
    saved = window.shown
    user.next_target = user.folder / "practical"
    user.press("Save design", window)
    user.press("New sample", window)
    slide(user, window.form.sliders["individuals"])
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(user.folder / "practical.txt"), ""))
    user.press("Open design", window)
    user.wait()
    assert window.experiment == saved.experiment
    assert (window.seed.value(), window.form.sliders["individuals"].value) == (1, 200)
    np.testing.assert_array_equal(window.shown.study.trait("trait").values, saved.study.trait("trait").values)


def test_a_files_values_survive_the_sliders(user):
    window = designer_of(user, "Population: bc\nIndividuals: 33\nMarkers: 0 7 31\nQTL: 1 at 10, a = 12.34")
    slide(user, window.form.sliders["missing"])
    experiment = window.experiment
    assert (experiment.individuals, experiment.maps, experiment.qtl[0].a) == (33, ((0, 7, 31),), 12.34)
    assert window.qtl_form.additive.value == 12.34
    assert window.form.own_map.isChecked()


@pytest.mark.parametrize(("encoding", "is_guessed"), [("utf-8-sig", False), ("cp1252", True)])
def test_a_dropped_lesson_begins(user, encoding, is_guessed):
    user.drop(written(user, LESSON, encoding))
    assert user.window.lesson.isVisible()
    assert user.window.lesson.text.text() == "Drücken Sie Scan."
    assert user.workspace.experiment.qtl[0].d == 0.5
    assert user.window.banner.isVisible() == is_guessed


def test_a_lesson_opens_from_either_menu(user, monkeypatch):
    path = str(written(user, LESSON))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (path, ""))
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([path], ""))
    for menu in (user.window.menus.classroom, user.window.menus.file):
        user.simulate(qtldesk.simulate(individuals=20))
        user.menu(menu, "Open")
        assert user.workspace.study.name == "Größe (simulated)"


def test_a_mistake_is_shown_with_its_line_and_changes_nothing(user):
    user.open(small_study())
    study = user.workspace.study
    user.drop(written(user, LESSON.replace("chr 2", "chr 9")))
    assert user.window.banner.message == "mine.txt, line 3: There is no chromosome 9: the design has 5."
    assert user.workspace.study is study
