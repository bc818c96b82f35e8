"""A scan of every trait at once."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby

import numpy as np

from qtldesk.engine.analyses.scan.conditional import ChromosomeCodes, RegressionCurves
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.scan.linked import chromosome_peaks
from qtldesk.engine.analyses.scan.peaks import RULE_OF_THUMB, Peak
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.engine.analyses.scan.scan import run_scan, scanned_chromosomes, segments, usual_bar
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted
from qtldesk.engine.core.run import LRT_PER_LOD, Progress, Run
from qtldesk.engine.data.study import Chromosome, Study
from qtldesk.engine.genetics.maps import require_grid, scan_positions
from qtldesk.engine.models import linear
from qtldesk.version import VERSION

_MOST_CELLS = 200_000_000


@dataclass(frozen=True, eq=False)
class TraitsScan:
    """`settings` are those of each trait's own scan, apart from its name."""

    settings: ScanSettings
    traits: tuple[str, ...]
    chromosomes: tuple[str, ...]
    positions: Floats
    #: (traits, positions); NaN where it is not known.
    lod: Floats
    #: Each trait's peaks as its own scan lists them, where they reach `RULE_OF_THUMB`.
    peaks: tuple[tuple[str, Peak], ...] = ()
    warnings: tuple[str, ...] = ()
    version: str = VERSION

    def settings_of(self, trait: str) -> ScanSettings:
        return replace(self.settings, model=replace(self.settings.model, trait=trait))

    @property
    def columns(self) -> dict[str, slice]:
        """Each chromosome's positions."""
        sizes = {name: len(list(run)) for name, run in groupby(self.chromosomes)}
        ends = np.cumsum(list(sizes.values())).tolist()
        return {name: slice(end - size, end) for (name, size), end in zip(sizes.items(), ends, strict=True)}


def run_traits_scan(study: Study, settings: ScanSettings) -> Run[TraitsScan]:
    """Yields the scan so far. Its `lod` is filled in place until the end."""
    study.require_map()
    covariates = {study.trait(name).name for name in settings.model.covariates}
    traits = tuple(t for t in study.numeric_traits if t not in covariates and not study.traits[t].describes_the_cross)
    wanted = study.chromosomes if settings.chromosomes is None else set(map(study.chromosome, settings.chromosomes))
    require_grid([c.positions for c in wanted], settings.step)
    grids = {c.name: scan_positions(c.positions, settings.step)[0] for c in study.chromosomes if c in wanted}
    names = tuple(name for name, grid in grids.items() for _ in grid)
    if not 0 < len(traits) * len(names) <= _MOST_CELLS:
        raise InputError(f"{counted(len(traits), 'trait')} at {len(names):,} positions cannot be scanned at once.")
    lod = np.full((len(traits), len(names)), np.nan, dtype=np.float32)
    result = TraitsScan(settings, traits, names, np.concatenate(list(grids.values())), lod)

    # Traits that were measured on the same individuals share all the work of a regression.
    sets: dict[object, list[int]] = {}
    for k, name in enumerate(traits):
        values = study.traits[name]
        varies = values.known.any() and np.nanmax(values.values) > np.nanmin(values.values)
        shares = settings.method in ("hk", "np") and varies and values.counts is None
        sets.setdefault(values.known.tobytes() if shares else k, []).append(k)
    failures, done = [], 0
    peaks: list[tuple[str, Peak]] = []
    for members in sets.values():
        is_linear = settings.method in ("hk", "np")
        work = _together(study, result, members, peaks) if is_linear else _alone(study, result, members[0], peaks)
        try:
            for fraction in work:
                yield Progress(
                    (done + fraction * len(members)) / len(traits),
                    f"Scanning trait {done + 1:,} of {len(traits):,}",
                    result,
                )
        except InputError as error:
            failures += [f"{traits[k]} was not scanned. {error}" for k in members]
        done += len(members)
    if len(failures) == len(traits):
        raise InputError(failures[0])
    return replace(result, peaks=tuple(sorted(peaks, key=lambda pair: -pair[1].lod)), warnings=tuple(failures))


def _alone(study: Study, result: TraitsScan, row: int, peaks: list[tuple[str, Peak]]) -> Iterator[float]:
    """Fills in one trait's curve, and adds its peaks."""
    scan, columns = run_scan(study, result.settings_of(result.traits[row])), result.columns
    while True:
        try:
            yield next(scan).fraction
        except StopIteration as end:
            for curve in end.value.curves:
                result.lod[row, columns[curve.chromosome]] = curve.lod
            peaks += [(result.traits[row], peak) for peak in end.value.peaks if peak.evidence >= RULE_OF_THUMB]
            return


def _together(study: Study, result: TraitsScan, rows: list[int], peaks: list[tuple[str, Peak]]) -> Iterator[float]:
    """The same for traits that were measured on the same individuals."""
    settings = result.settings_of(result.traits[rows[0]])
    model = GenomeModel(study, settings.model)
    y = np.stack([study.traits[result.traits[k]].values for k in rows])
    columns = result.columns
    filled = {name: part.start for name, part in columns.items()}
    prepared = {}
    for segment in segments(model, scanned_chromosomes(model, settings), settings.step):
        groups, name = model.groups(segment.chromosome), segment.chromosome.name
        if groups not in prepared:
            prepared[groups] = linear.LinearScan(
                settings.method, groups, y, model.sample.covariates.values, model.weights
            )
        part = slice(filled[name], filled[name] + len(segment.positions))
        result.lod[rows, part] = prepared[groups].lrt(segment.prior).T / LRT_PER_LOD
        filled[name] = part.stop
        if part.stop == columns[name].stop:
            peaks += _peaks_on(model, segment.chromosome, result, rows, columns[name])
        yield part.stop / len(result.positions)


def _peaks_on(
    model: GenomeModel, chromosome: Chromosome, result: TraitsScan, rows: list[int], part: slice
) -> Iterator[tuple[str, Peak]]:
    high = [k for k in rows if result.lod[k, part].max() >= RULE_OF_THUMB]
    if not high:
        return
    codes, positions = ChromosomeCodes(model, chromosome), result.positions[part]
    bar = usual_bar(model, chromosome)
    for k in high:
        trait = model.study.traits[result.traits[k]]
        lrt = result.lod[k, part].astype(float) * LRT_PER_LOD
        curve = Curve(chromosome.name, positions, (None,) * len(positions), lrt, (), np.empty((len(positions), 0)))
        conditional = partial(RegressionCurves, codes, trait.values, by_ranks=result.settings.method == "np")
        yield from ((trait.name, peak) for peak in chromosome_peaks(chromosome, curve, conditional, bar))
