"""Plots that are drawn from values alone, with no window."""

import inspect
from dataclasses import replace

import numpy as np
import pyqtgraph as pg
import pytest
from PySide6.QtGui import QImage

import qtldesk
from qtldesk.engine.analyses.estimates.qtl import Estimate, GenotypeClass
from qtldesk.engine.genetics.crosses import AA, AB
from qtldesk.project import figures
from qtldesk.ui.kit.figures import figure_bytes
from qtldesk.ui.kit.theme import LIGHT
from qtldesk.ui.plots import from_blocks
from qtldesk.ui.plots.by_genotype import ByGenotypePlot
from qtldesk.ui.plots.effects import Effects, EffectsDrawing
from qtldesk.ui.shell.driving import painted
from tests.support import small_study


@pytest.fixture(scope="module")
def study():
    return small_study()


@pytest.fixture(scope="module")
def scan(study):
    return qtldesk.scan(study, "trait")


def dots_of(plot):
    """The heights of all its dots."""
    clouds = [item for item in plot.canvas.items if isinstance(item, pg.ScatterPlotItem)]
    return np.concatenate([cloud.getData()[1] for cloud in clouds])


def genotype(name, call, values):
    values = np.array(values, dtype=float)
    mean = Estimate(name, values.mean(), 0.05)
    return GenotypeClass(mean, call, len(values), values, certain=np.ones(len(values), dtype=bool))


def test_every_kind_of_figure_has_a_plot():
    classes = {kind for _, kind in inspect.getmembers(figures, inspect.isclass)}
    kinds = {kind for kind in classes if issubclass(kind, figures.Figure)} - {figures.Figure}
    assert kinds == set(from_blocks._KINDS)


def test_a_curve_and_a_map_are_painted_without_ever_being_shown(app, qtbot, study, scan):
    curves = figures.CurvesFigure(study=study, title="trait", curves=scan.curves, colour=1)
    for figure, least_ink in ((curves, 2000), (figures.MapFigure(study, scan.peaks[:1], colour=1), 50)):
        drawing = from_blocks.drawing_of(figure)
        qtbot.addWidget(drawing.figure)
        image = QImage.fromData(figure_bytes(drawing.figure, "png", drawing.width, drawing.height))
        assert painted(image, LIGHT.curves[1]) > least_ink
        assert not drawing.figure.isVisible()


def test_the_dots_of_a_two_valued_trait_are_spread_and_stay_in_view(app, qtbot):
    plot = ByGenotypePlot()
    qtbot.addWidget(plot)
    plot.show_classes([genotype("AA", AA, [0] * 30 + [1] * 10), genotype("AB", AB, [0] * 10 + [1] * 30)], "died")
    heights = dots_of(plot)
    assert len(np.unique(heights)) == 80
    assert np.abs(heights - heights.round()).max() < 0.1
    bottom, top = plot.box.viewRange()[1]
    assert -0.2 < bottom < heights.min()
    assert heights.max() < top < 1.2


def test_the_dots_of_other_traits_lie_at_their_values(app, qtbot):
    plot = ByGenotypePlot()
    qtbot.addWidget(plot)
    plot.show_classes([genotype("AA", AA, [0, 1, 1]), genotype("AB", AB, [1, 2])], "score")
    assert sorted(dots_of(plot)) == [0, 1, 1, 1, 2]


def test_effects_name_their_unit_and_an_infinite_one_does_not_spoil_the_axis(app, qtbot, study, scan):
    first = scan.curves[0]
    effects = np.full_like(first.effects, 2.0)
    effects[0] = np.inf
    plot = EffectsDrawing()
    qtbot.addWidget(plot)
    plot.show_chromosomes(study.chromosomes)
    plot.show_effects(Effects(curves=[replace(first, effects=effects)], unit="log odds"))
    assert plot.canvas.getAxis("left").label.toPlainText().strip() == "Effect, log odds"
    assert plot.box.viewRange()[1] == pytest.approx([-2.32, 2.32])
