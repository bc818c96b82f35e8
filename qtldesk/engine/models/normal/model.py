"""What the models share that take a trait for a mean plus noise of constant variance."""

from dataclasses import dataclass

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.columns import Columns
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.options import option
from qtldesk.engine.data.doubts import shape_doubt
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.weights import repeat_weights
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.cross_model import CrossModel
from qtldesk.engine.models.field_book_options import FieldBookModel
from qtldesk.engine.models.normal.regression import NormalRegression


@dataclass(frozen=True, kw_only=True)
class OfMeans(FieldBookModel):
    """The options of a model that can weight each value by the number of measurements behind it."""

    #: For means of repeated measurements. None takes the data's own.
    counts: str | None = option(
        None,
        label="Counts",
        help="the number of measurements behind each value",
        metavar="COLUMN",
        phrase=lambda column: f"counts in {column}",
    )
    repeatability: float | None = option(
        None,
        label="Repeatability",
        help="for weighting means; default: estimated from the repeats",
        metavar="T",
        phrase=lambda value: f"repeatability {value}",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.repeatability is not None and not 0 <= self.repeatability <= 1:
            raise InputError(f"The repeatability must be from 0 to 1, not {self.repeatability}.")

    @property
    def columns(self) -> tuple[str, ...]:
        return super().columns if self.counts is None else (*super().columns, self.counts)

    @property
    def idle_options(self) -> tuple[str, ...]:
        weighting = ("counts", "repeatability") if self.adjusted_for.named else ()
        return (*super().idle_options, *weighting)


@dataclass(frozen=True, kw_only=True)
class QuantitativeModel(OfMeans, CrossModel):
    def weights(self, study: Study, rows: Ints, covariates: Floats) -> tuple[Floats | None, list[str]]:
        if self.adjusted_for.named:
            return None, []
        return repeat_weights(study, self.trait, rows, covariates, counts=self.counts, repeatability=self.repeatability)

    def doubts(self, study: Study) -> list[str]:
        doubt = shape_doubt(study, study.trait(self.trait))
        return [doubt] if doubt else []

    def bind(
        self, groups: Segregation, y: Floats, columns: Columns, weights: Floats | None, design: Floats | None = None
    ) -> NormalRegression:
        design = groups.design if design is None else design
        return NormalRegression(self.trait, y, columns, design, groups.sizes, weights, self._own_variances(groups, y))

    def _own_variances(self, groups: Segregation, y: Floats) -> list[str]:
        """The names of the families, if each has a residual variance of its own."""
        return []
