"""The list of checks, and running those that suit a study."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.analyses.checks.crossovers import crossovers
from qtldesk.engine.analyses.checks.distortion import distortion
from qtldesk.engine.analyses.checks.duplicates import duplicate_individuals, duplicate_markers
from qtldesk.engine.analyses.checks.finding import (
    CROSSOVERS,
    DISTORTION,
    DUPLICATE_INDIVIDUALS,
    DUPLICATE_MARKERS,
    GRAVE,
    MENDEL,
    MISPLACED,
    OUTLIERS,
    SISTER_LINES,
    SKEW,
    SPARSE_INDIVIDUALS,
    SPARSE_MARKERS,
    SPIKE,
    STRUCTURE,
    SWAPPED,
    UNFITTING_MAP,
    WRONG_CALLS,
    Finding,
    Findings,
)
from qtldesk.engine.analyses.checks.mendel import mendelian_errors
from qtldesk.engine.analyses.checks.missing import sparse_individuals, sparse_markers
from qtldesk.engine.analyses.checks.placement import misplaced_markers, swapped_alleles
from qtldesk.engine.analyses.checks.structure import family_structure
from qtldesk.engine.analyses.checks.traits import trait_shapes
from qtldesk.engine.analyses.checks.wrong_calls import wrong_calls
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.run import Progress, Run, labelled
from qtldesk.engine.data.edits import SWAP_ALLELES, without_markers
from qtldesk.engine.data.study import Study


@dataclass(frozen=True)
class Check:
    run: Callable[[Study], Findings]
    #: The keys of the findings that it can give.
    finds: tuple[str, ...]
    needs: tuple[Capability, ...]
    #: The keys of earlier findings whose markers and individuals it does not see. Their faults would show again.
    ignores: tuple[str, ...] = ()

    @property
    def is_grave(self) -> bool:
        return any(key in GRAVE for key in self.finds)


_A_CROSS = (Capability.ONE_CROSS,)
_A_MAPPED_CROSS = (Capability.ONE_CROSS, Capability.MAP)

#: In the order in which they run.
CHECKS = (
    Check(trait_shapes, finds=(OUTLIERS, SKEW, SPIKE), needs=()),
    Check(mendelian_errors, finds=(MENDEL,), needs=(Capability.RELATIVES,)),
    Check(sparse_markers, finds=(SPARSE_MARKERS,), needs=_A_CROSS),
    Check(sparse_individuals, finds=(SPARSE_INDIVIDUALS,), needs=_A_CROSS),
    Check(distortion, finds=(DISTORTION,), needs=_A_CROSS),
    Check(duplicate_individuals, finds=(DUPLICATE_INDIVIDUALS, SISTER_LINES), needs=_A_CROSS),
    Check(duplicate_markers, finds=(DUPLICATE_MARKERS,), needs=_A_CROSS),
    Check(swapped_alleles, finds=(SWAPPED,), needs=_A_MAPPED_CROSS),
    Check(misplaced_markers, finds=(MISPLACED,), needs=_A_MAPPED_CROSS),
    Check(crossovers, finds=(CROSSOVERS, UNFITTING_MAP), needs=_A_MAPPED_CROSS, ignores=(SWAPPED, MISPLACED)),
    Check(wrong_calls, finds=(WRONG_CALLS,), needs=_A_MAPPED_CROSS, ignores=(SWAPPED, MISPLACED, CROSSOVERS)),
    Check(family_structure, finds=(STRUCTURE,), needs=_A_MAPPED_CROSS),
)

# These findings are shown first, in this order. The others follow as they were found.
_GRAVEST_FIRST = (
    MENDEL,
    *GRAVE,
    STRUCTURE,
    SISTER_LINES,
    CROSSOVERS,
    UNFITTING_MAP,
    OUTLIERS,
    SPIKE,
    SKEW,
    WRONG_CALLS,
)
_SMALLEST_FAMILY_TO_CHECK = 10
_MESSAGE = "Checking the data"


def run_checks(study: Study, *, grave_only: bool = False) -> Run[tuple[Finding, ...]]:
    """With `grave_only`, just the quick checks for the faults in `GRAVE`."""
    yield Progress(0, _MESSAGE)
    checks = [check for check in CHECKS if check.is_grave or not grave_only]
    run = _run_by_family if study.can(Capability.LINES) else _run
    findings = yield from run(study, checks)
    return tuple(finding for finding in findings if finding.key in GRAVE or not grave_only)


def _run(study: Study, checks: list[Check]) -> Run[tuple[Finding, ...]]:
    suitable = [check for check in checks if study.can(*check.needs)]
    findings: list[Finding] = []
    for number, check in enumerate(suitable):
        explained = [finding for finding in findings if finding.key in check.ignores]
        for finding in check.run(_without(study, explained)):
            yield Progress(number / len(suitable), _MESSAGE)
            if finding is not None:
                findings.append(finding)
    return _in_order(findings)


def _without(study: Study, findings: list[Finding]) -> Study:
    """Without the markers and individuals that these findings name, unless that would leave no marker."""
    rows = [row for finding in findings for row in finding.rows]
    markers = {row.marker for row in rows if row.marker is not None}
    individuals = {row.individual for row in rows if row.individual is not None}
    if markers:
        study = replace(study, chromosomes=without_markers(study, markers) or study.chromosomes)
    if individuals:
        study = study.only(np.flatnonzero([name not in individuals for name in study.individuals]))
    return study


def _in_order(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    rank = {key: number for number, key in enumerate(_GRAVEST_FIRST)}
    return tuple(sorted(findings, key=lambda finding: rank.get(finding.key, len(rank))))


def _run_by_family(study: Study, checks: list[Check]) -> Run[tuple[Finding, ...]]:
    """Each family is checked as a cross of its own, at the markers that segregate in it."""
    by_key: dict[str, list[tuple[str, Finding]]] = defaultdict(list)
    for family, part in study.by_family():
        typed = [chromosome.only(np.flatnonzero(chromosome.calls.any(axis=1))) for chromosome in part.chromosomes]
        chromosomes = tuple(chromosome for chromosome in typed if chromosome.markers)
        if not chromosomes or len(part.individuals) < _SMALLEST_FAMILY_TO_CHECK:
            continue
        findings = yield from labelled(_run(replace(part, chromosomes=chromosomes), checks), family.name)
        for finding in findings:
            by_key[finding.key].append((family.name, finding))
    return _in_order(_merged(parts) for parts in by_key.values())


def _merged(parts: list[tuple[str, Finding]]) -> Finding:
    """One finding from those of one key, each with the name of its family."""
    first_family, first = parts[0]
    title = f"{first.title} in {first_family}"
    if len(parts) > 1:
        title += f", and likewise in {len(parts) - 1} more"
    rows = [replace(row, cells=(*row.cells, family)) for family, finding in parts for row in finding.rows]
    suit_all = [kind for kind in first.remedies if all(kind in finding.remedies for _, finding in parts)]
    # An edit cannot swap a marker's alleles in just one family.
    remedies = [kind for kind in suit_all if kind != SWAP_ALLELES]
    return replace(first, title=title, columns=(*first.columns, "Family"), rows=tuple(rows), remedies=tuple(remedies))
