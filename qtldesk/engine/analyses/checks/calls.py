"""Checks on counts of calls: missing calls, segregation, and duplicates."""

from collections import defaultdict

import numpy as np
from scipy.special import bdtr, chdtrc

from qtldesk.engine.analyses.checks.finding import Check, Evidence, Finding
from qtldesk.engine.core.arrays import Bools, Floats
from qtldesk.engine.core.prose import counted
from qtldesk.engine.data.populations.one_cross import OneCross
from qtldesk.engine.data.shapes import FALSE_ALARM
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.crosses import CALL_VALUES
from qtldesk.engine.genetics.maps import TIED, recombination

_BY_DESIGN = (
    "So many are affected that it may be by design, as when only extreme individuals are typed. That is no fault."
)


def marker_row(chromosome: Chromosome, k: int, *cells: str, mapped: bool = True) -> Evidence:
    place = f"{chromosome.name}, {chromosome.positions[k]:.1f} cM" if mapped else "none"
    return Evidence((chromosome.markers[k], place, *cells), marker=chromosome.markers[k])


def _sparse(typed: Floats) -> Bools:
    return (typed < 0.5) | (typed < 0.75 * np.quantile(typed, 0.75))


def missing_calls(study: Study) -> Check:
    places = list(study.marker_index.values())
    typed = np.concatenate([np.count_nonzero(c.calls, axis=1) for c in study.chromosomes]) / len(study.individuals)
    if len(poor := np.flatnonzero(_sparse(typed))):
        yield Finding(
            "missing-markers",
            f"{counted(len(poor), 'marker')} with many missing calls",
            _BY_DESIGN if len(poor) > len(typed) / 3 > 3 else "A marker that often fails is often wrong too.",
            ("Marker", "Place", "Missing"),
            tuple(
                marker_row(*places[k], f"{1 - typed[k]:.0%}", mapped=study.mapped)
                for k in poor[np.argsort(typed[poor], kind="stable")]
            ),
            ("exclude markers",),
        )
    typed = np.sum([np.count_nonzero(c.calls, axis=0) for c in study.chromosomes], axis=0) / study.marker_count
    # With few markers, chance alone leaves some individuals short.
    usual = min(float(np.quantile(typed, 0.75 if study.marker_count >= 30 else 0.25)), 0.97)
    by_chance = bdtr(np.round(typed * study.marker_count), study.marker_count, usual)
    if len(poor := np.flatnonzero(_sparse(typed) & (by_chance < FALSE_ALARM / len(typed)))):
        names = study.individuals
        yield Finding(
            "missing-individuals",
            f"{counted(len(poor), 'individual')} with many missing calls",
            _BY_DESIGN if len(poor) > len(typed) / 3 else "Their DNA may be poor, and their other calls unreliable.",
            ("Individual", "Missing"),
            tuple(
                Evidence((names[k], f"{1 - typed[k]:.0%}"), names[k])
                for k in poor[np.argsort(typed[poor], kind="stable")]
            ),
            ("exclude individuals",),
        )


def distortion(study: Study) -> Check:
    cross, found, values = study.population_as(OneCross).cross, [], np.arange(CALL_VALUES)
    for chromosome in (c for c in study.chromosomes if not c.is_x):
        yield None
        counts = np.stack([np.count_nonzero(chromosome.calls == value, axis=1) for value in values], axis=1)
        kinds, kind_of = np.unique((counts > 0) & (np.bitwise_count(values) > 1), axis=0, return_inverse=True)
        for kind, partial in enumerate(kinds):
            classes = np.array(cross.merged_classes(values[partial].tolist()))
            markers = np.flatnonzero(kind_of == kind)
            seen = counts[markers] @ (values[:, None] & classes > 0)
            expected = seen.sum(axis=1, keepdims=True) * ((classes[:, None] & cross.bits > 0) @ cross.start)
            p = chdtrc(max(len(classes) - 1, 1), ((seen - expected) ** 2 / np.maximum(expected, 1e-9)).sum(axis=1))
            for k in np.flatnonzero((expected.min(axis=1) >= 4) & (p < FALSE_ALARM / study.marker_count)):
                tally = ", ".join(f"{n} {study.call_text(call)}" for call, n in zip(classes, seen[k], strict=True))
                cells = tally, " : ".join(f"{e:.0f}" for e in expected[k]), f"{p[k]:.1e}"
                found.append((p[k], marker_row(chromosome, markers[k], *cells, mapped=study.mapped)))
    if found:
        yield Finding(
            "distortion",
            f"{counted(len(found), 'marker')} with distorted segregation",
            "A lone distorted marker is usually mistyped. A run of them usually reflects selection, and can stay.",
            ("Marker", "Place", "Seen", "Expected", "p"),
            tuple(row for _, row in sorted(found, key=lambda pair: pair[0])),
            ("exclude markers",),
        )


def duplicate_individuals(study: Study) -> Check:
    stride = -(-study.marker_count // 1000)
    states = np.concatenate(
        [study.population_as(OneCross).cross.states[c.calls[::stride]] for c in study.chromosomes]
    ).T
    one_hot = np.hstack([states == g for g in range(len(study.population_as(OneCross).cross.bits))]).astype(np.float32)
    typed = (states >= 0).astype(np.float32)
    rows: list[Evidence] = []
    for start in range(0, len(states), 100):
        yield None
        part = slice(start, start + 100)
        both = typed[part] @ typed.T
        agreement = one_hot[part] @ one_hot.T / np.maximum(both, 1)
        compared = (both >= max(20, 0.2 * typed.shape[1])) & (
            np.arange(len(states))[part, None] != np.arange(len(states))
        )
        if not compared.any():
            continue
        # On a short map unrelated individuals can be alike, so the bar rises with the usual spread.
        bar = max(0.9, agreement[compared].mean() + 5.5 * agreement[compared].std())
        for i, j in np.argwhere(compared & (agreement >= bar)):
            if start + i < j and len(rows) < 2000:
                first, second = study.individuals[start + i], study.individuals[j]
                rows.append(Evidence((second, first, f"{agreement[i, j]:.1%} of {both[i, j]:.0f}"), second))
    if rows:
        yield Finding(
            "duplicate-individuals",
            f"{counted(len(rows), 'pair')} of individuals with the same genotypes",
            "One sample was probably typed twice, so one of the two trait values belongs to someone else.",
            ("Individual", "Is like", "Calls that agree"),
            tuple(rows),
            ("exclude individuals",),
        )


def duplicate_markers(study: Study) -> Check:
    """Close neighbours can agree by chance. Identical markers are reported if they are too far apart, or tied."""
    alike = defaultdict(list)
    for chromosome, k in study.marker_index.values():
        if k % 100 == 0:
            yield None
        calls = chromosome.calls[k]
        if np.count_nonzero(calls) >= 20 and np.count_nonzero(np.bincount(calls)[1:]) > 1:
            alike[hash(calls.tobytes())].append((chromosome, k))
    rows = []
    for (first, j), *others in alike.values():
        typed = np.count_nonzero(first.calls[j])
        for chromosome, k in others:
            distance = abs(chromosome.positions[k] - first.positions[j]) if chromosome is first else np.inf
            step = study.population_as(OneCross).cross.transition(
                recombination(np.array([distance]), study.map_function)
            )[0]
            chance = (np.diag(step) @ study.population_as(OneCross).cross.start) ** typed
            if distance <= TIED or chance < FALSE_ALARM / study.marker_count:
                twin = marker_row(first, j, mapped=study.mapped).cells
                rows.append(marker_row(chromosome, k, *twin, mapped=study.mapped))
    if rows:
        yield Finding(
            "duplicate-markers",
            f"{counted(len(rows), 'marker')} identical to another",
            "At the same place a twin is harmless. Far apart, one column was probably copied over the other.",
            ("Marker", "Place", "Identical to", "Its place"),
            tuple(rows),
            ("exclude markers",),
        )
