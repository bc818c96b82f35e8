"""A scan together with its permutation test: which of its peaks count, and what a position picked on it means."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from qtldesk.engine.analyses.estimates.scanned import Scanned
from qtldesk.engine.analyses.estimates.settings import FitSettings, Locus
from qtldesk.engine.analyses.scan.peaks import RULE_OF_THUMB, Peak, is_on_a_slope, nearest_summit
from qtldesk.engine.analyses.scan.result import Curve, ScanResult
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.thresholds.result import PermutationResult
from qtldesk.engine.analyses.thresholds.significance import USUAL_LEVEL, JudgedPeak
from qtldesk.engine.core.prose import listing


@dataclass(frozen=True, eq=False, kw_only=True)
class ScanOutcome:
    """As far as the scan and its permutations have come."""

    settings: ScanSettings
    curves: tuple[Curve, ...]
    #: None until the scan has ended, and for good if it was stopped.
    scan: ScanResult | None = None
    test: PermutationResult | None = None
    #: How many were asked for. `test.settings.count` is how many were done.
    wanted_permutations: int = 0

    @classmethod
    def of(cls, scan: ScanResult, test: PermutationResult | None = None) -> "ScanOutcome":
        wanted = test.settings.count if test else 0
        return cls(settings=scan.settings, curves=scan.curves, scan=scan, test=test, wanted_permutations=wanted)

    @property
    def trait(self) -> str:
        return self.settings.model.trait

    @property
    def curve_is_likelihood(self) -> bool:
        """Whether its curve is the one that a fit climbs."""
        return self.settings.model.curve_is_likelihood

    @cached_property
    def curve_of(self) -> dict[str, Curve]:
        """By chromosome."""
        return {curve.chromosome: curve for curve in self.curves}

    @cached_property
    def judged(self) -> dict[Peak, JudgedPeak]:
        """Empty without a test."""
        if self.test is None:
            return {}
        judged = self.test.peaks or self.test.judge_so_far(self.scan.peaks if self.scan else ())
        return {one.peak: one for one in judged}

    @property
    def peaks(self) -> tuple[Peak, ...]:
        """Highest first. The threshold decides how many a chromosome has."""
        if self.judged:
            return tuple(self.judged)
        return self.scan.peaks if self.scan else ()

    @property
    def rule_of_thumb(self) -> float:
        return self.scan.rule_of_thumb if self.scan else RULE_OF_THUMB

    @property
    def found(self) -> tuple[Peak, ...]:
        """The significant peaks or, until there is a threshold, the high ones."""
        if self.test is None:
            return tuple(peak for peak in self.peaks if peak.evidence >= self.rule_of_thumb)
        return tuple(peak for peak, judged in self.judged.items() if judged.significant)

    @property
    def is_provisional(self) -> bool:
        """Its permutations are running, or were stopped, so the threshold may yet move."""
        return self.test is not None and not self.test.peaks

    @property
    def warnings(self) -> tuple[str, ...]:
        of_the_scan = self.scan.warnings if self.scan else ()
        of_the_test = self.test.warnings if self.test else ()
        return (*of_the_scan, *of_the_test, *self.found_by_parts_only)

    @cached_property
    def found_by_parts_only(self) -> list[str]:
        """A sentence for each further curve that is significant on a chromosome with no significant peak."""
        if self.test is None or self.is_provisional:
            return []
        with_peaks = {peak.chromosome for peak in self.found}
        sentences = []
        for part in self.settings.model.parts:
            test = self.test.part(part.key)
            names = [
                curve.chromosome
                for curve in self.curves
                if curve.chromosome not in with_peaks
                and test.p_value(curve.chromosome, float(curve.part(part.key).lod.max())) <= USUAL_LEVEL
            ]
            if names:
                sentences.append(
                    f"The {part.title.lower()} curve passes its own threshold on chromosome {listing(names)}, where "
                    "no peak is significant. That is worth a look, but each curve has its own 5% chance of a false QTL."
                )
        return sentences

    def to_dict(self) -> dict[str, Any]:
        """What `qtldesk scan --json` prints or, with a test, `qtldesk permute --json`."""
        if self.scan is None:
            raise ValueError("A scan that has not ended has no JSON.")
        if self.test is None:
            return self.scan.to_dict()
        return self.test.to_dict() | {"n": self.scan.n, "warnings": list(self.warnings)}


@dataclass(frozen=True)
class Pick:
    """A position on a scan's curve, at which a QTL is to be fitted."""

    outcome: ScanOutcome
    chromosome: str
    position: float
    #: It stays where it is. Otherwise the fit climbs from it to the peak.
    fixed: bool

    @classmethod
    def of(cls, outcome: ScanOutcome, peak: Peak) -> "Pick":
        """One of two linked QTL may lie on the other's slope, and must not climb it."""
        curve = outcome.curve_of[peak.chromosome]
        fixed = is_on_a_slope(curve.positions, curve.lrt, peak.position)
        return cls(outcome, peak.chromosome, peak.position, fixed)

    @classmethod
    def near(cls, outcome: ScanOutcome, chromosome: str, position: float, reach: float = 0.0) -> "Pick | None":
        """The peak that a click means, within `reach` cM. None on a chromosome that was not scanned."""
        curve = outcome.curve_of.get(chromosome)
        if curve is None:
            return None
        listed = cls(outcome, chromosome, position, fixed=True).peak
        if listed is not None and listed.given_others is not None:
            return cls.of(outcome, listed)
        summit = nearest_summit(curve.positions, curve.lrt, position, reach)
        return cls(outcome, chromosome, float(curve.positions[summit]), fixed=False)

    @property
    def lod(self) -> float:
        """Of its own curve."""
        curve = self.outcome.curve_of[self.chromosome]
        return float(np.interp(self.position, curve.positions, curve.lod))

    @property
    def neighbours(self) -> tuple[Peak, ...]:
        """The listed peaks of its chromosome, highest first."""
        return tuple(peak for peak in self.outcome.peaks if peak.chromosome == self.chromosome)

    @property
    def peak(self) -> Peak | None:
        """The listed peak in whose interval it lies."""
        covering = (peak for peak in self.neighbours if peak.covers(self.position))
        return min(covering, key=lambda peak: abs(peak.position - self.position), default=None)

    @property
    def judged_parts(self) -> dict[str, JudgedPeak]:
        """Each further curve at this position, by its key. Empty without a test."""
        if self.outcome.test is None or not self.neighbours:
            return {}
        here = replace(self.neighbours[0], parts=self.outcome.curve_of[self.chromosome].parts_at(self.position))
        return dict(self.outcome.test.judge(here).parts)

    @property
    def is_by_hand(self) -> bool:
        is_on_a_peak = self.peak is not None and self.peak.position == self.position
        return self.fixed and not is_on_a_peak

    def fit_settings(self) -> FitSettings:
        """The model of its curve. Another method's peak borrows the estimates at its own position."""
        outcome = self.outcome
        model = outcome.settings.model
        if outcome.scan is not None:
            model = model.with_cofactors(outcome.scan.cofactors)
        return FitSettings(
            model=model.for_fit(),
            qtl=(Locus(self.chromosome, self.position),),
            fixed=self.fixed or not outcome.curve_is_likelihood,
            step=outcome.settings.step,
        )

    def scanned(self) -> Scanned | None:
        """What its intervals are read from, once the scan has ended."""
        if not self.neighbours:
            return None
        return Scanned(self.outcome.curve_of[self.chromosome], self.neighbours, self.outcome.curve_is_likelihood)
