"""The table that a joint model analyses, and whether the lines can support it."""

from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.models.joint.likelihood import JointLikelihood

# Beyond one for each coefficient, so many lines are needed for a variance or a covariance.
_SPARE_LINES = 4
# With fewer lines than this for each column, most of the data goes into the covariances.
_LINES_FOR_POWER = 4
# Two columns whose squared correlation is this near to 1 are the same.
_SAME = 1e-9
# The least eigenvalue of a correlation matrix that is not singular.
_SINGULAR = 1e-7


@dataclass(frozen=True)
class Values:
    #: "environment" or "trait".
    noun: str
    names: tuple[str, ...]
    #: (individuals, names), NaN where missing.
    table: Floats
    warnings: tuple[str, ...] = ()
    #: A sentence on what to do where a covariance for each pair is too much.
    remedy: str = ""

    def usable(self, rows: Ints, coefficients: int) -> "Values":
        """Without the columns that are nearly empty among these individuals, or constant."""
        own = self.table[rows]
        least = coefficients + _SPARE_LINES
        is_sparse = (~np.isnan(own)).sum(axis=0) < least
        is_constant = ~is_sparse & (np.fmax.reduce(own, initial=-np.inf) == np.fmin.reduce(own, initial=np.inf))
        reasons = {f"fewer than {least} lines have a value": is_sparse, "every line has the same value": is_constant}
        names = np.array(self.names)
        notes = [f"Left out {listing(names[out])}, where {why}." for why, out in reasons.items() if out.any()]
        is_kept = ~(is_sparse | is_constant)
        if is_kept.sum() < 2:
            there_is = f"there is only {names[is_kept][0]}" if is_kept.any() else "there is none"
            need = f"A joint scan needs at least two {self.noun}s, and {there_is}. Map the trait by itself instead."
            raise InputError(" ".join([*notes, need]))
        kept = tuple(names[is_kept].tolist())
        return replace(self, names=kept, table=self.table[:, is_kept], warnings=(*self.warnings, *notes))


def check_support(values: Values, likelihood: JointLikelihood, effects: int) -> list[str]:
    """Refuse a likelihood that has no maximum, or none that means anything. Otherwise return what to say of it."""
    coefficients = likelihood.basis.shape[1] + effects
    shared = likelihood.known.T.astype(int) @ likelihood.known
    _require_distinct(values, likelihood, shared)
    if not likelihood.is_free:
        if (likelihood.known.sum(axis=1) > 1).sum() < coefficients + _SPARE_LINES:
            raise InputError(
                f"The {values.noun}s share next to no lines, so the covariance of a line's values cannot be estimated. "
                "Map each by itself instead."
            )
        _require_lines(values, shared, coefficients + _SPARE_LINES, "a mean and a QTL in each")
        return []

    _require_shared_lines(values, shared, coefficients + _SPARE_LINES)
    size = len(values.names)
    _require_lines(values, shared, size + coefficients + _SPARE_LINES, "a covariance for each pair", values.remedy)
    _require_a_maximum(values, likelihood)
    if shared.diagonal().mean() >= _LINES_FOR_POWER * size:
        return []
    return [
        f"{counted(likelihood.lines, 'line')} are few for the covariances of {size} {values.noun}s. The thresholds "
        f"hold, but the scan has little power. {values.remedy}"
    ]


def _require_distinct(values: Values, likelihood: JointLikelihood, shared: Ints) -> None:
    """By the correlation of each two columns among the lines that have both."""
    y = np.nan_to_num(likelihood.y)
    counts = np.maximum(shared, 1)
    sums = y.T @ likelihood.known
    squares = (y**2).T @ likelihood.known - sums**2 / counts
    products = y.T @ y - sums * sums.T / counts
    both_vary = np.minimum(squares, squares.T) > _SAME
    is_same = (products**2 > (1 - _SAME) * squares * squares.T) & both_vary & (shared >= 2 * _SPARE_LINES)
    for first, second in np.argwhere(np.triu(is_same, 1)):
        raise InputError(
            f"{values.names[first]} and {values.names[second]} hold the same values, or a rescaling of them, so they "
            f"are one {values.noun} and not two. Leave one of them out."
        )


def _require_shared_lines(values: Values, shared: Ints, least: int) -> None:
    apart = np.where(np.eye(len(shared), dtype=bool), least, shared)
    first, second = np.unravel_index(apart.argmin(), apart.shape)
    count = int(apart[first, second])
    if count < least:
        lines = f"only {counted(count, 'line')}" if count else "no lines"
        raise InputError(
            f"{values.names[first]} and {values.names[second]} share {lines}, so their covariance cannot be "
            f"estimated. {values.remedy}"
        )


def _require_lines(values: Values, shared: Ints, least: int, purpose: str, remedy: str = "") -> None:
    counts = shared.diagonal()
    if counts.min() >= least:
        return
    fewest = f"{values.names[counts.argmin()]} has" if np.ptp(counts) else "there are"
    reason = (
        f"There are more {values.noun}s than the lines can support: for {purpose}, {len(counts)} {values.noun}s need "
        f"at least {least} lines in each, and {fewest} {counts.min()}."
    )
    raise InputError(f"{reason} {remedy}".strip())


def _require_a_maximum(values: Values, likelihood: JointLikelihood) -> None:
    null = likelihood.null
    spread = np.nanstd(likelihood.y, axis=0)
    sizes, directions = np.linalg.eigh(null.covariance[0] / np.outer(spread, spread))
    if null.converged[0] and sizes[0] > _SINGULAR:
        return
    weights = np.abs(directions[:, 0])
    involved = listing(np.array(values.names)[weights > 0.05 * weights.max()])
    if likelihood.is_complete:
        raise InputError(
            f"The values of {involved} are tied: one follows exactly from the others or from the covariates, as a sum "
            "or an average does. Leave it out."
        )
    raise InputError(
        f"The covariances of {involved} cannot be estimated: too few lines have a value in all of them, or one follows "
        f"exactly from the others. {values.remedy}"
    )
