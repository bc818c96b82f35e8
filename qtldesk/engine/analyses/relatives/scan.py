"""A scan of outbred families, and its threshold from simulation under the null hypothesis."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.analyses.relatives.linked import family_peaks
from qtldesk.engine.analyses.scan.peaks import RULE_OF_THUMB, highest_first
from qtldesk.engine.analyses.scan.result import Curve, ScanResult
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.thresholds.result import PermutationResult, PermutationSettings, Region
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.prose import counted
from qtldesk.engine.core.ranks import normal_scores
from qtldesk.engine.core.run import Progress, Run, held_at
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.maps import require_grid, scan_positions
from qtldesk.engine.models.relatives.likelihood import inverted, times
from qtldesk.engine.models.relatives.random_model import RandomModel, Sharing

#: What a curve holds beside its LRT.
ALONG = ("qtl_h2", "information")
#: A simulated trait is fitted at this many positions: those where its score statistic is highest.
CANDIDATES = 5
_PIECE = 25
_MOST_CELLS = 100_000_000


def _chosen(study: Study, settings: ScanSettings) -> list[Chromosome]:
    wanted = study.chromosomes if settings.chromosomes is None else set(map(study.chromosome, settings.chromosomes))
    require_grid([chromosome.positions for chromosome in wanted], settings.step)
    return [chromosome for chromosome in study.chromosomes if chromosome in wanted]


def curve_of(
    model: RandomModel, chromosome: Chromosome, settings: ScanSettings, done: float = 0, share: float = 1
) -> Run[Curve]:
    """Yields its pieces, with the progress going from `done` by `share`."""
    positions, index = scan_positions(chromosome.positions, settings.step)
    markers, message = (
        tuple(chromosome.markers[k] if k >= 0 else None for k in index.tolist()),
        f"Scanning chromosome {chromosome.name}",
    )
    sharing, null, pieces, unsettled = (yield from model.sharing(chromosome, positions)), model.null(), [], 0
    for start in range(0, len(positions), size := min(model.block, _PIECE)):
        part = sharing[start : start + size]
        if model.by_regression:
            lrt, h2 = (values[:, 0] for values in model.sib_regression(part.here, model.y[None]))
        else:
            lrt, h2, failed = model.statistic(part, (null.theta, null.loglik))
            unsettled += failed
        along = np.column_stack([h2 * model.unexplained, model.information(part.here)])
        pieces.append(Curve(chromosome.name, part.positions, markers[start : start + size], lrt, ALONG, along))
        yield Progress(done + share * min((start + size) / len(positions), 1), message, pieces[-1])
    if unsettled:
        model.warnings.append(
            f"The fit did not converge at {counted(unsettled, 'position')} of chromosome {chromosome.name}."
        )
    return Curve.join(pieces)


def run_outbred_scan(study: Study, settings: ScanSettings) -> Run[ScanResult]:
    yield Progress(0, "Preparing the families")
    model, chromosomes, curves = RandomModel(study, settings.model), _chosen(study, settings), []
    for number, chromosome in enumerate(chromosomes):
        curves.append(
            (yield from curve_of(model, chromosome, settings, number / len(chromosomes), 1 / len(chromosomes)))
        )
    peaks = []
    for curve in curves:
        yield Progress(1, "Finding the peaks")
        peaks += family_peaks(model, curve, RULE_OF_THUMB)
    warnings = tuple(dict.fromkeys(model.warnings))
    return ScanResult(settings, len(model.y), tuple(curves), highest_first(peaks), (), warnings)


def null_traits(model: RandomModel, theta: Floats, seed: int, start: int, stop: int) -> Floats:
    """(sets, sample): traits with these background variances and no QTL. Each has a random stream of its own.

    They take the real trait's values, rank for rank, since a long tail makes false peaks that normal traits would not.
    """
    y = np.stack([np.random.default_rng([seed, k]).standard_normal(len(model.y)) for k in range(start, stop)])
    for size, stack in zip(model.sizes, model.stacks([]), strict=True):
        covariance = np.einsum("k,kijbf->fij", theta[:-1], np.array(stack.matrices))
        root = np.linalg.cholesky(covariance + theta[-1] * np.eye(len(size.members)))
        y[:, size.members] = np.einsum("fij,sjf->sif", root, y[:, size.members])
    shaped: Floats = np.sort(model.y)[y.argsort(axis=1).argsort(axis=1)]
    return shaped - shaped @ model.x @ model.x.T / len(model.y)


def _highest(model: RandomModel, genome: Sharing, y: Floats) -> Run[Floats]:
    if model.by_regression:
        return model.sib_regression(genome.here, y)[0].max(axis=0)
    null, (first, second) = model.null(y), model.pairs.T
    chosen = np.tile(np.arange(len(genome.here)), (len(y), 1))
    if not genome.beyond and len(genome.here) > CANDIDATES:
        scores, weights = np.zeros((2, len(y), len(first) + 2))
        for size, stack in zip(model.sizes, model.stacks([], y), strict=True):
            inverse = inverted(stack, null.theta)[0]
            u, own = (
                times(inverse, stack.y - np.einsum("cif,bc->ibf", stack.x, null.beta)),
                np.einsum("iibf->ibf", inverse),
            )
            scores[:, size.pairs] = np.moveaxis(u[:, None] * u - inverse, 2, 0)
            weights[:, size.pairs] = np.moveaxis(own[:, None] * own + inverse**2, 2, 0)
        excess = (genome.here - model.relatives.expected) * np.where(first == second, 0.5, 1)
        z = scores[:, :-2] @ excess.T / np.sqrt(weights[:, :-2] @ excess.T**2 + 1e-9)
        chosen = np.argsort(-z, axis=1, kind="stable")[:, :CANDIDATES]
    sets, places, lrt = np.repeat(np.arange(len(y)), chosen.shape[1]), chosen.ravel(), []
    for start in range(0, len(sets), model.block):
        yield Progress(0, "")
        who, where = sets[start : start + model.block], places[start : start + model.block]
        lrt.append(model.statistic(genome[where], (null.theta[who], null.loglik[who]), y[who])[0])
    return np.concatenate(lrt).reshape(chosen.shape).max(axis=1)


def run_outbred_thresholds(
    study: Study, settings: PermutationSettings, threads: int | None, earlier: PermutationResult | None
) -> Run[PermutationResult]:
    """Yields the result so far, and goes on from `earlier`."""
    yield Progress(0, "Preparing the simulations")
    model, chromosomes, parts = RandomModel(study, settings.scan.model), _chosen(study, settings.scan), []
    grids = [scan_positions(c.positions, settings.scan.step)[0] for c in chromosomes]
    if sum(map(len, grids)) * len(model.pairs) > _MOST_CELLS:
        raise InputError("These families have too many pairs to simulate at so many positions. Use a larger step.")
    for chromosome, grid in zip(chromosomes, grids, strict=True):
        parts.append((yield from model.sharing(chromosome, grid)))
    beyond = tuple(map(np.concatenate, zip(*(part.beyond for part in parts), strict=True)))
    genome = Sharing(np.concatenate(grids), np.concatenate([part.here for part in parts]), beyond)
    method = (
        "Relatives cannot be permuted, so traits were simulated with the estimated background variances and no QTL, on "
        f"the real genotypes, with seed {settings.seed}. They were given the real trait's values, rank for rank."
    )
    theta = model.null(normal_scores(model.y)[None]).theta[0]
    maxima = earlier.maxima[: settings.count] if earlier else np.empty(0)
    size = 1 if beyond else int(np.clip(model.block, 1, 50))

    def so_far() -> PermutationResult:
        region = Region("genome", tuple(c.name for c in chromosomes), 1.0, maxima)
        return PermutationResult(replace(settings, count=len(maxima)), (region,), (method,))

    while len(maxima) < settings.count:
        y = null_traits(model, theta, settings.seed, len(maxima), min(len(maxima) + size, settings.count))
        run, message = (
            _highest(model, genome, y),
            f"Simulations: {len(maxima):,} of {settings.count:,}",
        )
        maxima = np.append(maxima, (yield from held_at(run, len(maxima) / settings.count, message)) / LRT_PER_LOD)
        yield Progress(len(maxima) / settings.count, message, so_far())
    return so_far()
