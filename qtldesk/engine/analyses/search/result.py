"""What a search finds, and the steps that led there."""

from dataclasses import dataclass
from typing import Any

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.search.penalties import Penalties
from qtldesk.engine.analyses.search.settings import SearchSettings
from qtldesk.engine.core.json_values import to_json


@dataclass(frozen=True)
class Step:
    action: str
    #: None for the model without QTL.
    model: FitSettings | None
    lod: float
    #: The LOD less the model's penalty.
    score: float


@dataclass(frozen=True, eq=False)
class SearchResult:
    settings: SearchSettings
    #: Of the step with the highest score.
    fit: FitResult
    steps: tuple[Step, ...]
    #: On the penalties and limits. The fit has them among its warnings too.
    notes: tuple[str, ...]
    #: None under BIC.
    penalties: Penalties | None = None

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.fit.warnings

    def to_dict(self) -> dict[str, Any]:
        return self.fit.to_dict() | {
            "steps": [{"action": step.action, "lod": step.lod, "score": step.score} for step in self.steps],
            "search": to_json(self.settings),
            "penalties": self.penalties and self.penalties.to_dict(),
        }
