"""A scan's title, its tables of peaks and thresholds, and the verdict on a position."""

from collections.abc import Sequence
from dataclasses import replace

from qtldesk.engine.analyses.scan.peaks import Peak
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.thresholds.result import LEVELS, PermutationResult, Region
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.prose import capitalised, listing
from qtldesk.engine.models.trait_model import CurvePart
from qtldesk.project import glossary
from qtldesk.project.blocks import TITLE, Cell, Column, Row, Table
from qtldesk.project.results.scans import Pick, ScanOutcome
from qtldesk.project.wording.numbers import flanks_text, number, p_cell, percent, span
from qtldesk.project.wording.parts import part_cell, part_column

SCAN_COLUMN = Column("Scan")
POSITION_COLUMN = Column("cM", glossary.POSITION, numeric=True)
LOD_COLUMN = Column("LOD", glossary.LOD, numeric=True)
GIVEN_COLUMN = Column("Given others", glossary.GIVEN_OTHERS, numeric=True)
SUPPORT_COLUMN = Column("1.5-LOD interval", glossary.SUPPORT, numeric=True)
FLANKS_COLUMN = Column("Flanking markers", glossary.FLANKS)
TEST_COLUMNS = (
    Column("p", f"{glossary.P_VALUE} It is for the LOD given others, where there is one.", numeric=True),
    Column("Significant", "Whether p is at most 0.05. “So far” marks permutations that are running or were stopped."),
)
PEAK_COLUMNS = (
    SCAN_COLUMN,
    Column("Chr", "The chromosome."),
    POSITION_COLUMN,
    LOD_COLUMN,
    Column("LRT", glossary.LRT, numeric=True),
    GIVEN_COLUMN,
    *TEST_COLUMNS,
    SUPPORT_COLUMN,
    FLANKS_COLUMN,
)
THRESHOLD_COLUMNS = (
    Column("Level", glossary.THRESHOLD),
    Column("LOD", glossary.THRESHOLD, numeric=True),
    Column("Could be", glossary.MONTE_CARLO, numeric=True),
)

#: A peak without a p-value sorts after all that have one.
_UNTESTED = 2.0


def scan_title(settings: ScanSettings, *, stopped: bool = False, outdated: bool = False) -> str:
    """The trait, the method and every setting that is not the default."""
    return f"{settings.model.trait}, {title_without_trait(settings, stopped=stopped, outdated=outdated)}"


def title_without_trait(settings: ScanSettings, *, stopped: bool = False, outdated: bool = False) -> str:
    """What tells a scan from the others of its trait."""
    model = settings.model
    parts = [model.short_title, *model.differences()]
    if settings.step == 0:
        parts.append("markers only")
    elif settings.step != ScanSettings.step:
        parts.append(f"{settings.step:g} cM step")
    if stopped:
        parts.append("stopped")
    if outdated:
        parts.append("outdated")
    return ", ".join(parts)


def telling_apart(titles: Sequence[str]) -> list[str]:
    """Each title without the clauses that all of them have. One that has no others keeps its first."""
    clauses = [title.split(", ") for title in titles]
    shared = {clause for own in clauses for clause in own if all(clause in other for other in clauses)}
    return [", ".join(clause for clause in own if clause not in shared) or own[0] for own in clauses]


def given_text(peak: Peak) -> str:
    return "" if peak.given_others is None else number(peak.given_others)


def peak_columns(parts: Sequence[CurvePart]) -> tuple[Column, ...]:
    """`PEAK_COLUMNS`, with one for each further curve after the test."""
    place = PEAK_COLUMNS.index(SUPPORT_COLUMN)
    return (*PEAK_COLUMNS[:place], *map(part_column, parts), *PEAK_COLUMNS[place:])


def peak_table(
    outcome: ScanOutcome, title: str = "", colour: int | None = None, parts: Sequence[CurvePart] | None = None
) -> Table:
    """With all `peak_columns`, by default for its own further curves. Each row's subject is its peak."""
    parts = outcome.settings.model.parts if parts is None else parts
    rows = [_peak_row(outcome, peak, title, colour, parts) for peak in outcome.peaks]
    return Table("Peaks", peak_columns(parts), rows)


def _peak_row(outcome: ScanOutcome, peak: Peak, title: str, colour: int | None, parts: Sequence[CurvePart]) -> Row:
    p = _UNTESTED
    p_text = ""
    answer = ""
    if judged := outcome.judged.get(peak):
        p = judged.p
        p_text = p_cell(judged.p, is_bound=judged.is_bound)
        answer = "yes" if judged.significant else "no"
        if outcome.is_provisional:
            answer += ", so far"
        answer = Cell(answer, {TITLE: bool(judged.significant), "Provisional": outcome.is_provisional})

    is_found = peak in outcome.found
    place = (list(outcome.curve_of).index(peak.chromosome), peak.position)
    flanks = flanks_text(peak.flanks)
    return Row.sorted_by(
        (title, title),
        (peak.chromosome, place),
        (number(peak.position, ".1f"), peak.position),
        (number(peak.lod), peak.lod),
        (number(peak.lod * LRT_PER_LOD, ".1f"), peak.lod),
        (given_text(peak), peak.evidence),
        (p_text, p),
        (answer, is_found),
        *(part_cell(part, peak, judged) if part in outcome.settings.model.parts else ("", -1.0) for part in parts),
        (span(peak.support), peak.support[1] - peak.support[0]),
        (flanks, flanks),
        subject=peak,
        faint=not is_found,
        colour=colour,
    )


def threshold_range(region: Region, level: float) -> str:
    """Where the threshold would settle after endless permutations."""
    low, high = region.interval(level)
    if high is None:
        return Cell(f"{low:.2f} or more", {"{} from": low, "{} to": None})
    return span((low, high), ".2f")


def threshold_table(region: Region) -> Table:
    rows = [
        Row((percent(level, 0), number(region.threshold(level)), threshold_range(region, level))) for level in LEVELS
    ]
    return Table("Thresholds", THRESHOLD_COLUMNS, rows)


def all_thresholds_table(test: PermutationResult) -> Table:
    """Every region's thresholds, for each curve."""
    model = test.settings.scan.model
    tests = {model.whole.title if model.parts else "": test} | {one.title: test.part(one.key) for one in model.parts}
    rows = [
        Row((title, capitalised(test.name_of(region)), *row.cells))
        for title, own in tests.items()
        for region in own.regions
        if region.is_tested or own is test
        for row in threshold_table(region).rows
    ]
    curve = Column("Curve")
    return Table("Thresholds", (curve, Column("Region"), *THRESHOLD_COLUMNS), rows).without_empty(curve)


def verdict(pick: Pick) -> str:
    """What the permutations say about the position, in one line. Empty if there are none."""
    outcome = pick.outcome
    test = outcome.test
    if test is None or not pick.neighbours:
        return ""

    listed = pick.peak
    if listed is not None and listed.given_others is not None:
        judged = outcome.judged[listed]
        given = f", with LOD {listed.given_others:.2f} given its linked QTL"
    else:
        judged = test.judge(replace(pick.neighbours[0], lod=pick.lod, given_others=None))
        given = ""
    if judged.significant and listed is None:
        places = listing(f"{position:.1f}" for position in sorted(peak.position for peak in pick.neighbours))
        return f"No evidence of a separate effect: the curve is raised here by the QTL at {places} cM"

    word = "Significant" if judged.significant else "Not significant"
    chance = test.qualified(judged.p_clause)
    if outcome.is_provisional:
        return f"Provisional, from {test.settings.count:,} permutations: {word.lower()} so far ({chance}){given}"
    caveat = ""
    if test.is_borderline(judged):
        caveat = ", but at the threshold: add permutations"
    elif test.advice and not judged.significant:
        caveat = ", but the threshold is unusually high"
    return f"{word} ({chance}){given}{caveat}"
