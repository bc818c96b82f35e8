"""The tables and sentences of the summary of the traits."""

import math

from qtldesk.engine.analyses.summary.settings import CORRELATIONS
from qtldesk.engine.analyses.summary.summary import Summary, TraitStatistics
from qtldesk.engine.analyses.thresholds.significance import USUAL_LEVEL, p_text
from qtldesk.engine.core.prose import significant, supported
from qtldesk.project.blocks import Cell, Column, Row, Table
from qtldesk.project.results.summary import SummaryResult
from qtldesk.project.wording.numbers import NO_NUMBER, number

_STATISTICS_COLUMNS = (
    Column("Trait"),
    Column("n", "The number of individuals that have a value. The parents are not among them.", numeric=True),
    Column("Mean", numeric=True),
    Column("SD", "The standard deviation among the individuals.", numeric=True),
    Column("Min", numeric=True),
    Column("Max", numeric=True),
)
_CODING_COLUMN = Column("Coded as", "The numbers that stand for a trait's two words.")
_P_COLUMN = Column("p", "Two-sided, and for this pair alone: it does not allow for the number of pairs.", numeric=True)
_PAIR_COLUMNS = (
    Column("Trait", exported_as="Trait 1"),
    Column("With", exported_as="Trait 2"),
    Column("r", "The correlation, from -1 to 1.", numeric=True),
    Column("n", "The number of individuals that have both values.", numeric=True),
    _P_COLUMN,
)
_PAIRS_TO_PRINT = 45
#: A p-value below this is shown as less than it, since no real data follows the test's assumptions so far out.
_LEAST_P = 1e-15


def statistics_table(summary: Summary) -> Table:
    parents = summary.parents
    parent_columns = [
        Column(parent, f"The mean of the rows of {parent}.", numeric=True, exported_as=f"Mean of {parent}")
        for parent in parents
    ]
    rows = [_statistics_row(one, parents) for one in summary.traits]
    columns = (*_STATISTICS_COLUMNS, *parent_columns, _CODING_COLUMN)
    return Table("Summary of the traits", columns, rows).without_empty(_CODING_COLUMN)


def _statistics_row(one: TraitStatistics, parents: list[str]) -> Row:
    value_of = dict(one.parents)
    values = [one.mean, one.sd, one.least, one.greatest, *map(value_of.get, parents)]
    coding = "" if one.levels is None else f"0 = {one.levels[0]}, 1 = {one.levels[1]}"
    return Row.sorted_by(
        (one.trait, one.trait),
        (number(one.n, "d"), one.n),
        *((_measurement(value, one.sd), -math.inf if value is None else value) for value in values),
        (coding, coding),
        subject=one.trait,
    )


def _measurement(value: float | None, sd: float | None) -> Cell:
    """All of a trait's numbers are shown down to the third digit of its standard deviation."""
    if value is None or not math.isfinite(value):
        return NO_NUMBER
    if not sd or not math.isfinite(sd):
        return Cell(significant(value, 4), value)
    return Cell(supported(value, sd / 10), value)


def correlation_p_text(p: float) -> str:
    return f"< {_LEAST_P:g}" if p < _LEAST_P else p_text(p)


def correlation_table(result: SummaryResult) -> Table:
    """The strongest first. A pair whose p is above 5% is faint."""
    pairs = sorted(result.correlations.rows(), key=lambda pair: 1 if pair[2] is None else -abs(pair[2]))
    rows = []
    for first, second, r, n, p in pairs:
        row = Row.sorted_by(
            (first, first),
            (second, second),
            (number(r), 0 if r is None else r),
            (number(n, "d"), n),
            ("", math.inf) if p is None else (Cell(correlation_p_text(p), p), p),
            faint=r is None or (p is not None and p > USUAL_LEVEL),
        )
        rows.append(row)
    return Table("Correlations between the traits", _PAIR_COLUMNS, rows, _PAIRS_TO_PRINT).without_empty(_P_COLUMN)


def correlation_title(result: SummaryResult) -> str:
    """Such as "Pearson's correlation within families"."""
    title = f"{CORRELATIONS[result.settings.correlation]}'s correlation"
    return f"{title} within families" if result.summary.within_families else title


def how_correlated(result: SummaryResult) -> str:
    sentence = f"{correlation_title(result)} was computed for each two traits, over the individuals with both values."
    if result.summary.within_families:
        return f"{sentence} Each family's means were taken off, so that differences between families add nothing."
    return sentence
