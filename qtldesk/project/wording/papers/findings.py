"""What the replicates of each study show, in a sentence or two. A verdict is given only where they bear it out."""

from collections.abc import Sequence

import numpy as np

from qtldesk.engine.analyses.classroom.paper_methods import XU_ATCHLEY_THRESHOLD, Sample, true_fraction
from qtldesk.engine.analyses.classroom.papers import Figure, Setting, obtained, values_of
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.lod import Z_95
from qtldesk.engine.core.prose import listing
from qtldesk.project.wording.papers.charts import known

# An interval of ± 1.96 SE that holds the truth less often than this is clearly too narrow.
_POOR_COVERAGE = 0.85


def kao_zeng(setting: Setting, replicates: Sequence[Sample]) -> str:
    share = _mean("share in the right interval", replicates)
    spread = known(values_of("position", replicates)).std(ddof=1)
    sentence = f"{share:.0%} of the estimates lie in the right marker interval, and their SD is {spread:.1f} cM."
    coverage = obtained(Figure("position ± 1.96 SE covers"), replicates)
    if coverage is None:
        return sentence
    sentence += (
        f" Their mean SE is {_mean('SE of position', replicates):.1f} cM, and ± 1.96 SE holds the true position in "
        f"{coverage.value:.0%} of samples"
    )
    if coverage.value < _POOR_COVERAGE:
        return f"{sentence}, not 95%: the SE knows nothing of the other intervals."
    return f"{sentence}."


def luo_woolliams(setting: Setting, replicates: Sequence[Sample]) -> str:
    truth = true_fraction(setting.plan)
    misses = [np.abs(values_of(f"r ({method})", replicates) - truth) for method in "LM"]
    verdict = {
        1: "Likelihood comes nearer to it.",
        -1: "The moments come nearer to it.",
        0: "In these samples neither comes clearly nearer.",
    }[_clear_sign(misses[1] - misses[0])]
    return (
        f"The true r is {truth:.2f}. Its mean estimate is {_mean('r (L)', replicates):.3f} by likelihood, and "
        f"{_mean('r (M)', replicates):.3f} by moments. {verdict}"
    )


def xu_atchley(setting: Setting, replicates: Sequence[Sample]) -> str:
    verdict = {
        1: "Likelihood is the more powerful.",
        -1: "Here regression passes the threshold more often.",
        0: "These samples cannot tell their power apart.",
    }[_clear_sign(values_of("power (ML)", replicates) - values_of("power (regression)", replicates))]
    return (
        f"Likelihood finds the QTL in {_mean('power (ML)', replicates):.0%} of samples, and regression in "
        f"{_mean('power (regression)', replicates):.0%}. {verdict} On average they put its variance at "
        f"{_mean('QTL variance (ML)', replicates):.1f} and {_mean('QTL variance (regression)', replicates):.1f}."
    )


def xu_atchley_null(setting: Setting, replicates: Sequence[Sample]) -> str:
    false_positives = np.mean(values_of("LR", replicates) > XU_ATCHLEY_THRESHOLD)
    return (
        f"With no QTL, the highest LR passes {XU_ATCHLEY_THRESHOLD} in {false_positives:.1%} of samples. At a single "
        f"position the LR is zero in {_mean('LR at one position is 0', replicates):.0%}."
    )


def ghost_peaks(setting: Setting, replicates: Sequence[Sample]) -> str:
    def both(quantity: str) -> list[Floats]:
        return [values_of(f"{quantity} ({model})", replicates) for model in ("single", "multiple")]

    ghosts = both("over 5.99 between them")
    found = both("over 5.99 at both QTL")
    sentence = (
        f"Between the QTL, the single model passes 5.99 in {ghosts[0].mean():.0%} of samples and the multiple model in "
        f"{ghosts[1].mean():.0%}. They find both QTL in {found[0].mean():.0%} and {found[1].mean():.0%}."
    )
    if _clear_sign(ghosts[0] - ghosts[1]) > 0 and _clear_sign(found[0] - found[1]) > 0:
        sentence += " So the multiple model lowers the ghosts, but at a cost in power."
    as_in_the_paper = (ghosts[0] == 1) & (ghosts[1] == 0) & (found[1] == 1)
    return (
        f"{sentence} In {as_in_the_paper.mean():.0%} of samples, as in the paper’s, the multiple model finds both QTL "
        "and only the single one passes between them."
    )


def liu_zeng(setting: Setting, replicates: Sequence[Sample]) -> str:
    positions = values_of("position", replicates)
    effects = [name for name in replicates[0].values if name.startswith("a[")]
    means = listing(f"{name} = {_mean(name, replicates):.2f}" for name in effects)
    spread = positions.std(ddof=1)
    return f"The mean position is {positions.mean():.1f} cM, with an SD of {spread:.1f}. On average {means}."


def _mean(quantity: str, replicates: Sequence[Sample]) -> float:
    return float(known(values_of(quantity, replicates)).mean())


def _clear_sign(differences: Floats) -> int:
    """That of the mean of paired differences, or 0 if its 95% interval holds zero."""
    differences = known(differences)
    margin = Z_95 * differences.std(ddof=1) / np.sqrt(len(differences))
    return int(np.sign(differences.mean())) if abs(differences.mean()) > margin else 0
