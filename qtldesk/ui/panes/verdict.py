"""What the permutations say about the picked position, in one line."""

from dataclasses import replace

from qtldesk.engine.analyses.thresholds.significance import p_clause
from qtldesk.engine.core.prose import listing
from qtldesk.ui.state.picking import Pick


def verdict(pick: Pick) -> str:
    analysis, test, listed = pick.scan, pick.scan.test, pick.peak
    if test is None or not pick.neighbours:
        return ""
    if listed is not None and listed.given_others is not None:
        judged, given = analysis.judged[listed], f", with LOD {listed.given_others:.2f} given its linked QTL"
    else:
        judged, given = test.judge(replace(pick.neighbours[0], lod=pick.lod, given_others=None)), ""
    if judged.significant and listed is None:
        places = listing(f"{position:.1f}" for position in sorted(peak.position for peak in pick.neighbours))
        return f"No evidence of a separate effect: the curve is raised here by the QTL at {places} cM"
    word = "Significant" if judged.significant else "Not significant"
    chance = test.qualified(p_clause(judged.p_text))
    if analysis.is_provisional:
        return f"Provisional, from {test.settings.count:,} permutations: {word.lower()} so far ({chance}){given}"
    caveat = ", but the threshold is unusually high" if test.advice and not judged.significant else ""
    if test.is_borderline(judged):
        caveat = ", but at the threshold: add permutations"
    return f"{word} ({chance}){given}{caveat}"
