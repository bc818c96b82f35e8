"""A scan of a cross: one statistic at every position of the genome."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, islice

import numpy as np

from qtldesk.engine.analyses.scan.conditional import ChromosomeCodes, RegressionCurves
from qtldesk.engine.analyses.scan.genome import GenomeModel, prepare
from qtldesk.engine.analyses.scan.linked import chromosome_peaks
from qtldesk.engine.analyses.scan.peaks import RULE_OF_THUMB, Peak, as_rare, highest_first
from qtldesk.engine.analyses.scan.result import Curve, ScanResult
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.notice import Code, notices_with
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.maps import require_grid
from qtldesk.engine.genetics.segregation import consecutive_slices
from qtldesk.engine.models.mixture.regression import Regression

#: Positions times individuals in one block: enough to spread NumPy's overhead, few enough for the cache.
BLOCK_CELLS = 200_000
_LEAST_POSITIONS = 4
# The rule of thumb was made for an F2, which tests two effects.
_USUAL_EFFECTS = 2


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
    genome = yield from prepare(study, settings.model)
    chromosomes = scanned_chromosomes(genome, settings)
    number = {chromosome.name: k for k, chromosome in enumerate(chromosomes, 1)}
    total = sum(len(genome.grid(c, settings.step)[0]) for c in chromosomes)
    pieces: list[Curve] = []
    done = 0
    for piece in curve_pieces(genome, chromosomes, settings.step):
        pieces.append(piece)
        done += len(piece.positions)
        message = f"Scanning chromosome {piece.chromosome} ({number[piece.chromosome]} of {len(number)})"
        yield Progress(done / total, message, piece)

    curves = tuple(Curve.join(list(part)) for _, part in groupby(pieces, lambda piece: piece.chromosome))
    about_the_shape = notices_with(Code.SHAPE, genome.warnings) if settings.model.assumes_normal else []
    return ScanResult(
        settings=settings,
        n=len(genome.sample.rows),
        curves=curves,
        peaks=highest_first(peak for curve in curves for peak in curve_peaks(genome, curve)),
        cofactors=tuple(cofactor.marker for cofactor in genome.cofactors),
        warnings=tuple(genome.warnings),
        advice=about_the_shape[0] if about_the_shape else None,
    )


def usual_bar(genome: GenomeModel, chromosome: Chromosome) -> float:
    """What a further peak must add until there is a threshold. Many effects, as among many lines, raise it."""
    parts = len(genome.settings.responses(genome.sample.y[genome.sample.rows]))
    effects = len(genome.groups(chromosome).effects) * parts
    return as_rare(RULE_OF_THUMB, _USUAL_EFFECTS, max(effects, _USUAL_EFFECTS))


def curve_peaks(genome: GenomeModel, curve: Curve, bar: float | None = None) -> list[Peak]:
    """Those of one chromosome's curve, where a further peak must add the LOD `bar`."""
    chromosome = genome.study.chromosome(curve.chromosome)
    bar = usual_bar(genome, chromosome) if bar is None else bar

    def conditional() -> RegressionCurves:
        return RegressionCurves(ChromosomeCodes(genome, chromosome), genome.sample.y)

    has_cofactors = any(cofactor.chromosome == chromosome.name for cofactor in genome.cofactors)
    peaks = chromosome_peaks(chromosome, curve, conditional, bar, cut=has_cofactors)
    return [replace(peak, parts=curve.parts_at(peak.position)) for peak in peaks]


def scanned_chromosomes(genome: GenomeModel, settings: ScanSettings) -> list[Chromosome]:
    """Those that were asked for, less an X that cannot be modelled, unless it is the only one."""
    chosen = genome.study.chromosomes_named(settings.chromosomes)
    require_grid([chromosome.positions for chromosome in chosen], settings.step)
    usable = []
    for chromosome in chosen:
        try:
            genome.regression(chromosome)
            usable.append(chromosome)
        except InputError as reason:
            if len(chosen) == 1 or not chromosome.is_x:
                raise
            genome.warn(f"Chromosome {chromosome.name} is left out. {reason}")
    if not usable:
        raise InputError(genome.warnings[-1])
    return usable


def segments(genome: GenomeModel, chromosomes: Sequence[Chromosome], step: float) -> Iterator[Segment]:
    """The genome in order, in pieces of at most one block."""
    most = max(_LEAST_POSITIONS, BLOCK_CELLS // len(genome.sample.rows))
    for chromosome in chromosomes:
        probabilities = genome.probabilities(chromosome)
        positions, index = genome.grid(chromosome, step)
        markers = tuple(chromosome.markers[k] if k >= 0 else None for k in index.tolist())
        for stretch, regression in genome.stretches(chromosome, positions):
            for start in range(stretch.start, stretch.stop, most):
                part = slice(start, min(start + most, stretch.stop))
                prior = probabilities.at(positions[part])
                yield Segment(chromosome, positions[part], markers[part], regression, prior)


def curve_pieces(genome: GenomeModel, chromosomes: Sequence[Chromosome], step: float) -> Iterator[Curve]:
    """The model's curve. Doubts about it are added to the genome's warnings at the end."""
    # A chromosome's name for each position of that kind.
    unsettled: list[str] = []
    collapsed: list[str] = []
    for block in _blocks(segments(genome, chromosomes, step)):
        groups = genome.groups(block[0].chromosome)
        prior = block[0].prior if len(block) == 1 else np.concatenate([segment.prior for segment in block])
        found = genome.scan(block[0].chromosome, block[0].regression, prior)
        parts = consecutive_slices([len(segment.positions) for segment in block])
        for segment, part in zip(block, parts, strict=True):
            name = segment.chromosome.name
            unsettled += [name] * int((~found.converged[part]).sum())
            collapsed += [name] * int(found.collapsed[part].sum())
            effect_names, effects = groups.reported(found.effects[part])
            further = {key: lrt[part] for key, lrt in found.parts.items()}
            yield Curve(name, segment.positions, segment.markers, found.lrt[part], effect_names, effects, further)
    if unsettled:
        genome.warn(
            f"The fit did not converge at {_places(unsettled)}, so the LOD there may be too low. "
            "The markers say little about the genotype at such positions."
        )
    if collapsed:
        genome.warn(
            f"At {_places(collapsed)} the model fits the trait exactly, so the LOD there has no meaning. "
            "This happens when a trait takes only two or three values."
        )


def _places(chromosomes: list[str]) -> str:
    return f"{counted(len(chromosomes), 'position')} (chromosome {listing(dict.fromkeys(chromosomes))})"


def _blocks(parts: Iterator[Segment]) -> Iterator[list[Segment]]:
    """Short chromosomes that share a null model are fitted together, since each EM iteration has a fixed cost.

    The first goes alone, so that the curve begins at once.
    """
    for first in islice(parts, 1):
        yield [first]
    block: list[Segment] = []
    cells = 0
    for segment in parts:
        size = segment.prior[:, 0].size
        if block and (segment.regression is not block[0].regression or cells + size > BLOCK_CELLS):
            yield block
            block = []
            cells = 0
        block.append(segment)
        cells += size
    if block:
        yield block
