"""Recognising an X chromosome that has a number, as the mouse's often has 20.

Males have one copy, so a crossover takes them from one homozygote's code straight to the other's, and they are
heterozygous nowhere on it. On an autosome of a backcross or F2 that is rare.
"""

from dataclasses import replace

import numpy as np

from qtldesk.engine.core.arrays import Calls, Ints
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.genetics.crosses import AA, AB, BB
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.drafts.codes import STANDARD_CODING, stated_coding
from qtldesk.formats.drafts.draft import Draft
from qtldesk.formats.drafts.genetic_map import Placed

_MOST_MARKERS = 200


def with_unnamed_x(draft: Draft, placed: list[Placed], options: ReadOptions, warnings: Remarks) -> Draft:
    """The draft with its last chromosome marked as X, if the calls show that."""
    *autosomes, last = placed
    if not autosomes or any(p.is_x for p in placed) or last.name in options.keep or len(last.markers) < 4:
        return draft
    if (options.cross or draft.cross or "f2") not in ("bc", "f2"):
        return draft
    coding = stated_coding(options) if options.codes else draft.coding or STANDARD_CODING
    lookup = np.array([coding.call(word) or 0 for word in draft.calls.sheet.words], dtype=np.uint8)

    def calls_of(chromosome: Placed) -> Calls:
        return lookup[draft.calls.cut(chromosome.markers[:: 1 + len(chromosome.markers) // _MOST_MARKERS]).codes]

    switches = _in_males(calls_of(last))
    # A marker with its alleles swapped would give such switches too, but only beside itself.
    if switches.sum() < max(8, 0.08 * draft.calls.shape[1]) or np.sort(switches)[-2:].sum() > 0.8 * switches.sum():
        return draft
    others = [calls_of(chromosome) for chromosome in autosomes[:5]]
    is_outbred = np.mean([(calls == AB).sum() / max(np.count_nonzero(calls), 1) for calls in others]) > 0.35
    if not is_outbred or max(_in_males(calls).sum() for calls in others) > switches.sum() / 4:
        return draft
    text = f"Chromosome {last.name} was taken as X, since many individuals have only one copy of it, as males do."
    keeping = (((last.name,), "keep it as an autosome"),)
    warnings.append(Decision("keep", f"chromosome {last.name} is X", text, keeping))
    return replace(draft, x_chromosome=last.name)


def _in_males(calls: Calls) -> Ints:
    """For each interval: the switches between homozygotes, among those who are nowhere heterozygous."""
    haploid = calls[:, ~(calls == AB).any(axis=0)]
    left, right = haploid[:-1], haploid[1:]
    return (((left == AA) & (right == BB)) | ((left == BB) & (right == AA))).sum(axis=1)
