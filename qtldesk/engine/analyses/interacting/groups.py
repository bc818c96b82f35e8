"""One QTL's genotypes within the groups of an interacting covariate, for its plot and its sentence."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.lod import Z_95
from qtldesk.engine.core.meaning import Role
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.segregation import Family, Segregation

# A sentence on more groups would be a table.
_MOST_IN_A_SENTENCE = 4


def groups_to_show(genome: GenomeModel, chromosome: Chromosome) -> Segregation:
    """The chromosome's own groups. Those of a number become a low and a high half, each with its average D."""
    groups = genome.groups(chromosome)
    interacting = genome.interacting
    if interacting is None or interacting.levels:
        return groups
    known = interacting.values[genome.sample.rows]
    cut = min(np.median(known), known[known < known.max()].max())

    def half_of(family: Family) -> tuple[str, int, bool]:
        return family.name, id(family.cross), bool(interacting.values[family.rows[0]] > cut)

    halves = []
    for (name, _, is_high), run in groupby(groups.families, half_of):
        families = list(run)
        half = f"{'high' if is_high else 'low'} {interacting.name}"
        sizes = [len(family.rows) for family in families]
        design = np.average([family.design for family in families], axis=0, weights=sizes)
        rows = np.concatenate([family.rows for family in families])
        halves.append(Family(f"{name}, {half}" if name else half, families[0].cross, rows, design))
    return replace(groups, families=tuple(halves))


def sentence_by_group(genome: GenomeModel, groups: Segregation, result: FitResult) -> str:
    """The highest genotype against the lowest, in each of the `groups_to_show`."""
    model = genome.settings
    explains = f"This position explains {result.r2:.1%} of the variance in {model.trait}."
    names = list(dict.fromkeys(family.name for family in groups.families))
    if len(names) > _MOST_IN_A_SENTENCE or not genome.study.can(Capability.ONE_CROSS):
        return explains
    effects = [k for k, one in enumerate(result.parameters) if one.meaning and one.meaning.role is Role.EFFECT]
    mean_named = {one.mean.name: one.mean.estimate for one in result.qtl[0].classes}
    sentences = []
    for name in names:
        family = next(family for family in groups.families if family.name == name)
        population = genome.study.population
        means = [mean_named[population.class_name(genotype, name)] for genotype in family.cross.genotypes]
        known = sorted((mean, g) for g, mean in enumerate(means) if mean is not None)
        if len(known) < 2:
            continue
        (lowest, low), (highest, high) = known[0], known[-1]
        if not _is_within_error(result, effects, family.design[high] - family.design[low]):
            spelled = [population.spelled(family.cross.genotypes[g]) for g in (high, low)]
            sentences.append(f"In group {name}, {model.comparison(spelled[0], spelled[1], (highest, lowest))}.")
        else:
            sentences.append(f"In group {name}, the genotypes do not differ clearly.")
    if model.outcome(genome.study) != model.trait:
        sentences.append(f"That is {model.outcome(genome.study)}.")
    return " ".join([*sentences, explains])


def _is_within_error(result: FitResult, effects: list[int], row: Floats) -> bool:
    """Whether this contrast's 95% interval holds zero. It has none where the log odds are infinite."""
    used = np.array(effects)[row != 0]
    weights = row[row != 0]
    value = weights @ np.array([result.parameters[k].estimate for k in used], dtype=float)
    variance = weights @ result.covariance[np.ix_(used, used)] @ weights
    return bool(value**2 <= Z_95**2 * variance)
