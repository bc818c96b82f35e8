"""All checks of a study, the gravest first."""

from qtldesk.engine.analysis import Progress, Run
from qtldesk.engine.checks.finding import Finding
from qtldesk.engine.study.study import Study

_ORDER = ("swapped", "misplaced", "duplicate-individuals", "crossovers", "map", "outliers", "spike", "skew", "errors")


def run_checks(study: Study) -> Run[tuple[Finding, ...]]:
    yield Progress(0, "Checking the data")
    # These load SciPy, which is slow enough to belong on the worker thread.
    from qtldesk.engine.checks import calls, crossovers, placement, traits

    findings: list[Finding] = []
    checks = [
        traits.trait_shapes,
        calls.missing_calls,
        calls.distortion,
        calls.duplicate_individuals,
        calls.duplicate_markers,
    ]
    if study.mapped:
        checks += [placement.swapped_alleles, placement.misplaced_markers]
    for number, check in enumerate(checks):
        yield Progress(0.4 * number / len(checks), "Checking the data")
        findings += check(study)
    if study.mapped:
        findings += yield from crossovers.crossovers(study)
        explained = {
            row.marker or row.individual
            for finding in findings
            if finding.key in ("swapped", "misplaced", "crossovers")
            for row in finding.rows
        }
        findings += yield from crossovers.likely_errors(study, explained)
    return tuple(sorted(findings, key=lambda finding: (*_ORDER, finding.key).index(finding.key)))
