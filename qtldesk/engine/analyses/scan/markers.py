"""The trait's mean by genotype at each marker, with a one-way analysis of variance. It needs no map.

Genotypes are compared within each family, and on X within each sex and direction. With n individuals in c classes
and f families, and W and T the sums of squares about the classes' and the families' means,

    F = ((T - W) / (c - f)) / (W / (n - c))        LOD = n ln(T / W) / (2 ln 10).
"""

import math
from dataclasses import dataclass
from itertools import chain

import numpy as np

from qtldesk.engine.core.arrays import Calls, Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.sample import select_sample
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.crosses import MISSING
from qtldesk.engine.genetics.segregation import Family
from qtldesk.engine.models.normal.mixture import VARIANCE_FLOOR

# Where a partial call has more than this share of a marker's calls, the marker is taken to be dominant.
_COMMON_PARTIAL_CALL = 0.1
_MARKERS_PER_STEP = 20

#: The trait's values in each of one family's genotype classes, with the class's name.
Classes = list[tuple[str, Floats]]


@dataclass(frozen=True)
class ClassMean:
    name: str
    count: int
    mean: float
    #: From the variance within classes, pooled.
    se: float | None


@dataclass(frozen=True)
class MarkerTest:
    """The statistics are None if the marker has only one class, or no individual to spare."""

    marker: str
    chromosome: str
    position: float
    classes: tuple[ClassMean, ...]
    f: float | None
    p: float | None
    lod: float | None


@dataclass(frozen=True)
class _Anova:
    #: Within classes. It is 0 if it cannot be estimated.
    variance: float
    f: float | None = None
    p: float | None = None
    lod: float | None = None


def run_marker_tests(study: Study, trait: str) -> Run[tuple[MarkerTest, ...]]:
    """Untyped individuals are left out at each marker, and so is an X chromosome that cannot be modelled."""
    yield Progress(0, "Testing each marker")
    sample = select_sample(study, trait, ())
    # Centring keeps the sums of squares accurate where the mean is large.
    centre = float(sample.y[sample.rows].mean())
    y = sample.y - centre
    tests = []
    for number, chromosome in enumerate(study.chromosomes):
        try:
            families = study.segregation(sample.rows, on_x=chromosome.is_x).families
        except InputError:
            continue
        for k, calls in enumerate(chromosome.calls):
            if k % _MARKERS_PER_STEP == 0:
                yield Progress(number / len(study.chromosomes), "Testing each marker")
            by_family = [_classes(study, family, calls, y) for family in families]
            tests.append(_test(chromosome, k, [classes for classes in by_family if classes], centre))
    return tuple(tests)


def _classes(study: Study, family: Family, all_calls: Calls, all_y: Floats) -> Classes:
    """A few partial calls are left out. Where there are many, the genotypes that they hide are merged."""
    cross = family.cross
    y = all_y[family.rows]
    # A call that this family cannot have becomes a missing one.
    calls = all_calls[family.rows] & np.uint8(sum(cross.bits))
    is_typed = calls != MISSING
    counts = np.bincount(calls)
    common_calls = np.flatnonzero(counts > _COMMON_PARTIAL_CALL * np.count_nonzero(is_typed)).tolist()
    partial_calls = [call for call in common_calls if 1 < call.bit_count() < len(cross.bits)]
    classes = []
    for genotypes in sorted(cross.merged_classes(partial_calls)):
        is_member = is_typed & ((calls | genotypes) == genotypes)
        if is_member.any():
            name = f"{study.with_parents(cross.call_name(genotypes))} {family.name}".strip()
            classes.append((name, y[is_member]))
    return classes


def _test(chromosome: Chromosome, k: int, by_family: list[Classes], centre: float) -> MarkerTest:
    anova = _anova([[y for _, y in classes] for classes in by_family])
    means = []
    for name, y in chain.from_iterable(by_family):
        se = math.sqrt(anova.variance / len(y))
        means.append(ClassMean(name=name, count=len(y), mean=centre + float(y.mean()), se=se or None))
    return MarkerTest(
        marker=chromosome.markers[k],
        chromosome=chromosome.name,
        position=float(chromosome.positions[k]),
        classes=tuple(means),
        f=anova.f,
        p=anova.p,
        lod=anova.lod,
    )


def _anova(by_family: list[list[Floats]]) -> _Anova:
    """From the values in each class of each family."""
    from scipy.special import fdtrc

    classes = list(chain.from_iterable(by_family))
    n = sum(len(y) for y in classes)
    df_between = len(classes) - len(by_family)
    df_within = n - len(classes)
    if not df_within:
        return _Anova(variance=0.0)
    within = sum(_sum_of_squares(y) for y in classes)
    total = sum(_sum_of_squares(np.concatenate(family)) for family in by_family)
    # The floor keeps F finite at a marker that explains everything.
    variance = max(within, VARIANCE_FLOOR * total) / df_within
    if not df_between or variance == 0:
        return _Anova(variance)
    f = max(total - within, 0) / df_between / variance
    lrt = n * math.log1p(f * df_between / df_within)
    return _Anova(variance, f=f, p=float(fdtrc(df_between, df_within, f)), lod=lrt / LRT_PER_LOD)


def _sum_of_squares(y: Floats) -> float:
    return float(y.var()) * len(y)
