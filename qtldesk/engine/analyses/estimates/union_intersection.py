"""Liu and Zeng's (2000, section 2 iv) overall verdict on a QTL among several lines, from its effects' single tests.

“No QTL here” is rejected if any one of those tests rejects. The paper gives them no level. Here each of m tests has
5% / m (Bonferroni), so that a position without a QTL is called one in about 5% of samples. Chi-square is a
little too lenient for small families.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

from qtldesk.engine.core.meaning import ADDITIVE, Effect

LEVEL = 0.05


@dataclass(frozen=True)
class UnionIntersection:
    """It holds for one position. It does not allow for a search along the genome."""

    #: How many different tests there are.
    tests: int
    #: The LRT that one of them must pass.
    critical: float
    #: The effects that pass it, the clearest first.
    passing: tuple[Effect, ...]
    #: The smallest of the tests' p-values, times their number.
    p: float

    @property
    def rejects(self) -> bool:
        return bool(self.passing)

    def to_dict(self) -> dict[str, Any]:
        return {
            "rejects": self.rejects,
            "p": self.p,
            "tests": self.tests,
            "critical": self.critical,
            "passing": [effect.name for effect in self.passing],
        }


def union_intersection(lrts: Mapping[Effect, float], line_sets: Sequence[Sequence[str]]) -> UnionIntersection | None:
    """From each effect's LRT. Chi-square with one degree of freedom is the square of a standard normal."""
    if not lrts:
        return None
    # In a set of two lines the one's a is minus the other's, so their two tests are one.
    pairs = [lines for lines in line_sets if len(lines) == 2]
    repeated = sum(all(Effect(ADDITIVE, line) in lrts for line in pair) for pair in pairs)
    tests = len(lrts) - repeated
    critical = NormalDist().inv_cdf(LEVEL / tests / 2) ** 2
    ranked = sorted(lrts, key=lambda effect: -lrts[effect])
    smallest_p = math.erfc(math.sqrt(lrts[ranked[0]] / 2))
    passing = tuple(effect for effect in ranked if lrts[effect] > critical)
    return UnionIntersection(tests, critical, passing, min(1.0, tests * smallest_p))
