"""The plot that draws each kind of `Figure` block, and its size on a page.

A new kind of figure needs one function here, and one line of `_KINDS`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from qtldesk.engine.data.populations.line_families import LineFamilies
from qtldesk.project import figures
from qtldesk.ui.kit.look import Proportioned, units_per_mm
from qtldesk.ui.plots.alleles import AllelePlot
from qtldesk.ui.plots.by_genotype import ByGenotypePlot
from qtldesk.ui.plots.chances import ChancePlot
from qtldesk.ui.plots.correlations import CorrelationsPicture
from qtldesk.ui.plots.curves import CurvesDrawing
from qtldesk.ui.plots.design import DesignDiagram
from qtldesk.ui.plots.family_curves import FamilyCurvesDrawing
from qtldesk.ui.plots.field import FieldPicture
from qtldesk.ui.plots.interaction import InteractionPlot
from qtldesk.ui.plots.key import Entries, Key
from qtldesk.ui.plots.kinship import KinshipPicture
from qtldesk.ui.plots.linkage_map import MapDrawing, ScanQtl
from qtldesk.ui.plots.lod_maps import LinkagePicture, PairsPicture, TraitsPicture
from qtldesk.ui.plots.marker import ClassPlot, FractionPlot, mixture_key
from qtldesk.ui.plots.maxima import MaximaPlot
from qtldesk.ui.plots.profiles import ProfilesDrawing
from qtldesk.ui.plots.qtl_map import QtlMap
from qtldesk.ui.plots.resemblance import ResemblancePlot
from qtldesk.ui.plots.sib_pairs import SibPairsPlot

# Widths and heights, in mm.
_FULL_WIDTH = 170
_FULL_HEIGHT = 220
_ALONG_THE_GENOME = (_FULL_WIDTH, 70)
_SMALL = (90, 55)
_SQUARE = (140, 120)


@dataclass(frozen=True)
class Drawing:
    """Neither widget has a parent yet, so the caller must place or delete both."""

    figure: QWidget
    #: On a page, in mm.
    width: float
    height: float
    #: Its legend, which goes above it.
    key: QWidget | None = None


def drawing_of(figure: figures.Figure) -> Drawing:
    drawing = _KINDS[type(figure)](figure)
    drawing.figure.setProperty("key", drawing.key)
    return drawing


def _height_of(plot: Proportioned) -> float:
    """In mm, at the full width."""
    return min(plot.height_for(_FULL_WIDTH * units_per_mm()) / units_per_mm(), _FULL_HEIGHT)


def _key_of_lines(entries: Callable[[], Entries]) -> Key:
    key = Key(lines=True)
    key.follow(entries)
    return key


def _curves(figure: figures.CurvesFigure) -> Drawing:
    plot = CurvesDrawing()
    plot.show_chromosomes(figure.study.chromosomes)
    plot.show_scans({figure.title: figure}, current=figure.title)
    key = _key_of_lines(plot.key)
    return Drawing(plot, *_ALONG_THE_GENOME, key)


def _map(figure: figures.MapFigure) -> Drawing:
    plot = MapDrawing()
    plot.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
    plot.show_chromosomes(figure.study.chromosomes)
    plot.show_qtl([ScanQtl(figure.peaks, figure.colour)])
    return Drawing(plot, _FULL_WIDTH, 50)


def _qtl_map(figure: figures.QtlMapFigure) -> Drawing:
    plot = QtlMap()
    plot.show_figure(figure)
    return Drawing(plot, _FULL_WIDTH, _height_of(plot))


def _maxima(figure: figures.MaximaFigure) -> Drawing:
    plot = MaximaPlot()
    plot.show_region(figure.region, figure.observed, figure.colour)
    return Drawing(plot, 110, 55)


def _design(figure: figures.DesignFigure) -> Drawing:
    plot = DesignDiagram()
    plot.show_design(figure.study.population_as(LineFamilies))
    return Drawing(plot, 100, 65)


def _family_curves(figure: figures.FamilyCurvesFigure) -> Drawing:
    plot = FamilyCurvesDrawing()
    plot.show_chromosomes(figure.study.chromosomes)
    plot.show_scans(figure.scans)
    return Drawing(plot, *_ALONG_THE_GENOME, _key_of_lines(plot.key) if plot.key() else None)


def _by_genotype(figure: figures.GenotypeFigure) -> Drawing:
    plot = ByGenotypePlot()
    plot.show_classes(figure.classes, figure.axis_title)
    return Drawing(plot, *_SMALL)


def _chances(figure: figures.ChanceFigure) -> Drawing:
    plot = ChancePlot()
    plot.show_classes(figure.classes, figure.event)
    return Drawing(plot, *_SMALL)


def _alleles(figure: figures.AllelesFigure) -> Drawing:
    plot = AllelePlot()
    plot.show_effects(figure.sets, figure.axis_title, figure.clear)
    line_count = sum(map(len, figure.sets))
    return Drawing(plot, 100, 22 + 4.5 * line_count)


def _resemblance(figure: figures.ResemblanceFigure) -> Drawing:
    plot = ResemblancePlot()
    plot.show_resemblance(figure.resemblance)
    return Drawing(plot, *_SMALL)


def _sib_pairs(figure: figures.SibPairsFigure) -> Drawing:
    plot = SibPairsPlot()
    plot.show_pairs(figure.pairs)
    return Drawing(plot, *_SMALL)


def _profiles(figure: figures.ProfilesFigure) -> Drawing:
    qtl = figure.fit.as_fixed().qtl
    names = {locus.chromosome for locus in qtl}
    plot = ProfilesDrawing()
    plot.show_chromosomes([chromosome for chromosome in figure.study.chromosomes if chromosome.name in names])
    plot.show_profiles(qtl, figure.profiles)
    return Drawing(plot, *_ALONG_THE_GENOME)


def _interaction(figure: figures.InteractionFigure) -> Drawing:
    plot = InteractionPlot()
    plot.show_means(figure.means, figure.trait, figure.pair)
    return Drawing(plot, 110, 55)


def _pairs(figure: figures.PairsFigure) -> Drawing:
    plot = PairsPicture()
    plot.show_scan(figure.scan)
    return Drawing(plot, *_SQUARE, plot.colour_scale)


def _traits(figure: figures.TraitsFigure) -> Drawing:
    plot = TraitsPicture()
    plot.show_scan(figure.scan)
    return Drawing(plot, _FULL_WIDTH, _height_of(plot), plot.colour_scale)


def _kinship(figure: figures.KinshipFigure) -> Drawing:
    plot = KinshipPicture()
    plot.show_kinship(figure.shown)
    return Drawing(plot, *_SQUARE, plot.colour_scale)


def _linkage(figure: figures.LinkageFigure) -> Drawing:
    plot = LinkagePicture()
    plot.show_pairs(figure.pairs)
    return Drawing(plot, *_SQUARE, plot.colour_scale)


def _correlations(figure: figures.CorrelationsFigure | figures.EnvironmentsFigure) -> Drawing:
    plot = CorrelationsPicture()
    plot.show_correlations(figure.correlations, figure.title)
    return Drawing(plot, _FULL_WIDTH, min(14 + 13 * len(figure.correlations.traits), 125))


def _field(figure: figures.FieldFigure) -> Drawing:
    plot = FieldPicture()
    plot.show_figure(figure)
    return Drawing(plot, _FULL_WIDTH, min(90 + 4 * len(figure.field.environments), 170))


def _recombination(figure: figures.RecombinationFigure) -> Drawing:
    return Drawing(FractionPlot(figure.result), *_SMALL)


def _marker_class(figure: figures.MarkerClassFigure) -> Drawing:
    plot = ClassPlot(figure.result, figure.index)
    return Drawing(plot, 120, 45, _key_of_lines(lambda: mixture_key(figure.result)))


_KINDS: dict[type[figures.Figure], Callable[[Any], Drawing]] = {
    figures.CurvesFigure: _curves,
    figures.MapFigure: _map,
    figures.QtlMapFigure: _qtl_map,
    figures.MaximaFigure: _maxima,
    figures.DesignFigure: _design,
    figures.FamilyCurvesFigure: _family_curves,
    figures.ChanceFigure: _chances,
    figures.GenotypeFigure: _by_genotype,
    figures.AllelesFigure: _alleles,
    figures.SpreadFigure: _alleles,
    figures.ResemblanceFigure: _resemblance,
    figures.SibPairsFigure: _sib_pairs,
    figures.ProfilesFigure: _profiles,
    figures.InteractionFigure: _interaction,
    figures.PairsFigure: _pairs,
    figures.TraitsFigure: _traits,
    figures.KinshipFigure: _kinship,
    figures.LinkageFigure: _linkage,
    figures.CorrelationsFigure: _correlations,
    figures.EnvironmentsFigure: _correlations,
    figures.FieldFigure: _field,
    figures.RecombinationFigure: _recombination,
    figures.MarkerClassFigure: _marker_class,
}
