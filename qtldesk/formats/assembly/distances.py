"""A map that gives only an order gets its distances from the calls, and one in Morgans is noticed."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.data.map_estimation import estimate_map, neighbour_agreement
from qtldesk.engine.data.study import UNLINKED, Study
from qtldesk.engine.genetics.crosses import Cross
from qtldesk.formats.common.options import Question, ReadOptions
from qtldesk.formats.common.remarks import Remarks, doubt
from qtldesk.formats.drafts.genetic_map import BY_ORDER, NO_GROUPS, Placed

#: Neighbours whose agreement is below this are unlinked. With a larger share of those, markers are in no order.
_UNLINKED_AGREEMENT = 0.25
_MOST_UNLINKED = 0.25
_SUSPICIOUS_GAP = 100  # cM
#: No chromosome has more Morgans. Over as many cM, markers agree in all but a few individuals.
_MOST_MORGANS = 5
_LEAST_CLOSE_AGREEMENT = 0.6


def with_distances(
    study: Study, cross: Cross, placed: list[Placed], options: ReadOptions, warnings: Remarks, *, estimate: bool
) -> Run[Study]:
    """Estimate distances where there are none, or say that there are no linkage groups."""
    if placed[0].positions is not None:
        _question_morgans(study, cross, options)
        return study
    if placed[0].name == NO_GROUPS or _is_one_unordered_group(study, cross):
        warnings.append(
            "The markers have no linkage groups, so the genome cannot be scanned. Build a map in a linkage-mapping "
            "program and open it with the genotypes."
        )
        first = study.chromosomes[0]
        apart = replace(first, positions=UNLINKED * np.arange(len(first.markers)), is_x=False)
        return replace(study, chromosomes=(apart,), mapped=False)

    if estimate:
        study = yield from estimate_map(study)
    text = "The markers have an order but no positions in cM, so the distances were estimated from the genotypes."
    warnings.append(Decision("positions", "distances estimated from the calls", text))
    gaps = [c.markers[k] for c in study.chromosomes for k in np.flatnonzero(np.diff(c.positions) > _SUSPICIOUS_GAP)]
    if gaps:
        text = f"{counted(len(gaps), 'marker')} hardly linked to the next, so check the order: {listing(gaps)}."
        warnings.append(doubt(text))
    return study


def _is_one_unordered_group(study: Study, cross: Cross) -> bool:
    """As when every marker is put on chromosome 1 because the format demands a chromosome."""
    if len(study.chromosomes) > 1 or study.marker_count < 2:
        return False
    agreement = neighbour_agreement(cross, study.chromosomes[0])
    return bool(np.mean(agreement < _UNLINKED_AGREEMENT) > _MOST_UNLINKED)


def _question_morgans(study: Study, cross: Cross, options: ReadOptions) -> None:
    longest = max(float(np.ptp(c.positions)) for c in study.chromosomes)
    intervals = study.marker_count - len(study.chromosomes)
    if options.positions is not None or longest > _MOST_MORGANS or intervals < 2:
        return
    ends = [c.only(np.array([0, len(c.markers) - 1])) for c in study.chromosomes if len(c.markers) > 1]
    if np.median([neighbour_agreement(cross, chromosome)[0] for chromosome in ends]) < _LEAST_CLOSE_AGREEMENT:
        choices = [BY_ORDER, ("cM", "they are cM")]
        if longest > 0:
            choices.insert(0, ("morgan", "they are Morgans"))
        text = f"No chromosome is longer than {longest:.3g}, yet its markers recombine often. Are the positions cM?"
        raise Question(text, "positions", choices)
