"""All checks of a study, the gravest first."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.analyses.checks.finding import Finding
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.run import Progress, Run, labelled
from qtldesk.engine.data.study import Study

_ORDER = (
    "mendel",
    "swapped",
    "misplaced",
    "duplicate-individuals",
    "crossovers",
    "map",
    "outliers",
    "spike",
    "skew",
    "errors",
)
_LEAST_TO_CHECK = 10


def run_checks(study: Study, *, grave_only: bool = False) -> Run[tuple[Finding, ...]]:
    """With `grave_only`, just the quick checks for the faults in `GRAVE`."""
    yield Progress(0, "Checking the data")
    if study.can(Capability.LINES):
        return (yield from _by_family(study, grave_only))
    # These load SciPy, which is slow enough to belong on the worker thread.
    from qtldesk.engine.analyses.checks import calls, crossovers, mendel, placement, traits

    findings: list[Finding] = []
    checks = [
        traits.trait_shapes,
        calls.missing_calls,
        calls.distortion,
        calls.duplicate_individuals,
        calls.duplicate_markers,
    ]
    of_a_cross = study.can(Capability.MAP, Capability.ONE_CROSS)
    if study.can(Capability.RELATIVES):
        checks = [traits.trait_shapes, mendel.mendelian_errors]
    if grave_only:
        checks = [check for check in checks if check is calls.duplicate_individuals]
    if of_a_cross:
        checks += [placement.swapped_alleles, placement.misplaced_markers]
    for number, check in enumerate(checks):
        for finding in check(study):
            yield Progress(0.4 * number / len(checks), "Checking the data")
            findings += [finding] if finding else []
    if of_a_cross and not grave_only:
        # A fault that has been found would otherwise show again, as crossovers and as wrong calls.
        markers = {row.marker for f in findings if f.key in ("swapped", "misplaced") for row in f.rows}
        sound = [
            c.only(np.flatnonzero([name not in markers for name in c.markers])) if markers else c
            for c in study.chromosomes
        ]
        if any(c.markers for c in sound):
            study = replace(study, chromosomes=tuple(c for c in sound if c.markers))
        findings += yield from crossovers.crossovers(study)
        busy = {row.individual for finding in findings if finding.key == "crossovers" for row in finding.rows}
        findings += yield from crossovers.likely_errors(study, busy)
    return tuple(sorted(findings, key=lambda finding: (*_ORDER, finding.key).index(finding.key)))


def _by_family(study: Study, grave_only: bool) -> Run[tuple[Finding, ...]]:
    """Each family is checked at the markers that segregate in it. A marker's alleles cannot be swapped in just one."""
    found: dict[str, list[tuple[str, Finding]]] = {}
    for family, part in study.by_family():
        typed = (c.only(np.flatnonzero(c.calls.any(axis=1))) for c in part.chromosomes)
        part = replace(part, chromosomes=tuple(c for c in typed if c.markers))
        if part.chromosomes and len(part.individuals) >= _LEAST_TO_CHECK:
            for finding in (yield from labelled(run_checks(part, grave_only=grave_only), family.name)):
                found.setdefault(finding.key, []).append((family.name, finding))
    return tuple(_merged(found[key]) for key in sorted(found, key=lambda key: (*_ORDER, key).index(key)))


def _merged(parts: list[tuple[str, Finding]]) -> Finding:
    name, first = parts[0]
    return replace(
        first,
        title=f"{first.title} in {name}" + f", and likewise in {len(parts) - 1} more" * (len(parts) > 1),
        columns=(*first.columns, "Family"),
        rows=tuple(replace(row, cells=(*row.cells, family)) for family, finding in parts for row in finding.rows),
        remedies=tuple(r for r in first.remedies if r != "swap alleles" and all(r in f.remedies for _, f in parts)),
    )
