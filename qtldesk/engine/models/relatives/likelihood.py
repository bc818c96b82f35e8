"""Maximum likelihood for y ~ Normal(X beta, sum_k theta_k K_k) in independent families, with every theta_k >= 0.

A block of problems is solved at once, by the average-information algorithm; each step is the exact maximum of the
quadratic model within the bounds. Families of one size are stacked, and arrays are (size, size, block, families).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints

#: The residual variance, which comes last, stays above this share of the trait's variance.
LEAST_RESIDUAL = 1e-7
_MOST_STEPS = 200
_LARGEST_SWEEP = 14


@dataclass(frozen=True)
class Stack:
    """A block axis of length 1 stands for all problems."""

    #: (size, block, families), and (columns, size, families).
    y: Floats
    x: Floats
    #: Each K but the last, which is the identity.
    matrices: Sequence[Floats]

    def only(self, rows: Ints) -> "Stack":
        def cut(array: Floats) -> Floats:
            return array if array.shape[-2] == 1 else array.take(rows, axis=-2)

        return Stack(cut(self.y), self.x, [cut(matrix) for matrix in self.matrices])


@dataclass
class Evaluation:
    """With beta at its best for these variances. The first axis is the block."""

    theta: Floats
    loglik: Floats
    gradient: Floats
    information: Floats
    beta: Floats
    beta_information: Floats

    def take_from(self, other: "Evaluation", rows: Ints, chosen: Bools) -> None:
        for name, values in vars(self).items():
            values[rows[chosen]] = getattr(other, name)[chosen]


def inverted(stack: Stack, theta: Floats) -> tuple[Floats, Floats]:
    """The inverse of each V, and each problem's log determinant, which is infinite where V is no covariance matrix."""
    size, _, families = stack.y.shape
    v = np.zeros((size, size, len(theta), families))
    for matrix, variance in zip(stack.matrices, theta.T, strict=False):
        v += matrix * variance[:, None]
    v[np.arange(size), np.arange(size)] += theta[:, -1:]
    if size > _LARGEST_SWEEP:
        stacked = np.moveaxis(v, (0, 1), (2, 3))
        sign, logs = np.linalg.slogdet(stacked)
        return np.moveaxis(np.linalg.inv(stacked), (2, 3), (0, 1)), np.where(sign > 0, logs, np.inf).sum(axis=1)
    determinant, sound = np.ones(v.shape[2:]), np.ones(v.shape[2:], dtype=bool)
    for k in range(size):  # the sweep operator, which ends at minus the inverse
        sound &= v[k, k] > 0
        pivot = np.where(sound, v[k, k], 1)
        row = v[k] / pivot
        v -= v[k][:, None] * row
        v[k], v[:, k], v[k, k] = row, row, -1 / pivot
        determinant *= pivot
    return np.negative(v, out=v), np.where(sound, np.log(determinant), np.inf).sum(axis=1)


def times(matrix: Floats, vector: Floats) -> Floats:
    return np.einsum("ij...,j...->i...", matrix, vector)


def evaluate(stacks: Sequence[Stack], theta: Floats) -> Evaluation:
    (block, count), columns = theta.shape, len(stacks[0].x)
    inverses, loglik = [], np.zeros(block)
    gram, right = np.zeros((block, columns, columns)), np.zeros((block, columns))
    for stack in stacks:
        inverse, log_determinant = inverted(stack, theta)
        inverses.append(inverse)
        weighted = np.einsum("ijbf,cjf->cibf", inverse, stack.x)
        gram += np.einsum("cibf,dif->bcd", weighted, stack.x)
        right += (weighted * stack.y).sum(axis=(1, 3)).T
        loglik -= 0.5 * (log_determinant + stack.x[0].size * np.log(2 * np.pi))
    beta = np.linalg.solve(np.where(np.isfinite(loglik)[:, None, None], gram, np.eye(columns)), right[..., None])[
        ..., 0
    ]
    gradient, information = np.zeros((block, count)), np.zeros((block, count, count))
    for stack, inverse in zip(stacks, inverses, strict=True):
        residual = stack.y - np.einsum("cif,bc->ibf", stack.x, beta)
        u = times(inverse, residual)
        loglik -= 0.5 * np.einsum("ibf,ibf->b", u, residual)
        pushed = [*(times(matrix, u) for matrix in stack.matrices), u]
        traces = [*(np.einsum("ij...f,ij...f->...", inverse, m) for m in stack.matrices), np.einsum("iibf->b", inverse)]
        for k, (vector, trace) in enumerate(zip(pushed, traces, strict=True)):
            gradient[:, k] += 0.5 * (np.einsum("ibf,ibf->b", u, vector) - trace)
            weighted = times(inverse, vector)
            for j in range(k + 1):
                information[:, k, j] += 0.5 * np.einsum("ibf,ibf->b", weighted, pushed[j])
                information[:, j, k] = information[:, k, j]
    return Evaluation(theta.copy(), loglik, gradient, information, beta, gram)


def maximise(
    stacks: Sequence[Stack], start: Floats, pinned: int | None = None, tolerance: float = 1e-5
) -> tuple[Evaluation, Bools]:
    """The maxima, and which were reached. The variance number `pinned` stays at its start."""
    best, active = evaluate(stacks, start), np.arange(len(start))
    reach = np.ones(len(start))
    for _ in range(_MOST_STEPS):
        step, gain = _best_step(best.theta[active], best.gradient[active], best.information[active], pinned)
        going = (gain > tolerance) & (reach[active] > 1e-6)
        active, step = active[going], step[going]
        if not len(active):
            break
        own = stacks if len(active) == len(start) else [stack.only(active) for stack in stacks]
        trial = evaluate(own, np.maximum(best.theta[active] + reach[active, None] * step, 0))
        better = trial.loglik > best.loglik[active]
        best.take_from(trial, active, better)
        reach[active] = np.where(better, np.minimum(2 * reach[active], 1), reach[active] / 3)
    return best, np.isfinite(best.loglik) & ~np.isin(np.arange(len(start)), active)


def _best_step(theta: Floats, gradient: Floats, information: Floats, pinned: int | None) -> tuple[Floats, Floats]:
    """Tries every choice of the variances that go to their bounds."""
    count = theta.shape[1]
    bound = np.array([choice for choice in product((False, True), repeat=count) if pinned is None or choice[pinned]])
    down = np.append(np.zeros(count - 1), LEAST_RESIDUAL) - theta
    if pinned is not None:
        down[:, pinned] = 0
    information = information + 1e-9 * np.eye(count) * (1 + np.einsum("bii->b", information))[:, None, None]
    matrix = np.where(bound[:, :, None], np.eye(count), information[:, None])
    steps = np.linalg.solve(matrix, np.where(bound, down[:, None], gradient[:, None])[..., None])[..., 0]
    steps = np.where(bound, down[:, None], steps)
    gains = ((gradient[:, None] - 0.5 * steps @ information) * steps).sum(axis=2)
    gains[(steps < down[:, None]).any(axis=2)] = -np.inf
    chosen = np.arange(len(theta)), gains.argmax(axis=1)
    return steps[chosen], gains[chosen]
