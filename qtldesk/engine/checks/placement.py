"""Checks on how markers go together: swapped alleles, and markers on the wrong chromosome.

Both use z, the correlation of two markers' additive codes times the root of their number of shared calls.
"""

import numpy as np
from numpy.typing import NDArray

from qtldesk.engine.arrays import Calls
from qtldesk.engine.checks.calls import marker_row
from qtldesk.engine.checks.finding import Check, Finding
from qtldesk.engine.genotypes.crosses import Cross
from qtldesk.engine.prose import counted
from qtldesk.engine.study.study import Study

Codes = NDArray[np.float32]
_NEIGHBOURS = 4


def _codes(cross: Cross, calls: Calls, effect: int) -> Codes:
    """(markers, individuals): centred, of variance 1 over the typed individuals, and 0 where untyped."""
    weights = cross.emission(0) * cross.start[:, None]
    codes = (cross.design[:, effect] @ weights / weights.sum(axis=0)).astype(np.float32)[calls]
    typed = calls > 0
    count = np.maximum(typed.sum(axis=1, keepdims=True), 1).astype(np.float32)
    codes = (codes - (codes * typed).sum(axis=1, keepdims=True) / count) * typed
    return codes / np.sqrt(np.maximum((codes**2).sum(axis=1, keepdims=True) / count, 1e-6))


def _z_to_previous(codes: Codes) -> Codes:
    """(markers, lags): z with each of the markers before."""
    z = np.zeros((len(codes), _NEIGHBOURS), dtype=np.float32)
    for lag in range(1, min(_NEIGHBOURS + 1, len(codes))):
        products = codes[lag:] * codes[:-lag]
        z[lag:, lag - 1] = products.sum(axis=1) / np.sqrt(np.maximum((products**2).sum(axis=1), 1))
    return z


def _additive_effects(cross: Cross) -> list[int]:
    return [k for k, name in enumerate(cross.effects) if name.startswith("a")]


def swapped_alleles(study: Study) -> Check:
    rows = {}
    for chromosome in (c for c in study.chromosomes if not c.is_x):
        for effect in _additive_effects(study.cross):
            yield None
            z = _z_to_previous(_codes(study.cross, chromosome.calls, effect)).tolist()
            # Each marker takes its phase from the earlier neighbour that says most about it.
            phase, stretch = [1], [0]
            for k in range(1, len(z)):
                lag = max(range(min(k, _NEIGHBOURS)), key=lambda lag: abs(z[k][lag]))
                linked = abs(z[k][lag]) > 4
                phase.append(phase[k - 1 - lag] * (1 if z[k][lag] > 0 else -1) if linked else 1)
                stretch.append(stretch[k - 1 - lag] if linked else k)
            majority = np.where(np.bincount(stretch, phase) >= 0, 1, -1)[stretch]
            for k in np.flatnonzero(majority != phase).tolist():
                rows[chromosome.markers[k]] = marker_row(chromosome, int(k))
    if rows:
        yield Finding(
            "swapped",
            f"{counted(len(rows), 'marker')} with swapped alleles",
            "They recombine with their neighbours more than half the time, so their parents' codes are probably "
            "the wrong way round. This distorts the curve nearby.",
            ("Marker", "Place"),
            tuple(rows.values()),
            ("exclude markers",) if study.cross.key == "4way" else ("swap alleles", "exclude markers"),
        )


def misplaced_markers(study: Study) -> Check:
    autosomes = [c for c in study.chromosomes if not c.is_x]
    if len(autosomes) < 2:
        return
    stride = -(-study.marker_count // 1000)
    targets = [(c, k) for c in autosomes for k in range(0, len(c.markers), stride)]
    owner = np.array([autosomes.index(c) for c, _ in targets])
    rows = {}
    for effect in _additive_effects(study.cross):
        others = np.concatenate([_codes(study.cross, c.calls[::stride], effect) for c in autosomes])
        for number, chromosome in enumerate(autosomes):
            yield None
            codes = _codes(study.cross, chromosome.calls, effect)
            near = np.abs(_z_to_previous(codes))
            home = near.max(axis=1)
            for lag in range(1, min(_NEIGHBOURS + 1, len(codes))):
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
