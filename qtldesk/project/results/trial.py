"""The analysis of a trial, as a result."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from qtldesk.engine.analyses.trial.settings import TrialSettings
from qtldesk.engine.analyses.trial.trial import Trial
from qtldesk.project.results.result import Tabular, number_or_none, provenance
from qtldesk.project.results.summary import CorrelationPairs


@dataclass(frozen=True, eq=False, repr=False)
class TrialResult(Tabular):
    """Its table has a row for each line."""

    settings: TrialSettings
    trial: Trial

    columns = ("id", "n", "mean", "blue", "blue_se", "blup", "blup_se")

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.trial.warnings

    @property
    def variances(self) -> dict[str, float]:
        return dict(self.trial.variances)

    @property
    def heritability(self) -> float:
        return self.trial.heritability

    def rows(self) -> Iterator[tuple[Any, ...]]:
        trial = self.trial
        arrays = (trial.counts, trial.averages, trial.blues, trial.blue_errors, trial.blups, trial.blup_errors)
        for line, *numbers in zip(trial.lines, *(array.tolist() for array in arrays), strict=True):
            yield (line, *map(number_or_none, numbers))

    def to_dict(self) -> dict[str, Any]:
        trial = self.trial
        lines = self.records()
        if trial.by_environment is not None:
            for line, means in zip(lines, trial.by_environment.tolist(), strict=True):
                line["environments"] = dict(zip(trial.field.environments, map(number_or_none, means), strict=True))
        pairs = CorrelationPairs(trial.correlations).rows() if trial.correlations else ()
        return {
            "n": int(trial.counts.sum()),
            "layout": asdict(trial.layout),
            "variances": self.variances,
            "heritability": trial.heritability,
            "heritability_cullis": trial.cullis_heritability,
            "grand_mean": trial.grand_mean,
            "lines": lines,
            "others": [
                {"id": one.name, "kind": one.kind.value, "n": one.plots, "mean": one.mean} for one in trial.others
            ],
            "correlations": [
                dict(zip(("environment1", "environment2", "r", "n", "p"), pair, strict=True)) for pair in pairs
            ],
            "outliers": [{**asdict(one), "plot": one.plot + 1} for one in trial.outliers],
            **provenance(self.settings, self.warnings),
        }
