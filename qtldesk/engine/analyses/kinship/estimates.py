"""The coefficients of QTL at given positions, by generalised least squares with h2 held.

With X the whitened codes and columns, their covariance is (X'X)^-1 RSS / (n - p).
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qtldesk.engine.analyses.estimates.assembly import ParameterTable
from qtldesk.engine.analyses.estimates.places import Place
from qtldesk.engine.analyses.estimates.qtl import Estimate, GenotypeClass
from qtldesk.engine.analyses.estimates.uncertainty import Estimates, invert, to_natural
from qtldesk.engine.analyses.kinship.genome import Frame, KinshipGenome
from qtldesk.engine.analyses.one_qtl.classes import CERTAIN, merged_classes
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.columns import orthonormal_basis
from qtldesk.engine.core.meaning import Meaning, Role
from qtldesk.engine.genetics.segregation import consecutive_slices
from qtldesk.engine.models.kinship.mixed import MOST_H2, MixedModel

# Codes whose sum of squares is less than this, beyond the covariates, vary only by typing errors. One individual with
# another genotype gives about 1.
_UNSEEN = 0.02
# Nearer than this to an end of its range, a variance has no standard error.
_AT_AN_END = 1e-4


class KinshipEstimates:
    """`null` is the frame's null model, with the h2 that is to be held."""

    def __init__(self, genome: KinshipGenome, frame: Frame, null: MixedModel, places: Sequence[Place]) -> None:
        self._genome = genome
        self._frame = frame
        self._places = places
        self.null = null
        self._codes = frame.codes_of(places)
        self.rotated = frame.rotated(self._codes)
        self.full = null.given(self.rotated, refit=False)
        self._variance = self.full.rss / self.full.freedom
        own_effects = (genome.plain.groups(chromosome).effects for chromosome, _ in places)
        #: Of the codes.
        self.meanings = [Meaning.effect(k, effect) for k, own in enumerate(own_effects, 1) for effect in own]
        self._columns = frame.columns.values[:, frame.kept]
        self._estimates = self._solved()

    def _solved(self) -> Estimates:
        """The effects, and then the kept columns. Those are solved for in an orthonormal basis, for accuracy."""
        frame = self._frame
        count = len(self._codes)
        basis = orthonormal_basis(self._columns)[0]
        overlap = self._codes @ basis
        rest = self._codes - overlap @ basis.T
        sizes, directions = np.linalg.eigh(rest @ rest.T)
        unseen = np.pad(directions[:, sizes < _UNSEEN], ((0, basis.shape[1]), (0, 0)))

        whitened = frame.rotated(np.vstack([rest, basis.T])) * self.null.scale
        inverse = invert(whitened @ whitened.T, unseen)
        if inverse is None:
            inverse = np.linalg.pinv(whitened @ whitened.T, hermitian=True)
        values = inverse @ whitened @ (self.null.y * self.null.scale)
        values[count:] += basis.sum(axis=0) * frame.y.mean()  # the null model has the trait centred

        to_columns = np.linalg.inv(basis.T @ self._columns)
        jacobian = np.eye(len(values))
        jacobian[count:] = to_columns @ np.hstack([-overlap.T, np.eye(len(to_columns))])
        return to_natural(jacobian @ values, inverse * self._variance, unseen, jacobian)

    @property
    def lrt(self) -> float:
        return max(len(self.null.y) * float(np.log(self.null.rss / self.full.rss)), 0.0)

    @property
    def loglik(self) -> float:
        n = len(self.null.y)
        jacobian = np.log(self.null.scale).sum() + np.log(self.null.spectrum.root).sum()
        return float(jacobian - n * (np.log(2 * np.pi * self.full.rss / n) + 1) / 2)

    def lrt_lost(self, contrasts: Floats) -> float:
        """If these combinations of the effects, (combinations, effects), were zero."""
        remaining = np.linalg.svd(contrasts)[2][len(contrasts) :]
        smaller = self.null.given(remaining @ self.rotated, refit=False)
        return max(len(self.null.y) * float(np.log(smaller.rss / self.full.rss)), 0.0)

    def table(self) -> ParameterTable:
        """The effects, the means and covariates, and the two variances."""
        count = len(self._codes)
        meanings = [*self.meanings, *self._frame.columns.meanings]
        places = [*range(count), *(count + column for column in self._frame.kept)]
        parameters = [Estimate(meaning.name, None, None, meaning) for meaning in meanings]
        for place, unit in zip(places, np.eye(len(places)), strict=True):
            parameters[place] = replace(self._estimates.of(meanings[place].name, unit), meaning=meanings[place])
        variances, of_variances = self._variances()
        parameters += variances
        covariance = np.zeros((len(parameters),) * 2)
        covariance[np.ix_(places, places)] = self._estimates.covariance
        covariance[-2:, -2:] = of_variances
        absent = [parameter.se is None for parameter in parameters]
        covariance[absent, :] = np.nan
        covariance[:, absent] = np.nan
        return ParameterTable(parameters, covariance)

    def _variances(self) -> tuple[list[Estimate], Floats]:
        h2 = self.null.h2
        covariance = self.full.variance_covariance()
        if covariance is None or not _AT_AN_END < h2 < MOST_H2 - _AT_AN_END:
            # The other one is then a plain variance.
            plain = 2 * self._variance**2 / self.full.freedom
            covariance = np.diag([plain, 0] if h2 > 0.5 else [0, plain])
        covariance = (covariance + covariance.T) / 2
        meanings = (Meaning(Role.POLYGENIC), Meaning(Role.RESIDUAL))
        parts = zip(meanings, (h2, 1 - h2), np.diag(covariance).tolist(), strict=True)
        return [Estimate(m.name, share * self._variance, v**0.5 or None, m) for m, share, v in parts], covariance

    def shares(self) -> Floats:
        """Of the trait's variance, for each effect: the covariance of its fitted values with those of all."""
        fitted = self._fitted_beyond(self._columns)
        shares = fitted @ fitted.sum(axis=0)
        return shares / max(shares.sum(), 1)

    def share_lost(self, number: int) -> float:
        """Without the QTL of this number: the part of its fitted values that the other QTL cannot stand in for."""
        is_own = np.array([meaning.qtl == (number,) for meaning in self.meanings])
        own = self._fitted_beyond(np.hstack([self._columns, self._codes[~is_own].T]))[is_own].sum(axis=0)
        return min(float(own @ own), 1.0)

    def _fitted_beyond(self, columns: Floats) -> Floats:
        """(effects, individuals): weighted, and scaled so that the trait's sum of squares is 1."""
        root = self.null.spectrum.root
        basis = orthonormal_basis(columns * root[:, None])[0]
        fitted = self._codes * root * self._estimates.values[: len(self._codes), None]
        fitted -= fitted @ basis @ basis.T
        y = self._frame.y
        return fitted / np.sqrt(root**2 @ (y - np.average(y, weights=root**2)) ** 2)

    def classes(self) -> tuple[GenotypeClass, ...]:
        """Of a lone QTL, at the averages of the covariates and of the polygenic values of each group.

        So a genotype's mean is its group's mean plus (its codes less the group's) times the effects. The parameter
        `mean` is far less certain, since it is that of a population whose polygenic values are not known.
        """
        ((chromosome, position),) = self._places
        frame = self._frame
        groups = self._genome.plain.groups(chromosome)
        prior = self._genome.plain.probabilities(chromosome).at(np.array([position]))[0]
        count = len(self._codes)
        weights = self.null.spectrum.root**2
        covariate_part = self._columns @ self._estimates.values[count:]
        classes = []
        for family, part in zip(groups.families, consecutive_slices(groups.sizes), strict=True):
            of_group = np.concatenate([other.rows for other in groups.families if other.name == family.name])
            share = weights * np.isin(frame.rows, of_group)
            own_variance = (1 - self.null.h2) * self._variance / share.sum()
            share /= share.sum()
            adjusted = (frame.y - covariate_part + covariate_part @ share)[np.searchsorted(frame.rows, family.rows)]
            likeliest = prior[:, part].argmax(axis=0)
            for g, genotype in enumerate(family.cross.genotypes):
                name = self._genome.study.population.class_name(genotype, family.name)
                mean = self._class_mean(
                    name, family.design[g] - self._codes @ share, float(frame.y @ share), own_variance
                )
                members = likeliest == g
                certain = prior[g, part][members] >= CERTAIN
                expected = float(prior[g, part].sum())
                classes.append(GenotypeClass(mean, family.cross.bits[g], expected, adjusted[members], certain))
        return tuple(merged_classes(classes))

    def _class_mean(self, name: str, codes: Floats, average: float, variance: float) -> Estimate:
        # What is left of the code of a genotype that no one has is only rounding.
        codes = np.where(np.abs(codes) < 1e-3, 0, codes)
        offset = self._estimates.of(name, np.pad(codes, (0, self._columns.shape[1])))
        if offset.estimate is None:
            return offset
        return Estimate(name, float(average + offset.estimate), float((variance + (offset.se or 0) ** 2) ** 0.5))
