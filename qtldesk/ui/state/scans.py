"""A scan as the window holds it, and the position picked on it."""

from dataclasses import dataclass, field, replace

import numpy as np

from qtldesk.engine.analyses.estimates.settings import FitSettings, Locus
from qtldesk.engine.analyses.one_qtl.intervals import Scanned
from qtldesk.engine.analyses.scan.peaks import RULE_OF_THUMB, Peak, nearest_summit
from qtldesk.engine.analyses.scan.result import Curve, ScanResult
from qtldesk.engine.analyses.scan.settings import ModelSettings, ScanSettings
from qtldesk.engine.analyses.thresholds.result import PermutationResult
from qtldesk.engine.analyses.thresholds.significance import JudgedPeak
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.data.study import Study

_SHORT_METHODS = {"em": "interval", "cim": "composite", "hk": "Haley-Knott", "np": "rank-based"}
_SHORT_METHODS |= {"vc": "variance components", "regression": "sib-pair regression"}


@dataclass(eq=False)
class Analysis:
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


@dataclass(frozen=True)
class Pick:
    analysis: Analysis
    chromosome: str
    position: float
    #: Placed by hand, so it stays where it is; otherwise it climbs to the peak.
    fixed: bool

    @classmethod
    def of(cls, analysis: Analysis, peak: Peak) -> "Pick":
        """One of two linked QTL may lie on the other's slope, and must not climb it."""
        curve = analysis.curves[peak.chromosome]
        summit = curve.positions[nearest_summit(curve.positions, curve.lrt, peak.position, 0.0)]
        return cls(analysis, peak.chromosome, peak.position, fixed=bool(summit != peak.position))

    @property
    def is_by_hand(self) -> bool:
        return self.fixed and not (self.peak and self.peak.position == self.position)

    def fit_settings(self) -> FitSettings:
        """The model of its curve. Another method's peak borrows the estimates at its own position."""
        scan, result = self.analysis.settings, self.analysis.result
        model = replace(scan.model, cofactors=result.cofactors, cofactor_count=0) if result else scan.model
        locus = Locus(self.chromosome, self.position)
        return FitSettings(model=model, qtl=(locus,), fixed=self.fixed or not self.analysis.is_mixture, step=scan.step)

    @property
    def lod(self) -> float:
        """Of its own curve."""
        curve = self.analysis.curves[self.chromosome]
        return float(np.interp(self.position, curve.positions, curve.lod))

    @property
    def neighbours(self) -> tuple[Peak, ...]:
        """The listed peaks of its chromosome, highest first."""
        return tuple(peak for peak in self.analysis.peaks if peak.chromosome == self.chromosome)

    @property
    def peak(self) -> Peak | None:
        """The listed peak in whose interval it lies."""
        covering = (peak for peak in self.neighbours if peak.covers(self.position))
        return min(covering, key=lambda peak: abs(peak.position - self.position), default=None)

    def scanned(self) -> Scanned | None:
        """What its intervals are read from, once the scan has ended."""
        if not self.neighbours:
            return None
        return Scanned(self.analysis.curves[self.chromosome], self.neighbours, self.analysis.is_mixture)

    def is_on(self, analysis: Analysis, peak: Peak) -> bool:
        return analysis is self.analysis and peak == self.peak
