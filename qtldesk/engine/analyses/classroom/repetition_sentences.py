"""What the repetition of an experiment shows, in words. A cause is named only where it has been measured."""

from collections.abc import Sequence

import numpy as np

from qtldesk.engine.analyses.classroom.design_threshold import DesignThreshold
from qtldesk.engine.analyses.classroom.repetition import Subject, Trial, significant_share
from qtldesk.engine.analyses.classroom.replicates import Replicate, short_name
from qtldesk.engine.analyses.thresholds.significance import USUAL_LEVEL
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.prose import listing, significant

# A bias is named if it exceeds this share of the true value, and so many of its own standard errors.
_NOTABLE_SHARE = 0.05
_CLEAR = 2.0
# No mean or spread is taken from fewer replicates.
_FEWEST = 5


def what_is_repeated(subject: Subject, source: str) -> str:
    """`source` says where the design came from."""
    return f"Repeating {source}: {subject.experiment.in_brief()}."


def nothing_to_repeat(data: str | None) -> str:
    """`data` is the name of what is open, if anything is."""
    if data is None:
        return "No experiment is open. Design one, or begin a lesson from the Help menu."
    return (
        f"“{data}” does not come from a lesson or from Design a cross, so there is no design to draw new samples "
        "from. You can design an experiment like it, and repeat that."
    )


def about_the_threshold(threshold: DesignThreshold | None) -> str:
    """For the designer. None stands for one that is still being found."""
    if threshold is None:
        return "Finding this design’s threshold…"
    return f"The horizontal line is this design’s genome-wide 5% threshold, from {threshold.source}."


def how_it_is_counted(threshold: DesignThreshold) -> str:
    return (
        f"Significant means above LOD {threshold.lod:.2f}, this design’s genome-wide 5% threshold, "
        f"from {threshold.source}. Each other sample size has its own."
    )


def findings(subject: Subject, trials: Sequence[Trial], threshold: float) -> list[str]:
    sentences = (
        _how_often(subject, trials, threshold),
        _linkage(subject, trials),
        _highest_point(subject, trials),
        _winners_curse(subject, trials, threshold),
    )
    return [sentence for sentence in sentences if sentence]


def _how_often(subject: Subject, trials: Sequence[Trial], threshold: float) -> str:
    how_many = f"{significant_share([trial.lod for trial in trials], threshold):.0%} of {len(trials):,} replicates"
    if subject.chromosome is None:
        low, high = _usual_range(len(trials))
        return (
            f"False positives: {how_many} have a significant peak, though no gene affects the trait. "
            f"With so many replicates, a 5% threshold usually gives {low:.0%} to {high:.0%}."
        )
    found = f"{how_many} have a significant peak on chromosome {subject.chromosome}"
    if not subject.has_power:
        return f"False positives: {found}. {_why_unseen(subject)}"
    if subject.linked:
        return f"Power: {found}, from {_names(subject.seen_on_chromosome, last='or')}."
    return f"Power: {found}."


def _usual_range(count: int) -> tuple[float, float]:
    """The middle 95% of the binomial share of false positives."""
    from scipy.special import bdtr  # slow to load

    at_most = bdtr(np.arange(count + 1), count, USUAL_LEVEL)
    low, high = np.searchsorted(at_most, [0.025, 0.975]) / count
    return float(low), float(high)


def _why_unseen(subject: Subject) -> str:
    name = _names([subject.index])
    if partners := subject.experiment.partners_of(subject.index):
        return f"{name} acts only together with {_names(partners)}, so a scan for one QTL has nothing to find there."
    return f"{name} has no effect."


def _linkage(subject: Subject, trials: Sequence[Trial]) -> str:
    """Each sample is compared with itself without the linked QTL's effects, so the difference has no other cause."""
    if not subject.linked:
        return ""
    together = _main_effects(subject, [trial.fitted for trial in trials])
    alone = _main_effects(subject, [trial.alone for trial in trials])
    truth = subject.truth[subject.main_effect]
    if not _is_notable(together - alone, truth):
        return ""
    others = _names(subject.linked)
    return (
        f"Linkage: {short_name(subject.main_effect)} averages {significant(together.mean())} where the truth is "
        f"{truth:.3g}, because a model with one QTL also takes in {others}. "
        f"Without {others}, the same samples give {significant(alone.mean())}."
    )


def _highest_point(subject: Subject, trials: Sequence[Trial]) -> str:
    if subject.linked or not subject.has_power:
        return ""
    truth = subject.truth[subject.main_effect]
    estimates = _main_effects(subject, [trial.fitted for trial in trials])
    if truth == 0 or not _is_notable(estimates - truth, truth) or estimates.mean() / truth < 1:
        return ""
    return (
        f"Over all replicates, {short_name(subject.main_effect)} is {estimates.mean() / truth - 1:.0%} too large. "
        "Each is fitted where its curve is highest, which favours large estimates."
    )


def _winners_curse(subject: Subject, trials: Sequence[Trial], threshold: float) -> str:
    """Only what selection adds: the mean of the significant replicates less the mean of all."""
    if not subject.has_power or subject.truth[subject.main_effect] == 0:
        return ""
    truth = subject.truth[subject.main_effect]
    estimates = _main_effects(subject, [trial.fitted for trial in trials])
    is_kept = np.array([trial.lod > threshold for trial in trials])
    kept = estimates[is_kept]
    dropped = estimates[~is_kept]
    if min(len(kept), len(dropped)) < _FEWEST:
        return ""
    added = (kept.mean() - estimates.mean()) / truth
    differ = abs(kept.mean() - dropped.mean()) > _CLEAR * np.hypot(_se(kept), _se(dropped))
    if not differ or added <= _NOTABLE_SHARE or kept.mean() / truth <= 1:
        return ""
    return (
        f"Winner’s curse: {short_name(subject.main_effect)} averages {significant(kept.mean())} in the significant "
        f"replicates and {significant(estimates.mean())} in all, so keeping only the significant ones adds "
        f"{added:.0%} of the true value."
    )


def _main_effects(subject: Subject, replicates: Sequence[Replicate | None]) -> Floats:
    effect = subject.main_effect
    return np.array([one.estimates[effect].value for one in replicates if one is not None])


def _is_notable(differences: Floats, truth: float) -> bool:
    if len(differences) < _FEWEST:
        return False
    return bool(abs(differences.mean()) > max(_NOTABLE_SHARE * abs(truth), _CLEAR * _se(differences)))


def _se(values: Floats) -> float:
    """Of their mean."""
    return float(values.std(ddof=1) / np.sqrt(len(values)))


def _names(places: Sequence[int], last: str = "and") -> str:
    return listing((f"Q{place + 1}" for place in places), last=last)
