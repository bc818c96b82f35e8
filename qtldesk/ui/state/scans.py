"""The scans that the window holds, and which of them are in view."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import count

from PySide6.QtCore import QObject, Signal

from qtldesk.engine.analyses.by_model import run_any_scan
from qtldesk.engine.analyses.scan.peaks import RULE_OF_THUMB, Peak
from qtldesk.engine.analyses.scan.result import Curve, ScanResult
from qtldesk.engine.analyses.scan.settings import ModelSettings, ScanSettings
from qtldesk.engine.analyses.thresholds.result import PermutationResult
from qtldesk.engine.analyses.thresholds.significance import JudgedPeak
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.data.study import Study
from qtldesk.ui.state.jobs import JobRunner

_SHORT_METHODS = {"em": "interval", "cim": "composite", "hk": "Haley-Knott", "np": "rank-based"}
_SHORT_METHODS |= {"vc": "variance components", "regression": "sib-pair regression"}


@dataclass(eq=False)
class LiveScan:
    study: Study
    settings: ScanSettings
    colour: int
    #: By chromosome; it grows while the scan runs.
    curves: dict[str, Curve] = field(default_factory=dict)
    result: ScanResult | None = None
    stopped: bool = False
    visible: bool = True
    #: The data that it used has been edited since.
    outdated: bool = False
    #: The permutations done so far, the number asked for, and the peaks that they judge.
    test: PermutationResult | None = None
    wanted_permutations: int = 0
    judged: dict[Peak, JudgedPeak] = field(default_factory=dict)

    @property
    def trait(self) -> str:
        return self.settings.model.trait

    @property
    def title(self) -> str:
        """The trait, the method and every setting that is not the default."""
        model, usual = self.settings.model, ModelSettings(trait="")
        parts = [self.trait, _SHORT_METHODS[self.settings.method]]
        for differs, text in (
            (model.cofactors, "cofactors " + listing(model.cofactors, most=2)),
            (model.cofactor_count, counted(model.cofactor_count, "cofactor")),
            (model.cofactor_dominance, "with dominance"),
            (model.window != usual.window, f"{model.window:g} cM window"),
            (model.covariates, "with " + listing(model.covariates, most=3)),
            (model.effects != usual.effects, f"{model.effects} only"),
            (model.alleles != usual.alleles, "effects by family"),
            (model.variances != usual.variances, "variance by family"),
            (model.counts, f"counts in {model.counts}"),
            (model.repeatability is not None, f"repeatability {model.repeatability}"),
            (model.family_environment, "family environment"),
            (model.next_markers, "next markers"),
            (model.algorithm != usual.algorithm, model.algorithm.upper()),
            (model.probabilities != usual.probabilities, "flanking markers"),
            (model.error_prob != usual.error_prob, f"error rate {model.error_prob:g}"),
            (model.map_function, str(model.map_function).title()),
            (self.settings.step != 1, f"{self.settings.step:g} cM step" if self.settings.step else "markers only"),
            (self.stopped, "stopped"),
            (self.outdated, "outdated"),
        ):
            if differs:
                parts.append(text)
        return ", ".join(parts)

    @property
    def peaks(self) -> tuple[Peak, ...]:
        return tuple(self.judged) or (self.result.peaks if self.result else ())

    @property
    def found(self) -> list[Peak]:
        """The significant peaks or, until there is a threshold, the high ones."""
        if self.test is None:
            return [peak for peak in self.peaks if peak.evidence >= RULE_OF_THUMB]
        return [peak for peak, judged in self.judged.items() if judged.significant]

    @property
    def is_provisional(self) -> bool:
        """Its permutations are running, or were stopped, so the threshold may yet move."""
        return self.test is not None and not self.test.peaks

    @property
    def is_mixture(self) -> bool:
        """Whether its curve is the likelihood that a fit climbs."""
        return self.settings.method in ("em", "cim", "vc")

    def set_test(self, test: PermutationResult) -> None:
        self.test = test
        judged = test.peaks or test.judge_so_far(self.result.peaks if self.result else ())
        self.judged = {one.peak: one for one in judged}

    def holds_for(self, study: Study) -> bool:
        """Whether the genotypes, the map and the columns that it used are the same in this study."""
        columns = {self.trait, *self.settings.model.covariates, self.settings.model.counts or self.trait}
        if any(chromosome.is_x for chromosome in study.chromosomes):
            columns |= {t.name for t in (*study.traits.values(), *self.study.traits.values()) if t.describes_the_cross}
        same_columns = all(study.traits.get(name) is self.study.traits.get(name) for name in columns)
        return same_columns and study.chromosomes == self.study.chromosomes

    def add(self, piece: Curve) -> None:
        before = self.curves.get(piece.chromosome)
        self.curves[piece.chromosome] = piece if before is None else Curve.join([before, piece])


class Scans(QObject):
    #: One was added, removed, hidden or made current, or has ended.
    changed = Signal()
    started = Signal()
    #: The curve of this `LiveScan` has grown.
    grew = Signal(object)
    #: This `LiveScan` has its result.
    finished = Signal(object)
    removed = Signal(object)

    def __init__(self, jobs: JobRunner, parent: QObject) -> None:
        super().__init__(parent)
        self._jobs = jobs
        self.all: list[LiveScan] = []
        #: The one that the thresholds, the notes and the effects are about. It is always in view.
        self.current: LiveScan | None = None

    @property
    def visible(self) -> list[LiveScan]:
        return [scan for scan in self.all if scan.visible]

    def start(self, study: Study, settings: ScanSettings, then: Callable[[LiveScan], None] | None = None) -> None:
        """Scans of the same trait stay in view, for comparison. One with the same settings is replaced.

        With `then`, the user is waiting for what comes after the curve, so it is drawn at full speed.
        """
        self._jobs.stop("scan")
        for old in list(self.all):
            if old.settings == settings and not old.outdated:
                self.remove(old)
        for other in self.all:
            if other.trait != settings.model.trait or other.outdated:
                other.visible = False
        scan = LiveScan(study, settings, colour=_free_colour(self.visible))
        self.all.append(scan)
        self.set_current(scan)
        self._jobs.start(
            "scan",
            f"Scanning {scan.trait}",
            run_any_scan(study, settings),
            partial(self._finish, scan, then),
            on_pieces=partial(self._grow, scan),
            on_error=partial(self._fail, scan),
            on_stop=partial(self._end, scan, None),
            paced=then is None,
        )
        self.started.emit()

    def set_current(self, scan: LiveScan) -> None:
        self.current = scan
        self.set_visible(scan, True)

    def set_visible(self, scan: LiveScan, visible: bool) -> None:
        scan.visible = visible
        others = [other for other in self.visible if other is not scan]
        if visible and any(other.colour == scan.colour for other in others):
            scan.colour = _free_colour(others)
        self._announce()

    def remove(self, scan: LiveScan) -> None:
        if scan not in self.all:
            return
        self.all.remove(scan)
        self.removed.emit(scan)
        if scan.result is None and not scan.stopped:
            self._jobs.stop("scan")
        self._announce()

    def show_trait(self, trait: str) -> None:
        """If the trait has any scans, they take the place of another trait's."""
        if self.current is not None and self.current.trait == trait:
            return
        own = [scan for scan in self.all if scan.trait == trait]
        if not own:
            return
        up_to_date = [scan for scan in own if not scan.outdated]
        for scan in self.all:
            scan.visible = False
        for scan in up_to_date or own[-1:]:
            self.set_current(scan)

    def mark_outdated(self, study: Study) -> None:
        for scan in self.all:
            scan.outdated = not scan.holds_for(study)

    def reset(self) -> None:
        self.all = []
        self.current = None

    def _announce(self) -> None:
        if self.current not in self.visible:
            self.current = next(reversed(self.visible), None)
        self.changed.emit()

    def _grow(self, scan: LiveScan, pieces: list[Curve]) -> None:
        for piece in pieces:
            scan.add(piece)
        self.grew.emit(scan)

    def _finish(self, scan: LiveScan, then: Callable[[LiveScan], None] | None, result: ScanResult) -> None:
        self._end(scan, result)
        if then is not None:
            then(scan)
        self.finished.emit(scan)

    def _fail(self, scan: LiveScan, error: BaseException) -> None:
        self._end(scan, None)
        self._jobs.failed.emit(error)

    def _end(self, scan: LiveScan, result: ScanResult | None) -> None:
        scan.result = result
        scan.stopped = result is None
        if scan.curves:
            self.changed.emit()
        else:
            self.remove(scan)


def _free_colour(scans: list[LiveScan]) -> int:
    taken = {scan.colour for scan in scans}
    return next(colour for colour in count() if colour not in taken)
