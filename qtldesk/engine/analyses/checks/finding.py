"""What a check reports: a sentence, the evidence, and what can be done."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.edits import TRANSFORMS, Edit

#: Faults in the genotypes that can make, hide or move a peak of any trait. They are shown beside every result.
GRAVE = ("swapped", "misplaced", "duplicate-individuals")


@dataclass(frozen=True)
class Evidence:
    """One row of a finding's table, and the individual, marker or trait that a remedy would act on."""

    cells: tuple[str, ...]
    individual: str | None = None
    marker: str | None = None
    trait: str | None = None


@dataclass(frozen=True)
class Finding:
    key: str
    title: str
    advice: str
    columns: tuple[str, ...]
    rows: tuple[Evidence, ...]
    #: Kinds of `Edit`, the likeliest first.
    remedies: tuple[str, ...]

    @property
    def sentence(self) -> str:
        subjects = dict.fromkeys(row.cells[0] for row in self.rows)
        return f"{self.title} ({self.columns[0].lower()} {listing(subjects)}). {self.advice}"

    def to_dict(self) -> dict[str, Any]:
        evidence = [dict(zip(self.columns, row.cells, strict=True)) for row in self.rows]
        return {"check": self.key, "message": self.sentence, "evidence": evidence}


#: A check yields None now and then, where it may be paused or stopped.
Check = Iterator[Finding | None]


def remedy(kind: str, rows: Sequence[Evidence]) -> Edit:
    """The edit that applies a remedy to some rows of evidence."""
    individuals, markers, traits = (
        tuple(name for row in rows if (name := getattr(row, field)) is not None)
        for field in ("individual", "marker", "trait")
    )
    if kind in ("set values", "set calls"):
        return Edit(kind, individuals, markers, traits)
    if kind == "exclude individuals":
        return Edit(kind, individuals=tuple(dict.fromkeys(individuals)))
    if kind in TRANSFORMS:
        return Edit(kind, traits=tuple(dict.fromkeys(traits)))
    return Edit(kind) if kind == "estimate map" else Edit(kind, markers=tuple(dict.fromkeys(markers)))
