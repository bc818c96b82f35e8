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


@dataclass(frozen=True)
class Penalties:
    """In LOD. Those of interactions are None in a search without them."""

    main: float
    #: For a QTL on X, where that has a threshold of its own.
    x: float | None = None
    #: For the first interaction among a connected set of QTL, and for each further one.
    light: float | None = None
    heavy: float | None = None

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
    penalties = Penalties(*(region.threshold() for region in single.regions))
    if not epistasis:
        return penalties, single.advice

    pairs = yield from labelled(_quick_pair_test(study, settings), "Penalty for an interaction")
    heavy = pairs.threshold("interaction")
    light = pairs.threshold("full over one") - pairs.threshold("single")
    light = min(max(light, _LIGHTEST), heavy)
    inflation = penalties.main / pairs.threshold("single")
    scale = inflation if inflation > _MISLED else 1.0
    return replace(penalties, light=scale * light, heavy=scale * heavy), single.advice


def _quick_pair_test(study: Study, settings: PermutationSettings) -> Run[PairTest]:
    """By Haley-Knott regression on a coarse grid, since EM would take hours.

    It has the same null distribution, except that selective genotyping inflates its LOD and not EM's. So the
    permutations leave that out. For a binary trait its thresholds are near EM's, and higher if one outcome is rare.
    """
    length = sum(float(np.ptp(chromosome.positions)) for chromosome in study.chromosomes)
    step = max(_FINEST_STEP, length / _MOST_POSITIONS)
    scan = replace(settings.scan, model=settings.scan.model.converted(HaleyKnott), step=step)
    return run_pair_permutations(study, replace(settings, scan=scan), markers=False, as_typed=False)
