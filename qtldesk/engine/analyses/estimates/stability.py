"""Whether a QTL's effect is the same in every environment."""

from dataclasses import dataclass
from enum import StrEnum

from qtldesk.engine.core.lod import LRT_PER_LOD


class Verdict(StrEnum):
    """The values are printed, and stored in projects."""

    #: That is no proof of a constant effect.
    NO_EVIDENCE = "no evidence of change"
    #: The effects differ at this position taken alone, but a peak is picked partly for that.
    UNCERTAIN = "uncertain"
    #: The effects differ, but neither their average nor any one of them is clearly different from zero.
    PATTERN_UNCLEAR = "differs, pattern unclear"
    SIZE = "changes in size"
    DIRECTION = "changes direction"

    @property
    def depends(self) -> bool:
        """Whether the QTL is shown to depend on the environment."""
        return self not in (Verdict.NO_EVIDENCE, Verdict.UNCERTAIN)


@dataclass(frozen=True)
class Stability:
    verdict: Verdict
    #: Allowing for the choice of the peak. The verdict rests on it.
    p: float
    #: For a position that was fixed before the data was seen.
    pointwise_p: float
    #: No permutation reached the interaction, so that p may be any amount lower.
    is_bound: bool
    pointwise_is_bound: bool
    #: Of the common effect, and of the interaction.
    common_lrt: float
    interaction_lrt: float
    #: For each environment: how many standard errors from zero a clear effect lies, allowing for their number.
    bars: tuple[float, ...] = ()

    def to_dict(self) -> dict[str, str | float | bool]:
        return {
            "stability": self.verdict.value,
            "stability_p": self.p,
            "stability_p_is_bound": self.is_bound,
            "stability_pointwise_p": self.pointwise_p,
            "lod_main": self.common_lrt / LRT_PER_LOD,
            "lod_interaction": self.interaction_lrt / LRT_PER_LOD,
        }
