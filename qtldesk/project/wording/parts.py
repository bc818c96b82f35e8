"""The further curves of a scan, in tables and sentences. Nothing here knows which model they belong to."""

from qtldesk.engine.analyses.scan.peaks import Peak
from qtldesk.engine.analyses.thresholds.result import PermutationResult
from qtldesk.engine.analyses.thresholds.significance import JudgedPeak
from qtldesk.engine.core.prose import listing
from qtldesk.engine.models.trait_model import CurvePart, TraitModel
from qtldesk.project.blocks import Cell, Column
from qtldesk.project.results.scans import Pick

_ABOUT_P = "This is its LOD at the peak. Its p is from that curve's own permutations, and allows for the whole search."


def part_column(part: CurvePart) -> Column:
    return Column(part.title, f"{part.tests} {_ABOUT_P}", numeric=True)


def part_cell(part: CurvePart, peak: Peak, judged: JudgedPeak | None) -> tuple[str, float]:
    """Such as "2.31 (p = 0.020)", and the LOD by which to sort. Empty if the peak's scan lacks that curve."""
    lod = dict(peak.parts).get(part.key)
    if lod is None:
        return "", -1.0
    own = dict(judged.parts).get(part.key) if judged else None
    if own is None:
        return Cell(f"{lod:.2f}", {"{} LOD": lod}), lod
    return Cell(f"{lod:.2f} ({own.p_clause})", {"{} LOD": lod, "{} p": own.p}), lod


def parts_line(pick: Pick) -> str:
    """A line for each further curve, with its LOD at the position. Empty without any."""
    outcome = pick.outcome
    lods = dict(outcome.curve_of[pick.chromosome].parts_at(pick.position))
    judged = pick.judged_parts
    clauses = []
    for part in outcome.settings.model.parts:
        chance = ""
        if outcome.test is not None and part.key in judged:
            chance = f" ({outcome.test.qualified(judged[part.key].p_clause)})"
        clauses.append(f"{part.title}: LOD {lods[part.key]:.2f}{chance}")
    return "\n".join(clauses)


def curves_sentence(model: TraitModel) -> str:
    """What each curve tests. Empty for a model with only one."""
    if not model.parts:
        return ""
    return " ".join(f"{part.title}: {part.tests[0].lower()}{part.tests[1:]}" for part in (model.whole, *model.parts))


def part_thresholds_sentence(test: PermutationResult) -> str:
    """For a methods paragraph."""
    clauses = []
    for part in test.settings.scan.model.parts:
        first, *others = test.part(part.key).regions
        elsewhere = [f" ({one.threshold():.2f} on {test.name_of(one)})" for one in others if one.is_tested]
        clauses.append(f"LOD {first.threshold():.2f}{''.join(elsewhere)} for the {part.title.lower()} curve")
    return f"The same permutations gave each further curve a threshold of its own: {listing(clauses)}."
