"""The data in a few lines, and the doubts about it that belong beside results."""

from collections.abc import Collection, Iterable

from qtldesk.engine.analyses.checks.finding import GRAVE, Finding
from qtldesk.engine.core.prose import capitalised, counted
from qtldesk.engine.data.doubts import doubtful_decisions
from qtldesk.engine.data.study import Study


def summary_lines(study: Study) -> list[str]:
    if not study.chromosomes:
        return [capitalised(study.population.summary), counted(len(study.individuals), "line"), "No genotypes"]
    return [
        capitalised(study.population.summary),
        counted(len(study.individuals), "individual"),
        f"{counted(study.marker_count, 'marker')}, {_typed(study.typed_share)} typed",
        counted(len(study.chromosomes), "chromosome") if study.mapped else "No linkage groups",
    ]


def data_doubts(study: Study, findings: Iterable[Finding], columns: Collection[str]) -> list[str]:
    """What reading decided, and what the checks found, that could change a result which uses these columns."""
    decided = [decision.text for decision in doubtful_decisions(study, columns)]
    found = [finding.sentence for finding in findings if finding.key in GRAVE]
    return [*decided, *found]


def _typed(share: float) -> str:
    """It is 100% only if no call is missing."""
    return "over 99%" if 0.99 < share < 1 else f"{share:.0%}"
