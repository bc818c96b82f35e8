"""Louis's observed information (Kao and Zeng 1997, section 7.2).

    observed = sum_i E[-d2 l_i | y_i] - sum_i Var[d l_i | y_i],

where l_i is individual i's complete-data log likelihood. This form is exact away from the maximum too.
Parameters are ordered: positions, effects, covariates, variances.
"""

from dataclasses import dataclass

import numpy as np

from qtldesk.engine.arrays import Floats
from qtldesk.engine.mixture.model import Mixture, Parameters


@dataclass(frozen=True)
class Information:
    complete: Floats
    missing: Floats

    @property
    def observed(self) -> Floats:
        return self.complete - self.missing


def louis_information(
    mixture: Mixture,
    prior: Floats,
    parameters: Parameters,
    slopes: Floats | None = None,
    curvatures: Floats | None = None,
) -> Information:
    """The information at one set of parameters. `prior` is (genotypes, individuals).

    Positions are among the parameters when Q's derivatives are given: `slopes` is (positions, genotypes,
    individuals) and `curvatures` is (positions, positions, genotypes, individuals).
    """
    genotypes, n = prior.shape
    if slopes is None or curvatures is None:
        slopes, curvatures = np.empty((0, genotypes, n)), np.empty((0, 0, genotypes, n))
    posterior = mixture.posterior(prior[None], parameters)[0][0]
    residual = mixture.residuals(parameters)[0]
    variance = np.broadcast_to(mixture.individual_variances(parameters)[0], n)
    precision = mixture.weights / variance
    variance_count = parameters.variances.shape[1]
    family = np.repeat(np.arange(len(mixture.sizes)), mixture.sizes)
    owner = np.eye(variance_count)[family if mixture.variance_per_family else np.zeros_like(family)]

    # (genotypes, individuals, coefficients): the derivatives of each mean.
    covariates = np.broadcast_to(mixture.covariates, (genotypes, *mixture.covariates.shape))
    regressors = np.concatenate([mixture.design[family].transpose(1, 0, 2), covariates], axis=2)
    inverse_prior = np.divide(1, prior, out=np.zeros_like(prior), where=prior > 1e-150)
    log_slopes = slopes * inverse_prior
    standardised = precision * residual**2
    scores = np.concatenate(
        [
            log_slopes.transpose(1, 2, 0),
            regressors * (precision * residual)[..., None],
            owner * ((standardised - 1) / (2 * variance))[..., None],
        ],
        axis=2,
    )
    scores -= (posterior[..., None] * scores).sum(axis=0)

    p, c = slice(len(slopes)), slice(len(slopes), -variance_count)
    v = slice(-variance_count, None)
    complete = np.zeros((scores.shape[2], scores.shape[2]))
    log_curvatures = curvatures * inverse_prior - log_slopes[:, None] * log_slopes[None, :]
    complete[p, p] = -(log_curvatures * posterior).sum(axis=(2, 3))
    complete[c, c] = _cross_products(regressors, posterior * precision)
    complete[c, v] = (regressors * (posterior * precision * residual / variance)[..., None]).sum(0).T @ owner
    complete[v, c] = complete[c, v].T
    complete[v, v] = np.diag((posterior * (standardised - 0.5) / variance**2).sum(axis=0) @ owner)
    return Information(complete, _cross_products(scores, posterior))


def _cross_products(vectors: Floats, weights: Floats) -> Floats:
    flat = vectors.reshape(-1, vectors.shape[2])
    return flat.T @ (flat * weights.reshape(-1, 1))
