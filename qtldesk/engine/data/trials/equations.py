"""The inverse of the mixed-model equations, without ever forming it.

A trial's effects fall into two sets, and each set is block diagonal within itself: no two lines share a plot, and no
two environments do. The larger set is eliminated block by block, which leaves a dense matrix only for the smaller:

    C = [A  B]      T = A^-1 B      S = D - B' T      C^-1 = [A^-1  0] + [-T] S^-1 [-T' I]
        [B' D]                                               [0     0]   [ I]
"""

from typing import TYPE_CHECKING

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# Quadratic forms are taken in batches of this many numbers, to bound the memory.
_BATCH = 500_000


class Inverse:
    def __init__(self, matrix: "csr_array", is_a_line: Bools, environment: Ints) -> None:
        """For each effect: whether it is a line's, and otherwise its environment, in rising order."""
        lines = np.flatnonzero(is_a_line)
        field = np.flatnonzero(~is_a_line)
        if len(lines) >= len(field):
            self._eliminated, self._kept = lines, field
            self._a_inverse, log_det_a = _diagonal_inverse(matrix.diagonal()[lines])
        else:
            self._eliminated, self._kept = field, lines
            self._a_inverse, log_det_a = _block_inverse(matrix[field][:, field], environment[field])
        b = matrix[self._eliminated][:, self._kept]
        self._t = (self._a_inverse @ b).toarray()
        s = matrix[self._kept][:, self._kept].toarray() - b.T @ self._t
        self._s_inverse, log_det_s = _dense_inverse(s)
        self._t_s_inverse: Floats | None = None
        self.log_determinant = log_det_a + log_det_s

    def times(self, right: Floats) -> Floats:
        """C^-1 times a vector, or times several as columns."""
        upper = right[self._eliminated]
        lower = self._s_inverse @ (right[self._kept] - self._t.T @ upper)
        product = np.empty(right.shape)
        product[self._kept] = lower
        product[self._eliminated] = self._a_inverse @ upper - self._t @ lower
        return product

    def diagonal(self) -> Floats:
        diagonal = np.empty(len(self._kept) + len(self._eliminated))
        diagonal[self._kept] = np.diag(self._s_inverse)
        diagonal[self._eliminated] = self._a_inverse.diagonal() + np.einsum("ij,ij->i", self._t, self._spread())
        return diagonal

    def quadratic_forms(self, rows: "csr_array") -> Floats:
        """h' C^-1 h for each row h."""
        forms = np.empty(rows.shape[0])
        step = max(_BATCH // max(len(self._kept), 1), 1)
        for start in range(0, len(forms), step):
            batch = rows[start : start + step]
            upper = batch[:, self._eliminated]
            lower = batch[:, self._kept]
            left = upper @ self._t - lower.toarray()
            right = upper @ self._spread() - lower @ self._s_inverse
            within = (upper @ self._a_inverse).multiply(upper).sum(axis=1)
            forms[start : start + step] = within + np.einsum("ij,ij->i", left, right)
        return forms

    def trace_with(self, other: "csr_array") -> float:
        """tr(C^-1 N), for a symmetric N."""
        upper = other[self._eliminated]
        corner = upper[:, self._eliminated]
        within = corner.multiply(self._a_inverse).sum() + np.vdot(corner @ self._t, self._spread())
        between = upper[:, self._kept].multiply(self._spread()).sum()
        kept = other[self._kept][:, self._kept].multiply(self._s_inverse).sum()
        return float(within - 2 * between + kept)

    def _spread(self) -> Floats:
        """T S^-1. It is the dearest product, and a step that is rejected does not need it."""
        if self._t_s_inverse is None:
            self._t_s_inverse = self._t @ self._s_inverse
        return self._t_s_inverse


def _diagonal_inverse(diagonal: Floats) -> tuple["csr_array", float]:
    from scipy.sparse import diags_array

    return diags_array(1 / diagonal, format="csr"), float(np.log(diagonal).sum())


def _block_inverse(matrix: "csr_array", block: Ints) -> tuple["csr_array", float]:
    from scipy.sparse import block_diag, csr_array

    _, starts, sizes = np.unique(block, return_index=True, return_counts=True)
    places = [slice(start, start + size) for start, size in zip(starts, sizes, strict=True)]
    inverses, log_determinants = zip(*(_dense_inverse(matrix[at, at].toarray()) for at in places), strict=True)
    return csr_array(block_diag(inverses)), sum(log_determinants)


def _dense_inverse(matrix: Floats) -> tuple[Floats, float]:
    """Of a positive definite matrix, with the logarithm of its determinant."""
    from scipy.linalg.lapack import dpotri

    if not len(matrix):
        return matrix, 0.0
    factor = np.linalg.cholesky(matrix)
    triangle, _ = dpotri(factor, lower=True)
    return triangle + np.tril(triangle, -1).T, 2 * float(np.log(np.diag(factor)).sum())
