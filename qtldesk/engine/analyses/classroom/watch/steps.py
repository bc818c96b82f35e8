"""The climbs of EM and ECM, and the steps within each of their iterations."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from qtldesk.engine.analyses.classroom.watch.case import Case
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.models.mixture.em import MAX_ITERATIONS, has_settled
from qtldesk.engine.models.mixture.model import Parameters

# How far a climb's last log likelihood may be from its maximum.
_TOLERANCE = 1e-8
_ITERATIONS_PER_REPORT = 100


@dataclass(frozen=True, eq=False)
class Climb:
    """The start and every iterate after it."""

    algorithm: str
    parameters: Parameters
    #: In the trait's units.
    loglik: Floats
    converged: bool

    @property
    def iterations(self) -> int:
        return len(self.loglik) - 1

    @property
    def end(self) -> Parameters:
        return self.iterate(self.iterations)

    def iterate(self, iteration: int) -> Parameters:
        """A climb that has ended sooner stays where it is."""
        index = min(iteration, self.iterations)
        return self.parameters[index : index + 1]


class Kind(Enum):
    START = auto()
    EXPECT = auto()
    #: EM's whole M step.
    MAXIMISE = auto()
    # ECM's conditional steps, in their order: each effect, the means with the covariates, and the variances.
    EFFECT = auto()
    COLUMNS = auto()
    VARIANCES = auto()


@dataclass(frozen=True)
class Step:
    kind: Kind
    #: The parameters that it estimates anew, by their places among `Case.names`.
    changes: range


@dataclass(frozen=True, eq=False)
class Stage:
    """How things stand after one step."""

    climb: Climb
    iteration: int
    step: Step
    #: The estimates as the iteration began, and now.
    before: Parameters
    parameters: Parameters
    #: (genotypes, individuals): Q at the start, and then the last E step's posterior. The M step weights by these.
    probabilities: Floats
    #: Whether the climb has ended with this step.
    is_last: bool


def steps_of(case: Case, algorithm: str) -> list[Step]:
    """Those of one iteration (Emrich and Urfer 1999, sections 3.1 and 3.2)."""
    expect = Step(Kind.EXPECT, range(0))
    count = len(case.names)
    if algorithm == "em":
        return [expect, Step(Kind.MAXIMISE, range(count))]
    effects = len(case.groups.effects)
    coefficients = effects + len(case.columns)
    return [
        expect,
        *(Step(Kind.EFFECT, range(k, k + 1)) for k in range(effects)),
        Step(Kind.COLUMNS, range(effects, coefficients)),
        Step(Kind.VARIANCES, range(coefficients, count)),
    ]


def stage_of(case: Case, climb: Climb, iteration: int, step_index: int = -1) -> Stage:
    """After one of the `steps_of` an iteration, by default its last. Iteration 0 is the start.

    The steps change each parameter once, in order. So part of an iteration has the new values of the first parameters,
    and the old values of the rest.
    """
    if iteration == 0:
        start = climb.iterate(0)
        return Stage(climb, 0, Step(Kind.START, range(0)), start, start, case.prior, is_last=False)
    if iteration > climb.iterations:
        return stage_of(case, climb, climb.iterations)
    step = steps_of(case, climb.algorithm)[step_index]
    before = climb.iterate(iteration - 1)
    after = climb.iterate(iteration)
    is_new = np.arange(len(case.names)) < step.changes.stop
    first_variance = before.coefficients.shape[1]
    parameters = Parameters(
        np.where(is_new[:first_variance], after.coefficients, before.coefficients),
        np.where(is_new[first_variance:], after.variances, before.variances),
    )
    is_last = iteration == climb.iterations and bool(is_new.all())
    return Stage(climb, iteration, step, before, parameters, case.posterior(before), is_last)


def run_climbs(case: Case, start: Parameters) -> Run[dict[str, Climb]]:
    """By algorithm."""
    climbs = {}
    for algorithm in case.algorithms:
        climbs[algorithm] = yield from _run_climb(case, start, algorithm)
    return climbs


def _run_climb(case: Case, start: Parameters, algorithm: str) -> Run[Climb]:
    """The steps and the stopping rule are those of `maximise`, which keeps only the last iterate."""
    mixture = case.regression.mixture
    iterates = [start]
    heights = []
    previous = np.array([-np.inf])
    previous_gain = np.array([np.inf])
    for iteration in range(MAX_ITERATIONS + 1):
        if iteration % _ITERATIONS_PER_REPORT == 0:
            yield Progress(0, f"Running {algorithm.upper()}")
        sums, loglik = mixture.expect(case.prior[None], iterates[-1])
        heights.append(case.regression.natural_loglik(float(loglik[0])))
        gain = loglik - previous
        converged = bool(has_settled(gain, previous_gain, _TOLERANCE)[0])
        if converged or iteration == MAX_ITERATIONS:
            break
        previous = loglik
        previous_gain = gain
        iterates.append(mixture.m_step(sums, iterates[-1], algorithm))
    return Climb(algorithm, Parameters.stacked(iterates), np.array(heights), converged)
