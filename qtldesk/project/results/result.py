"""What every result of an analysis offers."""

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Protocol

from qtldesk.engine.core.json_values import to_json
from qtldesk.version import VERSION

if TYPE_CHECKING:
    import pandas as pd


class Result(Protocol):
    @property
    def warnings(self) -> Sequence[str]: ...

    def to_dict(self) -> dict[str, Any]:
        """What its command prints with `--json`."""


class Tabular(ABC):
    """A result whose main part is one table."""

    @property
    @abstractmethod
    def columns(self) -> tuple[str, ...]:
        """The names of the table's columns, in CSV and JSON alike."""

    @abstractmethod
    def rows(self) -> Iterable[Sequence[Any]]:
        """Of plain numbers and text. None stands where there is no number."""

    def records(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows()]

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(list(self.rows()), columns=list(self.columns))

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {', '.join(self.columns)}>"


def with_warnings(result: Any, more: Sequence[str]) -> Any:
    """A copy with further warnings. One that keeps none itself takes them from its scan or its fit."""
    parts = [field.name for field in dataclasses.fields(result)]
    if "warnings" in parts:
        return dataclasses.replace(result, warnings=(*result.warnings, *more))
    source = "scan" if "scan" in parts else "fit"
    return dataclasses.replace(result, **{source: with_warnings(getattr(result, source), more)})


def provenance(settings: object, warnings: Iterable[str], version: str = VERSION) -> dict[str, Any]:
    """The keys with which a result's JSON ends."""
    return {"settings": to_json(settings), "version": version, "warnings": list(warnings)}


def number_or_none(value: float) -> float | None:
    """JSON has no NaN."""
    return value if math.isfinite(value) else None
