"""Which schemes of breeding the genotypes' shares suggest, and which they rule out."""

from collections.abc import Iterator
from dataclasses import replace
from math import log

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.genetics.crosses import Ending, Scheme
from qtldesk.engine.genetics.genotype_shares import GenotypeShares, expected_of_scheme

#: In standard errors. With two ratios, chance goes further about once in 500 times, and seldom without distortion.
_CONTRADICTED = 3.5
#: A scheme is not worth naming if another is so many times as probable.
_OUTDONE = 30
_MOST_BACKCROSSES = 5
_MOST_SELFINGS = 7


def contradicts(shares: GenotypeShares, expected: Floats) -> bool:
    """Whether neither chance, nor usual distortion, nor wrong calls lead from the `expected` shares to these."""
    return shares.distance(expected) > _CONTRADICTED


def likely_schemes(shares: GenotypeShares) -> list[Scheme]:
    """The most probable first, each to the parent that suits it. Empty if none fits.

    Of schemes that have no backcross and the same shares, the F2 stands for the advanced intercrosses, and selfed
    lines for all that are homozygous.
    """
    if not shares.measured:
        return []
    scores = {}
    for scheme, weight in _candidates():
        either = [scheme, replace(scheme, to_second_parent=True)] if scheme.backcrosses else [scheme]
        fits = {one: shares.log_likelihood(expected_of_scheme(one)) for one in either}
        directed = max(fits, key=fits.__getitem__)
        if not contradicts(shares, expected_of_scheme(directed)):
            scores[directed] = fits[directed] + log(weight)
    ranked = sorted(scores, key=lambda scheme: -scores[scheme])
    return [scheme for scheme in ranked if scores[ranked[0]] - scores[scheme] < log(_OUTDONE)]


def _candidates() -> Iterator[tuple[Scheme, float]]:
    """Each with a rough weight for how often it is bred, which decides only between those that fit alike."""
    yield Scheme(selfings=1), 10
    yield Scheme(backcrosses=1), 10
    yield Scheme(ending=Ending.FIXED), 10
    for selfings in range(2, _MOST_SELFINGS + 1):
        yield Scheme(selfings=selfings), 3
    for backcrosses in range(1, _MOST_BACKCROSSES + 1):
        weight = min(1.0, 0.5 ** (backcrosses - 2))
        if backcrosses > 1:
            yield Scheme(backcrosses=backcrosses), 2 * weight
        for ending in (Ending.FIXED, Ending.DOUBLED):
            yield Scheme(backcrosses=backcrosses, ending=ending), weight
        for selfings in range(1, _MOST_SELFINGS + 1):
            yield Scheme(backcrosses=backcrosses, selfings=selfings), weight * 0.8**selfings
