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
from qtldesk.formats.common.sampling import thinned
from qtldesk.formats.drafts.codes import STANDARD_CODING, stated_coding
from qtldesk.formats.drafts.draft import Draft
from qtldesk.formats.drafts.genetic_map import Placed

_MOST_MARKERS = 200
#: The autosomes with which it is compared.
_MOST_AUTOSOMES = 5


def with_unnamed_x(draft: Draft, placed: list[Placed], options: ReadOptions, warnings: Remarks) -> Draft:
    """The draft with its last chromosome marked as X, if the calls show that."""
    *autosomes, last = placed
    if not autosomes or any(p.is_x for p in placed) or last.name in options.keep or len(last.markers) < 4:
        return draft
    cross = draft.known_cross(options)
    if cross is not None and not (cross.has_hemizygous_males and cross.is_biallelic):
        return draft
    coding = draft.coding or STANDARD_CODING
    if options.codes:
        coding = stated_coding(options.codes, options.stated_cross)
    lookup = np.array([coding.call(word) or 0 for word in draft.calls.sheet.words], dtype=np.uint8)

    def calls_of(chromosome: Placed) -> Calls:
        markers = chromosome.markers[thinned(len(chromosome.markers), _MOST_MARKERS)]
        return lookup[draft.calls.cut(markers).codes]

    switches = _in_males(calls_of(last))
    are_many = switches.sum() >= max(8, 0.08 * draft.calls.shape[1])
    # A marker with its alleles swapped would give such switches too, but only beside itself.
    are_spread = np.sort(switches)[-2:].sum() <= 0.8 * switches.sum()
    if not (are_many and are_spread):
        return draft
    others = [calls_of(chromosome) for chromosome in autosomes[:_MOST_AUTOSOMES]]
    heterozygous = np.mean([(calls == AB).sum() / max(np.count_nonzero(calls), 1) for calls in others])
    is_inbred = heterozygous <= 0.35  # inbred lines switch in this way on every chromosome
    if is_inbred or max(_in_males(calls).sum() for calls in others) > switches.sum() / 4:
        return draft
    text = f"Chromosome {last.name} was taken as X, since many individuals have only one copy of it, as males do."
    keeping = (((last.name,), "keep it as an autosome"),)
    warnings.append(Decision("keep", f"chromosome {last.name} is X", text, keeping))
    return replace(draft, x_chromosome=last.name)


def _in_males(calls: Calls) -> Ints:
    """For each interval: the switches between homozygotes, among those who are nowhere heterozygous."""
    haploid = calls[:, ~(calls == AB).any(axis=0)]
    left = haploid[:-1]
    right = haploid[1:]
    return (((left == AA) & (right == BB)) | ((left == BB) & (right == AA))).sum(axis=1)
