"""Many samples of one design: what they find of one of its QTL, and how often they find anything."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from qtldesk.engine.analyses.by_model import run_any_scan
from qtldesk.engine.analyses.classroom.design_threshold import NullDesign, run_design_threshold
from qtldesk.engine.analyses.classroom.experiment import Experiment
from qtldesk.engine.analyses.classroom.replicates import (
    POSITION,
    Replicate,
    replicate_at,
    sample_of,
    true_values,
    usual_model,
)
from qtldesk.engine.analyses.scan.peaks import Peak, highest_peak
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.core.meaning import Meaning
from qtldesk.engine.core.run import Progress, Run, finish, held_at
from qtldesk.engine.data.study import Study
from qtldesk.engine.simulation.plan import Plan

#: Power is found at these multiples of the designed sample size.
SIZE_FACTORS = (0.25, 0.5, 0.75, 1, 1.5, 2, 3)
_SMALLEST_SAMPLE = 20
# At each of the other sizes. This many give a power to within about 7%.
_MOST_POWER_REPLICATES = 200


@dataclass(frozen=True)
class Subject:
    """A design, and the one of its QTL that is followed."""

    experiment: Experiment
    #: Its place among the design's QTL. It is ignored if no QTL has an effect.
    index: int = 0

    @property
    def chromosome(self) -> str | None:
        """None if there is no QTL to follow, and the whole genome is searched."""
        return self.experiment.qtl[self.index].chromosome if self.experiment.has_effects else None

    @property
    def linked(self) -> list[int]:
        """The places of the other QTL that a scan of its chromosome can see."""
        return [k for k in self.seen_on_chromosome if k != self.index]

    @property
    def seen_on_chromosome(self) -> list[int]:
        return [] if self.chromosome is None else self.experiment.seen_on(self.chromosome)

    @property
    def has_power(self) -> bool:
        """Whether there is anything to find. If not, whatever is significant is a false positive."""
        return bool(self.seen_on_chromosome)

    @property
    def scanned(self) -> tuple[str, ...]:
        """The chromosomes with a QTL, or all if the whole genome is searched."""
        names = map(str, range(1, len(self.experiment.lengths) + 1))
        with_qtl = {qtl.chromosome for qtl in self.experiment.qtl}
        return tuple(name for name in names if self.chromosome is None or name in with_qtl)

    @cached_property
    def truth(self) -> dict[Meaning, float]:
        """The QTL's position, and then its effects."""
        return {} if self.chromosome is None else true_values(self.experiment.plan(), self.index)

    @property
    def main_effect(self) -> Meaning:
        """The first of the largest."""
        effects = [parameter for parameter in self.truth if parameter != POSITION]
        return max(effects, key=lambda effect: round(abs(self.truth[effect]), 9))


@dataclass(frozen=True)
class Trial:
    """One sample."""

    #: The highest point of each scanned chromosome. Where the whole genome is searched, only the highest of all.
    peaks: tuple[Peak, ...]
    #: What is compared with the threshold.
    lod: float
    #: One QTL, fitted at the highest point of the followed QTL's chromosome.
    fitted: Replicate | None = None
    #: The same in the same individuals, with the same noise, but with the linked QTL's effects taken away.
    alone: Replicate | None = None


@dataclass(frozen=True)
class AtSize:
    """The share of significant samples at one sample size, counted at that size's own threshold."""

    individuals: int
    threshold: float
    share: float


def run_trials(subject: Subject, count: int) -> Run[None]:
    """Yields each `Trial`."""
    plan = subject.experiment.plan()
    plan_alone = subject.experiment.silenced(subject.linked).plan() if subject.linked else None
    for number in range(count):
        trial = _trial(subject, plan, plan_alone, number)
        yield Progress((number + 1) / count, f"Replicate {number + 1:,} of {count:,}", trial)


def _trial(subject: Subject, plan: Plan, plan_alone: Plan | None, number: int) -> Trial:
    study = sample_of(plan, number)
    tops = _tops(study, plan, subject.scanned)
    if subject.chromosome is None:
        highest = max(tops.values(), key=lambda peak: peak.lod)
        return Trial((highest,), highest.lod)
    fitted = replicate_at(study, usual_model(study, plan), tops[subject.chromosome])
    alone = None if plan_alone is None else _fitted_on(subject.chromosome, plan_alone, number)
    return Trial(tuple(tops.values()), fitted.lod, fitted, alone)


def _fitted_on(chromosome: str, plan: Plan, number: int) -> Replicate:
    study = sample_of(plan, number)
    return replicate_at(study, usual_model(study, plan), _tops(study, plan, (chromosome,))[chromosome])


def _tops(study: Study, plan: Plan, chromosomes: tuple[str, ...]) -> dict[str, Peak]:
    """Each curve's highest point. Between linked QTL that may be a ghost, which the scan's own list leaves out."""
    scan = finish(run_any_scan(study, ScanSettings(model=usual_model(study, plan), chromosomes=chromosomes)))
    return {
        curve.chromosome: highest_peak(study.chromosome(curve.chromosome), curve.positions, curve.lod)
        for curve in scan.curves
    }


def significant_share(lods: Sequence[float], threshold: float) -> float:
    return sum(lod > threshold for lod in lods) / len(lods)


def other_sizes(experiment: Experiment) -> list[int]:
    """In whole families."""
    family = experiment.design.family_size
    wanted = (max(_SMALLEST_SAMPLE, experiment.individuals * factor) for factor in SIZE_FACTORS if factor != 1)
    return sorted({family * round(size / family) for size in wanted} - {experiment.sample_size})


def run_other_sizes(subject: Subject, count: int) -> Run[None]:
    """Yields an `AtSize` for each."""
    sizes = other_sizes(subject.experiment)
    for done, size in enumerate(sizes):
        message = f"Repeating with {size:,} individuals"
        resized = Subject(replace(subject.experiment, individuals=size), subject.index)
        found = yield from held_at(_run_at_size(resized, count), done / len(sizes), message)
        yield Progress((done + 1) / len(sizes), message, found)


def _run_at_size(subject: Subject, count: int) -> Run[AtSize]:
    experiment = subject.experiment
    null = NullDesign.of(experiment)
    threshold = yield from run_design_threshold(null, rough=True)
    plan = experiment.plan()
    searched = subject.scanned if subject.chromosome is None else (subject.chromosome,)
    lods = []
    for number in range(min(count, _MOST_POWER_REPLICATES)):
        yield Progress(0, "")  # a place to stop
        lods.append(max(peak.lod for peak in _tops(sample_of(plan, number), plan, searched).values()))
    return AtSize(experiment.individuals, threshold.lod, significant_share(lods, threshold.lod))
