"""What stands below each kind of figure in a report."""

from collections.abc import Callable
from typing import Any

from qtldesk.project import figures
from qtldesk.project.wording.kinship import how_to_read
from qtldesk.project.wording.trial import OUTLIER_RULE, arrangement_sentence


def _curves(figure: figures.CurvesFigure) -> str:
    threshold = " The dashed line is the 5% threshold." if figure.test or figure.threshold else ""
    if threshold and figure.parts:
        threshold = " Each curve's 5% threshold is the dashed line of its colour."
    given = " The dotted curves are given the QTL of the other chromosomes." if figure.given_others else ""
    return f"The LOD along the genome: {figure.title}. Ticks on the axis are markers.{threshold}{given}"


def _qtl_map(figure: figures.QtlMapFigure) -> str:
    return (
        "The chromosomes that have QTL. Each bar is a 1.5-LOD interval, and the stroke across it is the peak. Markers "
        "are named where there is room, those beside a QTL first."
    )


def _interaction(figure: figures.InteractionFigure) -> str:
    first, second = figure.pair
    return f"The mean of {figure.trait} for each pair of genotypes at Q{first} and Q{second}."


def _field(figure: figures.FieldFigure) -> str:
    return f"The standardised residuals. {arrangement_sentence(figure.field.is_true_to_place)} {OUTLIER_RULE}"


_CAPTIONS: dict[type[figures.Figure], str | Callable[[Any], str]] = {
    figures.CurvesFigure: _curves,
    figures.QtlMapFigure: _qtl_map,
    figures.InteractionFigure: _interaction,
    figures.MapFigure: "The genetic map, with each peak and its 1.5-LOD interval.",
    figures.MaximaFigure: "The highest LOD of each data set without a QTL, and the thresholds that follow from them.",
    figures.DesignFigure: "The lines, and the crosses among them.",
    figures.FamilyCurvesFigure: "The LOD along the genome in each family alone.",
    figures.GenotypeFigure: "The individuals by their likeliest QTL genotype, and each genotype's mean ± 1 SE.",
    figures.ChanceFigure: "Each QTL genotype's chance with its 95% interval, and the counts of its likeliest members.",
    figures.AllelesFigure: "Each line's allele effect, with its 95% interval.",
    figures.SpreadFigure: lambda figure: f"The QTL's effect by {figure.noun}, with 95% intervals.",
    figures.ResemblanceFigure: "The correlation of full sibs, by their sharing of genes at the QTL.",
    figures.SibPairsFigure: "The squared differences of sib pairs, by their sharing of genes at the QTL.",
    figures.ProfilesFigure: "Each QTL's LOD along its chromosome, given the others.",
    figures.PairsFigure: "The LOD of two QTL and their interaction, at every pair of positions.",
    figures.TraitsFigure: "The LOD of every trait along the genome.",
    figures.CorrelationsFigure: "The correlation of each two traits.",
    figures.EnvironmentsFigure: "The correlation of the lines' adjusted means in each two environments.",
    figures.FieldFigure: _field,
    figures.KinshipFigure: lambda figure: how_to_read(figure.study, figure.shown),
    figures.LinkageFigure: "The recombination fraction and the LOD for linkage of each two markers.",
    figures.RecombinationFigure: "The LOD by the recombination fraction between the marker and the QTL.",
    figures.MarkerClassFigure: "The trait in one class of the marker, with the fitted mixture.",
}


def caption_of(figure: figures.Figure) -> str:
    caption = _CAPTIONS[type(figure)]
    return caption if isinstance(caption, str) else caption(figure)
