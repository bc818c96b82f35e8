"""An experiment as a teacher designs it, and the mystery data sets made from it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.analyses.classroom.populations import PopulationDesign, population_design
from qtldesk.engine.analyses.estimates.settings import Locus
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted, significant
from qtldesk.engine.data.study import Study
from qtldesk.engine.simulation.plan import Plan, PlannedEpistasis, PlannedQtl, PlannedTrait
from qtldesk.engine.simulation.simulate import simulate, simulator_for

TRAIT = "trait"
_MOST_CHROMOSOMES = 1000
_LONGEST_CM = 10_000
_CLOSEST_CM = 0.001
_MOST_CALLS = 200_000_000
# Far beyond any trait's units, and far below where a variance would overflow.
_LARGEST_EFFECT = 1e12
# Trait values and moved positions are rounded, so that a file written from them says all there is.
_DECIMALS = 6
_NOISE_DIGITS = 4


@dataclass(frozen=True, kw_only=True)
class Experiment:
    #: A name that `population_design` takes.
    population: str = "bc"
    individuals: int = 200
    chromosomes: int = 5
    #: In cM: of each chromosome, and between its markers.
    length: float = 100.0
    spacing: float = 10.0
    #: Each chromosome's marker positions from 0, in place of the three above.
    maps: tuple[tuple[float, ...], ...] = ()
    #: The shares of calls that are missing and wrong.
    missing: float = 0.0
    errors: float = 0.0
    qtl: tuple[PlannedQtl, ...] = ()
    epistasis: tuple[PlannedEpistasis, ...] = ()
    #: Of all QTL together. It sets the residual variance, if they have any effect.
    heritability: float | None = 0.3
    #: It counts only where the heritability does not set it.
    residual_sd: float = 1.0
    seed: int = 1

    def __post_init__(self) -> None:
        population_design(self.population)  # it refuses an unknown name
        has_genome = 1 <= self.chromosomes <= _MOST_CHROMOSOMES and 0 <= self.length <= _LONGEST_CM
        if not (has_genome and self.spacing >= _CLOSEST_CM):
            raise InputError(
                f"A simulation takes 1 to {_MOST_CHROMOSOMES:,} chromosomes of 0 to {_LONGEST_CM:,} cM, "
                "and a marker spacing above 0."
            )
        if not 0 < self.residual_sd <= _LARGEST_EFFECT:
            raise InputError(
                f"The residual SD must be above 0 and at most {_LARGEST_EFFECT:g}, not {self.residual_sd:g}."
            )
        if max(self.lengths) > _LONGEST_CM:
            raise InputError(f"A simulated chromosome can be at most {_LONGEST_CM:,} cM long.")
        markers = sum(map(len, self.maps)) or self.chromosomes * (1 + self.length / self.spacing)
        if self.individuals * markers > _MOST_CALLS:
            raise InputError(f"That would be over {_MOST_CALLS:,} calls. Use fewer individuals or markers.")

    @property
    def design(self) -> PopulationDesign:
        return population_design(self.population)

    @property
    def lengths(self) -> tuple[float, ...]:
        """Of each chromosome, in cM."""
        if self.maps:
            return tuple(positions[-1] for positions in self.maps)
        return (self.length,) * self.chromosomes

    @property
    def has_effects(self) -> bool:
        """Whether any gene affects the trait."""
        return any(qtl.a or qtl.d for qtl in self.qtl) or any(pair.aa for pair in self.epistasis)

    @property
    def sample_size(self) -> int:
        """The individuals that are measured. Outbred families are whole."""
        family = self.design.family_size
        return family * max(self.individuals // family, 1)

    @property
    def explained(self) -> float:
        """The QTL's share of the variance, whether the heritability or the residual SD was stated."""
        plan = self.plan()
        genetic = max(simulator_for(plan).genetic_variance(plan.traits[0]), 0.0)
        return genetic / (genetic + self._noise() ** 2)

    def partners_of(self, index: int) -> list[int]:
        """The places of the QTL with which this one interacts."""
        pairs = [{pair.first, pair.second} for pair in self.epistasis if pair.aa]
        return sorted({other for pair in pairs if index in pair for other in pair - {index}})

    def seen_on(self, chromosome: str) -> list[int]:
        """The places of its QTL that can move a scan for one QTL.

        An interaction with another chromosome averages out, if both alleles are equally common. One within the
        chromosome shows as dominance, if the population has any.
        """
        own = [k for k, qtl in enumerate(self.qtl) if qtl.chromosome == chromosome]

        def is_seen(k: int) -> bool:
            if self.partners_of(k) and not self.design.is_balanced:
                return True
            has_linked_partner = any(partner in own for partner in self.partners_of(k))
            return bool(self.qtl[k].a or self.qtl[k].d or (has_linked_partner and self.design.has_dominance))

        return [k for k in own if is_seen(k)]

    def require_possible(self, qtl: PlannedQtl) -> None:
        """Refuse a QTL that this map or this population cannot have."""
        number = int(qtl.chromosome)
        if not 1 <= number <= len(self.lengths):
            raise InputError(f"There is no chromosome {number}: the design has {len(self.lengths)}.")
        length = self.lengths[number - 1]
        if not 0 <= qtl.position <= length:
            raise InputError(f"{qtl.position:g} cM is off chromosome {number}, which runs from 0 to {length:g} cM.")
        self.design.require_effects(qtl)

    def plan(self) -> Plan:
        trait = PlannedTrait(
            name=TRAIT,
            qtl=tuple(self.design.planned_qtl(qtl) for qtl in self.qtl),
            epistasis=self.epistasis,
            heritability=self.heritability,
            residual_sd=self.residual_sd,
            decimals=_DECIMALS,
        )
        return replace(
            self.design.breeding,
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
        return self._with_only([k for k in range(len(self.qtl)) if k != index])

    def tidied(self) -> "Experiment":
        """Without the QTL that are off its map, and any dominance or epistasis that its population cannot have."""
        tidy = self._with_only([k for k, qtl in enumerate(self.qtl) if self._is_on_map(qtl)])
        if not self.design.has_dominance:
            tidy = replace(tidy, qtl=tuple(replace(qtl, d=0.0) for qtl in tidy.qtl))
        return tidy if self.design.has_epistasis else replace(tidy, epistasis=())

    def with_noise_held(self) -> "Experiment":
        """With the residual SD that its heritability gives, so that a larger effect then explains more."""
        if self.heritability is None or not self.has_effects:
            return self
        return replace(self, heritability=None, residual_sd=float(significant(self._noise(), _NOISE_DIGITS)))

    def silenced(self, places: Sequence[int]) -> "Experiment":
        """These QTL lose their effects. They stay on the map, so a seed gives the same genotypes and the same noise."""
        qtl = tuple(replace(one, a=0.0, d=0.0) if k in places else one for k, one in enumerate(self.qtl))
        epistasis = tuple(pair for pair in self.epistasis if pair.first not in places and pair.second not in places)
        return replace(self, qtl=qtl, epistasis=epistasis, heritability=None, residual_sd=self._noise())

    def _noise(self) -> float:
        """The residual SD that is simulated."""
        plan = self.plan()
        return simulator_for(plan).residual_sd(plan.traits[0])

    def _is_on_map(self, qtl: PlannedQtl) -> bool:
        number = int(qtl.chromosome)
        return number <= len(self.lengths) and qtl.position <= self.lengths[number - 1]

    def _with_only(self, places: list[int]) -> "Experiment":
        """With the QTL at these places, in this order, and the interactions among them."""
        new_place = {old: new for new, old in enumerate(places)}
        epistasis = tuple(
            replace(pair, first=new_place[pair.first], second=new_place[pair.second])
            for pair in self.epistasis
            if pair.first in new_place and pair.second in new_place
        )
        return replace(self, qtl=tuple(self.qtl[k] for k in places), epistasis=epistasis)

    def for_student(self, number: int) -> "Experiment":
        """The same effects at other places, in a new sample. QTL that were linked stay so, at the same distances."""
        random = np.random.default_rng([self.seed, number])
        lengths = self.lengths
        free = list(range(len(lengths)))
        moved = list(self.qtl)
        for group in _linked_groups(self.qtl):
            target = int(random.choice([k for k in free if lengths[k] >= group.span]))
            free.remove(target)
            new_start = np.floor(random.uniform(0, lengths[target] - group.span))
            shift = float(new_start - group.start)
            for k in group.members:
                position = min(round(self.qtl[k].position + shift, _DECIMALS), lengths[target])
                moved[k] = replace(self.qtl[k], chromosome=str(target + 1), position=position)
        return replace(self, qtl=tuple(moved), seed=int(random.integers(2**31)))

    def in_brief(self) -> str:
        """Such as "backcross, 200 individuals, 5 chromosomes, no QTL"."""
        parts = [
            self.design.title,
            counted(self.sample_size, "individual"),
            counted(len(self.lengths), "chromosome"),
            counted(len(self.qtl), "QTL", "QTL") if self.qtl else "no QTL",
        ]
        if self.has_effects:
            parts.append(f"heritability {100 * self.explained:.3g}%")
        return ", ".join(parts)

    def truth(self) -> str:
        parts = []
        for number, qtl in enumerate(self.qtl, 1):
            dominance = f", d = {qtl.d:g}" if self.design.has_dominance else ""
            parts.append(f"Q{number} on chr {qtl.chromosome} at {qtl.position:g} cM (a = {qtl.a:g}{dominance})")
        parts += [f"Q{pair.first + 1} × Q{pair.second + 1} (aa = {pair.aa:g})" for pair in self.epistasis]
        return "; ".join(parts) or "no QTL"


@dataclass(frozen=True)
class _LinkedGroup:
    """The QTL of one chromosome."""

    #: Their places among the experiment's.
    members: list[int]
    #: In cM: where the leftmost lies, and how far it is from there to the rightmost.
    start: float
    span: float


def _linked_groups(all_qtl: tuple[PlannedQtl, ...]) -> list[_LinkedGroup]:
    """The widest come first, so that a chromosome long enough is still free when each is placed."""
    groups = []
    for chromosome in sorted({qtl.chromosome for qtl in all_qtl}):
        members = [k for k, qtl in enumerate(all_qtl) if qtl.chromosome == chromosome]
        positions = [all_qtl[k].position for k in members]
        groups.append(_LinkedGroup(members, start=min(positions), span=max(positions) - min(positions)))
    return sorted(groups, key=lambda group: -group.span)


def with_effects(
    experiment: Experiment, loci: Sequence[Locus], additive: Sequence[float] = (), dominance: Sequence[float] = ()
) -> Experiment:
    """With a QTL at each locus. Each list has an effect for every one, or is empty for a = 1 or d = 0."""
    for kind, sizes in (("additive", additive), ("dominance", dominance)):
        if len(sizes) not in (0, len(loci)):
            given = counted(len(sizes), f"{kind} effect")
            raise InputError(f"{given} for {len(loci)} QTL. Give one for each QTL, in their order.")
        if not all(abs(size) <= _LARGEST_EFFECT for size in sizes):
            raise InputError(f"Each {kind} effect must be a number between ±{_LARGEST_EFFECT:g}.")
    all_qtl = []
    for k, locus in enumerate(loci):
        a = float(additive[k]) if len(additive) else 1.0
        d = float(dominance[k]) if len(dominance) else 0.0
        qtl = PlannedQtl(locus.chromosome, locus.position, a, d)
        experiment.design.require_effects(qtl)
        all_qtl.append(qtl)
    return replace(experiment, qtl=tuple(all_qtl))


def study_of(experiment: Experiment) -> Study:
    return replace(simulate(experiment.plan()), description=f"Simulated data. The truth: {experiment.truth()}.")


def own_maps(study: Study) -> tuple[tuple[float, ...], ...]:
    """The autosomes' markers, for `Experiment.maps`."""
    autosomes = [chromosome for chromosome in study.chromosomes if not chromosome.is_x]
    return tuple(tuple((chromosome.positions - chromosome.positions[0]).tolist()) for chromosome in autosomes)
