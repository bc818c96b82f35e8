"""Numbers as the cells of a table: rounded for the reader, and whole for an export."""

from collections.abc import Sequence

from qtldesk.engine.analyses.estimates.qtl import Estimate
from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.scan.peaks import Interval
from qtldesk.engine.analyses.thresholds.significance import p_text
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.prose import significant, supported
from qtldesk.project import glossary
from qtldesk.project.blocks import TITLE, Cell, Column, Row, Value

#: Stands where a number was expected and there is none.
NO_NUMBER = Cell("none", {})

SE_COLUMN = Column("SE", glossary.SE, numeric=True)
ESTIMATE_COLUMNS = (Column("", exported_as="Parameter"), Column("Estimate", numeric=True), SE_COLUMN)


def with_unit(columns: Sequence[Column], fit: FitResult) -> tuple[Column, ...]:
    """The columns of a table of estimates, headed by the effects' unit if that is not the trait's."""
    unit = fit.settings.model.effect_unit
    if not unit:
        return tuple(columns)
    whose = "The rest" if _has_a_spike(fit) else "Effects"
    first = Column(f"{whose} in {unit}", unit_sentence(fit), exported_as=f"Parameter ({whose.lower()} in {unit})")
    return (first, *columns[1:])


def unit_sentence(fit: FitResult) -> str:
    """Empty if the effects are in the trait's unit."""
    unit = fit.settings.model.effect_unit
    if _has_a_spike(fit):
        scale = unit or "the trait's units"
        return f"The parameters of the spike are in log odds, and those of the other values in {scale}."
    return f"The effects, the mean and any covariates' coefficients are in {unit}." if unit else ""


def _has_a_spike(fit: FitResult) -> bool:
    return any(one.meaning and one.meaning.predictor for one in fit.parameters)


def number(value: float | None, spec: str = ".2f") -> Cell:
    """`spec` is as for `format`."""
    return NO_NUMBER if value is None else Cell(format(value, spec), value)


def percent(share: float | None, digits: int = 1) -> Cell:
    """A share of 0.123 is shown as 12.3%, and exported as 12.3 under a heading that ends in (%)."""
    return NO_NUMBER if share is None else Cell(f"{share:.{digits}%}", {"{} (%)": 100 * share})


def span(ends: Interval, spec: str = ".1f") -> Cell:
    low, high = ends
    return Cell(f"{low:{spec}} to {high:{spec}}", {"{} from": low, "{} to": high})


def flanks_text(flanks: tuple[str, str]) -> Cell:
    """One name is shown for a position on a marker."""
    left, right = flanks
    return Cell(", ".join(dict.fromkeys(flanks)), {"Left marker": left, "Right marker": right})


def place(chromosome: str, position: float) -> Cell:
    return Cell(f"chr {chromosome}, {position:.1f} cM", {"{} chr": chromosome, "{} cM": position})


def places(loci: Sequence[tuple[str, float]]) -> Cell:
    """Such as "1@68, 4@30", from each one's chromosome and position."""
    values: dict[str, Value] = {}
    for count, (chromosome, position) in enumerate(loci, 1):
        values[f"Chr {count}"] = chromosome
        values[f"cM {count}"] = position
    return Cell(", ".join(f"{chromosome}@{position:.0f}" for chromosome, position in loci), values)


def p_cell(p: float, *, is_bound: bool = False) -> Cell:
    """`is_bound` says that no permutation reached the LOD, so that the true p may be any amount lower."""
    return Cell(p_text(p, is_bound=is_bound), {TITLE: p, "{} is an upper bound": bool(is_bound)})


def with_error(value: float | None, se: float | None) -> Cell:
    """Such as "1.23 ± 0.45"."""
    if value is None:
        return NO_NUMBER
    error = f" ± {supported(se, se)}" if se else ""
    return Cell(f"{supported(value, se)}{error}", {TITLE: value, "{} SE": se})


def lod_text(lrt: float | None) -> Cell:
    return number(None if lrt is None else lrt / LRT_PER_LOD)


def estimate_text(estimate: Estimate) -> Cell:
    """With the digits that its standard error supports."""
    value = estimate.estimate
    return NO_NUMBER if value is None else Cell(supported(value, estimate.se), value)


def error_text(se: float | None) -> Cell:
    return NO_NUMBER if se is None else Cell(significant(se), se)


def estimate_row(title: str, estimate: Estimate, hint: str = "") -> Row:
    """A row under `ESTIMATE_COLUMNS`."""
    return Row((title, estimate_text(estimate), error_text(estimate.se)), hint=hint)
