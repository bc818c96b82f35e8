"""The kernel's entry: EM at each position, for each data set."""

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.models.compiled.compiling import entry, loop, step
from qtldesk.engine.models.compiled.limits import HUGE, NO_GAIN, Limits
from qtldesk.engine.models.normal.kernel.arrays import ClassSums, DataSets, Families, NullModel, Scratch
from qtldesk.engine.models.normal.kernel.e_step import e_step
from qtldesk.engine.models.normal.kernel.m_step import m_step
from qtldesk.engine.models.normal.kernel.null_model import null_model
from qtldesk.engine.models.normal.kernel.vectors import dot, weighted_dot


@entry
def scan_lrt(priors: Floats, families: Families, data: DataSets, limits: Limits, scratch: Scratch, lrt: Floats) -> None:
    """Fill in `lrt`, (positions, sets), from Q, (positions, genotypes, individuals)."""
    for position in range(len(priors)):
        prior = priors[position]
        _count_prior(prior, families, scratch.prior_count)
        for data_set in range(len(data.traits)):
            if not data.wanted[data_set, position]:
                lrt[position, data_set] = 0.0
                continue
            null = null_model(families, data, scratch.nulls, data_set, position)
            _start_from_prior(prior, families, null, scratch.prior_count, scratch.sums)
            gain = _maximise(prior, families, null, limits, scratch)
            lrt[position, data_set] = max(2 * gain, 0.0)


@step
def _maximise(prior: Floats, families: Families, null: NullModel, limits: Limits, scratch: Scratch) -> float:
    """EM from the class sums in `scratch`. Returns the log likelihood less the null model's."""
    loglik = -HUGE
    gain = 10 * HUGE
    for _ in range(limits.most_iterations + 1):
        previous_loglik = loglik
        previous_gain = gain
        variance = m_step(families, scratch.sums, len(null.basis), limits, scratch.equations)
        loglik = e_step(prior, families, null, scratch.equations, variance, scratch.posterior, scratch.sums)
        gain = loglik - previous_loglik
        if _has_settled(gain, previous_gain, limits.tolerance):
            break
    return loglik


@loop
def _has_settled(gain: float, previous_gain: float, tolerance: float) -> bool:
    """Whether the last gain, and the gains still to come at the present rate, are below the tolerance.

    Gains that shrink by the factor c = gain / previous_gain leave gain c / (1 - c) to come (Aitken).
    """
    if gain < NO_GAIN:
        return True
    return gain < tolerance and gain * gain <= tolerance * (previous_gain - gain)


@step
def _count_prior(prior: Floats, families: Families, counts: Floats) -> None:
    for f in range(len(families.totals)):
        members = slice(families.starts[f], families.starts[f + 1])
        for g in range(1, len(prior)):
            counts[f, g] = dot(prior[g][members], families.weights[members])


@step
def _start_from_prior(prior: Floats, families: Families, null: NullModel, counts: Floats, sums: ClassSums) -> None:
    """The class sums with Q in place of the posterior, so that the first M step is weighted by Q."""
    for f in range(len(families.totals)):
        members = slice(families.starts[f], families.starts[f + 1])
        weights = families.weights[members]
        for g in range(1, len(prior)):
            probabilities = prior[g][members]
            sums.size[f, g] = counts[f, g]
            sums.trait[f, g] = weighted_dot(probabilities, null.y[members], weights)
            for j in range(len(null.basis)):
                sums.covariates[f, g, j] = weighted_dot(probabilities, null.basis[j][members], weights)
