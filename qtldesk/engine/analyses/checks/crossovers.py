"""Checks of the calls against the map: the number of crossovers, and calls that their neighbours contradict."""

from collections.abc import Collection, Iterator

import numpy as np
from scipy.special import pdtrc

from qtldesk.engine.analyses.checks.finding import Evidence, Finding
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.prose import counted
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.map_estimation import families_on
from qtldesk.engine.data.populations.one_cross import OneCross
from qtldesk.engine.data.shapes import FALSE_ALARM
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.hmm import Multipoint
from qtldesk.engine.genetics.maps import recombination

_CUTS = 10.0 ** np.arange(-12, -1.9, 0.5)


def changes_of_genotype(study: Study, chromosome: Chromosome) -> tuple[Floats, Floats]:
    """By individual: how often the genotype changes from one full call to the next, and how often the map expects."""
    cross, n = study.population_as(OneCross).cross, len(study.individuals)
    ladder = np.concatenate([[0], np.geomspace(1e-3, 1e3, 200)])
    change = 1 - np.einsum("dgg,g->d", cross.transition(recombination(ladder, study.map_function)), cross.start)
    states = cross.states[chromosome.calls]
    seen, expected = np.zeros(n), np.zeros(n)
    last_state, last_position = np.full(n, -1, dtype=np.int8), np.zeros(n)
    for state, position in zip(states, chromosome.positions, strict=True):
        typed = state >= 0
        pair = typed & (last_state >= 0)
        seen += pair & (state != last_state)
        expected += pair * np.interp(position - last_position, ladder, change)
        np.copyto(last_state, state, where=typed)
        np.copyto(last_position, position, where=typed)
    return seen, expected


def crossovers(study: Study) -> Run[list[Finding]]:
    counts = {}
    for chromosome in (c for c in study.chromosomes if not c.is_x):
        yield Progress(0.4, f"Checking the data: crossovers on chromosome {chromosome.name}")
        counts[chromosome.name] = changes_of_genotype(study, chromosome)
    return [*_busy_individuals(study, counts), *_unfitting_map(counts)] if counts else []


def _busy_individuals(study: Study, counts: dict[str, tuple[Floats, Floats]]) -> Iterator[Finding]:
    seen, expected = np.sum(list(counts.values()), axis=0)
    usable = expected > 0.5
    if not usable.any():
        return
    # The yardstick is the other individuals, since the whole map may be too short.
    expected = expected * max(np.median(seen[usable] / expected[usable]), 1)
    z = (seen - expected)[usable] / np.sqrt(expected[usable])
    dispersion = max(1.0, (1.4826 * np.median(np.abs(z - np.median(z)))) ** 2) * 1.5
    p = pdtrc(np.maximum(np.ceil(seen / dispersion) - 1, 0), expected / dispersion)
    busy = np.flatnonzero(usable & (seen > 1.5 * expected) & (p < FALSE_ALARM / len(seen)))
    if len(busy):
        names = study.individuals
        yield Finding(
            "crossovers",
            f"{counted(len(busy), 'individual')} with too many crossovers",
            "Their samples may be mixed or contaminated, or their calls out of step with the markers.",
            ("Individual", "Crossovers", "Expected"),
            tuple(
                Evidence((names[k], f"{seen[k]:.0f}", f"{expected[k]:.1f}"), names[k])
                for k in busy[np.argsort(p[busy])]
            ),
            ("exclude individuals",),
        )


def _unfitting_map(counts: dict[str, tuple[Floats, Floats]]) -> Iterator[Finding]:
    rows = []
    for name, parts in counts.items():
        seen, expected = (part.sum() for part in parts)
        if abs(seen - expected) > 6 * np.sqrt(expected + 5) and not 0.6 * expected < seen < 1.5 * expected:
            rows.append(Evidence((name, f"{seen:,.0f}", f"{expected:,.0f}")))
    if rows:
        yield Finding(
            "map",
            f"{counted(len(rows), 'chromosome')} whose map does not fit the calls",
            "There are far more or fewer crossovers than the distances allow. The positions may not be cM, the "
            "cross may be of another kind, or markers may be wrong or out of order.",
            ("Chromosome", "Crossovers", "Expected"),
            tuple(rows),
            ("estimate map",),
        )


def likely_errors(study: Study, explained: Collection[str | None]) -> Run[list[Finding]]:
    """Calls that are improbable given their neighbours, where there are many more such calls than chance gives.

    Tight double crossovers do happen, so the cut is the widest one at which chance explains under a fifth. The
    individuals in `explained` have a finding of their own.
    """
    by_chance = np.zeros(len(_CUTS))
    suspects: list[tuple[float, Chromosome, int, int, int]] = []
    for chromosome in (c for c in study.chromosomes if len(c.markers) > 2):
        for family in families_on(study, chromosome):
            members = np.array([k for k in family.rows if study.individuals[k] not in explained], dtype=np.intp)
            for rows in np.array_split(members, 1 + len(members) * len(chromosome.markers) // 400_000):
                yield Progress(0.7, f"Checking the data: calls on chromosome {chromosome.name}")
                calls = chromosome.calls[:, rows]
                q = Multipoint(family.cross, chromosome.positions, calls, 1e-4, study.map_function).from_neighbours()
                states = family.cross.states[calls]
                q += (states < 0)[:, None, :]  # calls that are not full are not judged
                small = q[q < _CUTS[-1]]
                bins = np.ceil(2 * np.log10(np.maximum(small, _CUTS[0]) / _CUTS[0])).astype(np.intp)
                by_chance += np.bincount(bins, small, len(_CUTS) + 1)[: len(_CUTS)].cumsum()
                own = np.take_along_axis(q, np.maximum(states, 0)[:, None, :].astype(np.intp), axis=1)[:, 0]
                for k, i in np.argwhere(own < _CUTS[-1]).tolist():
                    likeliest = family.cross.bits[int(q[k, :, i].argmax())]
                    suspects.append((float(own[k, i]), chromosome, k, int(rows[i]), likeliest))
    suspects.sort(key=lambda suspect: suspect[0])
    seen = np.searchsorted([suspect[0] for suspect in suspects], _CUTS)
    beyond_chance = (by_chance < seen / 5) & (pdtrc(np.maximum(seen - 1, 0), by_chance) < FALSE_ALARM)
    if not beyond_chance.any():
        return []
    evidence = []
    for chance, c, k, row, likeliest in suspects[: min(int(seen[beyond_chance].max()), 50_000)]:
        calls_text = study.call_text(c.calls[k, row]), study.call_text(likeliest)
        evidence.append(
            Evidence(
                (c.markers[k], study.individuals[row], *calls_text, f"{chance:.0e}"),
                study.individuals[row],
                c.markers[k],
            )
        )
    return [
        Finding(
            "errors",
            f"{counted(len(evidence), 'call')} that may be wrong",
            "Each would need crossovers close on both sides. Blank them, or raise the error rate in the options.",
            ("Marker", "Individual", "Call", "Neighbours say", "Chance"),
            tuple(evidence),
            ("set calls",),
        )
    ]
