"""Xu and Atchley's (1995) random model, bound to a study of outbred families.

A trait is its mean and covariates, a QTL, polygenes and a residual (equation 1). Two relatives have the covariance

    pi variance_QTL + A variance_polygenic        (equations 2 and 3),

where pi is the share of genes that they have identical by descent at the QTL, and A their additive relationship, which
is the paper's 1/2 for full sibs. An environment that a family shares adds its variance for every pair. The model for
several QTL adds pi_L variance_left + pi_R variance_right, for the markers beyond the two that flank the position
(equations 13 to 16).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.core.columns import Columns
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.meaning import Role
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.populations.outbred import OutbredFamilies
from qtldesk.engine.data.sample import select_sample
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.maps import interval_of, places_among
from qtldesk.engine.genetics.sharing import MOST_BITS, Relatives
from qtldesk.engine.genetics.sharing_estimates import SHARING_ESTIMATES
from qtldesk.engine.models.normal.regression import NormalRegression
from qtldesk.engine.models.relatives.likelihood import Evaluation, Stack
from qtldesk.engine.models.relatives.maximising import SCAN_TOLERANCE, maximise
from qtldesk.engine.models.relatives.sizes import Size, matrices, sizes_of
from qtldesk.engine.models.trait_model import TraitModel

LEAST_PAIRS = 10

# That of four pairs of full sibs, whose sharing has the variance 1/8. A parent and child's has none.
_LEAST_SPREAD = 0.5
# So many cells of the families' matrices, over a block of positions, stay in the processor's cache.
_BLOCK_CELLS = 150_000
# Every LRT is measured from the null model, so it is fitted more closely than the others.
_NULL_TOLERANCE = 1e-8


@dataclass(frozen=True)
class Sharing:
    """The related pairs' sharing at some positions."""

    positions: Floats
    #: (positions, pairs).
    here: Floats
    #: Likewise, for each other locus that has a variance of its own when these positions are tested.
    beyond: tuple[Floats, ...]

    @classmethod
    def joined(cls, parts: Sequence["Sharing"]) -> "Sharing":
        loci = zip(*(part.beyond for part in parts), strict=True)
        return cls(
            positions=np.concatenate([part.positions for part in parts]),
            here=np.concatenate([part.here for part in parts]),
            beyond=tuple(np.concatenate(locus) for locus in loci),
        )

    @property
    def loci(self) -> list[Floats]:
        return [self.here, *self.beyond]

    def __getitem__(self, rows: slice | Ints) -> "Sharing":
        return Sharing(self.positions[rows], self.here[rows], tuple(one[rows] for one in self.beyond))

    def in_blocks(self, size: int) -> Iterator["Sharing"]:
        return (self[start : start + size] for start in range(0, len(self.positions), size))


@dataclass(frozen=True)
class Fitted:
    """The maxima with a QTL, for a block of positions."""

    best: Evaluation
    #: The highest log likelihood without it.
    null_loglik: Floats
    converged: Bools

    @property
    def lrt(self) -> Floats:
        """Equation 12. Where the QTL's variance is zero, the two models are one."""
        lrt = np.maximum(2 * (self.best.loglik - self.null_loglik), 0)
        return np.where(self.best.theta[:, 0] > 0, lrt, 0.0)

    @property
    def qtl_share(self) -> Floats:
        """Of the sum of the variances: the paper's h_g^2."""
        return self.best.theta[:, 0] / self.best.theta.sum(axis=1)


class RandomModel:
    """It works on the trait's standardised residuals `y`.

    Its variances come in the order: the QTL's, those of any loci beyond it, and the `background`.
    """

    def __init__(self, study: Study, settings: TraitModel, *, family_environment: bool, next_markers: bool) -> None:
        settings.check(study)
        self.study = study
        self.pedigree = study.population_as(OutbredFamilies).pedigree
        self.family_environment = family_environment
        self.background = [Role.POLYGENIC, Role.RESIDUAL]
        if family_environment:
            self.background.insert(1, Role.FAMILY)
        self._next_markers = next_markers
        self._estimate = SHARING_ESTIMATES[settings.probabilities]
        self._map_function = settings.map_function or study.map_function
        self._latest: dict[Chromosome, Sharing] = {}

        self.sample = select_sample(study, settings.trait, settings.covariates)
        self.warnings = list(self.sample.warnings)
        self.regression = self._regression(settings.trait)
        self.y = self.regression.mixture.y
        self.x = self.regression.mixture.covariates

        typed = np.any([chromosome.calls.any(axis=0) for chromosome in study.chromosomes], axis=0)
        self.relatives = Relatives(self.pedigree, self.sample.rows, typed)
        self._spread = self.relatives.spread()
        self._check_relatives(settings.trait)
        #: (pairs, 2): places in the sample.
        self.pairs: Ints = np.searchsorted(self.sample.rows, self.relatives.pairs)
        self.sizes = self._sizes()
        #: How many positions, or simulated traits, to fit at once.
        self.block = max(1, _BLOCK_CELLS // sum(size.pairs.size for size in self.sizes))
        self._relationships = matrices(self.sizes, self.relatives.expected[None], mend=False)
        if family_environment:
            self._check_environment()

    def _regression(self, trait: str) -> NormalRegression:
        rows = self.sample.rows
        columns = Columns.one_mean(len(rows)) + self.sample.covariates.only(rows)
        no_effect = np.zeros((1, 1, 1))  # here the QTL has a variance, and no part in the mean
        regression = NormalRegression(trait, self.sample.y[rows], columns, no_effect, [len(rows)])
        if regression.dropped:
            self.warnings.append(
                f"Left out {listing(regression.dropped)}: constant, or collinear with other covariates."
            )
        return regression

    def _check_relatives(self, trait: str) -> None:
        if len(self.relatives.pairs) < LEAST_PAIRS or self._spread < _LEAST_SPREAD:
            raise InputError(
                f"Too few relatives with “{trait}” can differ in how many genes they share. It takes at least "
                f"{LEAST_PAIRS} pairs of sibs, or the like."
            )
        if self.relatives.large:
            self.warnings.append(
                f"Family {listing(self.relatives.large)}: too large for exact sharing (over {MOST_BITS} bits), so "
                "each pair's comes from that pair and its ancestors alone. This loses some information."
            )

    def _check_environment(self) -> None:
        between_members = [matrix[np.triu_indices(len(matrix), 1)].ravel() for matrix in self._relationships]
        if np.ptp(np.concatenate(between_members)) == 0:
            raise InputError(
                "All measured relatives are equally related, so a common family environment cannot be told from the "
                "polygenic variance. Leave it out: the polygenic variance then holds both."
            )

    def _sizes(self) -> list[Size]:
        names = np.array(self.pedigree.families)[self.sample.rows]
        numbers = np.cumsum(np.append(False, names[1:] != names[:-1]))
        approximate = np.isin(names, self.relatives.large) | (not self._estimate.is_exact)
        return sizes_of(numbers, self.pairs, approximate)

    @property
    def unexplained(self) -> float:
        """The share of the trait's whole variance that the covariates leave for the variances to divide."""
        return self.regression.null_variance / self.regression.total_variance

    @cached_property
    def full_sibs(self) -> Bools:
        """Which of the pairs are."""
        return self.pedigree.are_full_sibs(self.relatives.pairs)

    def information(self, sharing: Floats) -> Floats:
        """By position: the variance of the estimated sharing, as a share of that of the true."""
        return np.minimum(((sharing - self.relatives.expected) ** 2).sum(axis=1) / self._spread, 1)

    def sharing(self, chromosome: Chromosome, positions: Floats) -> Run[Sharing]:
        """The latest is remembered, since the search for further peaks asks again for some of a scan's positions."""
        latest = self._latest.get(chromosome)
        if latest is not None and (rows := places_among(positions, latest.positions)) is not None:
            return latest[rows]
        found = yield from self._new_sharing(chromosome, positions)
        self._latest = {chromosome: found}
        return found

    def _new_sharing(self, chromosome: Chromosome, positions: Floats) -> Run[Sharing]:
        if not self._next_markers:
            here = yield from self._sharing_at(chromosome, positions)
            return Sharing(positions, here, ())
        left, right = interval_of(chromosome.positions, positions)
        next_markers = np.stack([left - 1, right + 1])
        on_the_map = (next_markers >= 0) & (next_markers < len(chromosome.markers))
        needed = np.unique(next_markers[on_the_map])
        found = yield from self._sharing_at(chromosome, np.concatenate([positions, chromosome.positions[needed]]))
        # Beyond a chromosome's end there is no marker, and its sharing is then the polygenic relationship.
        at_markers = np.vstack([found[len(positions) :], self.relatives.expected])
        rows = np.where(on_the_map, np.searchsorted(needed, next_markers), len(needed))
        return Sharing(positions, found[: len(positions)], tuple(at_markers[side] for side in rows))

    def _sharing_at(self, chromosome: Chromosome, positions: Floats) -> Run[Floats]:
        found, faults = yield from self.relatives.sharing(chromosome, positions, self._estimate, self._map_function)
        if faults:
            where = listing(f"{marker} in family {family}" for family, marker in sorted(faults))
            self.warnings.append(f"Left out {counted(len(faults), 'set')} of calls that break Mendel's laws: {where}.")
        return found

    def stacks(self, loci: list[Floats], y: Floats | None = None) -> list[Stack]:
        """With a variance for each of the `loci`'s sharing. `y` is (block, sample), by default the trait."""
        y = self.y[None] if y is None else y
        by_locus = [matrices(self.sizes, sharing) for sharing in loci]
        stacks = []
        for k, size in enumerate(self.sizes):
            sources = [*(locus[k] for locus in by_locus), self._relationships[k]]
            if self.family_environment:
                sources.append(np.ones_like(self._relationships[k]))
            values = np.ascontiguousarray(y[:, size.members].swapaxes(0, 1))
            stacks.append(Stack(y=values, x=self.x.T[:, size.members], matrices=sources))
        return stacks

    @cached_property
    def null(self) -> Evaluation:
        """The maximum for the trait, with no locus at all."""
        return self.null_of(self.y[None])

    def null_of(self, y: Floats) -> Evaluation:
        """For other traits, (block, sample)."""
        equal_shares = np.full((len(y), len(self.background)), 1 / len(self.background))
        best, _ = maximise(self.stacks([], y), equal_shares, tolerance=_NULL_TOLERANCE)
        return best

    def fitted(
        self,
        sharing: Sharing,
        y: Floats | None = None,
        null: Evaluation | None = None,
        tolerance: float = SCAN_TOLERANCE,
    ) -> Fitted:
        """At each position, climbed from the null model. By default for the trait; or for a `y` and `null` each."""
        null = null or self.null
        stacks = self.stacks(sharing.loci, y)
        start: Floats = np.zeros((len(sharing.here), len(sharing.loci) + len(self.background)))
        start[:, len(sharing.loci) :] = null.theta
        if sharing.beyond:
            # The other loci stay in the model without the QTL, which then differs from position to position.
            null, _ = maximise(stacks, start, pinned=0, tolerance=tolerance)
            start = null.theta
        best, converged = maximise(stacks, start, tolerance=tolerance)
        return Fitted(best, null.loglik, converged)
