"""The advanced intercross: an F2 mated at random, generation after generation, in a large population.

An individual is two independent haplotypes. On an autosome of generation n, each is recombinant with probability
(1 - (1 - 2r) (1 - r)^(n - 2)) / 2 (Darvasi and Soller 1995). On X, only the mother's two copies recombine: a son has
her gamete, and a daughter also her father's X as it is.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.genetics.crosses import two_loci
from qtldesk.engine.genetics.crosses.backcross import GAMETE_WITH_Y
from qtldesk.engine.genetics.crosses.cross import FEMALE, FORWARD, MALE, RECIPROCAL, REVERSE, Cross, XGroup
from qtldesk.engine.genetics.crosses.f2 import F2
from qtldesk.engine.genetics.crosses.scheme import INTERCROSS, Scheme
from qtldesk.engine.genetics.meiosis import Breeder, Individuals

#: By the direction of the founders' cross: the share of the F1 males whose X is A's. The first is assumed if need be.
_SHARE_OF_A = {RECIPROCAL: 0.5, FORWARD: 1.0, REVERSE: 0.0}
# In cM. R/qtl2 runs this chain through its grid, and the same model gives the same numbers.
_CHAIN_STEP = 1.0
# A simulated population is bred among at least so many, so that it drifts and inbreeds little.
_LEAST_BRED = 2000


def advanced_intercross(scheme: Scheme) -> Cross:
    """Of at least three generations."""
    gametes = two_loci.gametes(two_loci.f1())
    for _ in range(scheme.intercrosses - 1):
        gametes = _next_gametes(gametes, gametes)
    autosome = replace(
        _with_table(F2, two_loci.genotypes(two_loci.united(gametes, gametes))),
        key=INTERCROSS,
        title=f"advanced intercross {scheme.label}",
        scheme=scheme,
        breed=partial(_breed, scheme.intercrosses),
    )
    on_x = [group for direction in _SHARE_OF_A for group in _x_groups(scheme, direction)]
    return replace(autosome, x_groups=tuple(sorted(on_x, key=lambda group: group.sex == MALE)))


def _with_table(model: Cross, joint: Floats) -> Cross:
    start, steps = two_loci.chain(joint)
    return replace(model, start=start, steps=steps, x_groups=(), has_flanking_tables=False, chain_step=_CHAIN_STEP)


def _x_groups(scheme: Scheme, direction: int) -> tuple[XGroup, XGroup]:
    share = _SHARE_OF_A[direction]
    maternal = two_loci.gametes(two_loci.f1())
    paternal = _raised(share * two_loci.founder(0) + (1 - share) * two_loci.founder(1))
    for _ in range(scheme.intercrosses - 1):
        fathers = maternal
        maternal = _next_gametes(maternal, paternal)
        paternal = _raised(fathers)
    females = _with_table(F2, two_loci.genotypes(two_loci.united(maternal, paternal)))
    males = _with_table(GAMETE_WITH_Y, maternal)
    return XGroup(FEMALE, direction, females), XGroup(MALE, direction, males)


def _next_gametes(maternal: Floats, paternal: Floats) -> Floats:
    """Of those who have these haplotypes: s times one of the two, and r times an allele of each.

    The alleles' frequencies do not depend on r, so the degree rises by one, where `two_loci.gametes` would double it.
    """
    crossed = np.outer(maternal[0].sum(axis=1), paternal[0].sum(axis=1))
    recombinant = ((crossed + crossed.T) / 2)[None]
    for _ in range(len(maternal) - 1):
        recombinant = _raised(recombinant)
    gametes = np.zeros((len(maternal) + 1, 2, 2))
    gametes[:-1] += (maternal + paternal) / 2
    gametes[1:] += recombinant
    return gametes


def _raised(haplotypes: Floats) -> Floats:
    """Times s + r: the same probabilities, with one more term."""
    raised = np.zeros((len(haplotypes) + 1, 2, 2))
    raised[:-1] += haplotypes
    raised[1:] += haplotypes
    return raised


def _breed(intercrosses: int, breeder: Breeder) -> Ints:
    colony = breeder.of_at_least(_LEAST_BRED)
    animals: Individuals = colony.f1()
    for _ in range(intercrosses):
        animals = colony.mate(colony.shuffled(animals), colony.shuffled(animals))
    first, second = animals
    return np.add(first, second, dtype=np.intp)[:, : breeder.count]
