"""An experiment as a teacher designs it, and the mystery data sets made from it."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from qtldesk.engine.core.errors import InputError, require_choice
from qtldesk.engine.core.meaning import D
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.crosses import CROSSES
from qtldesk.engine.genetics.matings import Mating
from qtldesk.engine.simulation.plan import Plan, PlannedEpistasis, PlannedQtl, PlannedTrait
from qtldesk.engine.simulation.simulate import simulate

POPULATIONS = {key: cross.title for key, cross in CROSSES.items()}
POPULATIONS |= {"diallel": "diallel of three lines", "sibships": "outbred sibships of four"}
TRAIT = "trait"
_MOST_CALLS = 200_000_000


@dataclass(frozen=True, kw_only=True)
class Experiment:
    population: str = "bc"
    individuals: int = 200
    chromosomes: int = 5
    length: float = 100.0
    spacing: float = 10.0
    #: Each chromosome's marker positions from 0, in place of the three above.
    maps: tuple[tuple[float, ...], ...] = ()
    missing: float = 0.0
    errors: float = 0.0
    #: In a diallel the three lines' alleles are worth a, 0 and -a.
    qtl: tuple[PlannedQtl, ...] = ()
    epistasis: tuple[PlannedEpistasis, ...] = ()
    #: Of all QTL together. It sets the residual variance, which without it is 1.
    heritability: float | None = 0.3
    seed: int = 1

    def __post_init__(self) -> None:
        require_choice("cross", self.population, POPULATIONS)
        if not (1 <= self.chromosomes <= 1000 and 0 <= self.length <= 10_000 and self.spacing >= 0.001):
            raise InputError(
                "A simulation takes 1 to 1,000 chromosomes of 0 to 10,000 cM, and a marker spacing above 0."
            )
        if self.individuals * self.chromosomes * (1 + self.length / self.spacing) > _MOST_CALLS:
            raise InputError(f"That would be over {_MOST_CALLS:,} calls. Use fewer individuals or markers.")

    @property
    def lengths(self) -> tuple[float, ...]:
        return tuple(positions[-1] for positions in self.maps) or (self.length,) * self.chromosomes

    @property
    def is_one_cross(self) -> bool:
        return self.population in CROSSES

    @property
    def has_dominance(self) -> bool:
        return not self.is_one_cross or D in CROSSES[self.population].effects

    def plan(self) -> Plan:
        lines = self.population == "diallel"
        qtl = tuple(replace(q, alleles=(q.a, 0, -q.a), dominance=(q.d,) * 3) if lines else q for q in self.qtl)
        trait = PlannedTrait(name=TRAIT, qtl=qtl, epistasis=self.epistasis, heritability=self.heritability, decimals=6)
        return Plan(
            cross=self.population if self.is_one_cross else "f2",
            families=tuple(Mating("f2", pair) for pair in combinations(("P1", "P2", "P3"), 2) if lines),
            sibship=4 * (self.population == "sibships"),
            individuals=self.individuals,
            lengths=self.lengths,
            spacing=self.spacing,
            maps=self.maps,
            missing=self.missing,
            errors=self.errors,
            traits=(trait,),
            seed=self.seed,
        )

    def without_qtl(self, index: int) -> "Experiment":
        kept = (e for e in self.epistasis if index not in (e.first, e.second))
        epistasis = tuple(
            replace(e, first=e.first - (e.first > index), second=e.second - (e.second > index)) for e in kept
        )
        return replace(self, qtl=self.qtl[:index] + self.qtl[index + 1 :], epistasis=epistasis)

    def tidied(self) -> "Experiment":
        """Without the QTL that are off its map, and any epistasis that its population cannot have."""
        found, lengths = self if self.is_one_cross else replace(self, epistasis=()), self.lengths
        for k, qtl in reversed(list(enumerate(self.qtl))):
            if int(qtl.chromosome) > len(lengths) or qtl.position > lengths[int(qtl.chromosome) - 1]:
                found = found.without_qtl(k)
        return found

    def with_first(self, index: int) -> "Experiment":
        """With this QTL and the first changing places."""
        order = [{0: index, index: 0}.get(k, k) for k in range(len(self.qtl))]
        epistasis = tuple(replace(e, first=order[e.first], second=order[e.second]) for e in self.epistasis)
        return replace(self, qtl=tuple(self.qtl[k] for k in order), epistasis=epistasis)

    def for_student(self, number: int) -> "Experiment":
        """The same effects at other places, in a new sample. QTL that were linked stay so, at the same distances."""
        random, lengths = np.random.default_rng([self.seed, number]), self.lengths
        qtl, free = list(self.qtl), list(range(len(lengths)))
        spans = {
            name: [q.position for q in self.qtl if q.chromosome == name] for name in {q.chromosome for q in self.qtl}
        }
        for name, own in sorted(spans.items(), key=lambda item: (min(item[1]) - max(item[1]), item[0])):
            target = int(random.choice([k for k in free if lengths[k] >= max(own) - min(own)]))
            free.remove(target)
            shift = np.floor(random.uniform(0, lengths[target] - max(own) + min(own))) - min(own)
            for k in (k for k, q in enumerate(self.qtl) if q.chromosome == name):
                place = min(round(float(qtl[k].position + shift), 6), lengths[target])
                qtl[k] = replace(qtl[k], chromosome=str(target + 1), position=place)
        return replace(self, qtl=tuple(qtl), seed=int(random.integers(2**31)))

    def truth(self) -> str:
        parts = [
            f"Q{k} on chr {q.chromosome} at {q.position:g} cM (a = {q.a:g}, d = {q.d:g})"
            for k, q in enumerate(self.qtl, 1)
        ]
        parts += [f"Q{e.first + 1} × Q{e.second + 1} (aa = {e.aa:g})" for e in self.epistasis]
        return "; ".join(parts) or "no QTL"


def study_of(experiment: Experiment) -> Study:
    return replace(simulate(experiment.plan()), description=f"Simulated data. The truth: {experiment.truth()}.")


def own_maps(study: Study) -> tuple[tuple[float, ...], ...]:
    """The autosomes' markers, for `Experiment.maps`."""
    return tuple(tuple((c.positions - c.positions[0]).tolist()) for c in study.chromosomes if not c.is_x)
