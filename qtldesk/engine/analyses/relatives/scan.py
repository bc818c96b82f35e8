"""A scan of outbred families."""

import numpy as np

from qtldesk.engine.analyses.relatives.linked import family_peaks
from qtldesk.engine.analyses.scan.peaks import RULE_OF_THUMB, highest_first
from qtldesk.engine.analyses.scan.result import Curve, ScanResult
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.core.prose import counted
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.maps import require_grid, scan_positions
from qtldesk.engine.models.relatives.models import bound_to
from qtldesk.engine.models.relatives.statistic import SharingStatistic

#: What a curve holds beside its LRT.
ALONG = ("qtl_h2", "information")

# At most this many positions are fitted before they are shown, so that the curve is seen to grow.
_PIECE = 25


def run_outbred_scan(study: Study, settings: ScanSettings) -> Run[ScanResult]:
    yield Progress(0, "Preparing the families")
    statistic = bound_to(study, settings.model)
    chromosomes = chosen_chromosomes(study, settings)
    share = 1 / len(chromosomes)
    curves = []
    peaks = []
    for number, chromosome in enumerate(chromosomes):
        curve = yield from curve_of(statistic, chromosome, settings.step, done=number * share, share=share)
        curves.append(curve)
        # At once, while the model still has this chromosome's sharing.
        peaks += family_peaks(statistic, curve, RULE_OF_THUMB)
    return ScanResult(
        settings=settings,
        n=len(statistic.model.y),
        curves=tuple(curves),
        peaks=highest_first(peaks),
        cofactors=(),
        warnings=tuple(dict.fromkeys(statistic.model.warnings)),
    )


def chosen_chromosomes(study: Study, settings: ScanSettings) -> list[Chromosome]:
    """In the study's order."""
    chosen = list(study.chromosomes)
    if settings.chromosomes is not None:
        wanted = {study.chromosome(name) for name in settings.chromosomes}
        chosen = [chromosome for chromosome in chosen if chromosome in wanted]
    require_grid([chromosome.positions for chromosome in chosen], settings.step)
    return chosen


def curve_of(
    statistic: SharingStatistic, chromosome: Chromosome, step: float, done: float = 0, share: float = 1
) -> Run[Curve]:
    """Yields its pieces, with the progress going from `done` by `share`."""
    model = statistic.model
    positions, index = scan_positions(chromosome.positions, step)
    markers = tuple(chromosome.markers[k] if k >= 0 else None for k in index.tolist())
    sharing = yield from model.sharing(chromosome, positions)
    pieces = []
    unconverged = 0
    stop = 0
    for part in sharing.in_blocks(min(model.block, _PIECE)):
        start = stop
        stop += len(part.positions)
        evidence = statistic.evidence(part)
        unconverged += evidence.unconverged
        along = np.column_stack([evidence.qtl_share * model.unexplained, model.information(part.here)])
        pieces.append(Curve(chromosome.name, part.positions, markers[start:stop], evidence.lrt, ALONG, along))
        progress = min(done + share * stop / len(positions), 1)
        yield Progress(progress, f"Scanning chromosome {chromosome.name}", pieces[-1])
    if unconverged:
        model.warnings.append(
            f"The fit did not converge at {counted(unconverged, 'position')} of chromosome {chromosome.name}."
        )
    return Curve.join(pieces)
