"""What the user chooses for a fit."""

import math
from dataclasses import dataclass

from qtldesk.engine.errors import InputError
from qtldesk.engine.scan.settings import ModelSettings, require_step


@dataclass(frozen=True)
class Locus:
    chromosome: str
    position: float

    def __post_init__(self) -> None:
        if not math.isfinite(self.position):
            raise InputError(f"A position must be a number of cM, not {self.position}.")

    def __str__(self) -> str:
        return f"{self.chromosome}@{self.position:.10g}"


@dataclass(frozen=True, kw_only=True)
class FitSettings:
    model: ModelSettings
    qtl: tuple[Locus, ...]
    #: The positions are known constants, and are not among the parameters.
    fixed: bool = False
    #: cM between the points of the curve from which the intervals are read.
    step: float = 1.0

    def __post_init__(self) -> None:
        require_step(self.step)
        if len(self.qtl) != 1:
            raise InputError(f"A fit takes one QTL, not {len(self.qtl)}.")
