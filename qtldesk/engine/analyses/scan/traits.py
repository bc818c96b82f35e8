"""A scan of every trait at once."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import groupby

import numpy as np

from qtldesk.engine.analyses.scan.conditional import ChromosomeCodes, RegressionCurves
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.scan.linked import chromosome_peaks
from qtldesk.engine.analyses.scan.peaks import RULE_OF_THUMB, Peak
from qtldesk.engine.analyses.scan.result import Curve, ScanResult
from qtldesk.engine.analyses.scan.scan import run_scan, scanned_chromosomes, segments, usual_bar
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trials.traits import has_plots
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.maps import require_grid, scan_positions
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.linear_model import Curves, LinearModel
from qtldesk.engine.models.registry import made_for
from qtldesk.engine.models.trait_model import TraitModel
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
    result = _blank_scan(study, settings)
    total = len(result.traits)
    failures: list[str] = []
    peaks: list[tuple[str, Peak]] = []
    done = 0
    for rows in _sets_of_traits(study, result):
        if isinstance(settings.model, LinearModel) and not settings.model.parts:
            work = _together(study, result, settings.model, rows, peaks)
        else:
            work = _alone(study, result, rows[0], peaks)
        try:
            for fraction in work:
                message = f"Scanning trait {done + 1:,} of {total:,}"
                yield Progress((done + fraction * len(rows)) / total, message, result)
        except InputError as error:
            failures += [f"{result.traits[row]} was not scanned. {error}" for row in rows]
        done += len(rows)
    if len(failures) == total:
        raise InputError(failures[0])
    peaks.sort(key=lambda pair: -pair[1].lod)
    return replace(result, peaks=tuple(peaks), warnings=(*result.warnings, *failures))


def _blank_scan(study: Study, settings: ScanSettings) -> TraitsScan:
    study.require_map()
    covariates = {study.trait(name).name for name in settings.model.covariates}
    model = settings.model
    # Two-valued text is for a model that is made for it.
    usable = (
        one for one in study.scannable_traits if study.traits[one].is_numeric or type(model) in made_for(study, one)
    )
    candidates = [name for name in usable if name not in covariates and not study.is_bookkeeping(name)]
    traits = tuple(name for name in candidates if model.suits(study.traits[name]))
    unsuited = [name for name in candidates if name not in traits]
    chromosomes = study.chromosomes_named(settings.chromosomes)
    require_grid([chromosome.positions for chromosome in chromosomes], settings.step)
    grids = {c.name: scan_positions(c.positions, settings.step)[0] for c in chromosomes}
    names = tuple(name for name, grid in grids.items() for _ in grid)
    if not 0 < len(traits) * len(names) <= _MOST_CELLS:
        raise InputError(f"{counted(len(traits), 'trait')} at {len(names):,} positions cannot be scanned at once.")
    lod = np.full((len(traits), len(names)), np.nan, dtype=np.float32)
    return TraitsScan(
        settings, traits, names, np.concatenate(list(grids.values())), lod, warnings=about_unsuited(model, unsuited)
    )


def about_unsuited(model: TraitModel, traits: list[str]) -> tuple[str, ...]:
    return (f"Left out {listing(traits)}, which {model.in_prose} does not suit.",) if traits else ()


def _sets_of_traits(study: Study, result: TraitsScan) -> list[list[int]]:
    """Traits that were measured on the same individuals share all the work of a linear model. Others go alone."""
    model = result.settings.model
    sets: dict[bytes | int, list[int]] = {}
    for row, name in enumerate(result.traits):
        trait = study.traits[name]
        values = trait.values[trait.known]
        varies = len(values) > 0 and values.max() > values.min()
        is_plain = trait.counts is None and not has_plots(study, name)
        can_share = isinstance(model, LinearModel) and not model.parts and varies and is_plain
        sets.setdefault(trait.known.tobytes() if can_share else row, []).append(row)
    return list(sets.values())


def _alone(study: Study, result: TraitsScan, row: int, peaks: list[tuple[str, Peak]]) -> Iterator[float]:
    """Fills in one trait's curve, and adds its peaks. Yields the share that is done."""
    trait = result.traits[row]
    run = run_scan(study, result.settings_of(trait))
    try:
        while True:
            yield next(run).fraction
    except StopIteration as end:
        scan: ScanResult = end.value
    columns = result.columns
    for curve in scan.curves:
        result.lod[row, columns[curve.chromosome]] = curve.lod
    peaks += [(trait, peak) for peak in scan.peaks if peak.evidence >= RULE_OF_THUMB]


def _together(
    study: Study, result: TraitsScan, model: LinearModel, rows: list[int], peaks: list[tuple[str, Peak]]
) -> Iterator[float]:
    """The same for traits that were measured on the same individuals."""
    settings = result.settings_of(result.traits[rows[0]])
    genome = GenomeModel(study, settings.model)
    # A trait whose means could be adjusted comes alone.
    measured, _ = settings.model.measured_in(study)
    y = np.stack([measured.traits[result.traits[row]].values for row in rows])

    @cache
    def curves_of(groups: Segregation) -> Curves:
        weights = None if genome.weights is None else genome.weights[groups.rows]
        return model.curves(groups, y[:, groups.rows], genome.sample.covariates.values[groups.rows], weights)

    columns = result.columns
    filled = {name: part.start for name, part in columns.items()}
    for segment in segments(genome, scanned_chromosomes(genome, settings), settings.step):
        name = segment.chromosome.name
        part = slice(filled[name], filled[name] + len(segment.positions))
        lrt = curves_of(genome.groups(segment.chromosome))(segment.prior)
        result.lod[rows, part] = lrt.T / LRT_PER_LOD
        filled[name] = part.stop
        if part.stop == columns[name].stop:
            peaks += _peaks_on(genome, measured, segment.chromosome, result, rows, columns[name])
        yield part.stop / len(result.positions)


def _peaks_on(
    genome: GenomeModel, measured: Study, chromosome: Chromosome, result: TraitsScan, rows: list[int], part: slice
) -> Iterator[tuple[str, Peak]]:
    high = [row for row in rows if result.lod[row, part].max() >= RULE_OF_THUMB]
    if not high:
        return
    codes = ChromosomeCodes(genome, chromosome)
    bar = usual_bar(genome, chromosome)
    for row in high:
        trait = measured.traits[result.traits[row]]
        curve = Curve.bare(chromosome.name, result.positions[part], result.lod[row, part].astype(float) * LRT_PER_LOD)
        conditional = partial(RegressionCurves, codes, trait.values)
        for peak in chromosome_peaks(chromosome, curve, conditional, bar):
            yield trait.name, peak
