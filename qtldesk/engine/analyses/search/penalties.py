"""What the search charges for a QTL and for an interaction (Manichaikul et al. 2009), from permutations."""

from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.pairs.scan import run_pair_permutations
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.scan.peaks import as_rare
from qtldesk.engine.analyses.thresholds.permute import run_permutations
from qtldesk.engine.analyses.thresholds.result import PermutationSettings
from qtldesk.engine.core.run import Run, labelled
from qtldesk.engine.models.haley_knott import HaleyKnott

#: EM's threshold is this many times Haley-Knott's only if the trait's shape misleads EM.
_MISLED = 1.3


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
        sets: list[set[int]] = []
        usual = len(genome.groups(min(genome.study.chromosomes, key=lambda one: one.is_x)).effects) ** 2
        for interaction in model.epistasis:
            joined = set(interaction.qtl).union(*(s for s in sets if s & set(interaction.qtl)))
            sets = [*(s for s in sets if not s & joined), joined]
            first, second = (chromosomes[number - 1] for number in interaction.qtl)
            terms = len(genome.groups(first).effects) * (
                1 if first.is_x and second.is_x else len(genome.groups(second).effects)
            )
            total += as_rare(self.heavy, usual, terms)  # an interaction with X has its own number of terms
        return total - (self.heavy - self.light) * len(sets)

    def __str__(self) -> str:
        text = f"The penalty is {self.main:.2f} LOD for a QTL" + (f" ({self.x:.2f} on X)" if self.x else "")
        if self.light is None or self.heavy is None:
            return text
        return (
            f"{text}, {self.light:.2f} for the first interaction among a set of QTL and {self.heavy:.2f} for each "
            "further one"
        )


def find_penalties(
    genome: GenomeModel, settings: PermutationSettings, *, epistasis: bool
) -> Run[tuple[Penalties, str | None]]:
    """They are 5% thresholds. With them comes a sentence if the trait's shape has driven them up."""
    study = genome.study
    single = yield from labelled(run_permutations(study, settings), "Penalty for a QTL")
    penalties = Penalties(*(region.threshold() for region in single.regions))
    if epistasis:
        # EM would take hours here. Haley-Knott has the same null distribution, except that selective genotyping
        # inflates its LOD and not EM's, so the permutations leave that out.
        length = sum(float(np.ptp(chromosome.positions)) for chromosome in study.chromosomes)
        grid = replace(
            settings,
            scan=replace(settings.scan, model=settings.scan.model.converted(HaleyKnott), step=max(10.0, length / 250)),
        )
        pairs = yield from labelled(
            run_pair_permutations(study, grid, markers=False, as_typed=False), "Penalty for an interaction"
        )
        ratio = penalties.main / pairs.threshold("single")
        scale, heavy = ratio if ratio > _MISLED else 1.0, pairs.threshold("interaction")
        light = min(max(pairs.threshold("full over one") - pairs.threshold("single"), 1.0), heavy)
        penalties = replace(penalties, light=scale * light, heavy=scale * heavy)
    return penalties, single.advice
