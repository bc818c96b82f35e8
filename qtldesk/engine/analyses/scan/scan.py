"""A scan: one statistic at every position of the genome."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from qtldesk.engine.analyses.scan.conditional import ChromosomeCodes, RegressionCurves
from qtldesk.engine.analyses.scan.genome import GenomeModel, prepare
from qtldesk.engine.analyses.scan.linked import chromosome_peaks
from qtldesk.engine.analyses.scan.peaks import RULE_OF_THUMB, Peak, as_rare, highest_first
from qtldesk.engine.analyses.scan.result import Curve, ScanResult
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.doubts import shape_doubt
from qtldesk.engine.data.study import Chromosome, Study
from qtldesk.engine.genetics.maps import require_grid, scan_positions
from qtldesk.engine.models import linear
from qtldesk.engine.models.mixture.em import maximise
from qtldesk.engine.models.normal.regression import Regression

#: Positions times individuals in one block: enough to spread NumPy's overhead, few enough for the cache.
BLOCK_CELLS = 100_000


@dataclass(frozen=True)
class Segment:
    """Neighbouring positions that share a null model. `prior` is their Q."""

    chromosome: Chromosome
    positions: Floats
    markers: tuple[str | None, ...]
    regression: Regression
    prior: Floats


def run_scan(study: Study, settings: ScanSettings) -> Run[ScanResult]:
    """Yields each `Curve` piece as it is ready, from the first chromosome to the last."""
    model = yield from prepare(study, settings.model)
    chromosomes = scanned_chromosomes(model, settings)
    number = {chromosome.name: k + 1 for k, chromosome in enumerate(chromosomes)}
    total = sum(len(scan_positions(c.positions, settings.step)[0]) for c in chromosomes)
    pieces: list[Curve] = []
    done = 0
    for piece in (linear_pieces if settings.method in ("hk", "np") else mixture_pieces)(model, chromosomes, settings):
        pieces.append(piece)
        done += len(piece.positions)
        message = f"Scanning chromosome {piece.chromosome} ({number[piece.chromosome]} of {len(number)})"
        yield Progress(done / total, message, piece)

    curves = tuple(Curve.join(list(part)) for _, part in groupby(pieces, lambda piece: piece.chromosome))
    peaks = []
    for curve in curves:
        peaks += curve_peaks(model, curve, settings.method)
    return ScanResult(
        settings=settings,
        n=len(model.sample.rows),
        curves=curves,
        peaks=highest_first(peaks),
        cofactors=tuple(cofactor.marker for cofactor in model.cofactors),
        warnings=tuple(model.warnings),
        advice=shape_doubt(study, study.trait(settings.model.trait)) if settings.method in ("em", "cim") else None,
    )


def usual_bar(model: GenomeModel, chromosome: Chromosome) -> float:
    """What a further peak must add until there is a threshold. Many effects, as among many lines, raise it."""
    return as_rare(RULE_OF_THUMB, 2, max(len(model.groups(chromosome).effects), 2))


def curve_peaks(model: GenomeModel, curve: Curve, method: str, bar: float | None = None) -> list[Peak]:
    """Those of one chromosome's curve, where a further peak must add the LOD `bar`."""
    chromosome = model.study.chromosome(curve.chromosome)
    bar = usual_bar(model, chromosome) if bar is None else bar

    def conditional() -> RegressionCurves:
        return RegressionCurves(ChromosomeCodes(model, chromosome), model.sample.y, by_ranks=method == "np")

    has_cofactors = any(cofactor.chromosome == chromosome.name for cofactor in model.cofactors)
    return chromosome_peaks(chromosome, curve, conditional, bar, cut=has_cofactors)


def scanned_chromosomes(model: GenomeModel, settings: ScanSettings) -> list[Chromosome]:
    chosen = list(model.study.chromosomes)
    if settings.chromosomes is not None:
        wanted = [model.study.chromosome(name) for name in settings.chromosomes]
        chosen = [chromosome for chromosome in chosen if chromosome in wanted]
    require_grid([chromosome.positions for chromosome in chosen], settings.step)
    usable = []
    for chromosome in chosen:
        try:
            model.regression(chromosome, np.empty(0, dtype=np.intp))
            usable.append(chromosome)
        except InputError as reason:
            if len(chosen) == 1 or not chromosome.is_x:
                raise
            model.warn(f"Chromosome {chromosome.name} is left out. {reason}")
    if not usable:
        raise InputError(model.warnings[-1])
    return usable


def segments(model: GenomeModel, chromosomes: Sequence[Chromosome], step: float) -> Iterator[Segment]:
    """The genome in order, in pieces of at most one block."""
    most = max(4, BLOCK_CELLS // len(model.sample.rows))
    for chromosome in chromosomes:
        probabilities = model.probabilities(chromosome)
        positions, index = scan_positions(chromosome.positions, step)
        markers = tuple(chromosome.markers[k] if k >= 0 else None for k in index.tolist())
        for stretch, regression in model.stretches(chromosome, positions):
            for start in range(stretch.start, stretch.stop, most):
                part = slice(start, min(start + most, stretch.stop))
                prior = probabilities.at(positions[part])
                yield Segment(chromosome, positions[part], markers[part], regression, prior)


def linear_pieces(model: GenomeModel, chromosomes: Sequence[Chromosome], settings: ScanSettings) -> Iterator[Curve]:
    """Haley-Knott or rank-based. Either way, the effects are the regression's."""
    for segment in segments(model, chromosomes, settings.step):
        groups, regression = model.groups(segment.chromosome), segment.regression
        scan = linear.LinearScan(
            settings.method, groups, model.sample.y[None], model.sample.covariates.values, model.weights
        )
        lrt, effects = scan.lrt(segment.prior), linear.regression_effects(groups, segment.prior, regression)
        yield Curve(segment.chromosome.name, segment.positions, segment.markers, lrt[:, 0], *groups.reported(effects))


def mixture_pieces(model: GenomeModel, chromosomes: Sequence[Chromosome], settings: ScanSettings) -> Iterator[Curve]:
    """The fitted curve. Doubts about it are added to the model's warnings at the end."""
    unsettled: list[str] = []
    collapsed: list[str] = []
    for block in _blocks(segments(model, chromosomes, settings.step)):
        regression = block[0].regression
        prior = block[0].prior if len(block) == 1 else np.concatenate([segment.prior for segment in block])
        solution = maximise(regression.mixture, prior, algorithm=model.settings.algorithm)
        lrt = regression.lrt(solution.loglik)
        effects = regression.natural(solution.parameters)[:, : regression.mixture.effect_count]
        start = 0
        for segment in block:
            part, name = slice(start, start + len(segment.positions)), segment.chromosome.name
            start = part.stop
            unsettled += [name] * int((~solution.converged[part]).sum())
            collapsed += [name] * int(solution.collapsed[part].sum())
            shown = model.groups(segment.chromosome).reported(effects[part])
            yield Curve(name, segment.positions, segment.markers, lrt[part], *shown)
    if unsettled:
        model.warn(
            f"The fit did not converge at {_places(unsettled)}, so the LOD there may be too low. "
            "The markers say little about the genotype at such positions."
        )
    if collapsed:
        model.warn(
            f"At {_places(collapsed)} the model fits the trait exactly, so the LOD there has no meaning. "
            "This happens when a trait takes only two or three values."
        )


def _places(chromosomes: list[str]) -> str:
    return f"{counted(len(chromosomes), 'position')} (chromosome {listing(dict.fromkeys(chromosomes))})"


def _blocks(parts: Iterator[Segment]) -> Iterator[list[Segment]]:
    """Short chromosomes are fitted together, since each EM iteration has a fixed cost."""
    block: list[Segment] = []
    cells = 0
    for segment in parts:
        size = segment.prior[:, 0].size
        if block and (segment.regression is not block[0].regression or cells + size > BLOCK_CELLS):
            yield block
            block, cells = [], 0
        block.append(segment)
        cells += size
    if block:
        yield block
