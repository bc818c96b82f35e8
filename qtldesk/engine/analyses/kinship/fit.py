"""The fit of one or several QTL with kinship.

One QTL has the kinship and the h2 of its chromosome's scan, so that its LOD is the curve's. Several have one kinship
between them, and h2 is estimated with them in the model.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qtldesk.engine.analyses.estimates.assembly import qtl_at
from qtldesk.engine.analyses.estimates.climb import Profile
from qtldesk.engine.analyses.estimates.line_effects import allele_models, with_line_effects
from qtldesk.engine.analyses.estimates.places import (
    Place,
    apart_from,
    between_neighbours,
    climbed,
    position_error,
    starting_places,
    with_positions,
)
from qtldesk.engine.analyses.estimates.qtl import Qtl
from qtldesk.engine.analyses.estimates.result import FitResult, TermTest
from qtldesk.engine.analyses.estimates.scanned import Scanned
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.kinship.estimates import KinshipEstimates
from qtldesk.engine.analyses.kinship.genome import Frame, KinshipGenome, prepare_kinship
from qtldesk.engine.analyses.kinship.linked import KinshipCurves, kinship_peaks
from qtldesk.engine.analyses.kinship.scan import curve_pieces
from qtldesk.engine.analyses.one_qtl.doubts import about_the_classes
from qtldesk.engine.analyses.one_qtl.sentence import plain_sentence
from qtldesk.engine.analyses.scan.peaks import RULE_OF_THUMB, Peak, highest_peak
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.engine.analyses.scan.scan import usual_bar
from qtldesk.engine.analyses.several_qtl.doubts import about_absent_estimates
from qtldesk.engine.analyses.several_qtl.estimates import shares_by_kind
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.meaning import Meaning
from qtldesk.engine.core.prose import listing
from qtldesk.engine.core.run import Progress, Run, within
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.kinship.mixed import MixedModel
from qtldesk.engine.models.mixture.regression import require_enough

# The chromosomes of several QTL are left out of the kinship only while this share of the genome remains.
_LEAST_REMAINING = 0.5

_SCALE = (
    "The polygenic variance is on R/qtl2's scale. It includes what all individuals have in common, so with the "
    "residual variance it can add up to more than the trait's."
)


def run_kinship_fit(study: Study, settings: FitSettings, scanned: Scanned | None = None) -> Run[FitResult]:
    """`scanned` is the scan of a lone QTL's chromosome, where the caller has it already."""
    if settings.epistasis:
        raise InputError("Epistasis is not modelled together with kinship.", setting="epistasis")
    study.require_map()
    places = starting_places(study, settings)
    genome = yield from within(prepare_kinship(study, settings.model), 0, 0.2)
    yield Progress(0.2, "Fitting")
    fitter = _Fitter(genome, places)
    if not settings.fixed:
        places = yield from climbed(fitter.profile, places)
        fitter.settle_h2(places)

    yield Progress(0.5, "Finding standard errors")
    genome.heritability()
    estimates = KinshipEstimates(genome, fitter.frame, fitter.null, places)
    others = [[*places[:k], *places[k + 1 :]] for k in range(len(places))]
    errors = [
        None if settings.fixed else position_error(fitter.profile(place, rest), place)
        for place, rest in zip(places, others, strict=True)
    ]
    table = estimates.table()
    effects = table.parameters[: len(estimates.meanings)]
    shares = estimates.shares()
    r2 = float(shares.sum())
    qtl = []
    if len(places) == 1:
        peak, doubts = fitter.peak_of_the_scan(places[0], scanned or fitter.scanned(places[0], settings.step))
        groups = genome.plain.groups(places[0][0])
        classes = estimates.classes()
        by_effect = dict(zip(groups.effects, effects, strict=True))
        sentence = plain_sentence(study, genome.plain.settings, groups, classes, by_effect, r2)
        if peak.given_others is not None:
            sentence += " A linked QTL distorts these figures."
        qtl.append(replace(qtl_at(*places[0], errors[0], peak), classes=classes, sentence=sentence))
        doubts += about_the_classes(classes, effects)
    else:
        doubts = about_absent_estimates(effects)
        for number, (place, rest, error) in enumerate(zip(places, others, errors, strict=True), 1):
            yield Progress(0.6 + 0.4 * (number - 1) / len(places), f"Finding the interval of Q{number}")
            qtl.append(_among_others(qtl_at(*place, error, fitter.peak_given(place, rest)), number, estimates))

    qtl = [replace(one, share=estimates.share_lost(number)) for number, one in enumerate(qtl, 1)]
    if not settings.fixed:
        table = with_positions(table, places, errors)
    result = FitResult(
        settings=settings,
        n=len(fitter.frame.rows),
        loglik=estimates.loglik,
        lrt=estimates.lrt,
        r2=r2,
        converged=True,
        parameters=tuple(table.parameters),
        covariance=table.covariance,
        qtl=tuple(qtl),
        warnings=tuple(dict.fromkeys([*doubts, *genome.warnings, _SCALE])),
    )
    return _with_terms(result, genome, estimates, shares.tolist())


def _among_others(qtl: Qtl, number: int, estimates: KinshipEstimates) -> Qtl:
    is_own = [meaning.qtl == (number,) for meaning in estimates.meanings]
    return replace(qtl, lrt=estimates.lrt_lost(np.eye(len(is_own))[is_own]))


def _with_terms(fit: FitResult, genome: KinshipGenome, estimates: KinshipEstimates, shares: list[float]) -> FitResult:
    """Each effect's share and test or, among several lines, each line's effect and its test."""
    terms: list[TermTest] = []
    if len(fit.qtl) > 1:
        each = zip(estimates.meanings, shares, np.eye(len(shares)), strict=True)
        terms = [TermTest(meaning, share, estimates.lrt_lost(unit[None])) for meaning, share, unit in each]
        fit = replace(fit, terms=tuple(terms), heritability=shares_by_kind(terms))
    alleles = allele_models([genome.plain.groups(genome.study.chromosome(qtl.chromosome)) for qtl in fit.qtl])
    if not alleles:
        return fit
    widths = [len(model.effects) for model in alleles]
    tests = []
    for number, model in enumerate(alleles, 1):
        for effect, row in model.reported.items():
            if row is not None:
                lrt = estimates.lrt_lost(np.pad(row, (sum(widths[: number - 1]), sum(widths[number:])))[None])
                tests.append(TermTest(Meaning.effect(number, effect), None, lrt))
    return replace(with_line_effects(fit, alleles), terms=tuple(tests))


class _Fitter:
    def __init__(self, genome: KinshipGenome, places: Sequence[Place]) -> None:
        self._genome = genome
        # X, if any QTL lies there, since its groups have means of their own.
        leading = next((chromosome for chromosome, _ in places if chromosome.is_x), places[0][0])
        self.frame = Frame(genome, leading, self._left_out({chromosome.name for chromosome, _ in places}))
        effects = sum(len(genome.plain.groups(chromosome).effects) for chromosome, _ in places)
        require_enough(genome.model.trait, len(self.frame.rows), effects + len(self.frame.kept) + 2)
        #: Without the QTL, but with the h2 that is held.
        self.null = self.frame.null
        self.settle_h2(places)

    def _left_out(self, names: set[str]) -> set[str]:
        kinship = self._genome.spectra.kinship
        if not self._genome.leaves_out:
            return set()
        if len(names) == 1 or kinship.length_without(names) >= _LEAST_REMAINING * kinship.length_without():
            return names
        self._genome.plain.warn(
            "These QTL's chromosomes are most of the genome, so they were not left out of the kinship. The errors are "
            "larger for it, and the LODs lower."
        )
        return set()

    def settle_h2(self, places: Sequence[Place]) -> None:
        if len(places) > 1:
            null = self.frame.null
            h2 = null.given(self.frame.rotated(self.frame.codes_of(places)), refit=True).h2
            self.null = MixedModel(null.spectrum, null.y, null.columns, h2)

    def _given(self, others: Sequence[Place]) -> MixedModel:
        return self.null.given(self.frame.rotated(self.frame.codes_of(others)), refit=False) if others else self.null

    def profile(self, place: Place, others: Sequence[Place]) -> Profile:
        """The LRT of a QTL along its chromosome, given the others."""
        chromosome, _ = place
        model = self._given(others)
        chain = self._genome.plain.probabilities(chromosome)
        frame = self.frame
        return apart_from(
            others, chromosome, lambda at: model.lrt(frame.rotated(frame.codes(chromosome, at, chain.at(at))))
        )

    def scanned(self, place: Place, step: float) -> Scanned:
        genome = self._genome
        curve = Curve.join(list(curve_pieces(genome, self.frame, place[0], step)))
        return Scanned(curve, tuple(kinship_peaks(genome, curve, usual_bar(genome.plain, place[0]))))

    def peak_of_the_scan(self, place: Place, scanned: Scanned) -> tuple[Peak, list[str]]:
        """The peak that has a lone QTL's intervals, and what must be said about them."""
        chromosome, position = place
        peak = scanned.peak_at(chromosome, position)
        where = listing(f"{listed.position:.1f}" for listed in scanned.peaks)
        doubts = list(peak.doubts)
        if peak not in scanned.peaks and max(listed.evidence for listed in scanned.peaks) >= RULE_OF_THUMB:
            peak = self.peak_given(place, [(chromosome, listed.position) for listed in scanned.peaks])
            doubts = [
                f"This rise of the curve is not listed as a peak. Its effects may be only an echo of the QTL at "
                f"{where} cM, and the intervals are from the curve given that."
            ]
        elif len(scanned.peaks) > 1:
            doubts.append(
                f"This chromosome has linked QTL, at {where} cM, and the intervals are from the curve given the "
                "others. For effects and shares that allow for each other, fit them in one model."
            )
        return peak, doubts

    def peak_given(self, place: Place, others: Sequence[Place]) -> Peak:
        """Of a QTL's curve given the others, between its neighbours on the chromosome."""
        curves = KinshipCurves(self._genome, place[0], self.frame, self._given(others))
        is_between = between_neighbours(curves.positions, place, others)
        return highest_peak(place[0], curves.positions[is_between], curves.given([])[is_between])
