"""The figures of a result. Each holds the numbers to draw, and how it is drawn is the window's business."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from qtldesk.engine.analyses.estimates.qtl import Estimate, GenotypeClass
from qtldesk.engine.analyses.estimates.result import FitResult, Resemblance, SibPairs
from qtldesk.engine.analyses.find.clusters import Cluster
from qtldesk.engine.analyses.find.result import FoundQtl
from qtldesk.engine.analyses.marker.result import MarkerResult
from qtldesk.engine.analyses.pairs.result import PairScan
from qtldesk.engine.analyses.scan.peaks import Peak
from qtldesk.engine.analyses.scan.result import Curve, ScanResult
from qtldesk.engine.analyses.scan.traits import TraitsScan
from qtldesk.engine.analyses.several_qtl.pair_means import PairMeans
from qtldesk.engine.analyses.summary.correlations import Correlations
from qtldesk.engine.analyses.thresholds.result import PermutationResult, Region
from qtldesk.engine.analyses.trial.field import FieldMap
from qtldesk.engine.data.pairwise import Pairs
from qtldesk.engine.data.relatedness import Clustered
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.models.trait_model import CurvePart


class Figure:
    """Each kind of figure is a subclass."""


@dataclass(frozen=True, eq=False, kw_only=True)
class CurvesFigure(Figure):
    """One scan along the genome, with its 5% threshold if it has a test."""

    study: Study
    #: For the key.
    title: str
    curves: tuple[Curve, ...]
    cofactors: tuple[str, ...] = ()
    test: PermutationResult | None = None
    #: In place of a test: the autosomes' 5% threshold.
    threshold: float | None = None
    #: Of some chromosomes, each given the QTL of the others.
    given_others: tuple[Curve, ...] = ()
    #: The further curves that its `curves` hold, the keys of those that are not drawn, and the main curve's name.
    parts: tuple[CurvePart, ...] = ()
    hidden_parts: frozenset[str] = frozenset()
    whole: str = ""
    is_provisional: bool = False
    is_outdated: bool = False
    colour: int = 0


@dataclass(frozen=True, eq=False)
class MapFigure(Figure):
    """The genetic map, with these QTL and their intervals beside it."""

    study: Study
    peaks: tuple[Peak, ...]
    colour: int = 0


@dataclass(frozen=True, eq=False)
class QtlMapFigure(Figure):
    """Every trait's QTL as named bars beside their chromosomes."""

    chromosomes: Sequence[Chromosome]
    qtl: Sequence[FoundQtl]
    clusters: Sequence[Cluster]


@dataclass(frozen=True, eq=False)
class MaximaFigure(Figure):
    """The histogram of the permutations' highest LODs, and the highest that was observed."""

    region: Region
    observed: float | None
    colour: int = 0


@dataclass(frozen=True, eq=False)
class DesignFigure(Figure):
    """Which lines were crossed, in a study of several."""

    study: Study


@dataclass(frozen=True, eq=False)
class FamilyCurvesFigure(Figure):
    """Each family's own curve, by the family's name."""

    study: Study
    scans: dict[str, ScanResult]


@dataclass(frozen=True, eq=False)
class ChanceFigure(Figure):
    """The chance that the `event` happens, by QTL genotype."""

    classes: tuple[GenotypeClass, ...]
    event: str


@dataclass(frozen=True, eq=False)
class GenotypeFigure(Figure):
    """The trait by QTL genotype."""

    classes: tuple[GenotypeClass, ...]
    axis_title: str


@dataclass(frozen=True, eq=False)
class AllelesFigure(Figure):
    """The lines' effects at a QTL, ranked within each set of lines that can be compared."""

    sets: list[list[Estimate]]
    axis_title: str
    #: The names of the effects that are coloured as clear. Without it, each one's own interval decides.
    clear: frozenset[str] | None = field(default=None, kw_only=True)


@dataclass(frozen=True, eq=False)
class SpreadFigure(AllelesFigure):
    """One effect of a QTL in each environment, or on each trait."""

    #: "environment" or "trait".
    noun: str


@dataclass(frozen=True, eq=False)
class ResemblanceFigure(Figure):
    """Sibs' correlation by their sharing at a QTL."""

    resemblance: Resemblance


@dataclass(frozen=True, eq=False)
class SibPairsFigure(Figure):
    """Sibs' squared differences by their sharing at a QTL."""

    pairs: SibPairs


@dataclass(frozen=True, eq=False)
class ProfilesFigure(Figure):
    """Each QTL's LOD profile given the others, by the QTL's number from 1."""

    study: Study
    fit: FitResult
    profiles: dict[int, Curve]


@dataclass(frozen=True, eq=False)
class InteractionFigure(Figure):
    """The means of the combinations of two QTL's genotypes."""

    means: PairMeans
    trait: str
    pair: tuple[int, int]


@dataclass(frozen=True, eq=False)
class PairsFigure(Figure):
    """The heat map of the full model's LOD at every pair of positions."""

    scan: PairScan


@dataclass(frozen=True, eq=False)
class TraitsFigure(Figure):
    """The heat map of every trait's LOD along the genome."""

    scan: TraitsScan


@dataclass(frozen=True, eq=False)
class KinshipFigure(Figure):
    """The heat map of how alike each two individuals are."""

    study: Study
    shown: Clustered


@dataclass(frozen=True, eq=False)
class LinkageFigure(Figure):
    """The heat map of recombination fractions and LODs between markers."""

    pairs: Pairs


@dataclass(frozen=True, eq=False)
class CorrelationsFigure(Figure):
    """The heat map of the correlations between traits."""

    correlations: Correlations
    #: Which kind they are, for the key.
    title: str


@dataclass(frozen=True, eq=False)
class EnvironmentsFigure(Figure):
    """The heat map of the correlations between a trial's environments."""

    correlations: Correlations
    title: str


@dataclass(frozen=True, eq=False)
class FieldFigure(Figure):
    """The residuals of a trial's plots, environment by environment."""

    field: FieldMap
    #: By their rows in the field book.
    outliers: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class RecombinationFigure(Figure):
    """The likelihood profile of the recombination fraction between one marker and a QTL."""

    result: MarkerResult


@dataclass(frozen=True, eq=False)
class MarkerClassFigure(Figure):
    """The trait in one of `result.classes`, with the fitted mixture."""

    result: MarkerResult
    index: int
