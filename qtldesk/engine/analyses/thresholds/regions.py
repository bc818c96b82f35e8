"""Which chromosomes share a threshold, and which individuals may swap their traits for it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.thresholds.shuffles import Shuffler, selectively_typed
from qtldesk.engine.core.arrays import Ints
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.segregation import Segregation

_MOST_X_REPEATS = 50
# A smaller family cannot show that it was typed selectively.
_LEAST_TO_JUDGE = 10


@dataclass(frozen=True, eq=False)
class RegionPlan:
    name: str
    chromosomes: list[Chromosome]
    #: Of the genome's error rate.
    share: float
    shuffler: Shuffler
    #: Permutations for each one of the first region. A short region needs more, since its level is smaller.
    repeats: int = 1

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(chromosome.name for chromosome in self.chromosomes)


def plan_regions(
    genome: GenomeModel, chromosomes: list[Chromosome], seed: int, *, as_typed: bool
) -> tuple[list[RegionPlan], list[str]]:
    """The genome, or the autosomes and X; and sentences on how they are permuted.

    `as_typed` keeps selective genotyping in the permuted data.
    """
    rows = genome.sample.rows
    sentences: list[str] = []
    if genome.study.can(Capability.LINES):
        strata = _by_family(genome, sentences)
    elif as_typed:
        strata = _by_typing(genome, sentences)
    else:
        strata = np.zeros(len(rows), dtype=np.intp)

    autosomes = [chromosome for chromosome in chromosomes if not chromosome.is_x]
    x = [chromosome for chromosome in chromosomes if chromosome.is_x]
    within_groups = _by_interacting_group(genome, sentences)
    if not x:
        return [RegionPlan("genome", chromosomes, 1.0, Shuffler(seed, 0, rows, within_groups(strata)))], sentences

    split = genome.split(x[0])
    x_groups = genome.groups(x[0]) if split is None else split.additive
    x_strata = within_groups(strata + max(2, strata.max() + 1) * _by_x_group(genome, x_groups, sentences))
    # An interacting covariate's three curves never all have the same degrees of freedom on X.
    is_alike = split is None and all(len(x_groups.effects) == len(genome.groups(one).effects) for one in autosomes)
    if not autosomes or is_alike:
        return [RegionPlan("genome", chromosomes, 1.0, Shuffler(seed, 0, rows, x_strata))], sentences

    # Broman et al. (2006): X gets its share of the error, and so needs more permutations for the same precision.
    repeats = int(np.clip(round(_length(autosomes) / _length(x)), 1, _MOST_X_REPEATS))
    share = max(_length(x) / (_length(autosomes) + _length(x)), 1 / (1 + _MOST_X_REPEATS))
    sentences.append(
        f"X has its own threshold, since its degrees of freedom differ, from {repeats} times as many permutations. "
        "X and the autosomes share the error rate in proportion to their lengths."
    )
    regions = [
        RegionPlan("autosomes", autosomes, 1 - share, Shuffler(seed, 0, rows, within_groups(strata))),
        RegionPlan("X", x, share, Shuffler(seed, 1, rows, x_strata), repeats),
    ]
    return regions, sentences


def _length(chromosomes: list[Chromosome]) -> float:
    """In cM. A chromosome with one marker counts as 1."""
    return sum(max(float(np.ptp(chromosome.positions)), 1.0) for chromosome in chromosomes)


def _by_interacting_group(genome: GenomeModel, sentences: list[str]) -> Callable[[Ints], Ints]:
    """What divides any strata further by an interacting category."""
    interacting = genome.interacting
    if interacting is None or not interacting.levels:
        return lambda strata: strata
    sentences.append(
        f"The permutations were made within each group of {interacting.name}, so each kept its mean and variance."
    )
    group = interacting.values[genome.sample.rows].astype(np.intp)
    return lambda strata: strata * len(interacting.levels) + group


def _by_typing(genome: GenomeModel, sentences: list[str]) -> Ints:
    rows = genome.sample.rows
    full = selectively_typed(genome.study, rows, genome.sample.y[rows])
    if full is None:
        return np.zeros(len(rows), dtype=np.intp)
    sentences.append(
        f"Genotyping was selective, so the permutations were stratified: the {full.sum():,} individuals typed "
        f"at most markers were shuffled apart from the other {(~full).sum():,}."
    )
    return full.astype(np.intp)


def _by_family(genome: GenomeModel, sentences: list[str]) -> Ints:
    """Each family is one stratum, or two if it was typed selectively."""
    sample = genome.sample
    strata = np.zeros(len(sample.y), dtype=np.intp)
    selective = 0
    for number, family in enumerate(genome.study.population.crosses(sample.rows)):
        strata[family.rows] = 2 * number
        if len(family.rows) < _LEAST_TO_JUDGE:
            continue
        full = selectively_typed(genome.study, family.rows, sample.y[family.rows])
        if full is not None:
            strata[family.rows] += full
            selective += 1
    sentence = "The permutations were made within each family."
    if selective:
        sentence += f" In {selective}, genotyping was selective, so those typed at most markers were shuffled apart."
    sentences.append(sentence)
    return strata[sample.rows]


def _by_x_group(genome: GenomeModel, groups: Segregation, sentences: list[str]) -> Ints:
    """0 stands for an unknown sex or direction."""
    number_of = np.zeros(len(genome.study.individuals), dtype=np.intp)
    for number, family in enumerate(groups.families, 1):
        number_of[family.rows] = number
    numbers = number_of[genome.sample.rows]
    if len(set(numbers)) > 1 and (genome.interacting is None or len(groups.mean_slices()) > 1):
        sentences.append("For the X chromosome, the permutations were stratified by sex and direction of cross.")
    return numbers
