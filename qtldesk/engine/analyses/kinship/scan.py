"""The scan with kinship: for each chromosome h2 by REML without a QTL, and then generalised least squares."""

from collections.abc import Iterator

from qtldesk.engine.analyses.kinship.genome import Frame, KinshipGenome, prepare_kinship
from qtldesk.engine.analyses.kinship.linked import kinship_peaks
from qtldesk.engine.analyses.scan.peaks import highest_first
from qtldesk.engine.analyses.scan.result import Curve, ScanResult
from qtldesk.engine.analyses.scan.scan import Segment, scanned_chromosomes, segments, usual_bar
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.run import Progress, Run, within
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome

# The share of the work that measuring the kinship takes.
_MEASURING = 0.15


def run_kinship_scan(study: Study, settings: ScanSettings) -> Run[ScanResult]:
    """Yields each `Curve` piece as it is ready."""
    genome = yield from within(prepare_kinship(study, settings.model), 0, _MEASURING)
    chromosomes = scanned_chromosomes(genome.plain, settings)
    yield Progress(_MEASURING, "Estimating the genomic heritability")
    heritability = genome.heritability()
    curves = []
    peaks = []
    null_h2 = {}
    for done, chromosome in enumerate(chromosomes):
        fraction = _MEASURING + (1 - _MEASURING) * done / len(chromosomes)
        message = f"Scanning chromosome {chromosome.name} ({done + 1} of {len(chromosomes)})"
        yield Progress(fraction, message)
        frame = genome.frame(chromosome)
        null_h2[chromosome.name] = frame.null.h2
        pieces = []
        for piece in curve_pieces(genome, frame, chromosome, settings.step):
            pieces.append(piece)
            yield Progress(fraction, message, piece)
        curves.append(Curve.join(pieces))
        peaks += kinship_peaks(genome, curves[-1], usual_bar(genome.plain, chromosome))
    return ScanResult(
        settings=settings,
        n=len(genome.plain.sample.rows),
        curves=tuple(curves),
        peaks=highest_first(peaks),
        cofactors=(),
        warnings=genome.warnings,
        genomic_heritability=heritability,
        null_h2=null_h2,
    )


def rotated_codes(
    genome: KinshipGenome, frame: Frame, chromosome: Chromosome, step: float
) -> Iterator[tuple[Segment, Floats]]:
    for segment in segments(genome.plain, [chromosome], step):
        yield segment, frame.rotated(frame.codes(chromosome, segment.positions, segment.prior))


def curve_pieces(genome: KinshipGenome, frame: Frame, chromosome: Chromosome, step: float) -> Iterator[Curve]:
    groups = genome.plain.groups(chromosome)
    for segment, codes in rotated_codes(genome, frame, chromosome, step):
        names, effects = groups.reported(frame.null.effects(codes))
        yield Curve(chromosome.name, segment.positions, segment.markers, frame.null.lrt(codes), names, effects)
