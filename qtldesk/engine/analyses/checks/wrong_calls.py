"""Calls that their neighbours contradict.

The chain gives each genotype's probability q at a marker from all the individual's other calls. A call is suspect if
its own q is below a cut. But tight double crossovers do happen: the number of true calls below the cut is about
Poisson, and its mean is the sum of all q below the cut, over every genotype that a call could have shown.

The cut is the widest at which many more are seen than that, so that chance explains under a fifth of those reported.
"""

from dataclasses import dataclass

import numpy as np

from qtldesk.engine.analyses.checks.crossovers import poisson_tail
from qtldesk.engine.analyses.checks.finding import WRONG_CALLS, Evidence, Finding, Findings
from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.prose import counted
from qtldesk.engine.data.edits import SET_CALLS
from qtldesk.engine.data.map_estimation import USUAL_ERROR_PROB, families_on
from qtldesk.engine.data.shapes import FALSE_ALARM
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.crosses import Cross
from qtldesk.engine.genetics.hmm import Multipoint

# The cuts that are tried, from 1e-12 to 0.01.
_CUTS = np.logspace(-12, -2, 21)
_WIDEST_CUT = _CUTS[-1]
_MOST_BY_CHANCE = 0.2
_MOST_REPORTED = 50_000
_CALLS_PER_STEP = 400_000
# A call needs a neighbour on each side to be contradicted.
_LEAST_MARKERS = 3


@dataclass(frozen=True, slots=True)
class _Suspect:
    #: The call's own q.
    chance: float
    chromosome: Chromosome
    marker: int
    individual: int
    likeliest_call: int


def wrong_calls(study: Study) -> Findings:
    by_chance = np.zeros(len(_CUTS))
    suspects: list[_Suspect] = []
    for chromosome in study.chromosomes:
        if len(chromosome.markers) < _LEAST_MARKERS:
            continue
        for family in families_on(study, chromosome):
            steps = 1 + len(family.rows) * len(chromosome.markers) // _CALLS_PER_STEP
            for rows in np.array_split(family.rows, steps):
                yield None
                expected, found = _judge(chromosome, family.cross, rows, study.map_function)
                by_chance += expected
                suspects += found
    suspects.sort(key=lambda suspect: suspect.chance)
    reported = suspects[: _number_to_report(suspects, by_chance)]
    if reported:
        yield Finding(
            key=WRONG_CALLS,
            title=f"{counted(len(reported), 'call')} that may be wrong",
            advice="Each would need crossovers close on both sides. "
            "Blank them, or raise the error rate in the options.",
            columns=("Marker", "Individual", "Call", "Neighbours say", "Chance"),
            rows=tuple(_evidence(study, suspect) for suspect in reported),
            remedies=(SET_CALLS,),
        )


def _judge(chromosome: Chromosome, cross: Cross, rows: Ints, map_function: str) -> tuple[Floats, list[_Suspect]]:
    """Among these individuals: the number of calls that chance puts below each cut, and those below the widest."""
    calls = chromosome.calls[:, rows]
    states = cross.states[calls][:, None, :].astype(np.intp)
    # (markers, genotypes, individuals).
    q = Multipoint(cross, chromosome.positions, calls, USUAL_ERROR_PROB, map_function).from_neighbours()
    q += states < 0  # this lifts a missing or partial call above every cut

    small = q[q < _WIDEST_CUT]
    narrowest_cut_above = np.searchsorted(_CUTS, small)
    by_chance = np.bincount(narrowest_cut_above, weights=small, minlength=len(_CUTS)).cumsum()

    own = np.take_along_axis(q, np.maximum(states, 0), axis=1)[:, 0]
    suspects = [
        _Suspect(
            chance=float(own[k, i]),
            chromosome=chromosome,
            marker=k,
            individual=int(rows[i]),
            likeliest_call=cross.bits[int(q[k, :, i].argmax())],
        )
        for k, i in np.argwhere(own < _WIDEST_CUT).tolist()
    ]
    return by_chance, suspects


def _number_to_report(suspects: list[_Suspect], by_chance: Floats) -> int:
    """`suspects` are in order, the least likely first."""
    seen = np.searchsorted([suspect.chance for suspect in suspects], _CUTS)
    is_beyond_chance = (by_chance < _MOST_BY_CHANCE * seen) & (poisson_tail(seen, by_chance) < FALSE_ALARM)
    return min(int(seen[is_beyond_chance].max(initial=0)), _MOST_REPORTED)


def _evidence(study: Study, suspect: _Suspect) -> Evidence:
    marker = suspect.chromosome.markers[suspect.marker]
    individual = study.individuals[suspect.individual]
    call = study.call_text(suspect.chromosome.calls[suspect.marker, suspect.individual])
    cells = (marker, individual, call, study.call_text(suspect.likeliest_call), f"{suspect.chance:.0e}")
    return Evidence(cells, individual=individual, marker=marker)
