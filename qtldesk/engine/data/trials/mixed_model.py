"""Henderson's mixed-model equations for a trial, at given ratios of the variances to the residual variance.

    y = X b + sum_k Z_k u_k + e      var(u_k) = g_k s2 I      var(e) = s2 I

Line x environment has by far the most effects, but each touches only its own few plots. It is therefore taken into the
residuals' covariance, R = I + g Z Z', whose inverse is known. With W for all other columns,

    C = W' R^-1 W + diag(1 / g)      P = R^-1 - R^-1 W C^-1 W' R^-1
    -2 log L = log|R| + sum_k q_k log g_k + log|C| + (n - p) log(y' P y) + constant

is the restricted likelihood with s2 profiled out (Gilmour, Thompson and Cullis 1995, Biometrics 51: 1440).
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.data.trials.design import LINE, LINE_BY_ENVIRONMENT, Design, Factor
from qtldesk.engine.data.trials.equations import Inverse

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class MixedModel:
    """It works on standardised values, so that a trait's units and offset cost no accuracy."""

    def __init__(self, design: Design, random: Sequence[Factor], held_at_zero: Bools | None = None) -> None:
        """Lines are fixed unless they are among the `random` terms. Some fixed levels must then be `held_at_zero`."""
        from scipy.sparse import hstack

        self.design = design
        self.random = list(random)
        self.centre = float(design.y.mean())
        self.scale = float(design.y.std()) or 1.0
        self.y = (design.y - self.centre) / self.scale
        self.incidences = [_incidence(term) for term in random]
        self.cells = next((k for k, term in enumerate(random) if term.name == LINE_BY_ENVIRONMENT), None)

        in_the_field = [term for term in random if term.name not in (LINE, LINE_BY_ENVIRONMENT)]
        # A check's fixed mean absorbs its random effects, which so have no bearing on the likelihood.
        checks = [design.check] if design.has_checks and design.line in random else []
        factors = [design.fixed, *checks, *in_the_field, design.line]
        factor_of = np.repeat(np.arange(len(factors)), [factor.size for factor in factors])
        is_a_line = factor_of == len(factors) - 1
        environment = np.concatenate([factor.first_of(design.environment.codes) for factor in factors])
        order = np.lexsort((environment, is_a_line))
        if held_at_zero is not None:
            order = order[~np.isin(order, np.flatnonzero(held_at_zero))]
        if checks:
            order = order[order != design.fixed.size]  # the lines' level, from which the checks differ
        self.w = hstack([_incidence(factor) for factor in factors], format="csr")[:, order]
        self.is_a_line = is_a_line[order]
        self.environment = environment[order]

        column_of = np.full(len(factor_of), -1)
        column_of[order] = np.arange(len(order))
        #: For each level of each factor, its column of W; -1 where it is held at zero.
        self.columns: dict[Factor, Ints] = {factor: column_of[factor_of == k] for k, factor in enumerate(factors)}
        random_effects = sum(term.size for term in random if term in self.columns)
        #: n - p.
        self.freedom = len(self.y) - (len(order) - random_effects)

        self.cross_products = (self.w.T @ self.w).tocsr()
        if self.cells is not None:
            self.cell_sums = (self.incidences[self.cells].T @ self.w).tocsr()


class Solution:
    """Everything is in standardised units."""

    def __init__(self, model: MixedModel, ratios: Floats) -> None:
        from scipy.sparse import diags_array

        self.model = model
        self.ratios = ratios
        matrix = model.cross_products
        precision = np.zeros(matrix.shape[0])
        log_determinant = 0.0
        for k, term in enumerate(model.random):
            if k == model.cells:
                # Within a cell of m plots, R^-1 = I - g / (1 + m g) 1 1'.
                self._shrinkage = ratios[k] / (1 + term.counts * ratios[k])
                matrix = matrix - model.cell_sums.T @ (diags_array(self._shrinkage) @ model.cell_sums)
                log_determinant += np.log1p(term.counts * ratios[k]).sum()
            else:
                precision[model.columns[term]] = 1 / ratios[k]
                log_determinant += term.size * np.log(ratios[k])
        self.inverse = Inverse((matrix + diags_array(precision)).tocsr(), model.is_a_line, model.environment)

        self.effects = self.inverse.times(model.w.T @ self._whitened(model.y))
        left = model.y - model.w @ self.effects
        #: P y, which is also each plot's value less all its fixed and predicted effects.
        self.residuals = self._whitened(left)
        #: y' P y, as a sum of squares, which cannot cancel.
        self.squares = max(float(left @ self.residuals + precision @ self.effects**2), np.finfo(float).tiny)
        self.deviance = log_determinant + self.inverse.log_determinant + model.freedom * float(np.log(self.squares))

    @property
    def residual_variance(self) -> float:
        return self.squares / self.model.freedom if self.model.freedom else np.nan

    def effects_of(self, factor: Factor) -> Floats:
        columns = self.model.columns[factor]
        return np.where(columns >= 0, self.effects[columns], 0.0)

    def projected(self, values: Floats) -> Floats:
        """P times a vector, or times several as columns."""
        w = self.model.w
        return self._whitened(values - w @ self.inverse.times(w.T @ self._whitened(values)))

    def redundancies(self) -> Floats:
        """The diagonal of P: each residual's variance, as a share of the residual variance."""
        from scipy.sparse import diags_array

        model = self.model
        if model.cells is None:
            return 1 - self.inverse.quadratic_forms(model.w)
        cells = model.incidences[model.cells]
        whitened = model.w - cells @ (diags_array(self._shrinkage) @ model.cell_sums)
        return np.asarray(1 - cells @ self._shrinkage - self.inverse.quadratic_forms(whitened))

    def derivatives(self) -> tuple[Floats, Floats]:
        """The deviance's gradient in the ratios, and its curvature by the average information.

        With w_k = Z_k Z_k' P y and a_k = y' P w_k,
            gradient_k = tr(P Z_k Z_k') - a_k / s2      curvature_kl = (w_k' P w_l - a_k a_l / y' P y) / s2
        """
        working = np.column_stack([z @ (z.T @ self.residuals) for z in self.model.incidences])
        a = self.residuals @ working
        gradient = self._traces() - a / self.residual_variance
        curvature = (working.T @ self.projected(working) - np.outer(a, a) / self.squares) / self.residual_variance
        return gradient, curvature

    def _traces(self) -> Floats:
        from scipy.sparse import diags_array

        model = self.model
        diagonal = self.inverse.diagonal()
        traces = np.empty(len(model.random))
        for k, (term, ratio) in enumerate(zip(model.random, self.ratios, strict=True)):
            if k == model.cells:
                # Z' R^-1 = diag(1 / (1 + m g)) Z'.
                share = 1 / (1 + term.counts * ratio)
                sums = diags_array(share) @ model.cell_sums
                traces[k] = term.counts @ share - self.inverse.trace_with((sums.T @ sums).tocsr())
            else:
                traces[k] = (1 - diagonal[model.columns[term]] / ratio).sum() / ratio
        return traces

    def _whitened(self, values: Floats) -> Floats:
        """R^-1 times them."""
        if self.model.cells is None:
            return values
        cells = self.model.incidences[self.model.cells]
        return np.asarray(values - cells @ (self._shrinkage * (cells.T @ values).T).T)


def _incidence(factor: Factor) -> "csr_array":
    """Z: (plots, levels)."""
    from scipy.sparse import csr_array

    plots = len(factor.codes)
    return csr_array((np.ones(plots), factor.codes, np.arange(plots + 1)), shape=(plots, factor.size))
