"""What a project holds."""

from dataclasses import dataclass, replace

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.marker.result import MarkerResult
from qtldesk.engine.analyses.pairs.scan import PairScan, PairTest
from qtldesk.engine.analyses.scan.result import Curve, ScanResult
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.scan.traits import TraitsScan
from qtldesk.engine.analyses.search.search import SearchResult
from qtldesk.engine.analyses.thresholds.result import PermutationResult
from qtldesk.engine.data.edits import Edit
from qtldesk.engine.data.study import Study


@dataclass(frozen=True, eq=False, kw_only=True)
class KeptScan:
    study: Study
    settings: ScanSettings
    curves: tuple[Curve, ...]
    #: None if it was stopped.
    result: ScanResult | None
    test: PermutationResult | None = None
    wanted_permutations: int = 0
    colour: int = 0
    visible: bool = True


@dataclass(frozen=True, eq=False)
class KeptPick:
    scan: KeptScan
    chromosome: str
    position: float
    fixed: bool
    fit: FitResult | None


@dataclass(frozen=True)
class Others:
    """The results that have a page or a dialog to themselves, for the study as it is now."""

    pairs: PairScan | None = None
    pair_test: PairTest | None = None
    search: SearchResult | None = None
    markers: tuple[MarkerResult, ...] = ()
    #: This one outlasts edits, so it comes with its study.
    traits: tuple[Study, TraitsScan] | None = None

    def with_marker(self, result: MarkerResult) -> "Others":
        return replace(self, markers=(*(old for old in self.markers if old.settings != result.settings), result))


@dataclass(frozen=True, eq=False, kw_only=True)
class Project:
    original: Study
    #: Each with the study that it made.
    edits: tuple[tuple[Edit, Study], ...] = ()
    scans: tuple[KeptScan, ...] = ()
    current: KeptScan | None = None
    pick: KeptPick | None = None
    #: The working model, its fit if that was complete, and each QTL's profile by its number.
    model: FitSettings | None = None
    model_fit: FitResult | None = None
    profiles: tuple[tuple[int, Curve], ...] = ()
    saved_models: tuple[tuple[Study, FitResult], ...] = ()
    others: Others = Others()
    trait: str | None = None
    chromosome: str | None = None
    #: The title of the page of results in view.
    page: str = ""
    notes = ()

    @property
    def study(self) -> Study:
        return self.edits[-1][1] if self.edits else self.original

    def with_scan(self, result: ScanResult, test: PermutationResult | None = None) -> "Project":
        """An earlier scan with the same settings gives way, but keeps its permutations if there are no new ones."""
        same = next((s for s in self.scans if s.settings == result.settings and s.study is self.study), None)
        test, trait = test or (same.test if same else None), result.settings.model.trait
        others = [
            s if s.settings.model.trait == trait else replace(s, visible=False) for s in self.scans if s is not same
        ]
        scan = KeptScan(
            study=self.study,
            settings=result.settings,
            curves=result.curves,
            result=result,
            test=test,
            wanted_permutations=test.settings.count if test else 0,
            colour=same.colour if same else sum(s.visible for s in others),
        )
        pick = self.pick if self.pick and self.pick.scan in others else None
        return replace(self, scans=(*others, scan), current=scan, pick=pick, trait=trait, page="")

    def with_peak(self, scan: ScanResult, fit: FitResult) -> "Project":
        project, locus = self.with_scan(scan), fit.as_fixed().qtl[0]
        return replace(
            project, pick=KeptPick(project.scans[-1], locus.chromosome, locus.position, fit.settings.fixed, fit)
        )

    def with_model(self, fit: FitResult) -> "Project":
        saved = (*self.saved_models, (self.study, fit))
        return replace(
            self,
            model=fit.settings,
            model_fit=fit,
            profiles=(),
            saved_models=saved,
            trait=fit.settings.model.trait,
            page="Model",
        )
