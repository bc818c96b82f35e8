"""Permutation thresholds for the window's scans: they start by themselves, and run behind everything else."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, QSettings, Signal

from qtldesk.engine.analyses.by_model import run_any_thresholds
from qtldesk.engine.analyses.thresholds.result import MOST_PERMUTATIONS, PermutationResult, PermutationSettings
from qtldesk.ui.state.jobs import JobRunner, Priority
from qtldesk.ui.state.scans import LiveScan, Scans

#: Until there are this many permutations, a threshold would jump about too much to be shown.
_FEWEST_SHOWN = 40


class Thresholds(QObject):
    #: This `LiveScan` has more permutations, or they have started or ended.
    changed = Signal(object)

    def __init__(self, jobs: JobRunner, scans: Scans, parent: QObject) -> None:
        super().__init__(parent)
        self._jobs = jobs
        self.count = PermutationSettings.count
        self.seed = PermutationSettings.seed
        scans.finished.connect(self._start_if_automatic)
        scans.removed.connect(self.stop)

    @property
    def automatic(self) -> bool:
        return bool(QSettings().value("automatic thresholds", True, type=bool))

    def set_automatic(self, automatic: bool) -> None:
        QSettings().setValue("automatic thresholds", automatic)

    def is_running(self, scan: LiveScan) -> bool:
        return self._jobs.is_running(_slot(scan))

    def to_go_on_from(self, scan: LiveScan) -> PermutationResult | None:
        """The permutations that the scan has, if they were made with the same seed."""
        return scan.test if scan.test and scan.test.settings.seed == self.seed else None

    def next_count(self, scan: LiveScan) -> int:
        """What was asked for, if that is unfinished; otherwise another lot."""
        earlier = self.to_go_on_from(scan)
        if earlier is None:
            return self.count
        if earlier.settings.count < scan.outcome.wanted_permutations:
            return scan.outcome.wanted_permutations
        return min(earlier.settings.count + self.count, MOST_PERMUTATIONS)

    def start(self, scan: LiveScan, count: int | None = None) -> None:
        """`count` includes the permutations from which it goes on."""
        if scan.result is None:
            return
        count = count or self.count
        self._jobs.start(
            _slot(scan),
            "Preparing the permutations",
            run_any_thresholds(scan.study, scan.result, count, self.seed, earlier=self.to_go_on_from(scan)),
            partial(self._keep, scan),
            on_pieces=partial(self._grow, scan),
            on_error=partial(self._failed, scan),
            on_stop=partial(self.changed.emit, scan),
            background=Priority.THRESHOLDS,
        )
        scan.outcome = replace(scan.outcome, wanted_permutations=count)
        self.changed.emit(scan)

    def stop(self, scan: LiveScan) -> None:
        self._jobs.stop(_slot(scan))

    def _start_if_automatic(self, scan: LiveScan) -> None:
        if self.automatic:
            self.start(scan)

    def _grow(self, scan: LiveScan, tests: list[PermutationResult]) -> None:
        if tests[-1].settings.count >= _FEWEST_SHOWN:
            self._keep(scan, tests[-1])

    def _keep(self, scan: LiveScan, test: PermutationResult) -> None:
        scan.outcome = replace(scan.outcome, test=test)
        self.changed.emit(scan)

    def _failed(self, scan: LiveScan, error: BaseException) -> None:
        self.changed.emit(scan)
        self._jobs.failed.emit(error)


def _slot(scan: LiveScan) -> str:
    return f"permute {id(scan)}"
