"""Crosses whose true QTL genotypes are known, and binary and spiked traits drawn from them."""

from dataclasses import replace

import numpy as np
from scipy.special import expit

from qtldesk.engine.genetics.crosses import CROSSES
from tests.support import small_study, with_trait

POSITION = 40.0


def with_hidden_qtl(cross="f2", individuals=200, spacing=10, chromosomes=2, seed=1):
    """A study, and the additive codes at 40 cM of each chromosome. Those markers are taken away."""
    markers = tuple(np.union1d(np.arange(0.7, 100, spacing), [POSITION]))
    lengths = (100.0,) * chromosomes
    study = small_study(cross, individuals=individuals, lengths=lengths, maps=(markers,) * chromosomes, seed=seed)
    is_qtl = np.array(markers) == POSITION
    codes = [CROSSES[cross].design[CROSSES[cross].states[one.calls[is_qtl][0]], 0] for one in study.chromosomes]
    without = tuple(one.only(np.flatnonzero(~is_qtl)) for one in study.chromosomes)
    return replace(study, chromosomes=without), codes


def happens(logits, seed):
    return np.random.default_rng([seed, 1]).random(len(logits)) < expit(logits)


def with_spike(study, logits, means, seed=1, *, spike=0.0, skewed=False):
    """The trait "y". Outside the spike it, or its logarithm, has these means plus 5 and an SD of 1."""
    rest = 5 + means + np.random.default_rng([seed, 2]).normal(size=len(logits))
    return with_trait(study, "y", np.where(happens(logits, seed), spike, np.exp(rest) if skewed else rest))
