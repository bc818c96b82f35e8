"""Numbers as the cells of a table."""

from qtldesk.engine.analyses.estimates.result import Estimate
from qtldesk.engine.analyses.scan.peaks import Interval
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.prose import significant, supported
from qtldesk.project import glossary
from qtldesk.project.blocks import Column, Row

#: Stands where a number was expected and there is none.
NO_NUMBER = "none"

SE_COLUMN = Column("SE", glossary.SE, numeric=True)
ESTIMATE_COLUMNS = (Column(""), Column("Estimate", numeric=True), SE_COLUMN)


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
