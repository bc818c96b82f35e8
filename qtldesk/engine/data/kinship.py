"""How alike each two individuals of a cross are, from their markers.

With p_if the share of individual i's alleles at a position that is expected to come from founder f,

    K_ij = the mean over positions of sum_f p_if p_jf,

the chance that an allele drawn from each comes from the same founder. The positions are the markers and a 1 cM grid,
X included, whatever is scanned. That is R/qtl2's definition (Broman et al. 2019).
"""

from collections.abc import Collection, Sequence

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.meaning import ADDITIVE
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.maps import interval_of, scan_positions
from qtldesk.engine.genetics.probabilities import GenotypeProbabilities
from qtldesk.engine.genetics.segregation import Segregation, consecutive_slices

#: In cM. As in R/qtl2, the chain of Q passes through this grid, which matters slightly in inbred lines.
STEP = 1.0
# A point of the grid that is this close to a marker would count that marker twice.
_BESIDE_A_MARKER = 0.01
# Positions times individuals in one block.
_BLOCK_CELLS = 1_000_000
# Each chromosome's own sums are kept if together they are no more numbers than this.
_KEPT_NUMBERS = 10_000_000


class Kinship:
    """Among all individuals of a study. `measure` must be run first."""

    def __init__(self, study: Study, source: str, error_prob: float, map_function: str) -> None:
        self._study = study
        self._how = (source, error_prob, map_function)
        self._autosomal = study.segregation(study.all_rows, ADDITIVE)
        self._on_x = _x_segregation(study)
        #: Those that count: all but an X that cannot be modelled.
        self.chromosomes = [one for one in study.chromosomes if not one.is_x or self._on_x is not None]
        self._grids = {one.name: _grid(one.positions) for one in self.chromosomes}
        self._kept: dict[str, Floats] = {}
        self._total: Floats | None = None

    def measure(self) -> Run[None]:
        if self._total is not None:
            return
        total = np.zeros((len(self._study.individuals),) * 2)
        for done, chromosome in enumerate(self.chromosomes):
            yield Progress(done / len(self.chromosomes), f"Measuring kinship on chromosome {chromosome.name}")
            sums = self._sums(chromosome)
            total += sums
            if total.size * len(self.chromosomes) <= _KEPT_NUMBERS:
                self._kept[chromosome.name] = sums
        self._total = total

    def length_without(self, left_out: Collection[str] = ()) -> int:
        """The number of positions."""
        return sum(len(grid) for name, grid in self._grids.items() if name not in left_out)

    def matrix(self, rows: Ints, left_out: Collection[str] = ()) -> Floats:
        """K among these individuals, without the chromosomes of these names."""
        assert self._total is not None
        total = self._total
        for chromosome in self.chromosomes:
            if chromosome.name in left_out:
                total = total - self._sums(chromosome)
        return total[np.ix_(rows, rows)] / self.length_without(left_out)

    def _sums(self, chromosome: Chromosome) -> Floats:
        if chromosome.name in self._kept:
            return self._kept[chromosome.name]
        groups = self._on_x if chromosome.is_x and self._on_x else self._autosomal
        tables = _founder_shares(groups)
        probabilities = GenotypeProbabilities(chromosome, groups, *self._how, chain_step=STEP)
        size = len(self._study.individuals)
        positions = self._grids[chromosome.name]
        sums = np.zeros((size, size))
        most = max(1, _BLOCK_CELLS // size)
        for start in range(0, len(positions), most):
            prior = probabilities.at(positions[start : start + most])
            for by_family in tables.values():
                _add_products(sums, groups, prior, by_family)
        return sums


def _add_products(sums: Floats, groups: Segregation, prior: Floats, by_family: dict[int, Floats]) -> None:
    """One founder's part. Among many lines, only the few families that descend from it have one."""
    members = consecutive_slices(groups.sizes)
    shares = np.hstack([table @ prior[:, : len(table), members[k]] for k, table in by_family.items()])
    if len(by_family) < len(members):
        rows = np.concatenate([groups.families[k].rows for k in by_family])
        sums[np.ix_(rows, rows)] += shares.T @ shares
        return
    # On X, one whose sex is unknown is taken for an average individual.
    everyone = np.repeat(shares.mean(axis=1, keepdims=True), len(sums), axis=1)
    everyone[:, groups.rows] = shares
    sums += everyone.T @ everyone


def _founder_shares(groups: Segregation) -> dict[str, dict[int, Floats]]:
    """By founder, and by the number of each family that has it: its share of each genotype's alleles."""
    tables: dict[str, dict[int, Floats]] = {}
    for number, family in enumerate(groups.families):
        # A male has one X, so the Y counts for nothing.
        lettered = [tuple(genotype.removesuffix("Y")) for genotype in family.cross.genotypes]
        genotypes: Sequence[Sequence[str]] = family.lines or lettered
        for founder in dict.fromkeys(allele for genotype in genotypes for allele in genotype):
            shares = [genotype.count(founder) / len(genotype) for genotype in genotypes]
            tables.setdefault(founder, {})[number] = np.array(shares)
    return tables


def _x_segregation(study: Study) -> Segregation | None:
    if not any(chromosome.is_x for chromosome in study.chromosomes):
        return None
    try:
        groups = study.segregation(study.all_rows, ADDITIVE, on_x=True)
    except InputError:
        return None
    # Among several lines there is no average individual to stand in for one who has no group on X.
    has_gaps = study.population.family_count > 1 and len(groups.rows) < len(study.individuals)
    return None if has_gaps else groups


def _grid(markers: Floats) -> Floats:
    positions, index = scan_positions(markers, STEP)
    left, right = interval_of(markers, positions)
    to_marker = np.minimum(np.abs(positions - markers[left]), np.abs(markers[right] - positions))
    return positions[(index >= 0) | (to_marker > _BESIDE_A_MARKER)]
