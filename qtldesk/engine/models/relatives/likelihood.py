"""The likelihood of y ~ Normal(X beta, V) in independent families (Xu and Atchley 1995, equations 6 to 9).

V = sum_k theta_k K_k, where each theta_k is a variance and K_k says how far each pair of relatives shares its source.
With r = y - X beta and u = V^-1 r, a family adds

    log L = -(log |2 pi V| + r'u) / 2                                  (equations 7 and 8)
    d log L / d theta_k = (u'K_k u - trace(V^-1 K_k)) / 2,

and beta is at its best where X'V^-1 X beta = X'V^-1 y, over all families (equation 9).

Minus the second derivative is A - B, with A = u'K_j V^-1 K_k u and B = trace(V^-1 K_j V^-1 K_k) / 2, and its
expectation is B. The average of those two is A / 2, the "average information". It needs no product of matrices, and
is never negative, so a Newton step that uses it points uphill.

A block of problems is worked out at once. Families of one size are stacked, and arrays are (size, size, block,
families), so that the long axes come last and NumPy loops over those.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints

# Up to this size of family, sweeping all matrices together beats LAPACK's one matrix at a time.
_LARGEST_SWEEP = 14


@dataclass(frozen=True)
class Stack:
    """The families of one size. A block axis of length 1 stands for all problems."""

    #: (size, block, families).
    y: Floats
    #: (columns, size, families).
    x: Floats
    #: Each K but the last, which is the identity and has the residual variance.
    matrices: Sequence[Floats]

    def only(self, rows: Ints) -> "Stack":
        """For some problems of the block."""

        def cut(array: Floats) -> Floats:
            return array if array.shape[-2] == 1 else array.take(rows, axis=-2)

        return Stack(cut(self.y), self.x, [cut(matrix) for matrix in self.matrices])

    def residuals(self, beta: Floats) -> Floats:
        """Shaped like y, for beta (block, columns)."""
        return self.y - np.einsum("cif,bc->ibf", self.x, beta)


@dataclass
class Evaluation:
    """With beta at its best for these variances. The first axis is the block."""

    theta: Floats
    loglik: Floats
    #: By theta, as is the average information.
    gradient: Floats
    information: Floats
    beta: Floats
    #: X'V^-1 X.
    beta_information: Floats

    def only(self, rows: Ints) -> "Evaluation":
        return Evaluation(**{name: values[rows] for name, values in vars(self).items()})

    def take_from(self, other: "Evaluation", rows: Ints, chosen: Bools) -> None:
        """`other` is for the problems `rows`, and replaces those that are `chosen`."""
        for name, values in vars(self).items():
            values[rows[chosen]] = getattr(other, name)[chosen]


def evaluate(stacks: Sequence[Stack], theta: Floats) -> Evaluation:
    """For the variances `theta`, (block, variances). Where V is no covariance matrix, log L is minus infinity."""
    block, count = theta.shape
    inverses, log_determinants = zip(*(inverted(stack, theta) for stack in stacks), strict=True)
    individuals = sum(stack.x[0].size for stack in stacks)
    loglik = -0.5 * (np.sum(log_determinants, axis=0) + individuals * np.log(2 * np.pi))
    beta, beta_information = _best_beta(stacks, inverses, np.isfinite(loglik))
    gradient = np.zeros((block, count))
    information = np.zeros((block, count, count))
    for stack, inverse in zip(stacks, inverses, strict=True):
        residuals = stack.residuals(beta)
        u = times(inverse, residuals)
        loglik -= 0.5 * _dot(u, residuals)
        _add_derivatives(stack, inverse, u, gradient, information)
    return Evaluation(theta.copy(), loglik, gradient, information, beta, beta_information)


def _best_beta(stacks: Sequence[Stack], inverses: Sequence[Floats], sound: Bools) -> tuple[Floats, Floats]:
    """By generalised least squares, with X'V^-1 X. It has no meaning for the problems that are not `sound`."""
    columns = len(stacks[0].x)
    gram = np.zeros((len(sound), columns, columns))
    right_side = np.zeros((len(sound), columns))
    for stack, inverse in zip(stacks, inverses, strict=True):
        weighted = np.einsum("ijbf,cjf->cibf", inverse, stack.x)
        gram += np.einsum("cibf,dif->bcd", weighted, stack.x)
        right_side += (weighted * stack.y).sum(axis=(1, 3)).T
    solvable = np.where(sound[:, None, None], gram, np.eye(columns))
    return np.linalg.solve(solvable, right_side[..., None])[..., 0], gram


def _add_derivatives(stack: Stack, inverse: Floats, u: Floats, gradient: Floats, information: Floats) -> None:
    k_times_u = [times(matrix, u) for matrix in stack.matrices]
    traces = [np.einsum("ij...f,ij...f->...", inverse, matrix) for matrix in stack.matrices]
    # The last K is the identity.
    k_times_u.append(u)
    traces.append(np.einsum("iibf->b", inverse))
    for k, trace in enumerate(traces):
        gradient[:, k] += 0.5 * (_dot(u, k_times_u[k]) - trace)
        weighted = times(inverse, k_times_u[k])
        for j in range(k + 1):
            information[:, k, j] += 0.5 * _dot(weighted, k_times_u[j])
            information[:, j, k] = information[:, k, j]


def inverted(stack: Stack, theta: Floats) -> tuple[Floats, Floats]:
    """The inverse of each V, and each problem's log determinant, which is infinite where V is no covariance matrix."""
    size, _, families = stack.y.shape
    v = np.zeros((size, size, len(theta), families))
    for matrix, variance in zip(stack.matrices, theta.T[:-1], strict=True):
        v += matrix * variance[:, None]
    v[np.arange(size), np.arange(size)] += theta[:, -1:]
    inverse, log_determinants = _by_sweeping(v) if size <= _LARGEST_SWEEP else _by_lapack(v)
    return inverse, log_determinants.sum(axis=1)


def _by_lapack(v: Floats) -> tuple[Floats, Floats]:
    stacked = np.moveaxis(v, (0, 1), (2, 3))
    sign, logs = np.linalg.slogdet(stacked)
    return np.moveaxis(np.linalg.inv(stacked), (2, 3), (0, 1)), np.where(sign > 0, logs, np.inf)


def _by_sweeping(v: Floats) -> tuple[Floats, Floats]:
    """In place. Sweeping on every pivot leaves minus the inverse, and the pivots' product is the determinant."""
    determinant = np.ones(v.shape[2:])
    sound = np.ones(v.shape[2:], dtype=bool)
    for k in range(len(v)):
        sound &= v[k, k] > 0
        pivot = np.where(sound, v[k, k], 1)
        row = v[k] / pivot
        v -= v[k][:, None] * row
        v[k] = v[:, k] = row
        v[k, k] = -1 / pivot
        determinant *= pivot
    return np.negative(v, out=v), np.where(sound, np.log(determinant), np.inf)


def times(matrix: Floats, vector: Floats) -> Floats:
    """Each family's matrix times its vector."""
    return np.einsum("ij...,j...->i...", matrix, vector)


def _dot(first: Floats, second: Floats) -> Floats:
    """(block,): over all members of all families."""
    return np.einsum("ibf,ibf->b", first, second)
