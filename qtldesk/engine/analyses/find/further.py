"""A trait's QTL, each given the others.

A strong QTL hides weaker ones, since its variance counts as noise in their tests. So the chromosomes are scanned again
by turns, each with the QTL of the others as covariates, until nothing changes. A QTL comes in if it then passes the
trait's threshold, and goes out if it no longer does. Those within one chromosome are told apart as in any scan.

The curves are by regression, which no spike can mislead. A chromosome that is alone in having QTL keeps the peaks of
the scan itself.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from qtldesk.engine.analyses.joint.genome import JointGenome
from qtldesk.engine.analyses.joint.linked import rescanned
from qtldesk.engine.analyses.kinship.genome import prepare_kinship
from qtldesk.engine.analyses.kinship.linked import rescanned_with_kinship
from qtldesk.engine.analyses.scan.conditional import ChromosomeCodes, RegressionCurves
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.scan.linked import chromosome_peaks
from qtldesk.engine.analyses.scan.peaks import Peak
from qtldesk.engine.analyses.scan.result import Curve, ScanResult
from qtldesk.engine.analyses.thresholds.result import PermutationResult
from qtldesk.engine.analyses.thresholds.significance import JudgedPeak
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.run import Progress, Run, held_at
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.trait_model import TraitModel

_MOST_ROUNDS = 8
# Of so many numbers, the codes of all chromosomes are kept from one round to the next.
_KEPT_NUMBERS = 30_000_000

#: By the chromosome's name. One without any is left out.
Peaks = dict[str, list[JudgedPeak]]
#: From a chromosome, the QTL of the others and the LOD that a further peak must add, to its curve and peaks.
Rescan = Callable[[str, Sequence[tuple[str, float]], float], tuple[Curve, list[Peak]]]


class Listed(NamedTuple):
    peaks: list[JudgedPeak]
    #: Of their chromosomes, each given the QTL of the others. Empty if the peaks are the scan's own.
    curves: tuple[Curve, ...] = ()


def run_given_each_other(study: Study, scan: ScanResult, test: PermutationResult) -> Run[Listed]:
    of_the_scan: Peaks = {}
    for one in test.peaks:
        if one.significant:
            of_the_scan.setdefault(one.peak.chromosome, []).append(one)
    if not of_the_scan:
        return Listed([])

    rescan = yield from held_at(_rescan_under(study, scan.settings.model), 1, "Looking for further QTL")
    rescans = _Rescans(rescan, test)
    found = dict(of_the_scan)
    for _ in range(_MOST_ROUNDS):
        before = dict(found)
        for curve in scan.curves:
            name = curve.chromosome
            yield Progress(1, "Looking for further QTL")
            found.pop(name, None)
            peaks = rescans.significant_on(name, given=found) if found else of_the_scan.get(name)
            if peaks:
                found[name] = peaks
        if _positions(found) == _positions(before):
            break
    if _counts(found) != _counts(before) or not found:
        found = of_the_scan  # some QTL come and go by turns, so only the scan's own verdict is firm
    curves = tuple(rescans.curves[name] for name, peaks in found.items() if peaks is not of_the_scan.get(name))
    return Listed([one for peaks in found.values() for one in peaks], curves)


def _rescan_under(study: Study, model: TraitModel) -> Run[Rescan]:
    if model.has_kinship:
        return partial(rescanned_with_kinship, (yield from prepare_kinship(study, model)))
    return partial(rescanned, JointGenome(study, model)) if model.is_joint else _OneTrait(study, model).rescanned


def _positions(found: Peaks) -> set[tuple[str, float]]:
    return {(name, one.peak.position) for name, peaks in found.items() for one in peaks}


def _counts(found: Peaks) -> dict[str, int]:
    return {name: len(peaks) for name, peaks in found.items()}


class _Rescans:
    def __init__(self, rescan: Rescan, test: PermutationResult) -> None:
        self._rescan = rescan
        self._test = test
        #: The latest of each chromosome.
        self.curves: dict[str, Curve] = {}

    def significant_on(self, name: str, given: Peaks) -> list[JudgedPeak]:
        self.curves[name], peaks = self._rescan(name, sorted(_positions(given)), self._test.region_of(name).critical)
        judged = (self._test.judge(replace(peak, given_others=peak.evidence)) for peak in peaks)
        return [one for one in judged if one.significant]


class _OneTrait:
    def __init__(self, study: Study, model: TraitModel) -> None:
        self._genome = GenomeModel(study, model)
        self._codes: dict[str, ChromosomeCodes] = {}
        self._covariates: dict[tuple[str, float], Floats] = {}

    def rescanned(self, name: str, given: Sequence[tuple[str, float]], bar: float) -> tuple[Curve, list[Peak]]:
        elsewhere = np.hstack([self._covariate(*place) for place in given])
        curves = RegressionCurves(self._codes_of(name), self._genome.sample.y, elsewhere)
        lod = curves.given([])
        lod /= curves.inflation(int(lod.argmax()), [])
        curve = Curve.bare(name, curves.positions, lod * LRT_PER_LOD)
        return curve, chromosome_peaks(self._genome.study.chromosome(name), curve, lambda: curves, bar)

    def _covariate(self, name: str, position: float) -> Floats:
        if (name, position) not in self._covariates:
            self._covariates[name, position] = self._codes_of(name).as_covariates(position)
        return self._covariates[name, position]

    def _codes_of(self, name: str) -> ChromosomeCodes:
        if name in self._codes:
            return self._codes[name]
        codes = ChromosomeCodes(self._genome, self._genome.study.chromosome(name))
        if sum(kept.size for kept in (codes, *self._codes.values())) <= _KEPT_NUMBERS:
            self._codes[name] = codes
        return codes
