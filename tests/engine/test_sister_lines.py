"""Lines that are alike: typed twice, sisters, or merely both like the recurrent parent."""

from dataclasses import replace

import pytest

from qtldesk.engine.analyses.checks.duplicates import duplicate_individuals
from qtldesk.engine.genetics.crosses import AA, AB
from tests.support import small_study


def alike(study):
    return {one.key: [row.cells[:2] for row in one.rows] for one in duplicate_individuals(study) if one}


def with_copy(study, unlike):
    """The second individual becomes the first, except on so many chromosomes."""
    chromosomes = [replace(c, calls=c.calls.copy()) for c in study.chromosomes]
    for chromosome in chromosomes[unlike:]:
        chromosome.calls[:, 1] = chromosome.calls[:, 0]
    return replace(study, chromosomes=tuple(chromosomes))


@pytest.mark.parametrize(
    ("cross", "unlike", "key"),
    [
        ("f5", 4, "sister-lines"),
        ("riself", 4, "sister-lines"),
        ("f5", 0, "duplicate-individuals"),
        ("f2", 2, "duplicate-individuals"),
        ("bc2", 0, "duplicate-individuals"),
    ],
)
def test_pairs_short_of_identical_may_be_sisters(cross, unlike, key):
    study = with_copy(small_study(cross, individuals=60, lengths=(100.0,) * 24), unlike)
    assert alike(study) == {key: [(study.individuals[1], study.individuals[0])]}


@pytest.mark.parametrize("cross", ["bc3", "bc4", "bc4-to-second", "bc3f3", "bc6"])
def test_unrelated_backcross_lines_are_not_alike(cross):
    assert alike(small_study(cross, individuals=201, lengths=(100.0,) * 8)) == {}


def test_lines_selected_for_one_segment_are_not_alike():
    study = small_study("bc4", individuals=100, lengths=(100.0,) * 50)
    chromosomes = [replace(c, calls=c.calls.copy()) for c in study.chromosomes]
    for k, chromosome in enumerate(chromosomes):
        chromosome.calls[:] = AA
        chromosome.calls[:, 2 * k : 2 * k + 2] = AB
    assert alike(replace(study, chromosomes=tuple(chromosomes))) == {}
