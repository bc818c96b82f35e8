"""Data sets without a QTL that keep the trait's covariance.

The residuals are whitened, which makes them exchangeable, and are then permuted (Abney 2015). The symmetric root
V^-1/2 leaves each with its individual, so that an outlier stays one, and strata keep their meaning.

Kinship from the markers cannot stand for all that a family shares, such as its cage or its mother. The rest raises the
LOD wherever families differ in their genotypes. So where families show such a rest, the data sets get the
covariance

    s2 (h2 2K + (1 - h2) I + f Z Z'),

with Z the families' indicators, and h2 and f by REML. They are then scanned under the plain model, as the trait was.
"""

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.models.kinship.mixed import MixedModel

_H2 = np.linspace(0, 0.96, 17)
_FAMILY = np.concatenate([[0], np.geomspace(0.003, 10, 40)])
# The 5% point for a variance. An f that is only chance cannot be negative, and so would only ever raise the threshold.
_LEAST_LRT = 2.71


class NullData:
    """`families` is Z', rotated. It has no rows where there are none."""

    def __init__(self, null: MixedModel, families: Floats) -> None:
        self._null = null
        #: The LRT is that of the family variance.
        self.lrt, h2, variance = _fitted(null, families) if len(families) else (0.0, null.h2, 0.0)
        self._spread = null.spectrum.variances(h2) ** 0.5
        self._families = families * variance**0.5
        #: For each individual, with variance 1.
        self.residuals = null.spectrum.vectors @ null.residuals / (null.rss / len(null.y)) ** 0.5

    def whitened(self, dealt: Floats, family_effects: Floats) -> Floats:
        """(sets, individuals) with length 1, from permuted `residuals` and standard normal effects (sets, families)."""
        y = dealt @ self._null.spectrum.vectors * self._spread + family_effects @ self._families
        rest = self._null.beyond(y)
        return rest / np.maximum(np.linalg.norm(rest, axis=1, keepdims=True), 1e-300)


def _fitted(null: MixedModel, families: Floats) -> tuple[float, float, float]:
    """The LRT of f, and h2 and f.

    With Z'PZ = Q diag(s) Q' and u = Q'Z'Py, f takes sum(f u^2 / (1 + f s)) from the RSS, and adds
    sum(ln(1 + f s)) to the logarithm of the determinants.
    """
    candidates = []
    for h2 in (null.h2, *_H2.tolist()):
        plain = MixedModel(null.spectrum, null.y, null.columns, h2)
        whitened = plain.beyond(families)
        sizes, directions = np.linalg.eigh(whitened @ whitened.T)
        squares = (whitened @ plain.residuals @ directions) ** 2 / plain.rss
        factors = 1 + _FAMILY[:, None] * np.maximum(sizes, 0)
        left = np.maximum(1 - _FAMILY * (squares / factors).sum(axis=1), 1e-12)
        gains = -(plain.freedom * np.log(left) + np.log(factors).sum(axis=1)) / 2
        loglik = float(null.restricted_loglik(np.array([h2]))[0] + gains.max())
        candidates.append((loglik, h2, float(_FAMILY[gains.argmax()])))
    loglik, h2, family = max(candidates)
    lrt = 2 * (loglik - float(null.restricted_loglik(np.array([null.h2]))[0]))
    return (lrt, h2, family) if lrt > _LEAST_LRT else (lrt, null.h2, 0.0)
