"""Many small symmetric matrices at once. Their rows and columns are the first two axes.

LAPACK would take them one by one, which is many times slower, and would give up on all for one that is singular.
"""

import numpy as np

from qtldesk.engine.core.arrays import Floats

# A code with less than this left of its unit sum of squares adds nothing.
_NOTHING = 1e-9


def inverted(matrices: Floats) -> tuple[Floats, Floats]:
    """The inverses and the log determinants, by Gauss-Jordan. The second is NaN unless positive definite."""
    work = matrices.copy()
    log_determinant = np.zeros(work.shape[2:])
    for k in range(len(work)):
        pivot = np.where(work[k, k] > 0, work[k, k], np.nan)
        log_determinant += np.log(pivot)
        column = work[:, k].copy()
        work[:, k] = 0
        work[k, k] = 1
        row = work[k] / pivot
        work -= column[:, None] * row
        work[k] = row
    return work, log_determinant


def orthonormal_products(gram: Floats, products: Floats) -> Floats:
    """The `products` (codes, columns, ...) that an orthonormal basis of the codes would have had.

    `gram` (codes, codes, ...) holds the codes' own sums of squares and products. Both are used up.
    """
    for k in range(len(gram)):
        inverse = np.divide(1, gram[k, k], out=np.zeros_like(gram[k, k]), where=gram[k, k] > _NOTHING)
        factors = gram[k + 1 :, k] * inverse
        products[k + 1 :] -= factors[:, None] * products[k]
        gram[k + 1 :, k + 1 :] -= factors[:, None] * gram[k, k + 1 :]
        products[k] *= np.sqrt(inverse)
    return products
