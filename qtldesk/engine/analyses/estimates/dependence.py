"""Whether a fitted QTL's effect depends on an interacting covariate."""

from dataclasses import dataclass
from typing import Any

from qtldesk.engine.analyses.thresholds.significance import USUAL_LEVEL, p_text
from qtldesk.engine.core.lod import LRT_PER_LOD


@dataclass(frozen=True)
class Dependence:
    covariate: str
    #: What the model loses if this QTL has the same effects in everyone. With no degree of freedom there is no test.
    lrt: float
    df: int
    #: For a position that was chosen beforehand, and for one that was found by searching the genome.
    pointwise_p: float
    p: float

    def sentence(self, by_permutation: tuple[float, bool] | None = None) -> str:
        """A permutation test's p, with whether that is only a bound, takes the place of its own cautious one."""
        if not self.df:
            return f"Here each group of {self.covariate} has its own effect in any model, so there is nothing to test."
        p, is_bound = by_permutation or (self.p, False)
        searched = f"p {'' if is_bound else '= '}{p_text(p, is_bound=is_bound)}"
        alone = f"p = {p_text(self.pointwise_p)} at this position alone"
        if p <= USUAL_LEVEL:
            return f"The effect depends on {self.covariate} ({searched}, allowing for the search that found the peak)."
        if self.pointwise_p <= USUAL_LEVEL:
            return (
                f"The effect may depend on {self.covariate} ({alone}), but that is not significant once the search "
                "that found the peak is allowed for."
            )
        return f"There is no clear sign that the effect depends on {self.covariate} ({alone})."

    def to_dict(self) -> dict[str, Any]:
        return {
            "covariate": self.covariate,
            "lod": self.lrt / LRT_PER_LOD,
            "df": self.df,
            "pointwise_p": self.pointwise_p if self.df else None,
            "p": self.p if self.df else None,
            "sentence": self.sentence(),
        }
