"""Permutation thresholds for the window's analyses: they start by themselves, and run behind everything else."""

from functools import partial

from PySide6.QtCore import QObject, QSettings, Signal

from qtldesk.engine.analyses.by_model import run_any_thresholds
from qtldesk.engine.analyses.thresholds.result import PermutationResult, PermutationSettings
from qtldesk.ui.state.jobs import JobRunner
from qtldesk.ui.state.scans import Analysis

#: Until there are this many, a threshold would jump about too much to be shown.
_LEAST = 40


class Thresholds(QObject):
    #: An analysis has more permutations, or they have started or ended.
    changed = Signal(object)

    def __init__(self, jobs: JobRunner, parent: QObject) -> None:
        super().__init__(parent)
        self._jobs = jobs
        self.count, self.seed = PermutationSettings.count, PermutationSettings.seed

    @property
    def automatic(self) -> bool:
        return bool(QSettings().value("automatic thresholds", True, type=bool))

    def set_automatic(self, automatic: bool) -> None:
        QSettings().setValue("automatic thresholds", automatic)

    def is_running(self, analysis: Analysis) -> bool:
        return self._jobs.is_running(_slot(analysis))

    def start(self, analysis: Analysis, count: int | None = None) -> None:
        """Go on from what the analysis has, if that was made with the same seed."""
        if analysis.result is None:
            return
        earlier = analysis.test if analysis.test and analysis.test.settings.seed == self.seed else None
        count = count or self.count
        run = run_any_thresholds(analysis.study, analysis.result, count, self.seed, earlier=earlier)
        self._jobs.start(
            _slot(analysis),
            "Preparing the permutations",
            run,
            partial(self._keep, analysis),
            on_pieces=partial(self._grow, analysis),
            on_error=partial(self._failed, analysis),
            on_stop=partial(self.changed.emit, analysis),
            background=2,
        )
        analysis.wanted_permutations = count
        self.changed.emit(analysis)

    def stop(self, analysis: Analysis) -> None:
        self._jobs.stop(_slot(analysis))

    def _grow(self, analysis: Analysis, results: list[PermutationResult]) -> None:
        if results[-1].settings.count >= _LEAST:
            self._keep(analysis, results[-1])

    def _keep(self, analysis: Analysis, result: PermutationResult) -> None:
        analysis.set_test(result)
        self.changed.emit(analysis)

    def _failed(self, analysis: Analysis, error: BaseException) -> None:
        self.changed.emit(analysis)
        self._jobs.failed.emit(error)


def _slot(analysis: Analysis) -> str:
    return f"permute {id(analysis)}"
