"""The random model that a set of settings implies for a study of outbred families."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.core.columns import Columns, orthonormal_basis
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.meaning import Role
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.populations.outbred import OutbredFamilies
from qtldesk.engine.data.sample import select_sample
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.maps import interval_of
from qtldesk.engine.genetics.sharing import MOST_BITS, Relatives
from qtldesk.engine.models.normal.regression import NormalRegression
from qtldesk.engine.models.relatives.likelihood import Evaluation, Stack, maximise
from qtldesk.engine.models.relatives.models import VarianceComponents
from qtldesk.engine.models.trait_model import TraitModel

LEAST_PAIRS = 10
_BLOCK_CELLS = 150_000


@dataclass(frozen=True)
class Size:
    """The families with one number of measured members."""

    #: (size, families): places in the sample.
    members: Ints
    #: (size, size, families): each pair's place among the relatives' pairs. Two more stand for 0 and 1.
    pairs: Ints
    #: Its sharing is approximate, so it may not be a covariance matrix as it stands.
    approximate: bool


@dataclass(frozen=True)
class Sharing:
    """(positions, pairs): at the positions themselves and, in the model for several QTL, at the markers beyond."""

    positions: Floats
    here: Floats
    beyond: tuple[Floats, ...]

    def __getitem__(self, rows: slice | Ints) -> "Sharing":
        return Sharing(self.positions[rows], self.here[rows], tuple(one[rows] for one in self.beyond))


class RandomModel:
    """It works on the trait's standardised residuals. The variances are: the QTL's, any beyond it, then
    `background`."""

    def __init__(self, study: Study, model: TraitModel) -> None:
        model.check(study)
        settings = model.converted(VarianceComponents)
        self.study, self.settings, self.pedigree = study, settings, study.population_as(OutbredFamilies).pedigree
        #: Whether its curve is the sib-pair regression's.
        self.by_regression = not model.curve_is_likelihood
        self.sample = sample = select_sample(study, settings.trait, settings.covariates)
        self.warnings, rows = list(sample.warnings), sample.rows
        columns = Columns.one_mean(len(rows)) + sample.covariates.only(rows)
        self.regression = NormalRegression(settings.trait, sample.y[rows], columns, np.zeros((1, 1, 1)), [len(rows)])
        if self.regression.dropped:
            self.warnings.append(
                f"Left out {listing(self.regression.dropped)}: constant, or collinear with other covariates."
            )
        self.y, self.x = self.regression.mixture.y, self.regression.mixture.covariates
        typed = np.any([c.calls.any(axis=0) for c in study.chromosomes], axis=0)
        self.relatives = relatives = Relatives(self.pedigree, rows, typed)
        self.spread = relatives.spread()
        if len(relatives.pairs) < LEAST_PAIRS or self.spread < 0.5:
            raise InputError(
                f"Too few relatives with “{settings.trait}” can differ in how many genes they share. It takes at least "
                f"{LEAST_PAIRS} pairs of sibs, or the like."
            )
        if relatives.large:
            self.warnings.append(
                f"Family {listing(relatives.large)}: too large for exact sharing (over {MOST_BITS} bits), so "
                "each pair's "
                "comes from that pair and its ancestors alone. This loses some information."
            )
        #: (pairs, 2): places in the sample.
        self.pairs: Ints = np.searchsorted(rows, relatives.pairs)
        self.sizes = self._sizes()
        self.background = [Role.POLYGENIC, *[Role.FAMILY] * settings.family_environment, Role.RESIDUAL]
        self._related = self.matrices(relatives.expected[None], clip=False)
        self.block = max(1, _BLOCK_CELLS // sum(size.pairs.size for size in self.sizes))
        if settings.family_environment:
            apart = np.concatenate([m[np.triu_indices(len(m), 1)].ravel() for m in self._related])
            if np.ptp(apart) == 0:
                raise InputError(
                    "All measured relatives are equally related, so a common family environment cannot be told "
                    "from the "
                    "polygenic variance. Leave it out: the polygenic variance then holds both."
                )

    def _sizes(self) -> list[Size]:
        families = np.array(self.pedigree.families)[self.sample.rows]
        starts = np.flatnonzero(np.append(True, families[1:] != families[:-1]))
        counts, large, n = (
            np.diff(starts, append=len(families)),
            np.isin(families[starts], self.relatives.large),
            len(families),
        )
        keys = self.pairs[:, 0] * n + self.pairs[:, 1]
        order, sizes = np.argsort(keys), []
        for count, is_large in sorted(set(zip(counts.tolist(), large.tolist(), strict=True))):
            members = starts[(counts == count) & (large == is_large)] + np.arange(count)[:, None]
            wanted = np.minimum(members[:, None], members) * n + np.maximum(members[:, None], members)
            found = order[np.minimum(np.searchsorted(keys, wanted, sorter=order), len(keys) - 1)]
            pairs = np.where(keys[found] == wanted, found, len(keys) + np.eye(count, dtype=np.intp)[:, :, None])
            sizes.append(Size(members, pairs, count > 2 and (is_large or self.settings.probabilities == "flanking")))
        return sizes

    def sharing(self, chromosome: Chromosome, positions: Floats) -> Run[Sharing]:
        markers, extra = chromosome.positions, np.empty(0, dtype=np.intp)
        left, right = interval_of(markers, positions)
        sides = (left - 1, right + 1) if self.settings.next_markers else ()
        if sides:
            extra = np.unique(np.clip(sides, 0, len(markers) - 1))
        function = self.settings.map_function or self.study.map_function
        everywhere = np.concatenate([positions, markers[extra]])
        found, faults = yield from self.relatives.sharing(chromosome, everywhere, self.settings.probabilities, function)
        if faults:
            where = listing(f"{marker} in family {family}" for family, marker in sorted(faults))
            self.warnings.append(f"Left out {counted(len(faults), 'set')} of calls that break Mendel's laws: {where}.")
        # Beyond a chromosome's end there is no marker, and its sharing is then the polygenic relationship.
        beyond = tuple(
            np.where(
                ((side >= 0) & (side < len(markers)))[:, None],
                found[len(positions) + np.searchsorted(extra, np.clip(side, 0, len(markers) - 1))],
                self.relatives.expected,
            )
            for side in sides
        )
        return Sharing(positions, found[: len(positions)], beyond)

    def matrices(self, sharing: Floats, *, clip: bool = True) -> list[Floats]:
        """For each size. An approximate matrix loses its negative eigenvalues."""
        padded, found = np.column_stack([sharing, np.zeros(len(sharing)), np.ones(len(sharing))]), []
        for size in self.sizes:
            matrix = padded[:, size.pairs]
            if size.approximate and clip:
                values, axes = np.linalg.eigh(np.moveaxis(matrix, 3, 1))
                matrix = np.moveaxis((axes * np.maximum(values, 0)[..., None, :]) @ axes.swapaxes(2, 3), 1, 3)
            found.append(np.ascontiguousarray(np.moveaxis(matrix, 0, 2)))
        return found

    def stacks(self, loci: list[Floats], y: Floats | None = None) -> list[Stack]:
        """With a variance for each of the `loci`'s sharing. `y` is (block, sample), by default the trait."""
        y, by_locus = self.y[None] if y is None else y, [self.matrices(sharing) for sharing in loci]
        return [
            Stack(
                np.ascontiguousarray(y[:, size.members].swapaxes(0, 1)),
                self.x.T[:, size.members],
                [*(own[k] for own in by_locus), related, *[np.ones_like(related)] * self.settings.family_environment],
            )
            for k, (size, related) in enumerate(zip(self.sizes, self._related, strict=True))
        ]

    def null(self, y: Floats | None = None) -> Evaluation:
        """With no locus at all."""
        start = np.full((1 if y is None else len(y), len(self.background)), 1 / len(self.background))
        return maximise(self.stacks([], y), start, tolerance=1e-8)[0]

    def fitted(
        self, sharing: Sharing, null: Floats, y: Floats | None = None, tolerance: float = 1e-5
    ) -> tuple[Evaluation, Floats | None, Bools]:
        """The maxima with the QTL, climbed from the `null` variances; the log likelihoods without it, if they depend on
        the position; and which fits converged."""
        start = np.zeros((len(sharing.here), 1 + len(sharing.beyond) + null.shape[1]))
        start[:, -null.shape[1] :] = null
        stacks, lower = self.stacks([sharing.here, *sharing.beyond], y), None
        if sharing.beyond:
            without = maximise(stacks, start, pinned=0, tolerance=tolerance)[0]
            start, lower = without.theta, without.loglik
        found, converged = maximise(stacks, start, tolerance=tolerance)
        return found, lower, converged

    def statistic(
        self, sharing: Sharing, null: tuple[Floats, Floats], y: Floats | None = None
    ) -> tuple[Floats, Floats, int]:
        """The LRT, the QTL's share of the variances, and how many fits did not converge.

        `null` has the variances and the log likelihood with no locus.
        """
        found, lower, converged = self.fitted(sharing, null[0], y)
        lrt = np.maximum(2 * (found.loglik - (null[1] if lower is None else lower)), 0) * (found.theta[:, 0] > 0)
        return lrt, found.theta[:, 0] / found.theta.sum(axis=1), int((~converged).sum())

    @property
    def unexplained(self) -> float:
        """The share of the trait's whole variance that the covariates leave for the variances to divide."""
        return self.regression.null_variance / self.regression.total_variance

    def information(self, sharing: Floats) -> Floats:
        """By position: the variance of the estimated sharing, as a share of that of the true."""
        return np.minimum(((sharing - self.relatives.expected) ** 2).sum(axis=1) / self.spread, 1)

    def sib_differences(self, sharing: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Of the pairs of full sibs: their sharing (positions, pairs), and squared differences (sets, pairs)."""
        sibs = self.pedigree.are_full_sibs(self.relatives.pairs)
        if sibs.sum() < LEAST_PAIRS:
            raise InputError(f"The regression needs at least {LEAST_PAIRS} pairs of full sibs with the trait.")
        return sharing[:, sibs], (y[:, self.pairs[sibs, 0]] - y[:, self.pairs[sibs, 1]]) ** 2

    def sib_regression(self, sharing: Floats, y: Floats, given: Sequence[int] = ()) -> tuple[Floats, Floats]:
        """Fulker and Cardon's, of full sibs' squared differences on their sharing, for `y` (sets, sample).

        Returns, each (positions, sets), t squared where the slope is negative, and the QTL's variance. The sharing at
        the positions `given` is allowed for.
        """
        x, squares = self.sib_differences(sharing, y)
        basis = orthonormal_basis(np.vstack([np.ones(x.shape[1]), x[list(given)]]).T)[0]
        x, squares = x - x @ basis @ basis.T, squares - squares @ basis @ basis.T
        products = np.minimum(x @ squares.T, 0)
        slope = products / np.maximum((x**2).sum(axis=1), 1e-9)[:, None]
        rest = np.maximum((squares**2).sum(axis=1) - slope * products, 1e-12)
        return slope * products * (len(basis) - basis.shape[1] - 1) / rest, -slope / 2
