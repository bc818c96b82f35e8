"""A small simulated trial, written as the sheets that breeders keep."""

from functools import cache

import pandas as pd

from qtldesk.engine.simulation.field_trial import FieldPlan, simulate_trial
from qtldesk.engine.simulation.plan import Plan, PlannedQtl, PlannedTrait
from qtldesk.formats.writers.rqtl import rqtl_csv

LINES = 30
ENVIRONMENTS = ("E1", "E2", "E3", "E4")


@cache
def trial():
    trait = PlannedTrait(name="yield", mean=20, qtl=(PlannedQtl("1", 40),), decimals=2)
    plan = Plan(cross="dh", individuals=LINES, lengths=(100.0, 100.0), traits=(trait,))
    return simulate_trial(plan, FieldPlan(parents=("P1", "P2"), checks=("Amber",), columns=11, block_size=11))


def plot_rows():
    """With the columns line, env, rep, block, row, col and yield."""
    plots = trial().plots
    frame = {"line": [plots.entries[k] for k in plots.entry]}
    for heading, column in zip(("env", "rep", "block", "row", "col", "yield"), plots.columns.values(), strict=True):
        frame[heading] = [column.text(k) for k in range(len(plots.entry))]
    return pd.DataFrame(frame).apply(lambda cells: cells if cells.name in ("line", "env") else pd.to_numeric(cells))


def wide_rows(heading, *, replicates=False):
    """`heading` makes a column's name from the number of its environment, and of its replicate if those are kept."""
    by = ["env", "rep"] if replicates else "env"
    frame = plot_rows().pivot_table(index="line", columns=by, values="yield")
    frame.columns = [heading(int(key[0][1]), key[1]) if replicates else heading(int(key[1])) for key in frame.columns]
    return frame.reset_index()


def written(folder, frame, name="book.csv"):
    frame.to_csv(folder / name, index=False)
    return folder / name


def genotype_file(folder, untyped=0):
    """In R/qtl's layout, without the last `untyped` lines."""
    study = trial().only(trial().all_rows[: LINES - untyped])
    rows = [line.split(",") for line in rqtl_csv(study).splitlines()]
    dropped = rows[0].index("yield")
    path = folder / "calls.csv"
    path.write_text("\n".join(",".join(cells[:dropped] + cells[dropped + 1 :]) for cells in rows))
    return path
