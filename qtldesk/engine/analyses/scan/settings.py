"""What the user chooses for a scan."""

import math
from dataclasses import dataclass
from typing import Any

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.options import Listed, option
from qtldesk.engine.models.trait_model import TraitModel

#: In cM.
LEAST_STEP = 0.01


@dataclass(frozen=True, kw_only=True)
class ScanSettings:
    model: TraitModel
    step: float = option(1.0, label="Step", help="default 1; 0 scans the markers only", metavar="CM")
    #: None scans them all.
    chromosomes: tuple[str, ...] | None = option(
        None, label="Chromosomes", help="scan these chromosomes only", flag="chr", metavar="1,4", listed=Listed.COMMAS
    )

    def __post_init__(self) -> None:
        require_step(self.step)
        if self.chromosomes == ():
            raise InputError("Choose at least one chromosome.")

    def to_dict(self) -> dict[str, Any]:
        return {
            "model": self.model.to_dict(),
            "method": self.model.method,
            "step": self.step,
            "chromosomes": self.chromosomes,
        }


def require_step(step: float) -> None:
    if not (step == 0 or LEAST_STEP <= step < math.inf):
        raise InputError(f"The step must be 0 (markers only) or at least {LEAST_STEP} cM, not {step}.")
