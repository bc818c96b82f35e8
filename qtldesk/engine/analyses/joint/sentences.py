"""What a QTL does in the environments or to the traits, in a breeder's words; and doubts about its fit."""

import numpy as np

from qtldesk.engine.analyses.estimates.qtl import EffectSpread, Estimate, JointEffects
from qtldesk.engine.analyses.estimates.scanned import Scanned
from qtldesk.engine.analyses.estimates.stability import Stability, Verdict
from qtldesk.engine.analyses.joint.estimates import JointEstimates
from qtldesk.engine.analyses.joint.genome import JointGenome
from qtldesk.engine.analyses.joint.stability import clear_signs, telling
from qtldesk.engine.analyses.scan.peaks import Peak
from qtldesk.engine.analyses.thresholds.significance import p_text
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.meaning import ADDITIVE
from qtldesk.engine.core.prose import listing, supported
from qtldesk.engine.data.study import Study

# Variances that differ by this factor, and by so many standard errors, are not the one that compound symmetry assumes.
_UNEQUAL = 1.5
_CLEARLY = 4.5
MIXED_EFFECTS = (
    "This chromosome has linked QTL, whose effects are mixed into these. For effects that allow for each other, fit "
    "them in one model, as Find all QTL does."
)
ECHO = "The effects here may be only an echo of a QTL there."


def raised_by(study: Study, joint: JointEffects) -> str | None:
    """The parent or line whose allele raises the trait on average, if that is clear and does not reverse."""
    if joint.stability is None or joint.stability.verdict is Verdict.DIRECTION:
        return None
    return _raising(study, _clear_averages(joint))


def _clear_averages(joint: JointEffects) -> list[tuple[EffectSpread, Estimate]]:
    return [(spread, spread.average) for spread in joint.spreads if spread.average and spread.average.is_clear]


def _raising(study: Study, effects: list[tuple[EffectSpread, Estimate]]) -> str | None:
    """From one estimate of each of a QTL's effects that is clear."""
    clear = {spread.effect.of: one.estimate or 0 for spread, one in effects if _is_additive(spread)}
    if study.can(Capability.LINES):
        raising = {line: size for line, size in clear.items() if line in study.population.founders and size > 0}
        return max(raising, key=lambda line: raising[line], default=None)
    first_is_higher = {size > 0 for size in clear.values()}
    if len(first_is_higher) != 1 or not study.population.cross_of(0).is_biallelic:
        return None
    return study.population.founders[0 if first_is_higher.pop() else 1]


def _is_additive(spread: EffectSpread) -> bool:
    return spread.effect.kind == ADDITIVE


def _by_parent(study: Study, joint: JointEffects) -> dict[str, list[str]]:
    """For each parent, the environments or traits in which its allele is clearly the higher."""
    places: dict[str, list[str]] = {}
    signs = [clear_signs(spread, joint.stability.bars if joint.stability else ()) for spread in joint.spreads]
    for k, name in enumerate(joint.names):
        clear = [(spread, spread.each[k]) for spread, own in zip(joint.spreads, signs, strict=True) if own[k]]
        if parent := _raising(study, clear):
            places.setdefault(parent, []).append(name)
    return places


def about_the_qtl(study: Study, trait: str, joint: JointEffects, *, among_others: bool) -> str:
    beyond = ", beyond what the other QTL explain" if among_others else ""
    if joint.stability is None:
        return _about_the_traits(study, joint, beyond)
    sentences = [_about_the_average(study, trait, joint), _about_the_stability(joint.stability)]
    if joint.stability.verdict is Verdict.DIRECTION and len(places := _by_parent(study, joint)) > 1:
        clauses = (f"the {parent} allele in {listing(names, most=4)}" for parent, names in places.items())
        sentences.append(f"Higher {trait} comes from {'; and from '.join(clauses)}.")
    if joint.stability.verdict is Verdict.SIZE and (leaning := _leaning_back(joint, joint.stability)):
        sentences.append(
            f"It leans the other way in {listing(leaning, most=4)}, but among {len(joint.names)} environments that "
            "can be chance."
        )
    sentences.append(f"Within an environment it explains on average {joint.share:.1%} of the variance{beyond}.")
    return " ".join(sentences)


def _leaning_back(joint: JointEffects, stability: Stability) -> list[str]:
    """The environments that look like a reversal by their own 95% intervals, though they are no clear one."""
    names = []
    for spread in telling(joint.spreads):
        average = spread.average.estimate if spread.average and spread.average.is_clear else 0
        usual = sum(clear_signs(spread, stability.bars)) or average or 0
        names += [one.name for one, sign in zip(spread.each, clear_signs(spread), strict=True) if sign * usual < 0]
    return list(dict.fromkeys(names))


def _about_the_traits(study: Study, joint: JointEffects, beyond: str) -> str:
    sentences = [f"The {parent} allele raises {listing(names)}." for parent, names in _by_parent(study, joint).items()]
    shares = (f"{share:.1%} in {name}" for name, share in zip(joint.names, joint.shares, strict=True))
    sentences.append(f"Of the variance, it explains {listing(shares, most=8)}: on average {joint.share:.1%}{beyond}.")
    return " ".join([*sentences, "One QTL cannot be told here from closely linked ones that each affect one trait."])


def _about_the_average(study: Study, trait: str, joint: JointEffects) -> str:
    averages = [(spread, spread.average) for spread in joint.spreads if spread.average]
    over = f"Averaged over the {len(joint.names)} environments"
    additive = [one for spread, one in averages if _is_additive(spread)]
    size = f" (a = {_with_error(additive[0])})" if len(additive) == 1 and additive[0].se else ""
    if parent := _raising(study, _clear_averages(joint)):
        return f"{over}, the {parent} allele raises {trait}{size}."
    if any(one.is_clear for _, one in averages):
        return f"{over}, the genotypes differ in {trait}{size}."
    return f"{over}, there is no clear effect on {trait}{size}."


def _with_error(one: Estimate) -> str:
    assert one.estimate is not None and one.se is not None
    return f"{supported(one.estimate, one.se)} ± {supported(one.se, one.se)}"


def _p(p: float, is_bound: bool) -> str:
    return f"p {p_text(p, is_bound=True)}" if is_bound else f"p = {p_text(p)}"


def _about_the_stability(stability: Stability) -> str:
    p = _p(stability.p, stability.is_bound)
    match stability.verdict:
        case Verdict.DIRECTION:
            return f"The QTL depends on the environment ({p}), and its effect changes direction."
        case Verdict.SIZE:
            return f"The QTL depends on the environment ({p}): its effect changes in size, with no clear reversal."
        case Verdict.PATTERN_UNCLEAR:
            return (
                f"The effects differ between the environments ({p}), but the pattern is unclear: none is clearly "
                "different from zero. Differences are measured more precisely than the effects themselves where a "
                "line's values are closely correlated."
            )
        case Verdict.UNCERTAIN:
            alone = _p(stability.pointwise_p, stability.pointwise_is_bound)
            return (
                f"Whether it depends on the environment is uncertain: its effects differ at this position ({alone}), "
                f"but not clearly more than those of a stable QTL at a peak picked from a scan ({p})."
            )
    return f"It may be stable: there is no evidence that its effect changes ({p}), though changes can go undetected."


def about_the_fit(genome: JointGenome, estimates: JointEstimates) -> list[str]:
    doubts = []
    if not estimates.fit.converged[0]:
        doubts.append(f"The fit did not converge, so its numbers cannot be trusted. {genome.values.remedy}".strip())
    if any(one.estimate is None for one in estimates.table().parameters):
        doubts.append(
            "Some parameters have no estimate: the lines lack a genotype or a family there, or a covariate repeats "
            "another. An average is over the environments that have one."
        )
    if not estimates.likelihood.is_free:
        doubts += _about_compound_symmetry(genome, estimates)
    return doubts


def _about_compound_symmetry(genome: JointGenome, estimates: JointEstimates) -> list[str]:
    variances = estimates.residual_variances()
    low = int(variances.argmin())
    high = int(variances.argmax())
    ratio = variances[high] / max(variances[low], 1e-300)
    # The logarithm of a variance from n values has a variance of about 2 / n.
    error = np.sqrt((2 / estimates.likelihood.known.sum(axis=0)[[low, high]]).sum())
    if ratio < _UNEQUAL or np.log(ratio) < _CLEARLY * error:
        return []
    noisy = genome.values.names[high]
    quiet = genome.values.names[low]
    return [
        f"Compound symmetry gives all environments one variance, but that of {noisy} is {ratio:.1f} times that of "
        f"{quiet}. So the standard errors are too small in {noisy} and too large in {quiet}, the LODs are too high, "
        "and the intervals may be too narrow. The thresholds and the verdict on stability allow for this."
    ]


def about_the_peak(peak: Peak, scanned: Scanned, position: float) -> list[str]:
    """For a lone QTL."""
    doubts = list(peak.doubts)
    if len(scanned.peaks) > 1:
        doubts.append(MIXED_EFFECTS)
    elif peak not in scanned.peaks or not peak.covers(position):
        doubts.append(f"The curve is higher at {scanned.peaks[0].position:.1f} cM. {ECHO}")
    return doubts
