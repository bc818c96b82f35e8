"""Individuals, and markers, that have the same calls as another."""

from collections import defaultdict

import numpy as np

from qtldesk.engine.analyses.checks.finding import (
    DUPLICATE_INDIVIDUALS,
    DUPLICATE_MARKERS,
    SISTER_LINES,
    Evidence,
    Finding,
    Findings,
    about_individual,
    about_marker,
    marker_cells,
)
from qtldesk.engine.analyses.checks.one_cross import sampling_stride, the_cross
from qtldesk.engine.core.arrays import Bools, Calls, Floats, Ints
from qtldesk.engine.core.prose import counted
from qtldesk.engine.data.edits import EXCLUDE_INDIVIDUALS, EXCLUDE_MARKERS
from qtldesk.engine.data.shapes import FALSE_ALARM
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.crosses import Cross
from qtldesk.engine.genetics.maps import TIED, recombination

# Fewer calls agree by chance too easily.
_LEAST_CALLS = 20
# Two individuals must also both be typed at this share of the markers.
_LEAST_OVERLAP = 0.2
# Two typings of one sample agree at least so well.
_LEAST_AGREEMENT = 0.9
# Lines that agree less well than this may be sisters.
_LEAST_IF_IDENTICAL = 0.98
# A genotype that is expected more often than this is the background, on which unrelated lines agree too.
_LEAST_BACKGROUND = 0.6
# Unrelated lines can carry the same donor segments on fewer chromosomes than this.
_LEAST_DONOR_CHROMOSOMES = 5
# In SD of the agreement. A normal variable passes this about twice in a hundred million pairs.
_FAR_ABOVE_USUAL = 5.5
_MOST_PAIRS = 2000
# The individuals, or markers, that are looked at in one step.
_BLOCK = 100
_PAIR_COLUMNS = ("Individual", "Is like", "Calls that agree")


def duplicate_individuals(study: Study) -> Findings:
    """Two individuals' agreement is the share of equal calls among the markers where both have a full one.

    On a short map unrelated individuals can be alike, so it must also lie far above that of the other pairs.
    After repeated backcrosses all are alike, so the markers where both are like the recurrent parent do not count.
    """
    cross = the_cross(study)
    stride = sampling_stride(study)
    states = np.concatenate([cross.states[chromosome.calls[::stride]] for chromosome in study.chromosomes]).T
    # With one column for each marker and genotype, a matrix product counts the equal calls of all pairs.
    has_genotype = np.hstack([states == genotype for genotype in range(len(cross.bits))]).astype(np.float32)
    is_typed = (states >= 0).astype(np.float32)
    least_shared = max(_LEAST_CALLS, _LEAST_OVERLAP * states.shape[1])
    in_background = _in_background(cross, states).astype(np.float32)
    is_distinctive = _is_distinctive(study, stride)
    duplicates: list[Evidence] = []
    sisters: list[Evidence] = []
    for start in range(0, len(states), _BLOCK):
        yield None
        block = slice(start, start + _BLOCK)
        shared = is_typed[block] @ is_typed.T
        equal = has_genotype[block] @ has_genotype.T
        background = in_background[block] @ in_background.T
        agreement = (equal - background) / np.maximum(shared - background, 1)
        is_compared = (shared >= least_shared) & (study.all_rows[block, None] != study.all_rows)
        is_telling = (shared - background >= _LEAST_CALLS) & is_distinctive[block, None] & is_distinctive
        for i, later in np.argwhere(_stands_out(agreement, is_compared) & is_telling):
            earlier = start + i
            may_be_sisters = _can_have_sisters(cross) and agreement[i, later] < _LEAST_IF_IDENTICAL
            rows = sisters if may_be_sisters else duplicates
            if earlier < later and len(rows) < _MOST_PAIRS:
                tally = f"{equal[i, later] / shared[i, later]:.1%} of {shared[i, later]:.0f}"
                rows.append(about_individual(study, later, study.individuals[earlier], tally))
    if duplicates:
        advice = "One sample was probably typed twice, so one of the two trait values belongs to someone else."
        if _can_have_sisters(cross):
            advice += " Sister lines from one plant of a late generation can be as alike, so look at your records."
        yield Finding(
            key=DUPLICATE_INDIVIDUALS,
            title=f"{counted(len(duplicates), 'pair')} of individuals with the same genotypes",
            advice=advice,
            columns=_PAIR_COLUMNS,
            rows=tuple(duplicates),
            remedies=(EXCLUDE_INDIVIDUALS,),
        )
    if sisters:
        yield Finding(
            key=SISTER_LINES,
            title=f"{counted(len(sisters), 'pair')} of lines that may be sisters",
            advice=(
                "They are much alike but not identical, as are lines from one plant of an earlier generation. If your "
                "records agree, keep both: regression with kinship allows for it. If not, one sample may have been "
                "typed twice, with some wrong calls."
            ),
            columns=_PAIR_COLUMNS,
            rows=tuple(sisters),
            remedies=(),
        )


def _can_have_sisters(cross: Cross) -> bool:
    """Of the crosses without a scheme, the sib-mated lines can."""
    return not cross.has_heterozygotes if cross.scheme is None else cross.scheme.can_have_sister_lines


def _background(cross: Cross) -> int | None:
    """The recurrent parent's genotype, where most of each line has it."""
    return int(cross.start.argmax()) if cross.start.max() > _LEAST_BACKGROUND else None


def _in_background(cross: Cross, states: Ints) -> Bools:
    """Like `states`, but with no columns if the cross has no background."""
    background = _background(cross)
    return np.zeros((len(states), 0), bool) if background is None else states == background


def _is_distinctive(study: Study, stride: int) -> Bools:
    """By individual: whether it has too many donor segments to share them all by chance."""
    cross = the_cross(study)
    background = _background(cross)
    if background is None:
        return np.ones(len(study.individuals), bool)
    by_chromosome = (cross.states[chromosome.calls[::stride]] for chromosome in study.chromosomes)
    has_donor = [((states >= 0) & (states != background)).any(axis=0) for states in by_chromosome]
    return np.sum(has_donor, axis=0) >= _LEAST_DONOR_CHROMOSOMES


def _stands_out(agreement: Floats, is_compared: Bools) -> Bools:
    if not is_compared.any():
        return is_compared
    usual = agreement[is_compared]
    bar = max(_LEAST_AGREEMENT, usual.mean() + _FAR_ABOVE_USUAL * usual.std())
    return is_compared & (agreement >= bar)


def duplicate_markers(study: Study) -> Findings:
    """Markers with identical calls, which are tied or else too far apart for that to be chance.

    If one individual has the same genotype at both with probability s, then all n do with probability s^n. That is
    held against Bonferroni's limit for all markers.
    """
    # The key is a hash, so that the calls are not held twice.
    by_calls = defaultdict(list)
    for chromosome, k in study.marker_index.values():
        if k % _BLOCK == 0:
            yield None
        if _is_informative(chromosome.calls[k]):
            by_calls[hash(chromosome.calls[k].tobytes())].append((chromosome, k))
    rows = []
    for original, *twins in by_calls.values():
        for twin in twins:
            if _is_suspect(study, original, twin):
                rows.append(about_marker(study, *twin, *marker_cells(study, *original)))
    if rows:
        yield Finding(
            key=DUPLICATE_MARKERS,
            title=f"{counted(len(rows), 'marker')} identical to another",
            advice="At the same place a twin is harmless. Far apart, one column was probably copied over the other.",
            columns=("Marker", "Place", "Identical to", "Its place"),
            rows=tuple(rows),
            remedies=(EXCLUDE_MARKERS,),
        )


def _is_informative(calls: Calls) -> bool:
    """Whether a marker has enough calls, of more than one kind."""
    typed_by_kind = np.bincount(calls)[1:]
    return bool(typed_by_kind.sum() >= _LEAST_CALLS and np.count_nonzero(typed_by_kind) > 1)


def _is_suspect(study: Study, original: tuple[Chromosome, int], twin: tuple[Chromosome, int]) -> bool:
    first, j = original
    second, k = twin
    distance = abs(second.positions[k] - first.positions[j]) if second is first else np.inf
    if distance <= TIED:
        return True
    cross = the_cross(study)
    transition = cross.transition(recombination(np.array([distance]), study.map_function))[0]
    same_genotype = np.diag(transition) @ cross.start
    return same_genotype ** np.count_nonzero(first.calls[j]) < FALSE_ALARM / study.marker_count
