"""The two-part mixture. Individual i of family f and genotype g is in the spike with probability p, where

    logit p = D[f, g] E' + X_i beta',        and otherwise        y_i ~ Normal(D[f, g] E + X_i beta, variance).

Given the genotype the parts share no parameter. So they meet only in the E step, where their densities multiply, and
each takes its own M step (Broman 2003). The coefficients are E and beta, and then E' and beta'.
"""

from collections.abc import Sequence
from copy import copy
from typing import Self

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.models.binary.mixture import LogisticMixture
from qtldesk.engine.models.mixture.model import Derivatives, Mixture, Parameters
from qtldesk.engine.models.normal.dense import DenseMixture
from qtldesk.engine.models.normal.mixture import NormalMixture, X

# For each individual. It keeps the normal equations solvable where a whole family or batch is in the spike.
_RIDGE = 1e-11
_LEAST_DENSITY = 1e-300


class TwoPartMixture(Mixture):
    """`spike` covers everyone, and `rest` those outside the spike. Q is laid out as it is for `spike`.

    `outside` marks those individuals or, where each has its own list of components, their components.
    """

    predictor_count = 2

    def __init__(self, spike: LogisticMixture, rest: NormalMixture, outside: Bools) -> None:
        super().__init__(spike.y, spike.covariates, spike.design, sizes=spike.sizes.tolist())
        self.spike = spike
        self.rest = rest
        self.outside = outside
        self._is_rest = spike.y == 0
        #: Each individual's place in `rest`, if it has one.
        self._place = np.cumsum(self._is_rest) - 1
        rest.gram[0, X, X] += _RIDGE * len(rest.y) * np.eye(rest.covariates.shape[1])

    @classmethod
    def of(
        cls, in_spike: Bools, rest: Floats, covariates: Floats, design: Floats, sizes: Sequence[int]
    ) -> "TwoPartMixture":
        """`rest` holds the values of those who are not `in_spike`."""
        spike = LogisticMixture(in_spike.astype(float), covariates, design, sizes=sizes)
        others = [int((~in_spike[part]).sum()) for part in spike.members]
        return cls(spike, DenseMixture(rest, covariates[~in_spike], design, sizes=others), ~in_spike)

    def with_design(self, design: Floats) -> Self:
        other = copy(self)
        other._set_design(design)
        other.spike = self.spike.with_design(design)
        other.rest = self.rest.with_design(design)
        return other

    def components(self) -> tuple[Ints, Ints]:
        return self.spike.components()

    def over_components(self, design: Floats, owners: Ints, classes: Ints) -> "TwoPartMixture":
        outside = self._is_rest[owners]
        rest = self.rest.over_components(design, self._place[owners[outside]], classes[outside])
        assert isinstance(rest, NormalMixture)
        return TwoPartMixture(self.spike.over_components(design, owners, classes), rest, outside)

    def split(self, parameters: Parameters) -> tuple[Parameters, Parameters]:
        """Those of the rest, and those of the spike."""
        of_rest, of_spike = np.hsplit(parameters.coefficients, 2)
        return Parameters(of_rest, parameters.variances), Parameters(of_spike, parameters.variances[:, :0])

    def densities(self, parameters: Parameters) -> Floats:
        of_rest, of_spike = self.split(parameters)
        densities = self.spike.densities(of_spike)
        densities[..., self.outside] *= self.rest.densities(of_rest)
        return np.maximum(densities, _LEAST_DENSITY, out=densities)

    def posterior(self, prior: Floats, parameters: Parameters) -> tuple[Floats, Floats]:
        joint = self.densities(parameters)
        joint *= prior
        likelihoods = self.spike.normalised(joint)
        return joint, np.log(likelihoods).sum(axis=1) + self.rest.normalising(parameters.variances)

    def class_sums(self, probabilities: Floats) -> Floats:
        """Those of the rest and then those of the spike, flattened."""
        block = len(probabilities)
        of_rest = self.rest.class_sums(probabilities[..., self.outside])
        of_spike = self.spike.class_sums(probabilities)
        return np.hstack([of_rest.reshape(block, -1), of_spike.reshape(block, -1)])

    def m_step(
        self, sums: Floats, current: Parameters | None = None, algorithm: str = "em", held: Bools | None = None
    ) -> Parameters:
        shape = (*self.design.shape[:2], self.rest.weighted_z.shape[1])
        rest_sums, spike_sums = np.hsplit(sums, [int(np.prod(shape))])
        of_rest, of_spike = (None, None) if current is None else self.split(current)
        # The two slices are the same columns, unless `held` has a set for each part.
        held_in_rest = None if held is None else held[:, : self.effect_count]
        held_in_spike = None if held is None else held[:, -self.effect_count :]
        rest = self.rest.m_step(rest_sums.reshape(len(sums), *shape), of_rest, algorithm, held_in_rest)
        spike = self.spike.m_step(spike_sums.reshape(len(sums), 2, -1), of_spike, algorithm, held_in_spike)
        return Parameters(np.hstack([rest.coefficients, spike.coefficients]), rest.variances)

    def derivatives(self, parameters: Parameters, owners: Ints, classes: Ints, posterior: Floats) -> Derivatives:
        """The log likelihood is the sum of the parts', so no second derivative joins them."""
        of_rest, of_spike = self.split(parameters)
        outside = self._is_rest[owners]
        rest = self.rest.derivatives(of_rest, self._place[owners[outside]], classes[outside], posterior[outside])
        spike = self.spike.derivatives(of_spike, owners, classes, posterior)

        width = of_rest.coefficients.shape[1]
        rest_places = np.append(np.arange(width), 2 * width)  # the variance comes last
        spike_places = slice(width, 2 * width)
        scores = np.zeros((len(owners), 2 * width + 1))
        scores[np.ix_(outside, rest_places)] = rest.scores
        scores[:, spike_places] = spike.scores
        information = np.zeros((2 * width + 1, 2 * width + 1))
        information[np.ix_(rest_places, rest_places)] = rest.information
        information[spike_places, spike_places] = spike.information
        return Derivatives(scores, information)

    def informing(self, parameters: Parameters, owners: Ints, classes: Ints) -> list[Bools]:
        return [self._is_rest[owners], ~self.is_saturated(parameters, owners, classes)]

    def has_collapsed(self, parameters: Parameters) -> Bools:
        return self.rest.has_collapsed(parameters)

    def is_saturated(self, parameters: Parameters, owners: Ints, classes: Ints) -> Bools:
        return self.spike.is_saturated(self.split(parameters)[1], owners, classes)
