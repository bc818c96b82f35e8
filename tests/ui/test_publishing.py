"""Figures, tables, reports and commands."""

import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from PySide6.QtGui import QImage

from qtldesk.ui.kit.figures import figure_bytes
from qtldesk.ui.kit.offer import figures_in
from qtldesk.ui.kit.theme import DARK, LIGHT, colours, theme
from qtldesk.ui.shell.driving import painted
from tests.project.file_support import VERSION_1
from tests.support import command_json, small_study

NAME = "=SUM(A1) <b>x</b>; $(y) 'z'"
ROOT = Path(__file__).parents[2]


@pytest.fixture
def scanned(user):
    study = small_study()
    trait = study.trait("trait")
    user.open(replace(study, traits={NAME: replace(trait, name=NAME, values=trait.values - 10)}))
    user.scan()
    user.click_curve("1", 33)
    return user


def test_a_png_has_its_size_and_resolution_and_is_on_white(scanned):
    theme().set_mode("dark")
    width = scanned.plot.width()
    scanned.menu(scanned.window.menus.file, "Export a figure")
    scanned.dialog.form.across.setValue(127)
    scanned.dialog.form.resolution.setValue(600)
    scanned.next_target = scanned.folder / "figure.png"
    scanned.press("Export", scanned.dialog)
    image = QImage(str(scanned.next_target))
    assert image.width() == 3000
    assert round(image.dotsPerMeterX() * 0.0254) == 600
    assert image.pixelColor(2, 2).name() == "#ffffff"
    assert painted(image, LIGHT.curves[0]) > 8 * 3000  # no hairline
    assert colours() is DARK
    assert scanned.plot.width() == width


def test_svg_and_pdf_are_vectors(scanned):
    figures = figures_in(scanned.window)
    assert len(figures) == 3
    for figure in figures:
        svg, pdf = (figure_bytes(figure, kind, 170, 85) for kind in ("svg", "pdf"))
        tags = {element.tag.rpartition("}")[2] for element in ElementTree.fromstring(svg).iter()}
        assert "text" in tags
        assert tags & {"path", "polyline"}
        assert "image" not in tags
        assert b"non-scaling" not in svg
        assert b"/Font" in pdf
        assert b"/Subtype /Image" not in pdf


def test_tables_keep_names_as_text_and_numbers_as_numbers(scanned):
    scanned.press("Table and genotypes")
    table = scanned.bench.data.views.table
    for name in ("t.xlsx", "t.csv"):
        scanned.next_target = scanned.folder / name
        scanned.menu(table, "Export table")
        scanned.wait()
    values = scanned.workspace.study.trait(NAME).values
    assert values.min() < 0
    sheet = openpyxl.load_workbook(scanned.folder / "t.xlsx").active
    assert sheet["B1"].value == NAME
    assert sheet["B1"].data_type == "s"
    assert sheet["A2"].value == "1"
    assert [cell.value for cell in sheet["B"][1:]] == pytest.approx(values)
    heading, *lines = (scanned.folder / "t.csv").read_text(encoding="utf-8-sig").splitlines()
    assert heading.startswith("ID,'=SUM")
    assert [float(line.split(",")[1]) for line in lines] == pytest.approx(values)


def test_the_report_is_self_contained_and_says_what_was_done(scanned):
    scanned.window.options.step.setValue(2)
    scanned.choose(scanned.window.toolbar.method, "Composite")
    scanned.scan()
    scanned.workspace.thresholds.start(scanned.workspace.scans.current, 60)
    scanned.wait()
    html = scanned.save("Write a report", "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;x" in html
    assert "<b>" not in html
    assert set(re.findall(r'(?:src|href)="(\w+)', html)) == {"data"}
    for words in ("every 2 cM", "from 60 permutations", "Zeng ZB (1994)", scanned.estimates()["Additive a"][1]):
        assert words in html
    assert "Haley" not in html
    assert scanned.save("Write a report", "report.pdf").read_bytes().count(b"/Subtype /Image") >= 4


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("cross", ("Model of", "Pairs of positions", "All traits", "Linkage from D1M4", "Steps of")),
        ("lines", ("Liu Y",)),
        ("families", ("Xu S", "Polygenic")),
    ],
)
def test_the_report_command(tmp_path, kind, words):
    arguments = "report", VERSION_1 / f"first-{kind}.qtldesk", "--out", tmp_path / "report.html"
    done = subprocess.run([sys.executable, "-m", "qtldesk", *arguments], capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0, done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    assert all(word in (tmp_path / "report.html").read_text(encoding="utf-8") for word in words)


def test_a_copied_command_repeats_the_analysis(scanned):
    scanned.choose(scanned.window.toolbar.method, "Composite")
    scanned.window.options.controls["window"].widget.setValue(15)
    scanned.scan()
    scanned.click_curve("1", 33)
    words = scanned.copy_command("The picked peak")
    assert command_json(*words)["parameters"] == scanned.workspace.picking.fit.to_dict()["parameters"]
