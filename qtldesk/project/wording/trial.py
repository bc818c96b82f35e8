"""What is said about a trial: its tables, and the sentences beside them."""

import math
import re

import numpy as np

from qtldesk.engine.analyses.summary.correlations import Correlations
from qtldesk.engine.analyses.trial.outliers import FALSE_ALARMS
from qtldesk.engine.analyses.trial.trial import Trial
from qtldesk.engine.core.prose import counted, significant
from qtldesk.engine.data.plots import Plots
from qtldesk.engine.data.trials.design import BLOCK, COLUMN, LINE, LINE_BY_ENVIRONMENT, RESIDUAL, ROW, plot_values
from qtldesk.project.blocks import Cell, Column, Row, Table
from qtldesk.project.wording.numbers import NO_NUMBER, number, percent

CORRELATION_TITLE = "Pearson’s r"
OUTLIER_RULE = (
    "A plot is marked if it lies so far from what the other plots predict that only "
    f"{FALSE_ALARMS:.0%} of trials without a wrong plot would have one."
)

_TERMS = {
    LINE: "Line",
    LINE_BY_ENVIRONMENT: "Line × environment",
    BLOCK: "Block",
    ROW: "Row",
    COLUMN: "Column",
    RESIDUAL: "Residual",
}
_LINE_COLUMNS = (
    Column("Line"),
    Column("Plots", numeric=True),
    Column("Average", "The plain average of its plots.", numeric=True),
    Column(
        "Adjusted mean", "The BLUE: its mean, had it been in every replicate. This is the one to map.", numeric=True
    ),
    Column("SE", numeric=True, exported_as="Adjusted mean SE"),
    Column("BLUP", "Its likeliest deviation from the grand mean. This is the one to select by.", numeric=True),
    Column("SE", numeric=True, exported_as="BLUP SE"),
)


def size_sentence(trial: Trial) -> str:
    count = len(trial.field.environments)
    where = f" in {count} environments" if count > 1 else ""
    lines = counted(len(trial.lines), "line")
    return f"{trial.counts.sum():,} plots of {lines}{where}. The grand mean is {_in_units(trial, trial.grand_mean)}."


def heritability_title(trial: Trial) -> str:
    return f"Heritability of line means {trial.heritability:.2f}"


def heritability_sentence(trial: Trial) -> str:
    return (
        f"The lines themselves account for {trial.heritability:.0%} of the variance among their means. Cullis’s "
        f"heritability, which allows for the layout, is {trial.cullis_heritability:.0%}."
    )


def variance_table(trial: Trial) -> Table:
    titles = dict(_TERMS)
    if len(trial.field.environments) > 1 and LINE_BY_ENVIRONMENT not in trial.variances:
        titles[RESIDUAL] = "Residual and G × E"
    total = sum(trial.variances.values())
    rows = [
        Row((titles.get(term, term), Cell(significant(variance), variance), percent(variance / total, 0)))
        for term, variance in trial.variances.items()
    ]
    columns = (Column("Source"), Column("Variance", numeric=True), Column("Share", numeric=True))
    return Table("Variance components", columns, rows)


def line_table(trial: Trial) -> Table:
    spec = _spec(trial)
    arrays = (trial.averages, trial.blues, trial.blue_errors, trial.blups, trial.blup_errors)
    rows = [
        Row.sorted_by(_named(line), (number(count, "d"), count), *(_sorted_cell(value, spec) for value in values))
        for line, count, *values in zip(trial.lines, trial.counts.tolist(), *arrays, strict=True)
    ]
    return Table("Adjusted means and BLUPs", _LINE_COLUMNS, rows)


def environment_table(trial: Trial) -> Table:
    """It has no rows for a trial in one environment."""
    name = "Adjusted means in each environment"
    if trial.by_environment is None:
        return Table(name, (), ())
    spec = _spec(trial)
    rows = [
        Row.sorted_by(_named(line), *(_sorted_cell(mean, spec) for mean in means))
        for line, means in zip(trial.lines, trial.by_environment.tolist(), strict=True)
    ]
    return Table(name, (Column("Line"), *(Column(one, numeric=True) for one in trial.field.environments)), rows)


def others_table(trial: Trial) -> Table:
    hint = "Less the effects of the replicates, blocks, rows and columns that its plots lay in."
    columns = (Column("Parent or check"), Column("Kind"), Column("Plots", numeric=True), Column("Mean", hint, True))
    rows = [Row((one.name, one.kind.value, number(one.plots, "d"), _in_units(trial, one.mean))) for one in trial.others]
    return Table("Parents and checks", columns, rows, caption="Parents and checks, adjusted as the lines are")


def outlier_table(trial: Trial, plots: Plots) -> Table:
    """Each row's subject is its plot."""
    places = [plots.column(name) for name in dict.fromkeys(trial.layout.named.values())]
    columns = (
        Column("Plot", "Its number in the field book.", numeric=True),
        Column("Line"),
        *(Column(place.name) for place in places),
        Column("Value", numeric=True),
        Column("Expected", "What the other plots predict for it.", numeric=True),
        Column("SEs away", numeric=True),
    )
    rows = []
    for one in trial.outliers:
        where = (plots.entries[plots.entry[one.plot]], *(place.text(one.plot) for place in places))
        values = (number(one.value, ".10g"), _in_units(trial, one.expected), number(one.t, "+.1f"))
        rows.append(Row((number(one.plot + 1, "d"), *where, *values), subject=one.plot))
    return Table("Outlying plots", columns, rows)


def plot_sentence(trial: Trial, plots: Plots, place: int) -> str:
    """About one of the field's plots."""
    plot = int(trial.field.plot[place])
    where = [f"{name} {plots.column(name).text(plot)}" for name in dict.fromkeys(trial.layout.named.values())]
    sentence = f"{', '.join([plots.entries[plots.entry[plot]], *where])}: {plot_values(plots, trial.trait).text(plot)}"
    residual = trial.field.residuals[place]
    if math.isnan(residual):
        return sentence
    return f"{sentence}, which is {abs(residual):.1f} SE {'above' if residual > 0 else 'below'} what was expected."


def correlation_sentence(correlations: Correlations, first: int, second: int) -> str:
    r = correlations.r[first, second]
    found = "no correlation can be computed" if math.isnan(r) else f"r {r:.2f}"
    lines = counted(int(correlations.n[first, second]), "line")
    return f"{correlations.traits[first]} and {correlations.traits[second]}: {found}, from {lines} in both."


def arrangement_sentence(is_true_to_place: tuple[bool, ...]) -> str:
    if all(is_true_to_place):
        return "Each plot is drawn at its row and column."
    return (
        f"{'Where' if any(is_true_to_place) else 'Since'} rows and columns are not both given, the plots are drawn in "
        "the field book's order, block by block or replicate by replicate."
    )


def _spec(trial: Trial) -> str:
    """All values in the trait's unit get the same decimals: down to the second digit of a usual error."""
    errors = trial.blue_errors[trial.blue_errors > 0]
    usual = float(np.median(errors)) if len(errors) else math.sqrt(sum(trial.variances.values())) / 10
    decimals = 1 - math.floor(math.log10(usual))
    return f"z.{max(decimals, 0)}f" if decimals < 8 else ".6g"


def _in_units(trial: Trial, value: float) -> Cell:
    return number(value, _spec(trial))


def _named(line: str) -> tuple[str, str]:
    """With a key by which L2 comes before L10."""
    return line, re.sub(r"\d+", lambda digits: digits[0].zfill(9), line)


def _sorted_cell(value: float, spec: str) -> tuple[Cell, float]:
    return (NO_NUMBER, -math.inf) if math.isnan(value) else (number(float(value), spec), value)
