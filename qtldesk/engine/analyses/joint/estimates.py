"""The coefficients of a joint model at given positions, by generalised least squares at the best covariance V.

With z_i a line's columns and W_i the inverse of V over its own values, their information is the sum of z_i z_i' x W_i
(a Kronecker product). Its inverse gives the standard errors, with no correction for degrees of freedom.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qtldesk.engine.analyses.estimates.assembly import ParameterTable
from qtldesk.engine.analyses.estimates.qtl import EffectSpread, Estimate
from qtldesk.engine.analyses.estimates.uncertainty import Estimates, to_natural
from qtldesk.engine.analyses.joint.genome import JointGenome, Place
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.columns import orthonormal_basis
from qtldesk.engine.core.meaning import Effect, Meaning, Role
from qtldesk.engine.genetics.segregation import Segregation, consecutive_slices
from qtldesk.engine.models.joint.likelihood import FIT_TOLERANCE

# A code that varies less than this, for each line, is there only by typing errors and tells nothing.
_UNSEEN = 1e-7


class JointEstimates:
    def __init__(self, genome: JointGenome, places: Sequence[Place]) -> None:
        self._genome = genome
        self._places = places
        #: X, if any QTL lies there, since its groups have means of their own.
        self.frame = frame = next((c for c, _ in places if c.is_x), places[0][0])
        self.likelihood = likelihood = genome.likelihood(frame)
        self._codes = [genome.codes_of(place, frame) for place in places]
        self._columns_of = consecutive_slices([len(codes) for codes in self._codes])
        stacked = np.vstack(self._codes)
        self.fit = likelihood.fit(stacked[None], tolerance=FIT_TOLERANCE)
        self._null = genome.null_columns(frame)
        _, self._kept = orthonormal_basis(self._null.values)
        self._estimates = self._solved(stacked)

    def _solved(self, codes: Floats) -> Estimates:
        """In the order of the columns, the codes first, each with all environments."""
        likelihood = self.likelihood
        lines, size = likelihood.y.shape
        columns = np.hstack([codes.T / lines**0.5, likelihood.basis])
        width = columns.shape[1]
        precisions = likelihood.precisions(self.fit.covariance[0])
        pairs = (columns[:, :, None] * columns[:, None]).reshape(lines, -1)
        information = (pairs.T @ precisions.reshape(lines, -1)).reshape(width, width, size, size)
        information = information.transpose(0, 2, 1, 3).reshape(width * size, -1)
        # The centres go back in, so that the means are the trait's own.
        y = np.nan_to_num(likelihood.y + self._genome.centres / self._genome.scales)
        right = (columns.T @ np.einsum("nef,nf->ne", precisions, y)).ravel()

        unseen = self._unseen(columns)
        covariance = np.linalg.inv(information + unseen @ unseen.T) - unseen @ unseen.T
        to_columns = np.eye(width) / lines**0.5
        to_columns[len(codes) :, len(codes) :] = np.linalg.inv(likelihood.basis.T @ self._null.values[:, self._kept])
        jacobian = np.kron(to_columns, np.diag(self._genome.scales))
        return to_natural(jacobian @ covariance @ right, covariance, unseen, jacobian)

    def _unseen(self, columns: Floats) -> Floats:
        """(coefficients, directions): the changes that alter no fitted value, as where a family was not grown."""
        directions = []
        for known, unit in zip(self.likelihood.known.T, np.eye(self.likelihood.environments), strict=True):
            sizes, vectors = np.linalg.eigh(columns[known].T @ columns[known])
            directions.append(np.kron(vectors[:, sizes < _UNSEEN], unit[:, None]))
        return np.hstack(directions)

    def _contrasts(self, columns: slice, row: Floats | None) -> Floats:
        """(environments, coefficients): a combination of some columns in each environment. None gives zeros."""
        size = self.likelihood.environments
        whole = np.zeros(len(self._estimates.values) // size)
        whole[columns] = 0 if row is None else row
        return np.kron(whole, np.eye(size))

    def _estimate(self, name: str, contrast: Floats, meaning: Meaning | None = None) -> Estimate:
        found = self._estimates.of(name, contrast) if contrast.any() else Estimate(name, None, None)
        return replace(found, meaning=meaning)

    def _effects(self, number: int) -> dict[Effect, Floats]:
        groups = self._genome.groups(self._places[number - 1][0])
        return {effect: self._contrasts(self._columns_of[number - 1], row) for effect, row in _reported(groups).items()}

    def spreads(self, number: int) -> tuple[EffectSpread, ...]:
        """Of the QTL with this number, from 1."""
        spreads = []
        for effect, contrasts in self._effects(number).items():
            each = tuple(map(self._estimate, self._genome.values.names, contrasts))
            average = None
            if self._genome.model.has_one_unit:
                meaning = Meaning.effect(number, effect)
                known = contrasts[[one.estimate is not None for one in each]]
                average = self._estimate(meaning.name, known.sum(axis=0) / max(len(known), 1), meaning)
            spreads.append(EffectSpread(effect, each, average))
        return tuple(spreads)

    def table(self) -> ParameterTable:
        """The effects, the means and covariates, and the residual variances: each in every environment."""
        names = self._genome.values.names
        meanings = []
        blocks = []
        for number in range(1, len(self._places) + 1):
            for effect, contrasts in self._effects(number).items():
                meanings += [Meaning.effect(number, effect).within(name) for name in names]
                blocks.append(contrasts)
        for index, meaning in enumerate(self._null.meanings):
            meanings += [meaning.within(name) for name in names]
            row = (np.array(self._kept) == index).astype(float)
            blocks.append(self._contrasts(slice(self._columns_of[-1].stop, None), row))
        contrasts = np.vstack(blocks)
        parameters = [self._estimate(m.name, contrast, m) for m, contrast in zip(meanings, contrasts, strict=True)]
        covariance = contrasts @ self._estimates.covariance @ contrasts.T

        variances = self._variances()
        covariance = np.pad(covariance, (0, len(variances)), constant_values=np.nan)
        for place, variance in enumerate(variances, len(parameters)):
            covariance[place, place] = (variance.se or np.nan) ** 2
        parameters += variances
        absent = [parameter.se is None for parameter in parameters]
        covariance[absent, :] = np.nan
        covariance[:, absent] = np.nan
        return ParameterTable(parameters, (covariance + covariance.T) / 2)

    def _variances(self) -> list[Estimate]:
        squares = self._genome.scales**2
        values = np.diag(self.fit.covariance[0]) * squares
        errors = self.likelihood.variance_errors(self.fit.covariance[0]) * squares
        owners = self._genome.values.names if self.likelihood.is_free else ("",)
        meanings = [Meaning(Role.RESIDUAL).within(name) for name in owners]
        return [Estimate(m.name, float(values[k]), float(errors[k]), m) for k, m in enumerate(meanings)]

    @property
    def loglik(self) -> float:
        """In the values' own units."""
        return float(self.fit.loglik[0] - self.likelihood.known.sum(axis=0) @ np.log(self._genome.scales))

    def explained(self) -> Floats:
        """(environments): the share of the variance that the QTL explain together."""
        return self._explained_by(range(len(self._places)))

    def shares(self) -> Floats:
        """(QTL, environments): the share of the variance that is lost without each QTL."""
        return np.array([self._explained_by([qtl]) for qtl in range(len(self._places))])

    def _explained_by(self, chosen: Sequence[int]) -> Floats:
        """The part of these QTL's fitted values that the null model and the other QTL cannot stand in for."""
        likelihood = self.likelihood
        coefficients = self._estimates.values.reshape(-1, likelihood.environments) / self._genome.scales
        fitted = np.sum([self._codes[qtl].T @ coefficients[self._columns_of[qtl]] for qtl in chosen], axis=0)
        others = np.hstack([likelihood.basis, *(one.T for qtl, one in enumerate(self._codes) if qtl not in chosen)])
        shares = np.empty(likelihood.environments)
        for k, known in enumerate(likelihood.known.T):
            basis = orthonormal_basis(others[known])[0]
            own = fitted[known, k]
            shares[k] = np.mean((own - basis @ (basis.T @ own)) ** 2) / likelihood.y[known, k].var()
        return np.minimum(shares, 1)

    def residual_variances(self) -> Floats:
        """Of each environment by itself, whatever the covariance's form."""
        residuals = self.likelihood.residuals(self.fit, np.vstack(self._codes)[None])
        return (residuals**2).sum(axis=0) / self.likelihood.known.sum(axis=0)


def _reported(groups: Segregation) -> dict[Effect, Floats | None]:
    """The effects to show, as combinations of the codes. Among several lines, one line's follows from the others'."""
    if groups.alleles is not None:
        return dict(groups.alleles.reported)
    return dict(zip(groups.effects, np.eye(len(groups.effects)), strict=True))
