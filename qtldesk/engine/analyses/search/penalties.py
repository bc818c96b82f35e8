"""What the search charges for a QTL and for an interaction (Manichaikul et al. 2009):

    score = LOD - T_main (QTL) - T_light (connected sets of interacting QTL) - T_heavy (further interactions).

All come from 5% thresholds in permuted data. T_main is that of the scan for one QTL, and T_heavy that of the
interaction in the scan of pairs. T_light is the threshold of the full model over one QTL, less T_main.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.analyses.estimates.settings import FitSettings, Interaction
from qtldesk.engine.analyses.pairs.permute import run_pair_permutations
from qtldesk.engine.analyses.pairs.result import PairTest
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.scan.peaks import as_rare
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.thresholds.permute import run_permutations
from qtldesk.engine.analyses.thresholds.result import PermutationSettings
from qtldesk.engine.core.run import Run, labelled
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.models.haley_knott import HaleyKnott

# EM's threshold is this many times Haley-Knott's only if the trait's shape misleads EM.
_MISLED = 1.3
# In LOD. A difference of two thresholds can come out near zero by chance.
_LIGHTEST = 1.0
# The pairs are permuted on a grid no finer than this in cM, with about so many positions at most.
_FINEST_STEP = 10.0
_MOST_POSITIONS = 250
# With so many individuals of each of a trait's two values, regression has the thresholds of the model's own EM.
_MANY_OF_EACH = 100
# The model's own EM is given about so many of its tasks, each of which takes about a second for pairs.
_TASKS = 20


@dataclass(frozen=True)
class Penalties:
    """In LOD. Those of interactions are None in a search without them."""

    main: float
    #: For a QTL on X, where that has a threshold of its own.
    x: float | None = None
    #: For the first interaction among a connected set of QTL, and for each further one.
    light: float | None = None
    heavy: float | None = None
    #: How many permutations those two come from, if they are fewer than for a QTL.
    pair_permutations: int | None = None

    def of_model(self, genome: GenomeModel, model: FitSettings) -> float:
        chromosomes = [genome.study.chromosome(locus.chromosome) for locus in model.qtl]
        total = sum(self.x if chromosome.is_x and self.x else self.main for chromosome in chromosomes)
        if self.light is None or self.heavy is None:
            return total
        # The thresholds are for two autosomes. An interaction with X has its own number of terms.
        usual = first_autosome(genome.study)
        usual_terms = len(genome.groups(usual).effects) ** 2
        for interaction in model.epistasis:
            first, second = (chromosomes[number - 1] for number in interaction.qtl)
            total += as_rare(self.heavy, usual_terms, _term_count(genome, first, second))
        return total - (self.heavy - self.light) * len(_connected_sets(model.epistasis))

    def __str__(self) -> str:
        text = f"The penalty is {self.main:.2f} LOD for a QTL"
        if self.x:
            text += f" ({self.x:.2f} on X)"
        if self.light is not None and self.heavy is not None:
            text += f", {self.light:.2f} for the first interaction among a set of QTL"
            text += f" and {self.heavy:.2f} for each further one"
        return text

    def sentence(self, permutations: int, seed: int) -> str:
        fewer = f" ({self.pair_permutations:,} for interactions)" if self.pair_permutations else ""
        return f"{self}, from {permutations:,} permutations{fewer} with seed {seed}."

    def to_dict(self) -> dict[str, float | None]:
        return {"main": self.main, "x": self.x, "light": self.light, "heavy": self.heavy}


def first_autosome(study: Study) -> Chromosome:
    """Or X, if that is all there is."""
    return min(study.chromosomes, key=lambda chromosome: chromosome.is_x)


def _term_count(genome: GenomeModel, first: Chromosome, second: Chromosome) -> int:
    """Of an interaction. On X each group has one effect, which meets only the same group's at the other QTL."""
    effects = len(genome.groups(first).effects)
    if first.is_x and second.is_x:
        return effects
    return effects * len(genome.groups(second).effects)


def _connected_sets(interactions: Iterable[Interaction]) -> list[set[int]]:
    """The sets of QTL that are joined by interactions, directly or through others."""
    sets: list[set[int]] = []
    for interaction in interactions:
        touched = [members for members in sets if not members.isdisjoint(interaction.qtl)]
        sets = [members for members in sets if members not in touched]
        sets.append(set(interaction.qtl).union(*touched))
    return sets


def find_penalties(
    study: Study, settings: PermutationSettings, *, epistasis: bool
) -> Run[tuple[Penalties, str | None]]:
    """With them comes a sentence if the trait's shape has driven them up."""
    single = yield from labelled(run_permutations(study, settings), "Penalty for a QTL")
    # The regions are the genome, or the autosomes and X.
    main, *on_x = (region.threshold() for region in single.regions)
    penalties = Penalties(main, x=on_x[0] if on_x else None)
    if not epistasis:
        return penalties, single.advice

    pairs = yield from labelled(_pair_test(study, settings), "Penalty for an interaction")
    heavy = pairs.threshold("interaction")
    light = pairs.threshold("full over one") - pairs.threshold("single")
    light = min(max(light, _LIGHTEST), heavy)
    inflation = penalties.main / pairs.threshold("single")
    scale = inflation if inflation > _MISLED else 1.0
    fewer = len(pairs.maxima) if len(pairs.maxima) < settings.count else None
    return replace(penalties, light=scale * light, heavy=scale * heavy, pair_permutations=fewer), single.advice


def _pair_test(study: Study, settings: PermutationSettings) -> Run[PairTest]:
    """On a coarse grid, and by Haley-Knott regression where that has EM's null distribution, since it is far quicker.

    Selective genotyping inflates the regression's LOD and not EM's, so its permutations leave that out.
    """
    length = sum(float(np.ptp(chromosome.positions)) for chromosome in study.chromosomes)
    scan = replace(settings.scan, step=max(_FINEST_STEP, length / _MOST_POSITIONS))
    count = yield from _permutations_by_own_model(study, scan, positions=length / scan.step + len(study.chromosomes))
    if count:
        own = replace(settings, scan=scan, count=min(count, settings.count))
        return (yield from run_pair_permutations(study, own, markers=False))
    scan = replace(scan, model=scan.model.converted(HaleyKnott))
    return (yield from run_pair_permutations(study, replace(settings, scan=scan), markers=False, as_typed=False))


def _permutations_by_own_model(study: Study, scan: ScanSettings, positions: float) -> Run[int]:
    """As many as are done in reasonable time, or 0 if the regression is to stand in.

    For a trait with two values in a small sample, its thresholds are a little too low if both are common, and up to
    twice too high if one is rare.
    """
    genome = GenomeModel(study, scan.model)
    model = genome.settings
    rows = genome.sample.rows
    _, counts = np.unique(genome.sample.y[rows], return_counts=True)
    if model.assumes_normal or not model.scans_pairs or len(counts) > 2 or counts.min() >= _MANY_OF_EACH:
        return 0
    statistic_of = yield from model.statistics(weighted=genome.weights is not None)
    statistic = statistic_of(genome.groups(first_autosome(study)))
    cells = statistic.cells_per_task(covariates=len(genome.sample.covariates.meanings))
    if not cells:  # the general EM would take hours
        return 0
    hundreds = int(_TASKS * cells / (positions**2 / 2 * len(rows)) / 100)
    return 100 * max(hundreds, 1)
