"""Markers whose genotypes are not in Mendelian proportions.

Each autosomal marker gets Pearson's test, X^2 = sum over classes of (seen - expected)^2 / expected, with one degree of
freedom fewer than it has classes, at Bonferroni's limit for all markers. The classes are the genotypes, with those
merged that the marker's partial calls cannot tell apart: 1 : 3 at a dominant marker of an F2.

X^2 is far from chi-square where a genotype is rare, as in an F6 or a BC3. There each class gets an exact binomial test
against the rest, and the smallest p is multiplied by the number of tails that were tried.
"""

from collections.abc import Iterator

import numpy as np

from qtldesk.engine.analyses.checks.finding import DISTORTION, Evidence, Finding, Findings, about_marker
from qtldesk.engine.analyses.checks.one_cross import autosomes, the_cross
from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.prose import counted
from qtldesk.engine.data.edits import EXCLUDE_MARKERS
from qtldesk.engine.data.shapes import FALSE_ALARM
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.crosses import CALL_VALUES, Cross

# With fewer individuals expected in a class, X^2 does not follow the chi-square distribution.
_LEAST_EXPECTED = 4
_EVERY_CALL = np.arange(CALL_VALUES)


def distortion(study: Study) -> Findings:
    found: list[tuple[float, Evidence]] = []
    for chromosome in autosomes(study):
        yield None
        found += _distorted_markers(study, chromosome)
    if not found:
        return
    found.sort(key=lambda p_and_row: p_and_row[0])
    scheme = the_cross(study).scheme
    cause = "drift over the generations" if scheme is not None and scheme.intercrosses else "selection"
    yield Finding(
        key=DISTORTION,
        title=f"{counted(len(found), 'marker')} with distorted segregation",
        advice=f"A lone distorted marker is usually mistyped. A run of them usually reflects {cause}, and can stay.",
        columns=("Marker", "Place", "Seen", "Expected", "p"),
        rows=tuple(row for _, row in found),
        remedies=(EXCLUDE_MARKERS,),
    )


def _distorted_markers(study: Study, chromosome: Chromosome) -> Iterator[tuple[float, Evidence]]:
    """Each with its p-value."""
    cross = the_cross(study)
    counts = np.stack([np.count_nonzero(chromosome.calls == call, axis=1) for call in _EVERY_CALL], axis=1)
    for classes, markers in _markers_by_classes(cross, counts):
        call_in_class = (_EVERY_CALL[:, None] & classes) > 0
        genotype_in_class = (classes[:, None] & cross.bits) > 0
        seen = counts[markers] @ call_in_class
        expected = seen.sum(axis=1, keepdims=True) * (genotype_in_class @ cross.start)
        if cross.has_rare_genotypes:
            p = _binomial_p(seen, genotype_in_class @ cross.start)
        else:
            p = np.where(expected.min(axis=1) >= _LEAST_EXPECTED, _pearson_p(seen, expected), 1.0)
        is_distorted = p < FALSE_ALARM / study.marker_count
        for k in np.flatnonzero(is_distorted):
            tally = ", ".join(f"{n} {study.call_text(call)}" for call, n in zip(classes, seen[k], strict=True))
            ratio = " : ".join(f"{n:.0f}" if n >= _LEAST_EXPECTED else f"{n:.1f}" for n in expected[k])
            yield p[k], about_marker(study, chromosome, markers[k], tally, ratio, f"{p[k]:.1e}")


def _markers_by_classes(cross: Cross, counts: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Markers with the same partial calls are tested together. Yields their classes, as calls, and those markers.

    `counts` is (markers, calls).
    """
    has_partial_call = (counts > 0) & (np.bitwise_count(_EVERY_CALL) > 1)
    patterns, pattern_of_marker = np.unique(has_partial_call, axis=0, return_inverse=True)
    for number, pattern in enumerate(patterns):
        classes = cross.merged_classes(_EVERY_CALL[pattern].tolist())
        yield np.array(classes), np.flatnonzero(pattern_of_marker == number)


def _pearson_p(seen: Ints, expected: Floats) -> Floats:
    """Both are (markers, classes). Nothing is expected of an untyped marker, whose p is 1."""
    from scipy.special import chdtrc

    terms = np.divide((seen - expected) ** 2, expected, out=np.zeros_like(expected), where=expected > 0)
    return chdtrc(max(seen.shape[1] - 1, 1), terms.sum(axis=1))


def _binomial_p(seen: Ints, shares: Floats) -> Floats:
    """`seen` is (markers, classes). With two classes, one's upper tail is the other's lower."""
    from scipy.special import bdtr

    typed = seen.sum(axis=1, keepdims=True)
    shares = np.minimum(shares, 1)
    as_few = bdtr(seen, typed, shares)
    as_many = bdtr(typed - seen, typed, 1 - shares)
    tails = 2 * len(shares) if len(shares) > 2 else 2
    return np.minimum(tails * np.minimum(as_few, as_many).min(axis=1), 1)
