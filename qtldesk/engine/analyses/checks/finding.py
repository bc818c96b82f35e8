"""What a check reports: a sentence, the evidence, and what can be done."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.edits import Edit
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome

# The keys of the findings, as projects and `qtldesk info --json` hold them.
MENDEL = "mendel"
SWAPPED = "swapped"
MISPLACED = "misplaced"
DUPLICATE_INDIVIDUALS = "duplicate-individuals"
SISTER_LINES = "sister-lines"
DUPLICATE_MARKERS = "duplicate-markers"
CROSSOVERS = "crossovers"
UNFITTING_MAP = "map"
WRONG_CALLS = "errors"
SPARSE_MARKERS = "missing-markers"
SPARSE_INDIVIDUALS = "missing-individuals"
DISTORTION = "distortion"
OUTLIERS = "outliers"
ODD_SCALES = "environments"
SPIKE = "spike"
SKEW = "skew"
STRUCTURE = "structure"

#: Faults in the genotypes that can make, hide or move a peak of any trait. They are shown beside every result.
GRAVE = (SWAPPED, MISPLACED, DUPLICATE_INDIVIDUALS)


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
    #: The first names what is at fault.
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


#: A check yields its findings, and None now and then, where it may be paused or stopped.
Findings = Iterator[Finding | None]


def remedy(kind: str, rows: Sequence[Evidence]) -> Edit:
    """The edit that applies a remedy to some rows of evidence."""
    return Edit.among(
        kind,
        individuals=[row.individual for row in rows if row.individual is not None],
        markers=[row.marker for row in rows if row.marker is not None],
        traits=[row.trait for row in rows if row.trait is not None],
    )


def marker_cells(study: Study, chromosome: Chromosome, k: int) -> tuple[str, str]:
    """A marker's name and place."""
    place = f"{chromosome.name}, {chromosome.positions[k]:.1f} cM" if study.mapped else "none"
    return chromosome.markers[k], place


def about_marker(study: Study, chromosome: Chromosome, k: int, *cells: str) -> Evidence:
    """A row that starts with the marker's name and place."""
    return Evidence((*marker_cells(study, chromosome, k), *cells), marker=chromosome.markers[k])


def about_individual(study: Study, row: int, *cells: str) -> Evidence:
    """A row that starts with the individual's name."""
    name = study.individuals[row]
    return Evidence((name, *cells), individual=name)
