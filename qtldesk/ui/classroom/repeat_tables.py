"""The tables of a repeated experiment: each estimate over the replicates, and each kind of interval."""

from collections.abc import Sequence

import numpy as np

from qtldesk.engine.analyses.classroom.repetition import Subject, Trial
from qtldesk.engine.analyses.classroom.replicates import INTERVALS, POSITION, Replicate, coverage, short_name, summary
from qtldesk.engine.core.prose import significant
from qtldesk.project.blocks import Cell
from qtldesk.project.wording.numbers import NO_NUMBER, number, percent
from qtldesk.ui.kit.tables import Column, CompactTable, Row

_COLUMNS = (
    Column("Estimate"),
    Column("Truth", numeric=True),
    Column("Mean", numeric=True),
    Column("Bias", numeric=True),
    Column("SD", "How much the estimates really vary between replicates.", numeric=True),
    Column("Mean SE", "What the standard errors claim. It should be near the SD.", numeric=True),
    Column("± 1.96 SE covers", numeric=True),
    Column("Mean if significant", numeric=True),
)
_INTERVAL_COLUMNS = (Column("Interval"), Column("Covers", numeric=True), Column("cM", numeric=True))


class EstimatesTable(CompactTable):
    def __init__(self) -> None:
        super().__init__("Estimates over the replicates", _COLUMNS)

    def show_trials(self, subject: Subject, trials: Sequence[Trial], threshold: float) -> None:
        every = _fits(trials)
        kept = _fits([trial for trial in trials if trial.lod > threshold])
        rows = []
        for parameter, truth in subject.truth.items():
            overall = summary(every, parameter, truth)
            numbers = (truth, overall.mean, overall.mean - truth, overall.sd, overall.mean_se)
            if_significant = _text(summary(kept, parameter, truth).mean)
            rows.append(Row((short_name(parameter), *map(_text, numbers), _percent(overall.coverage), if_significant)))
        self.set_rows(rows)


class IntervalsTable(CompactTable):
    def __init__(self) -> None:
        super().__init__("Intervals", _INTERVAL_COLUMNS)

    def show_trials(self, subject: Subject, trials: Sequence[Trial]) -> None:
        if not subject.truth:
            return
        rows = []
        for kind, name in enumerate(INTERVALS):
            share, width = coverage(_fits(trials), kind, subject.truth[POSITION])
            rows.append(Row((name, _percent(share), _text(width, ".1f"))))
        self.set_rows(rows)


def _fits(trials: Sequence[Trial]) -> list[Replicate]:
    return [trial.fitted for trial in trials if trial.fitted is not None]


def _text(value: float, form: str = "") -> Cell:
    if np.isnan(value):
        return NO_NUMBER
    return number(value, form) if form else Cell(significant(value), value)


def _percent(share: float) -> Cell:
    return NO_NUMBER if np.isnan(share) else percent(share, 0)
