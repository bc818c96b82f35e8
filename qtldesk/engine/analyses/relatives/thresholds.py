"""A threshold for outbred families, from traits simulated without a QTL. Permuting would undo their resemblance."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.analyses.relatives.scan import chosen_chromosomes
from qtldesk.engine.analyses.thresholds.result import PermutationResult, PermutationSettings, Region
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.ranks import normal_scores
from qtldesk.engine.core.run import Progress, Run, held_at
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.maps import scan_positions
from qtldesk.engine.models.relatives.models import bound_to
from qtldesk.engine.models.relatives.random_model import RandomModel, Sharing

# The whole genome's sharing, of positions by pairs, is held in memory. This many cells take 800 MB.
_MOST_CELLS = 100_000_000
# The result so far is shown after each batch of traits.
_LARGEST_BATCH = 50


def run_outbred_thresholds(
    study: Study,
    settings: PermutationSettings,
    threads: int | None,
    earlier: PermutationResult | None,
    *,
    background: Floats | None = None,
) -> Run[PermutationResult]:
    """Yields the result so far, and goes on from `earlier`. It works on one thread, whatever `threads` allows.

    `background` gives the variances without a QTL where they are known, as in a design. Otherwise they are estimated.
    """
    yield Progress(0, "Preparing the simulations")
    statistic = bound_to(study, settings.scan.model)
    model = statistic.model
    chromosomes = chosen_chromosomes(study, settings.scan)
    genome = yield from _genome_sharing(model, chromosomes, settings.scan.step)
    theta = background_variances(model) if background is None else background
    # With loci beyond, a trait is fitted at every position, which is enough for one batch.
    batch = 1 if genome.beyond else min(model.block, _LARGEST_BATCH)

    maxima = earlier.maxima[: settings.count] if earlier else np.empty(0)
    while (done := len(maxima)) < settings.count:
        y = null_traits(model, theta, settings.seed, done, min(done + batch, settings.count))
        message = f"Simulations: {done:,} of {settings.count:,}"
        highest = yield from held_at(statistic.highest(genome, y), done / settings.count, message)
        maxima = np.append(maxima, highest / LRT_PER_LOD)
        yield Progress(len(maxima) / settings.count, message, _result(settings, chromosomes, maxima))
    return _result(settings, chromosomes, maxima)


def _genome_sharing(model: RandomModel, chromosomes: list[Chromosome], step: float) -> Run[Sharing]:
    grids = [scan_positions(chromosome.positions, step)[0] for chromosome in chromosomes]
    if sum(map(len, grids)) * len(model.pairs) > _MOST_CELLS:
        raise InputError("These families have too many pairs to simulate at so many positions. Use a larger step.")
    parts = []
    for chromosome, grid in zip(chromosomes, grids, strict=True):
        part = yield from model.sharing(chromosome, grid)
        parts.append(part)
    return Sharing.joined(parts)


def background_variances(model: RandomModel) -> Floats:
    """Those of the trait's normal scores, since that is the scale on which `null_traits` draws."""
    return model.null_of(normal_scores(model.y)[None]).theta[0]


def null_traits(model: RandomModel, theta: Floats, seed: int, start: int, stop: int) -> Floats:
    """(sets, sample): traits with these background variances and no QTL. Each has a random stream of its own.

    They take the real trait's values, rank for rank, since a long tail makes false peaks that normal traits would not.
    """
    n = len(model.y)
    y = np.stack([np.random.default_rng([seed, k]).standard_normal(n) for k in range(start, stop)])
    # If V = L L', then L times independent normal values has the covariance V.
    for size, stack in zip(model.sizes, model.stacks([]), strict=True):
        shared = np.einsum("k,kijbf->fij", theta[:-1], np.array(stack.matrices))
        root = np.linalg.cholesky(shared + theta[-1] * np.eye(len(size.members)))
        y[:, size.members] = np.einsum("fij,sjf->sif", root, y[:, size.members])
    ranks = y.argsort(axis=1).argsort(axis=1)
    shaped: Floats = np.sort(model.y)[ranks]
    # Like the real trait, they are residuals from the covariates, for which X'X = n I.
    return shaped - shaped @ model.x @ model.x.T / n


def _result(settings: PermutationSettings, chromosomes: list[Chromosome], maxima: Floats) -> PermutationResult:
    region = Region("genome", tuple(chromosome.name for chromosome in chromosomes), 1.0, maxima)
    method = (
        "Relatives cannot be permuted, so traits were simulated with the estimated background variances and no QTL, on "
        f"the real genotypes, with seed {settings.seed}. They were given the real trait's values, rank for rank."
    )
    return PermutationResult(replace(settings, count=len(maxima)), (region,), (method,))
