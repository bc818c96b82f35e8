"""An advanced intercross of unequal families, bred gamete by gamete, and traits that run in those families."""

from dataclasses import dataclass, replace

import numpy as np

import qtldesk
from qtldesk.engine.genetics.crosses import AA, AB, BB
from qtldesk.engine.genetics.meiosis import Breeder
from tests.support import with_trait


@dataclass
class Colony:
    study: object
    family: np.ndarray
    #: By chromosome: (a locus at every cM from 0 to 100, individuals), with 1 for AA and -1 for BB.
    codes: list
    random: np.random.Generator

    def noise(self):
        return self.random.standard_normal(len(self.family))

    def family_effects(self):
        return standardised(self.random.standard_normal(self.family.max() + 1)[self.family])

    def polygenes(self, chromosomes):
        codes = np.vstack([self.codes[k] for k in chromosomes])
        return standardised(self.random.standard_normal(len(codes)) @ codes)

    def with_trait(self, values):
        return with_trait(self.study, "trait", values)


def standardised(values):
    return (values - values.mean()) / values.std()


def colony(seed=1, *, individuals=300, chromosomes=12, families=20, generation=6, spacing=5):
    random = np.random.default_rng([seed, 19])
    matings = []
    for last in [False] * (generation - 2) + [True]:
        pairs = random.permutation(4 * families)[: 2 * families].reshape(2, -1)
        family = np.sort(
            random.choice(families, individuals if last else 4 * families, p=random.dirichlet([2] * families))
        )
        matings.append(pairs[:, family])
    codes = []
    for _ in range(chromosomes):
        animals = Breeder(np.arange(101.0), 4 * families, random).f1()
        for parents in matings:
            mother, father = (tuple(strand[:, chosen] for strand in animals) for chosen in parents)
            animals = Breeder(np.arange(101.0), parents.shape[1], random).mate(mother, father)
        codes.append(1 - animals[0] - animals[1])
    study = qtldesk.simulate(f"ail{generation}", individuals=individuals, chromosomes=1, length=100.0, spacing=spacing)
    typed = [
        replace(
            study.chromosomes[0],
            name=str(k),
            markers=tuple(f"c{k}m{at}" for at in range(0, 101, spacing)),
            calls=np.array([BB, AB, AA], dtype=np.uint8)[own[::spacing] + 1],
        )
        for k, own in enumerate(codes, 1)
    ]
    return Colony(replace(study, chromosomes=tuple(typed)), family, codes, random)
