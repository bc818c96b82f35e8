"""Checks on how markers go together: swapped alleles, and markers on the wrong chromosome."""

import numpy as np

from qtldesk.engine.analyses.checks.calls import marker_row
from qtldesk.engine.analyses.checks.finding import Check, Finding
from qtldesk.engine.core.prose import counted
from qtldesk.engine.data.populations.one_cross import OneCross
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.correlation import (
    NEIGHBOURS,
    additive_effects,
    standard_codes,
    swapped_markers,
    z_to_previous,
)


def swapped_alleles(study: Study) -> Check:
    rows = {}
    for chromosome in (c for c in study.chromosomes if not c.is_x):
        for effect in additive_effects(study.population_as(OneCross).cross):
            yield None
            for k in swapped_markers(study.population_as(OneCross).cross, chromosome.calls, effect):
                rows[chromosome.markers[k]] = marker_row(chromosome, int(k))
    if rows:
        yield Finding(
            "swapped",
            f"{counted(len(rows), 'marker')} with swapped alleles",
            "They recombine with their neighbours more than half the time, so their parents' codes are probably "
            "the wrong way round. This distorts the curve nearby.",
            ("Marker", "Place"),
            tuple(rows.values()),
            ("swap alleles", "exclude markers")
            if study.population_as(OneCross).cross.is_biallelic
            else ("exclude markers",),
        )


def misplaced_markers(study: Study) -> Check:
    autosomes = [c for c in study.chromosomes if not c.is_x]
    if len(autosomes) < 2:
        return
    stride = -(-study.marker_count // 1000)
    targets = [(c, k) for c in autosomes for k in range(0, len(c.markers), stride)]
    owner = np.array([autosomes.index(c) for c, _ in targets])
    rows = {}
    for effect in additive_effects(study.population_as(OneCross).cross):
        others = np.concatenate(
            [standard_codes(study.population_as(OneCross).cross, c.calls[::stride], effect) for c in autosomes]
        )
        for number, chromosome in enumerate(autosomes):
            yield None
            codes = standard_codes(study.population_as(OneCross).cross, chromosome.calls, effect)
            near = np.abs(z_to_previous(codes))
            home = near.max(axis=1)
            for lag in range(1, min(NEIGHBOURS + 1, len(codes))):
                home[:-lag] = np.maximum(home[:-lag], near[lag:, lag - 1])
            loose = np.flatnonzero(home < np.maximum(4.5, 0.3 * np.sqrt(np.count_nonzero(codes, axis=1))))
            z = np.abs(codes[loose] @ others.T) / np.sqrt(np.maximum(codes[loose] ** 2 @ others.T**2, 1))
            z[:, owner == number] = 0
            for k, best, height in zip(loose, z.argmax(axis=1), z.max(axis=1, initial=0), strict=True):
                if height > max(5.5, home[k] + 2):
                    rows[chromosome.markers[k]] = marker_row(chromosome, int(k), *marker_row(*targets[best]).cells)
    if rows:
        yield Finding(
            "misplaced",
            f"{counted(len(rows), 'marker')} linked to another chromosome",
            "They go with markers elsewhere, not with their neighbours. Exclude them, or move them in your map.",
            ("Marker", "Place", "Linked to", "Its place"),
            tuple(rows.values()),
            ("exclude markers",),
        )
