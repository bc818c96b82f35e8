"""A peak judged by a permutation test, and its p-value in words."""

import math
from dataclasses import dataclass
from typing import Any

from qtldesk.engine.analyses.scan.peaks import Peak
from qtldesk.engine.analyses.scan.result import peak_dict

#: The level that divides significant peaks from the rest.
USUAL_LEVEL = 0.05


@dataclass(frozen=True)
class JudgedPeak:
    peak: Peak
    #: For a peak this high anywhere on the chromosomes that were scanned.
    p: float
    #: No permutation reached it, so p is the least that their number allows.
    is_bound: bool = False
    #: The key of each further curve, with its LOD at the peak judged against that curve's own permutations.
    parts: tuple[tuple[str, "JudgedPeak"], ...] = ()

    @property
    def significant(self) -> bool:
        return self.p <= USUAL_LEVEL

    @property
    def p_text(self) -> str:
        return p_text(self.p, is_bound=self.is_bound)

    @property
    def p_clause(self) -> str:
        """Such as "p = 0.023" or "p < 0.001"."""
        return f"p {self.p_text}" if self.is_bound else f"p = {self.p_text}"

    def to_dict(self) -> dict[str, Any]:
        own = {"p": self.p, "p_is_bound": self.is_bound, "significant": self.significant}
        return peak_dict(self.peak) | own | {f"p_{key}": part.p for key, part in self.parts}


def p_text(p: float, *, is_bound: bool = False) -> str:
    """Such as 0.023, 4e-05 or "< 0.001". Rounding never takes it across the usual level."""
    if is_bound:
        digit = 10.0 ** (math.floor(math.log10(p)) - 1)
        return f"< {math.ceil(p / digit) * digit:.2g}"
    if USUAL_LEVEL < p < USUAL_LEVEL + 0.001:
        return f"{USUAL_LEVEL + 0.001:.3f}"
    return f"{p:.3f}" if p >= 0.0009 else f"{p:.0e}"
