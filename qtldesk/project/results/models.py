"""What follows from a fitted model with several QTL. Each result holds that fit."""

from dataclasses import dataclass

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.engine.analyses.several_qtl.values import PairMeans, Predictions


@dataclass(frozen=True, eq=False, repr=False)
class ProfilesResult:
    fit: FitResult
    #: Each QTL's LOD along its chromosome given the others, in the order of the QTL.
    curves: tuple[Curve, ...]


@dataclass(frozen=True, kw_only=True)
class AnotherSettings:
    fit: FitSettings
    partner: int | None = None


@dataclass(frozen=True, eq=False, repr=False)
class AnotherResult:
    fit: FitResult
    #: The number of the QTL with which the further one interacts, if any.
    partner: int | None
    #: For each chromosome, the LOD that a further QTL would add.
    curves: tuple[Curve, ...]


@dataclass(frozen=True)
class PairInteraction:
    #: The two QTL's numbers.
    pair: tuple[int, int]
    #: For all of their epistasis, given the rest of the model. None if it cannot be tested.
    lrt: float | None
    means: PairMeans | None = None


@dataclass(frozen=True, eq=False, repr=False)
class InteractionsResult:
    fit: FitResult
    #: The strongest first.
    pairs: tuple[PairInteraction, ...]


@dataclass(frozen=True, eq=False, repr=False)
class PredictionsResult:
    fit: FitResult
    individuals: tuple[str, ...]
    predictions: Predictions
