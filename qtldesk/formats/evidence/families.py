"""Finding families and their parents in a table of nucleotides that does not describe them.

Where the parents differ, each one's allele makes up about half of a family's. Where they agree, it makes up all.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.sampling import thinned
from qtldesk.formats.drafts.draft import Draft
from qtldesk.formats.drafts.parents import alleles_of, looks_like_nucleotides
from qtldesk.formats.evidence.no_calls import no_call_words

#: Two parents would make one cross.
_LEAST_PARENTS = 3
_MOST_PARENTS = 80
_LEAST_MEMBERS = 10
_SAMPLE_MARKERS = 1000
_LEAST_MARKERS = 20
#: A marker misfits if the family's allele frequency is this far from the mean of its parents'.
_FAR = 0.35
#: The share of markers that may misfit the true parents, and how much more must misfit the next best pair.
_MOST_MISFITS = 0.02
_CLEAR_LEAD = 0.05


@dataclass(frozen=True, kw_only=True)
class FoundFamilies:
    #: A column's heading, or "prefix".
    by: str
    #: By individual of the draft. A parent's is empty.
    keys: list[str]
    parents: dict[str, tuple[str, str]]
    #: The share of the offspring's calls.
    heterozygous: float
    #: The same, at the markers where their parents differ.
    heterozygous_where_segregating: float


def find_families(
    draft: Draft, groupings: Iterable[tuple[str, list[str]]], options: ReadOptions
) -> FoundFamilies | None:
    """By the first of the groupings in which one pair of the rows without traits explains each group."""
    names = draft.individuals or []
    measured = {name for part in draft.traits for name in part.individuals or ()}
    lines = [k for k, name in enumerate(names) if name not in measured]
    offspring = [k for k, name in enumerate(names) if name in measured]
    if not measured or not _LEAST_PARENTS <= len(lines) <= _MOST_PARENTS:
        return None
    table = draft.calls.cut(thinned(len(draft.markers), _SAMPLE_MARKERS))
    missing = no_call_words(options)
    counts = {word: times for word, times in table.word_counts().items() if word.upper() not in missing}
    if not looks_like_nucleotides(counts):
        return None

    alleles = alleles_of(table, counts, missing)
    first = alleles.first[table.codes]
    second = alleles.second[table.codes]
    typed = first >= 0
    reference = first.max(axis=1, keepdims=True)  # any one allele at each marker will do
    dosage = np.where(typed, 0.5 * (first == reference) + 0.5 * (second == reference), 0.0)
    for by, keys in groupings:
        members: dict[str, list[int]] = {}
        for k in offspring:
            members.setdefault(keys[k], []).append(k)
        if parents := _parents_of_each(members, lines, dosage, typed):
            segregating = np.zeros_like(typed)
            for key, (one, other) in parents.items():
                differ = typed[:, one] & typed[:, other] & (np.abs(dosage[:, one] - dosage[:, other]) == 1)
                segregating[:, members[key]] = differ[:, None] & typed[:, members[key]]
            return FoundFamilies(
                by=by,
                keys=[key if name in measured else "" for key, name in zip(keys, names, strict=True)],
                parents={key: (names[one], names[other]) for key, (one, other) in parents.items()},
                heterozygous=float((first != second)[:, offspring].mean()),
                heterozygous_where_segregating=float(
                    (segregating & (first != second)).sum() / max(segregating.sum(), 1)
                ),
            )
    return None


def _parents_of_each(
    groups: dict[str, list[int]], lines: list[int], dosage: Floats, typed: Bools
) -> dict[str, tuple[int, int]] | None:
    """`dosage` and `typed` are (markers, individuals). None unless every group has one clear pair among `lines`."""
    if len(groups) < 2 or min(map(len, groups.values())) < _LEAST_MEMBERS:
        return None
    parents = {}
    for key, members in groups.items():
        call_counts = typed[:, members].sum(axis=1)
        frequency = dosage[:, members].sum(axis=1) / np.maximum(call_counts, 1)
        misfits = {}
        for pair in combinations(lines, 2):
            seen = typed[:, pair].all(axis=1) & (call_counts > 0)
            is_far = np.abs(frequency - dosage[:, pair].mean(axis=1)) > _FAR
            misfits[pair] = is_far[seen].mean() if seen.sum() >= _LEAST_MARKERS else 1.0
        best, runner_up = sorted(misfits, key=misfits.__getitem__)[:2]
        if misfits[best] > _MOST_MISFITS or misfits[runner_up] < misfits[best] + _CLEAR_LEAD:
            return None
        parents[key] = best
    return parents
