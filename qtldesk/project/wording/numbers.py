"""Numbers as the cells of a table."""

from collections.abc import Sequence

from qtldesk.engine.analyses.estimates.result import Estimate, FitResult
from qtldesk.engine.analyses.scan.peaks import Interval
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.prose import significant, supported
from qtldesk.project import glossary
from qtldesk.project.blocks import Column, Row

#: Stands where a number was expected and there is none.
NO_NUMBER = "none"

SE_COLUMN = Column("SE", glossary.SE, numeric=True)
ESTIMATE_COLUMNS = (Column(""), Column("Estimate", numeric=True), SE_COLUMN)


def with_unit(columns: Sequence[Column], fit: FitResult) -> tuple[Column, ...]:
    """The columns of a table of estimates, headed by the effects' unit if that is not the trait's."""
    unit = fit.settings.model.effect_unit
    if not unit:
        return tuple(columns)
    return (Column(f"Effects in {unit}", unit_sentence(fit)), *columns[1:])


def unit_sentence(fit: FitResult) -> str:
    """Empty if the effects are in the trait's unit."""
    unit = fit.settings.model.effect_unit
    return f"The effects, the mean and any covariates' coefficients are in {unit}." if unit else ""


def span(ends: Interval) -> str:
    return f"{ends[0]:.1f} to {ends[1]:.1f}"


def flanks_text(flanks: tuple[str, str]) -> str:
    """One name, for a position on a marker."""
    return ", ".join(dict.fromkeys(flanks))


def lod_text(lrt: float | None) -> str:
    return NO_NUMBER if lrt is None else f"{lrt / LRT_PER_LOD:.2f}"


def estimate_text(estimate: Estimate) -> str:
    """With the digits that its standard error supports."""
    return NO_NUMBER if estimate.estimate is None else supported(estimate.estimate, estimate.se)


def error_text(se: float | None) -> str:
    return NO_NUMBER if se is None else significant(se)


def estimate_row(title: str, estimate: Estimate, hint: str = "") -> Row:
    """A row under `ESTIMATE_COLUMNS`."""
    return Row((title, estimate_text(estimate), error_text(estimate.se)), hint=hint)
