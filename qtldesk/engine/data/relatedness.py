"""Whether the individuals of a cross fall into families, and which. It is quick, since it reads a sample of the calls.

In an F2, a backcross or a set of inbred lines, two individuals may be alike on one chromosome by chance, but that says
nothing about the next. Relatives are alike on all. So with R_c the similarities on chromosome c, the products
R_c,ij R_d,ij of two chromosomes have mean zero without structure, and otherwise the square of the pair's relationship.
"""

from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.meaning import ADDITIVE
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome

_MOST_MARKERS = 40
_MOST_CHROMOSOMES = 30
_MOST_TESTED = 500
_MOST_SHOWN = 800
# Two linkage groups may be parts of one chromosome, so they prove nothing by themselves.
_LEAST_CHROMOSOMES = 3
_LEAST_INDIVIDUALS = 20
# The square of full sibs' relationship of one half.
_OF_A_SIB = 0.25
# Structure must be this many standard errors clear, and worth so many full sibs for each individual.
_CLEAR_Z = 6.0
_LEAST_SIBS = 1.0
# Groups are joined while their mean relationship is above this. Among few families, sibs have well under 0.5.
_FAMILY_RELATIONSHIP = 0.25


@dataclass(frozen=True)
class Structure:
    #: An individual's relatives weigh as much as so many full sibs.
    sibs: float
    z: float

    @property
    def is_clear(self) -> bool:
        return self.z >= _CLEAR_Z and self.sibs >= _LEAST_SIBS


@dataclass(frozen=True, eq=False)
class Clustered:
    """Individuals in an order that puts relatives side by side."""

    #: Their places in the study.
    rows: Ints
    #: (individuals, individuals): 0 for an average pair, about 0.5 for full sibs, and 1 for the same genotypes.
    relationship: Floats
    #: For each two neighbours, the mean relationship of the groups by whose joining they came together.
    joined_at: Floats

    def families(self, least: float = _FAMILY_RELATIONSHIP) -> Ints:
        """A number for each individual, from 0 and in their order."""
        return np.concatenate([[0], np.cumsum(self.joined_at < least)]).astype(np.intp)


def was_intermated(study: Study) -> bool:
    """Whether it was bred by mating beyond the F2, so that some individuals are sibs and others cousins."""
    schemes = (group.cross.scheme for group in study.population.crosses(study.all_rows))
    return any(scheme is not None and scheme.intercrosses > 1 for scheme in schemes)


def structure_of(study: Study) -> Structure:
    """Within its crosses, if it has several. The variance is that of giving each individual's codes a random sign."""
    autosomes = sorted(_autosomes(study), key=lambda one: -len(one.markers))[:_MOST_CHROMOSOMES]
    size = len(study.individuals)
    if len(autosomes) < _LEAST_CHROMOSOMES or size < _LEAST_INDIVIDUALS:
        return Structure(0.0, 0.0)
    rows = _sample(study, _MOST_TESTED)
    is_pair = np.triu(np.ones((len(rows), len(rows)), dtype=bool), 1)
    similarities = np.stack([_similarities(_codes(study, one, rows))[is_pair] for one in autosomes])
    two_chromosomes = np.triu_indices(len(autosomes), 1)
    products = (similarities @ similarities.T)[two_chromosomes]
    squares = similarities**2
    variance = float((squares @ squares.T)[two_chromosomes].sum())
    if variance <= 0:
        return Structure(0.0, 0.0)
    # The median is not moved by a few chromosomes that go together, through a translocation or a misplaced marker.
    mean_square = float(np.median(products)) / int(is_pair.sum())
    return Structure(sibs=mean_square * (size - 1) / _OF_A_SIB, z=float(products.sum()) / variance**0.5)


def clustered(study: Study, rows: Ints) -> Clustered:
    """By average linkage on the correlation of the individuals' autosomal calls."""
    from scipy.cluster import hierarchy  # slow to load, so it waits for the worker thread
    from scipy.spatial.distance import squareform

    codes = np.vstack([_codes(study, chromosome, rows) for chromosome in _autosomes(study) or study.chromosomes])
    codes /= np.maximum(np.linalg.norm(codes, axis=0), 1e-9)
    relationship = (codes.T @ codes).astype(float)
    if len(rows) < 2:
        return Clustered(rows, relationship, np.empty(0))
    distances = np.maximum(1 - relationship[np.triu_indices(len(rows), 1)], 0)
    tree = hierarchy.linkage(distances, "average")
    order = hierarchy.leaves_list(tree)
    joined_at = 1 - squareform(hierarchy.cophenet(tree))[order[:-1], order[1:]]
    return Clustered(rows[order], relationship[np.ix_(order, order)], joined_at)


def run_picture(study: Study) -> Run[Clustered]:
    """Of everyone or, where a screen could not show them all, of a sample."""
    yield Progress(0, "Comparing the individuals")
    return clustered(study, _sample(study, _MOST_SHOWN))


def _sample(study: Study, most: int) -> Ints:
    """At random, since even steps through a file that is sorted by family would take no two sibs."""
    return np.sort(np.random.default_rng(0).permutation(len(study.individuals))[:most])


def _autosomes(study: Study) -> list[Chromosome]:
    """On X, the sexes would pass for families."""
    return [one for one in study.chromosomes if not one.is_x] if study.can(Capability.MAP) else []


def _codes(study: Study, chromosome: Chromosome, rows: Ints) -> Floats:
    """(codes, the sorted `rows`): additive codes of some markers, standardised in each cross. An unknown one is 0."""
    typed = np.count_nonzero(chromosome.calls[:, rows[:_MOST_TESTED]], axis=1)
    stretches = np.array_split(np.arange(len(typed)), min(len(typed), _MOST_MARKERS))
    calls = chromosome.calls[[stretch[typed[stretch].argmax()] for stretch in stretches]]
    codes = np.zeros((2, len(calls), len(rows)), dtype=np.float32)  # a four-way cross has two additive effects
    for _, cross, members in study.population.crosses(rows):
        states = cross.states[calls[:, members]]
        known = states >= 0
        counts = np.maximum(known.sum(axis=1, keepdims=True), 1)
        places = np.searchsorted(rows, members)
        additive = [
            column for column, effect in zip(cross.design.T, cross.effects, strict=True) if effect.kind == ADDITIVE
        ]
        for own, column in zip(codes, additive, strict=False):
            values = column[states] * known
            values -= known * values.sum(axis=1, keepdims=True) / counts
            spread = np.sqrt((values**2).sum(axis=1, keepdims=True) / counts)
            own[:, places] = values / np.maximum(spread, 1e-6)
    stacked: Floats = codes.reshape(-1, len(rows))
    return stacked[stacked.any(axis=1)]


def _similarities(codes: Floats) -> Floats:
    """Off the diagonal, with the means of rows and columns taken out without bias (Székely and Rizzo 2014)."""
    size = codes.shape[1]
    products = codes.T @ codes
    products /= max(float(np.trace(products)) / size, 1e-9)
    np.fill_diagonal(products, 0)
    sums = products.sum(axis=1) / (size - 2)
    return products - sums - sums[:, None] + sums.sum() / (size - 1)
