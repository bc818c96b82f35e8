"""Checks on how markers go together: swapped alleles, and markers on the wrong chromosome.

Both use z, the correlation of two markers' additive codes times the root of their number of shared calls. It is about
standard normal for unlinked markers. A four-way cross has an additive code for each parent, and each is checked.
"""

import numpy as np

from qtldesk.engine.analyses.checks.finding import MISPLACED, SWAPPED, Finding, Findings, about_marker, marker_cells
from qtldesk.engine.analyses.checks.one_cross import autosomes, sampling_stride, the_cross
from qtldesk.engine.core.arrays import Bools, Floats
from qtldesk.engine.core.prose import counted
from qtldesk.engine.data.edits import EXCLUDE_MARKERS, SWAP_ALLELES
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.correlation import (
    NEIGHBOURS,
    Codes,
    additive_effects,
    standard_codes,
    swapped_markers,
    z_to_previous,
)

# A marker is loose if no neighbour reaches this z with it, or none this correlation.
_LINKED_Z = 4.5
_LINKED_CORRELATION = 0.3
# It belongs elsewhere if a marker there passes this z, as about 4 in a hundred million unlinked pairs do,
_ELSEWHERE_Z = 5.5
# and beats its best neighbour by so much.
_ELSEWHERE_MARGIN = 2


def swapped_alleles(study: Study) -> Findings:
    """Markers whose z with their linked neighbours is negative."""
    cross = the_cross(study)
    rows = {}
    for chromosome in autosomes(study):
        for effect in additive_effects(cross):
            yield None
            for k in swapped_markers(cross, chromosome.calls, effect).tolist():
                rows[chromosome.markers[k]] = about_marker(study, chromosome, k)
    if rows:
        yield Finding(
            key=SWAPPED,
            title=f"{counted(len(rows), 'marker')} with swapped alleles",
            advice="They recombine with their neighbours more than half the time, so their parents' codes are probably "
            "the wrong way round. This distorts the curve nearby.",
            columns=("Marker", "Place"),
            rows=tuple(rows.values()),
            remedies=(SWAP_ALLELES, EXCLUDE_MARKERS) if cross.is_biallelic else (EXCLUDE_MARKERS,),
        )


def misplaced_markers(study: Study) -> Findings:
    """Markers that are hardly linked to their neighbours, and clearly to a marker of another chromosome."""
    cross = the_cross(study)
    chromosomes = autosomes(study)
    if len(chromosomes) < 2:
        return
    stride = sampling_stride(study)
    targets = [(chromosome, k) for chromosome in chromosomes for k in range(0, len(chromosome.markers), stride)]
    rows = {}
    for effect in additive_effects(cross):
        target_codes = np.concatenate([standard_codes(cross, one.calls[::stride], effect) for one in chromosomes])
        for chromosome in chromosomes:
            yield None
            codes = standard_codes(cross, chromosome.calls, effect)
            is_here = np.array([owner is chromosome for owner, _ in targets])
            for k, target in _linked_elsewhere(codes, target_codes, is_here):
                partner = marker_cells(study, *targets[target])
                rows[chromosome.markers[k]] = about_marker(study, chromosome, k, *partner)
    if rows:
        yield Finding(
            key=MISPLACED,
            title=f"{counted(len(rows), 'marker')} linked to another chromosome",
            advice="They go with markers elsewhere, not with their neighbours. Exclude them, or move them in your map.",
            columns=("Marker", "Place", "Linked to", "Its place"),
            rows=tuple(rows.values()),
            remedies=(EXCLUDE_MARKERS,),
        )


def _linked_elsewhere(codes: Codes, target_codes: Codes, is_here: Bools) -> list[tuple[int, int]]:
    """One chromosome's misplaced markers, each with its best target. `is_here` marks the chromosome's own targets."""
    at_home = _z_with_best_neighbour(codes)
    linked_z = np.maximum(_LINKED_Z, _LINKED_CORRELATION * np.sqrt(np.count_nonzero(codes, axis=1)))
    loose = np.flatnonzero(at_home < linked_z)

    # z = sum(x y) / sqrt(sum(x^2 y^2)), to which an individual who lacks either call adds nothing.
    products = codes[loose] @ target_codes.T
    squares = codes[loose] ** 2 @ target_codes.T**2
    z = np.abs(products) / np.sqrt(np.maximum(squares, 1))
    z[:, is_here] = 0
    is_misplaced = z.max(axis=1) > np.maximum(_ELSEWHERE_Z, at_home[loose] + _ELSEWHERE_MARGIN)
    return list(zip(loose[is_misplaced].tolist(), z[is_misplaced].argmax(axis=1).tolist(), strict=True))


def _z_with_best_neighbour(codes: Codes) -> Floats:
    """For each marker, the highest |z| with the `NEIGHBOURS` markers on either side."""
    with_previous = np.abs(z_to_previous(codes))
    best = with_previous.max(axis=1)
    for lag in range(1, min(NEIGHBOURS + 1, len(codes))):
        with_next = with_previous[lag:, lag - 1]
        best[:-lag] = np.maximum(best[:-lag], with_next)
    return best
