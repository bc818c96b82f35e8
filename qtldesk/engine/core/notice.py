"""A warning that code can recognise without reading its words."""

from collections.abc import Iterable, Mapping
from enum import StrEnum
from typing import Any, Self

Value = str | float | None


class Code(StrEnum):
    """The values are stored in projects. Each comment names the notice's `values`."""

    #: Means were weighted by their counts: `repeatability`, `source`.
    WEIGHTED_MEANS = "weighted-means"
    #: Adjusted means were mapped: `trait`, and the `layout` in words.
    ADJUSTED_MEANS = "adjusted-means"
    #: The model has a polygenic term from the markers: `h2`, and its 95% interval from `low` to `high`.
    GENOMIC_HERITABILITY = "genomic-heritability"
    #: The individuals of a cross are unequally related, and the model has no kinship.
    RELATED = "related"
    #: A value looks like a code for a missing one: `trait`, `value`.
    MISSING_CODE = "missing-code"
    #: A trait has values far from the rest: `trait`.
    OUTLIERS = "outliers"
    #: Some environments of a trait are out of all proportion to the others: `trait`.
    ODD_SCALE = "odd-scale"
    #: A trait is too far from normal for the models that assume it: `trait`.
    SHAPE = "shape"
    #: The values outside a spike call for another scale: `scale`.
    SCALE_OF_THE_REST = "scale-of-the-rest"
    #: Individuals without a value of the trait or of a covariate were left out: `remaining`.
    LEFT_OUT = "left-out"
    #: Whether the trait is the mean of selfed progeny.
    PROGENY = "progeny"
    #: An option was stated that the model does not have: `option`.
    UNUSED_OPTION = "unused-option"


class Notice(str):
    """It is a sentence, as the API promises of every warning, and also has a code and the values that it speaks of."""

    code: Code
    values: Mapping[str, Value]

    def __new__(cls, sentence: str, code: Code, **values: Value) -> Self:
        notice = super().__new__(cls, sentence)
        notice.code = code
        notice.values = values
        return notice

    def __getnewargs_ex__(self) -> tuple[tuple[Any, ...], dict[str, Any]]:
        """So that results can be copied, and sent to another process."""
        return (str(self), self.code), dict(self.values)


def notices_with(code: Code, warnings: Iterable[str]) -> list[Notice]:
    return [warning for warning in warnings if isinstance(warning, Notice) and warning.code is code]
