"""Where a model gives the chance of something: that chance for each genotype, and the genotypes' odds ratios.

A genotype's chance is the mean of the chances that the individuals would have with that genotype, each with its own
covariates and other QTL. The chance at the average covariates is no one's, and lies too far from one half.

Intervals are Wald's on the scale of log odds, which keeps them within their range. Where a genotype's log odds are
infinite, or as good as that, the exact intervals of the counts stand in (Clopper and Pearson 1934; Cornfield 1956).
"""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from qtldesk.engine.analyses.estimates.qtl import Chance, Estimate, OddsRatio, margin
from qtldesk.engine.analyses.estimates.uncertainty import Estimates
from qtldesk.engine.core.arrays import Bools, Floats
from qtldesk.engine.models.binary.mixture import probability
from qtldesk.engine.models.mixture.em import maximise
from qtldesk.engine.models.mixture.model import Mixture
from qtldesk.engine.models.mixture.regression import Regression

# In log odds. One case among many gives a standard error of 1, so one far above that rests on less than one case.
_HOPELESS_SE = 2.5
_TAIL = 0.025
_TOLERANCE = 1e-5


class Genotype(NamedTuple):
    name: str
    call: int
    #: Genotypes are compared within their group: a family or, on X, a sex.
    group: str
    #: Of D and X, with everything else at its average.
    row: Floats
    #: Over the regression's individuals: those likeliest to have it.
    members: Bools
    #: Rows of D and X for all its group, as if they had this genotype; and their weights, which add up to 1.
    everyone: Floats
    weights: Floats


class Odds:
    """`estimates` holds the regression's parameters."""

    def __init__(self, regression: Regression, estimates: Estimates) -> None:
        self._regression = regression
        self._estimates = estimates
        self._predictor = regression.predictors[-1]
        outcomes = regression.outcomes(self._predictor)
        assert outcomes is not None
        self._outcomes = outcomes

    def _log_odds(self, row: Floats) -> Estimate:
        return self._estimates.of("", self._regression.contrast(row, self._predictor))

    def _log_odds_over_all(self, genotype: Genotype) -> Estimate:
        """logit(m), for m the mean of p. Its gradient is the mean of p (1 - p) row, over m (1 - m)."""
        is_coefficient = self._regression.contrast(np.ones_like(genotype.row), self._predictor) != 0
        logits = genotype.everyone @ self._estimates.values[is_coefficient]
        chances = probability(logits)
        opposites = probability(-logits)
        mean = float(genotype.weights @ chances)
        opposite = float(genotype.weights @ opposites)
        if not mean * opposite > 0:
            return Estimate("", None, None)
        linear = self._log_odds((genotype.weights * chances * opposites) @ genotype.everyone / (mean * opposite))
        return linear if linear.estimate is None else Estimate("", math.log(mean / opposite), linear.se)

    def _counts(self, genotype: Genotype) -> tuple[int, int]:
        """How many it happened to, and how many there are."""
        return int(self._outcomes[genotype.members].sum()), int(genotype.members.sum())

    def chance(self, genotype: Genotype) -> Chance | None:
        """None if no one has the genotype."""
        count, total = self._counts(genotype)
        logit = self._log_odds_over_all(genotype)
        if logit.estimate is not None and _is_usable(logit):
            low, middle, high = probability(logit.estimate + np.array([-1, 0, 1]) * margin(logit)).tolist()
            return Chance(middle, (low, high), count, total, is_from_counts=False)
        return Chance(count / total, _exact_interval(count, total), count, total, True) if total else None

    def ratios(self, genotypes: Sequence[Genotype]) -> tuple[OddsRatio, ...]:
        """Each against the last of its group."""
        ratios = []
        for _, group in groupby(genotypes, lambda genotype: genotype.group):
            present = [genotype for genotype in group if genotype.members.any()]
            ratios += [self._ratio(genotype, present[-1]) for genotype in present[:-1]]
        return tuple(ratios)

    def _ratio(self, first: Genotype, second: Genotype) -> OddsRatio:
        difference = self._log_odds(first.row - second.row)
        if difference.estimate is not None and _is_usable(difference):
            low, middle, high = np.exp(difference.estimate + np.array([-1, 0, 1]) * margin(difference)).tolist()
            return OddsRatio(first.name, second.name, middle, low, high)
        from scipy.stats.contingency import odds_ratio  # slow to load, and seldom needed

        table = [[count, total - count] for count, total in map(self._counts, (first, second))]
        exact = odds_ratio(table)
        low, high = exact.confidence_interval(1 - 2 * _TAIL)
        estimate = float(exact.statistic) if 0 < exact.statistic < math.inf else None
        return OddsRatio(first.name, second.name, estimate, float(low), float(high) if high < math.inf else None)


def gives_chances(regression: Regression) -> bool:
    """Whether its last predictor is the log odds of something."""
    return regression.outcomes(regression.predictors[-1]) is not None


def _is_usable(log_odds: Estimate) -> bool:
    return log_odds.se is not None and log_odds.se < _HOPELESS_SE


def _exact_interval(count: int, total: int) -> tuple[float, float]:
    """The quantiles of the beta distributions that match the binomial's two tails."""
    from scipy.special import betaincinv

    low = betaincinv(count, total - count + 1, _TAIL) if count else 0.0
    high = betaincinv(count + 1, total - count, 1 - _TAIL) if count < total else 1.0
    return float(low), float(high)


def predictor_p_values(mixture: Mixture, prior: Floats, loglik: float, effects: Bools) -> list[float]:
    """For each predictor, the likelihood-ratio test of these of its `effects`, at this position alone."""
    from scipy.special import chdtrc

    held = np.kron(np.eye(mixture.predictor_count), effects).astype(bool)
    priors = np.broadcast_to(prior, (len(held), *prior.shape))
    lrt = 2 * (loglik - maximise(mixture, priors, held=held, tolerance=_TOLERANCE).loglik)
    return [float(p) for p in chdtrc(effects.sum(), np.maximum(lrt, 0))]
