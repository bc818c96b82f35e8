"""The joint scan: one test at every position, of all environments or traits together."""

from collections.abc import Iterator

import numpy as np

from qtldesk.engine.analyses.joint.chance import AS_RARE, chance_lod
from qtldesk.engine.analyses.joint.genome import JointGenome
from qtldesk.engine.analyses.joint.linked import joint_peaks
from qtldesk.engine.analyses.scan.peaks import RULE_OF_THUMB, highest_first
from qtldesk.engine.analyses.scan.result import Curve, ScanResult
from qtldesk.engine.analyses.scan.scan import scanned_chromosomes
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.models.joint.likelihood import JointLikelihood
from qtldesk.engine.models.least_squares import solved

# Positions times values in one piece of the curve.
_PIECE_NUMBERS = 500_000


def run_joint_scan(study: Study, settings: ScanSettings) -> Run[ScanResult]:
    """Yields each `Curve` piece as it is ready."""
    yield Progress(0, "Gathering the values")
    genome = JointGenome(study, settings.model)
    chromosomes = scanned_chromosomes(genome.lines, settings)
    curves = []
    for done, chromosome in enumerate(chromosomes):
        message = f"Scanning chromosome {chromosome.name} ({done + 1} of {len(chromosomes)})"
        pieces = []
        for piece in curve_pieces(genome, chromosome, settings.step):
            pieces.append(piece)
            yield Progress(done / len(chromosomes), message, piece)
        curves.append(Curve.join(pieces))

    peaks = []
    for chromosome, curve in zip(chromosomes, curves, strict=True):
        yield Progress(1, "Telling linked peaks apart")
        peaks += joint_peaks(genome, curve, usual_bar(genome, chromosome))
    return ScanResult(
        settings=settings,
        n=len(genome.lines.sample.rows),
        curves=tuple(curves),
        peaks=highest_first(peaks),
        cofactors=(),
        warnings=genome.warnings,
        rule_of_thumb=round(usual_bar(genome, chromosomes[0]), 1),
    )


def usual_bar(genome: JointGenome, chromosome: Chromosome) -> float:
    """What a peak must reach to be worth noting, until there is a threshold."""
    effects = len(genome.groups(chromosome).effects)
    return max(chance_lod(genome.likelihood(chromosome), effects, AS_RARE), RULE_OF_THUMB)


def curve_pieces(genome: JointGenome, chromosome: Chromosome, step: float) -> Iterator[Curve]:
    likelihood = genome.likelihood(chromosome)
    positions, index = genome.lines.grid(chromosome, step)
    markers = tuple(chromosome.markers[k] if k >= 0 else None for k in index.tolist())
    size = max(1, _PIECE_NUMBERS // likelihood.y.size)
    for start in range(0, len(positions), size):
        part = slice(start, start + size)
        codes = genome.codes(chromosome, positions[part])
        joint, converged, coefficients = likelihood.full(codes)
        further = []
        if genome.model.parts:
            common, also_converged = likelihood.lrt(codes, common=True)
            converged &= also_converged
            further = [np.minimum(common, joint), np.maximum(joint - common, 0)]
        if not converged.all():
            genome.warn(
                f"The fit did not converge at some positions of chromosome {chromosome.name}, so the LOD there cannot "
                f"be trusted. Too few lines have all of their values. {genome.values.remedy}".strip()
            )
        parts = {one.key: lrt for one, lrt in zip(genome.model.parts, further, strict=True)}
        names, effects = _effects(genome, chromosome, likelihood, codes, coefficients)
        yield Curve(chromosome.name, positions[part], markers[part], joint, names, effects, parts)


def _effects(
    genome: JointGenome, chromosome: Chromosome, likelihood: JointLikelihood, codes: Floats, coefficients: Floats
) -> tuple[tuple[str, ...], Floats]:
    """The average over the environments; or each trait's own, in its standard deviations, since they share an axis."""
    groups = genome.groups(chromosome)
    overlap = codes @ likelihood.orthonormal(codes).transpose(0, 2, 1)
    gram = overlap @ overlap.transpose(0, 2, 1)
    products = overlap @ coefficients
    if genome.model.has_one_unit:
        names, effects = groups.reported(solved(gram, products.mean(axis=2), likelihood.lines))
        return tuple(f"average {name}" for name in names), effects * genome.scales[0]
    each = [groups.reported(solved(gram, own, likelihood.lines)) for own in products.transpose(2, 0, 1)]
    titles = (f"{name} of {trait}, in SDs" for trait in genome.values.names for name in each[0][0])
    return tuple(titles), np.hstack([effects for _, effects in each])
