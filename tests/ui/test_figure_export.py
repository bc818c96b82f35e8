"""Exporting a figure from its preview."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest

from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.ui.kit import figures
from qtldesk.ui.kit.icons import icon_family
from qtldesk.ui.kit.offer import figures_in
from qtldesk.ui.kit.theme import LIGHT, colours
from tests.engine.test_find import three_traits
from tests.support import small_study

#: Every system has one of these.
COMMON_FONTS = ("DejaVu Serif", "Times New Roman", "Liberation Serif", "DejaVu Sans", "Liberation Sans")


def find_threshold(user):
    user.workspace.thresholds.start(user.workspace.scans.current, 40)
    user.wait()
    return user.workspace.scans.current.test.regions[0].threshold()


@pytest.fixture
def scanned(user):
    user.open(small_study())
    user.scan()
    find_threshold(user)
    return user


def open_export(user, figure=""):
    user.menu(user.window.menus.file, "Export a figure")
    form = user.dialog.form
    if figure and not form.chosen.accessibleName().startswith(figure):
        user.choose(form.figure, figure)
    return form


def preview(user):
    user.wait_until(lambda: user.dialog.is_up_to_date and not user.dialog.preview.image.isNull())
    return user.dialog.preview.image


def export(user, kind):
    user.choose(user.dialog.form.kind, kind.upper())
    user.next_target = user.folder / f"figure.{kind}"
    user.press("Export", user.dialog)
    return user.next_target.read_bytes()


def texts_of(svg):
    return [element.text for element in ElementTree.fromstring(svg).iter() if element.tag.endswith("}text")]


def pixels_of(image):
    """(rows, columns, 3)."""
    image = image.convertToFormat(QImage.Format.Format_RGB32)
    return np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3].astype(int)


def is_grey(png):
    """Even grey type may have slightly coloured edges."""
    return np.ptp(pixels_of(QImage.fromData(png)), axis=2).max() <= 2


def untick(user, name):
    names = user.dialog.form.chromosomes.list
    user.tick(names, names.row(names.findItems(name, Qt.MatchFlag.MatchExactly)[0]))


def test_the_file_is_what_the_preview_shows(scanned):
    form = open_export(scanned)
    QTest.keyClicks(form.title, "Height")
    before = preview(scanned)
    scanned.choose(form.statistic, "LRT")
    shown = preview(scanned)
    saved = QImage.fromData(export(scanned, "png"))
    assert saved.width() / saved.height() == pytest.approx(shown.width() / shown.height(), rel=0.01)

    def difference(image):
        """The largest, once both are so coarse that their resolutions no longer matter."""
        smooth = Qt.AspectRatioMode.IgnoreAspectRatio, Qt.TransformationMode.SmoothTransformation
        first, second = (pixels_of(one.scaled(100, 50, *smooth)) for one in (image, saved))
        return np.abs(first - second).max()

    assert difference(shown) < 30 < difference(before)


def test_each_choice_reaches_the_file(scanned):
    lrt = scanned.workspace.scans.current.test.regions[0].threshold() * LRT_PER_LOD
    form = open_export(scanned)
    QTest.keyClicks(form.title, "Height <i>& more")
    scanned.choose(form.statistic, "LRT")
    form.top.setValue(510)
    form.across.setValue(85)
    assert form.family.findText(icon_family()) == -1
    family = next(name for name in COMMON_FONTS if form.family.findText(name) > 0)
    form.family.setCurrentText(family)
    scanned.press("None", form)
    scanned.tick(form.chromosomes.list, 1)
    svg = export(scanned, "svg")
    texts = texts_of(svg)
    assert {"Height <i>& more", "LRT", "Position on chromosome 2 (cM)", f"5% threshold, LRT {lrt:.2f}"} <= set(texts)
    assert "400" in texts
    assert not any("LOD" in text for text in texts)
    root = ElementTree.fromstring(svg)
    assert float(root.get("width").removesuffix("mm")) == pytest.approx(85, abs=0.3)
    assert {element.get("font-family") for element in root.iter() if element.tag.endswith("}text")} == {family}

    form = open_export(scanned)
    assert (form.statistic.currentText(), form.across.value(), form.title.text()) == ("LRT", 85, "")


@pytest.mark.parametrize("figure", ["Likelihood-ratio curves", "Genetic map"])
def test_neither_the_pick_nor_the_pointer_is_exported(scanned, figure):
    scanned.workspace.picking.set(None)
    open_export(scanned, figure)
    plain = export(scanned, "png")
    scanned.click_curve("2", 20)
    scanned.move(scanned.plot.viewport(), QPointF(200, 100))
    assert scanned.plot.pick_line.isVisible()
    open_export(scanned, figure)
    assert export(scanned, "png") == plain


def test_an_svg_names_a_font_that_other_programs_know(scanned):
    open_export(scanned)
    root = ElementTree.fromstring(export(scanned, "svg"))
    families = {element.get("font-family") for element in root.iter() if element.tag.endswith("}text")}
    assert families == {f"'{scanned.window.fontInfo().family()}', sans-serif"}


def test_every_figure_can_be_had_in_greys_and_the_window_keeps_its_colours(scanned):
    scanned.click_curve("1", 33)
    scanned.press("Effects")
    for page in ("Curves", "Thresholds"):
        scanned.turn_to(page)
        for figure in figures_in(scanned.window):
            scanned.choose(open_export(scanned, figure.accessibleName()).inks, "Greys")
            assert is_grey(export(scanned, "png")), figure.accessibleName()
    assert colours() is LIGHT


def test_overlaid_scans_each_have_their_threshold_named(scanned):
    first = scanned.workspace.scans.current.test.regions[0].threshold()
    scanned.choose(scanned.window.toolbar.method, "Composite")
    scanned.scan()
    second = find_threshold(scanned)
    wanted = [f"5% threshold, LOD {lod:.2f}" for lod in (first, second)]
    assert [text for text, _ in scanned.plot.labels.placed] == wanted
    assert all(box.bottom() <= 0 for _, box in scanned.plot.labels.placed)
    open_export(scanned)
    assert {*wanted, *(scan.title for scan in scanned.workspace.scans.all)} <= set(texts_of(export(scanned, "svg")))


def lines_under_labels(plot):
    """How many points of the curves and thresholds lie within a label."""
    frame = plot.box.geometry()
    (left, right), (bottom, top) = plot.box.viewRange()
    count = 0
    for item in (*plot.lines.values(), *plot.threshold_lines.values()):
        x, y = (np.linspace(values[:-1], values[1:], 400) for values in item.getData())
        x = (x - left) / (right - left) * frame.width()
        y = (top - y) / (top - bottom) * frame.height()
        for _, box in plot.labels.placed:
            count += np.sum((box.left() < x) & (x < box.right()) & (max(box.top(), 0) < y) & (y < box.bottom()))
    return count


@pytest.mark.parametrize("width", [60, 85, 170])
def test_no_label_lies_over_a_line_when_long_names_move_the_frame(user, monkeypatch, width):
    study = small_study()
    user.open(
        replace(study, chromosomes=tuple(replace(one, name=f"Linkage_group_{one.name}") for one in study.chromosomes))
    )
    user.scan()
    find_threshold(user)
    assert lines_under_labels(user.plot) == 0
    seen = []
    paint = figures._paint_plot

    def paint_and_look(plot, *arguments):
        frame = paint(plot, *arguments)
        seen.append((len(plot.labels.placed), lines_under_labels(plot)))
        return frame

    monkeypatch.setattr(figures, "_paint_plot", paint_and_look)
    open_export(user).across.setValue(width)
    export(user, "pdf")
    assert set(seen) == {(1, 0)}


def test_choices_that_leave_nothing_to_draw_are_explained(scanned):
    form = open_export(scanned)
    scanned.press("None", form)
    scanned.wait_until(lambda: scanned.dialog.is_up_to_date)
    assert not scanned.dialog.export_button.isEnabled()
    assert form.objection() == "Tick at least one chromosome."
    scanned.press("All", form)
    preview(scanned)
    assert scanned.dialog.export_button.isEnabled()


def test_the_histogram_of_maxima_gives_each_threshold(scanned):
    region = scanned.workspace.scans.current.test.regions[0]
    scanned.turn_to("Thresholds")
    scanned.choose(open_export(scanned, "Highest LOD").statistic, "LRT")
    texts = texts_of(export(scanned, "svg"))
    for level in (0.1, 0.05, 0.01):
        assert f"{level:.0%}: LRT {region.threshold(level) * LRT_PER_LOD:.2f}" in texts


def test_the_map_of_all_qtl_and_the_correlations_export_in_the_same_way(user):
    user.open(three_traits())
    user.workspace.thresholds.count = 59
    user.window.options.step.setValue(5)
    user.menu(user.window.menus.analyse, "Find all QTL")
    user.wait()
    user.turn_to("Map", user.bench.results.found.tabs.tabBar())
    QTest.keyClicks(open_export(user).title, "All QTL")
    untick(user, "1")
    texts = texts_of(export(user, "svg"))
    assert {"All QTL", "qHEIGHT-2.1", "height (qHEIGHT)"} <= set(texts)
    assert not any("WEIGHT" in text for text in texts)
    user.choose(open_export(user).inks, "Greys")
    assert is_grey(export(user, "png"))

    user.menu(user.window.menus.data, "Summary of the traits")
    user.wait()
    assert open_export(user).chosen.accessibleName() == "Correlations between the traits"
    assert is_grey(export(user, "png"))
    open_export(user)
    assert set(user.workspace.study.scannable_traits) <= set(texts_of(export(user, "svg")))
