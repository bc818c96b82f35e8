"""The trait's mean by genotype at each marker, with a one-way analysis of variance. It needs no map."""

from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Calls, Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.sample import select_sample
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.crosses import CALL_VALUES
from qtldesk.engine.genetics.segregation import Family
from qtldesk.engine.models.normal.mixture import VARIANCE_FLOOR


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


def run_marker_tests(study: Study, trait: str) -> Run[tuple[MarkerTest, ...]]:
    """Untyped individuals are left out at each marker. On X, genotypes are compared within sex and direction."""
    yield Progress(0, "Testing each marker")
    from scipy.special import fdtrc

    sample, tests = select_sample(study, trait, ()), []
    centre = float(sample.y[sample.rows].mean())
    for number, chromosome in enumerate(study.chromosomes):
        try:
            families = study.segregation(sample.rows, on_x=chromosome.is_x).families
        except InputError:
            continue
        for k, calls in enumerate(chromosome.calls):
            if k % 20 == 0:
                yield Progress(number / len(study.chromosomes), "Testing each marker")
            groups = [_classes(study, family, calls, sample.y - centre) for family in families]
            classes = [one for group in groups for one in group]
            n, between = sum(len(y) for _, y in classes), sum(len(group) - 1 for group in groups if group)
            within = sum(_squares(y) for _, y in classes)
            total = sum(_squares(np.concatenate([y for _, y in group])) for group in groups if group)
            variance = max(within, VARIANCE_FLOOR * total) / (n - len(classes)) if n > len(classes) else 0.0
            f = p = lod = None
            if between and variance > 0:
                f = max(total - within, 0) / between / variance
                p, lod = (
                    float(fdtrc(between, n - len(classes), f)),
                    n * np.log1p(f * between / (n - len(classes))) / LRT_PER_LOD,
                )
            means = (
                ClassMean(name, len(y), centre + float(y.mean()), (variance / len(y)) ** 0.5 or None)
                for name, y in classes
            )
            tests.append(
                MarkerTest(
                    chromosome.markers[k], chromosome.name, float(chromosome.positions[k]), tuple(means), f, p, lod
                )
            )
    return tuple(tests)


def _squares(y: Floats) -> float:
    return float(y.var()) * len(y)


def _classes(study: Study, family: Family, calls: Calls, y: Floats) -> list[tuple[str, Floats]]:
    """A few partial calls are left out. Where there are many, the genotypes that they hide are merged."""
    cross = family.cross
    calls, y = calls[family.rows] & np.uint8(sum(cross.bits)), y[family.rows]
    counts = np.bincount(calls, minlength=CALL_VALUES)
    common = [
        call
        for call in np.flatnonzero(counts > 0.1 * counts[1:].sum()).tolist()
        if 1 < call.bit_count() < len(cross.bits)
    ]
    found = []
    for merged in sorted(cross.merged_classes(common)):
        if (members := (calls > 0) & (calls | merged == merged)).any():
            found.append((f"{study.with_parents(cross.call_name(merged))} {family.name}".strip(), y[members]))
    return found
