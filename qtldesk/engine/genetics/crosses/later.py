"""Later generations: any number of backcrosses, then of selfings, and perhaps doubling or selfing to fixation.

Genotypes along a chromosome are not quite a Markov chain here. They are treated as one, with the exact table for each
two neighbouring loci.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.genetics.crosses import two_loci
from qtldesk.engine.genetics.crosses.backcross import GAMETE_WITH_A, GAMETE_WITH_B, GAMETE_WITH_Y
from qtldesk.engine.genetics.crosses.cross import FEMALE, MALE, Cross, XGroup
from qtldesk.engine.genetics.crosses.doubled_haploid import DOUBLED_HAPLOID
from qtldesk.engine.genetics.crosses.f2 import F2
from qtldesk.engine.genetics.crosses.scheme import Ending, Scheme
from qtldesk.engine.genetics.crosses.selfed_ril import selfed_to_fixation
from qtldesk.engine.genetics.meiosis import Breeder

_THROUGH_FEMALES = "On X, the hybrid parent of every backcross was taken to be the mother."


def later_generation(scheme: Scheme) -> Cross:
    model, joint = _model_and_table(scheme)
    start, steps = two_loci.chain(joint)
    cross = replace(
        model,
        key=scheme.label.replace(" ", "").lower(),
        title=_title(scheme),
        scheme=scheme,
        start=start,
        steps=steps,
        design=_design(model, scheme),
        breed=partial(_breed, scheme),
        parent_count=3 if scheme.backcrosses else 2,
        has_sexes=not scheme.is_selfing,
        x_groups=(),
        has_flanking_tables=scheme.backcrosses + scheme.selfings == 1 and not scheme.ending,
    )
    return _with_x(cross) if cross.has_sexes else cross


def _model_and_table(scheme: Scheme) -> tuple[Cross, Floats]:
    """The first-generation cross that has the same genotypes, and their joint probabilities at two loci."""
    recurrent = two_loci.founder(int(scheme.to_second_parent))
    plants = two_loci.f1()
    for _ in range(scheme.backcrosses):
        plants = two_loci.united(two_loci.gametes(plants), recurrent)
    for _ in range(scheme.selfings):
        plants = two_loci.selfed(plants)
    if scheme.ending:
        meiosis = two_loci.SELFING_TO_FIXATION if scheme.ending is Ending.FIXED else two_loci.ONE_MEIOSIS
        return DOUBLED_HAPLOID, two_loci.gametes(plants, meiosis)
    joint = two_loci.genotypes(plants)
    if scheme.selfings:
        return F2, joint
    if scheme.to_second_parent:
        return GAMETE_WITH_B, joint[:, 1:, 1:]
    return GAMETE_WITH_A, joint[:, :2, :2]


def measured_on(cross: Cross, progeny_selfings: int | None) -> Cross:
    """The cross as it is for a trait that is the mean of progeny selfed so often. None keeps what its name says."""
    if progeny_selfings is None or cross.scheme is None or not cross.can_be_selfed:
        return cross
    scheme = replace(cross.scheme, progeny_selfings=progeny_selfings)
    # The codes of single plants are an F2's wherever there are three genotypes.
    design = _design(F2 if len(cross.genotypes) == 3 else cross, scheme)
    return replace(cross, scheme=scheme, design=design)


def _design(model: Cross, scheme: Scheme) -> Floats:
    """Where a trait is the mean of a plant's progeny, so is each code.

    A homozygote breeds true. Of a heterozygote's progeny the share h are heterozygous, and the rest AA and BB alike.
    A backcross has one effect, the difference between its two classes, and nothing to scale.
    """
    if len(model.genotypes) < 3:
        return model.design
    h = 0.5**scheme.progeny_selfings
    progeny = np.array([[1, 0, 0], [(1 - h) / 2, h, (1 - h) / 2], [0, 0, 1]])
    return progeny @ model.design


def _with_x(cross: Cross) -> Cross:
    """An X that is handed down through females recombines in every generation, as an autosome does."""
    males = replace(cross, genotypes=GAMETE_WITH_Y.genotypes, bits=GAMETE_WITH_Y.bits)
    groups = (XGroup(FEMALE, None, cross), XGroup(MALE, None, males))
    return replace(cross, x_groups=groups, x_assumption=_THROUGH_FEMALES)


def _breed(scheme: Scheme, breeder: Breeder) -> Ints:
    recurrent = breeder.line(int(scheme.to_second_parent))
    plant = breeder.f1()
    for _ in range(scheme.backcrosses):
        plant = breeder.gamete(plant), recurrent
    for _ in range(scheme.selfings):
        plant = breeder.mate(plant, plant)
    if scheme.ending is Ending.FIXED:
        return selfed_to_fixation(breeder, plant)
    if scheme.ending is Ending.DOUBLED:
        return breeder.gamete(plant).astype(np.intp)
    first, second = plant
    return np.add(first, second, dtype=np.intp) if scheme.selfings else first.astype(np.intp)


def _title(scheme: Scheme) -> str:
    typed, *_ = scheme.label.split()
    if scheme.ending is Ending.DOUBLED:
        title = f"{typed} doubled haploids"
    elif scheme.ending is Ending.FIXED:
        title = f"{typed} inbred lines"
    elif scheme.progeny_selfings:
        title = f"{scheme.label} progeny means"
    elif not scheme.backcrosses:
        title = f"{typed} by selfing"
    else:
        title = f"{typed} {'selfed backcross' if scheme.selfings else 'backcross'}"
    return f"{title} (second parent recurrent)" if scheme.to_second_parent else title
