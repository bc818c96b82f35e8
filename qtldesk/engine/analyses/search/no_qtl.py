"""The result of a search that finds nothing: the model without QTL, why, and what to try."""

import numpy as np

from qtldesk.engine.analyses.estimates.assembly import fit_result, parameter_places, parameter_table
from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.estimates.uncertainty import Estimates
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.scan.peaks import Peak
from qtldesk.engine.analyses.search.penalties import first_autosome
from qtldesk.engine.core.notice import Code, notices_with
from qtldesk.engine.models.mixture.em import maximise
from qtldesk.engine.models.mixture.information import louis_information
from qtldesk.engine.models.mixture.regression import Regression

_TOLERANCE = 1e-10


def without_qtl(genome: GenomeModel, highest: Peak, penalty: float) -> FitResult:
    """`penalty` is what the scan's highest peak would have cost."""
    regression = genome.regression(first_autosome(genome.study))
    estimates, loglik = _null_estimates(regression)
    table = parameter_table([], regression, regression.variances, estimates)
    return fit_result(
        FitSettings(model=genome.settings, qtl=()),
        regression,
        loglik,
        table.reordered(parameter_places(0, regression, regression.variance_count)),
        lrt=0.0,
        r2=0.0,
        converged=True,
        warnings=(
            "No QTL is worth its penalty, so the model has none.",
            _what_to_try(genome, highest, penalty),
            *genome.warnings,
        ),
    )


def _null_estimates(regression: Regression) -> tuple[Estimates, float]:
    """Those of the means, covariates and variances, and the log likelihood.

    The null model is the mixture with D = 0. Any Q then serves, and the effects are left out afterwards.
    """
    mixture = regression.mixture.with_design(np.zeros_like(regression.mixture.design))
    genotypes = mixture.design.shape[1]
    prior = np.full((genotypes, len(regression.y)), 1 / genotypes)
    null = maximise(mixture, prior[None], tolerance=_TOLERANCE)

    effects = np.append(np.ones(mixture.effect_count), np.zeros(len(regression.kept)))
    is_effect = sum(regression.contrast(effects, predictor) for predictor in regression.predictors)
    rest = np.flatnonzero(is_effect == 0)
    information = louis_information(mixture, prior, null.parameters).observed[np.ix_(rest, rest)]
    jacobian = regression.jacobian[np.ix_(rest, rest)]
    covariance = jacobian @ np.linalg.pinv(information) @ jacobian.T
    values = regression.natural(null.parameters)[0, rest]
    return Estimates(values, covariance, undetermined=np.empty((len(values), 0))), float(null.loglik[0])


def _what_to_try(genome: GenomeModel, highest: Peak, penalty: float) -> str:
    place = f"{highest.chromosome}@{highest.position:.0f}"
    best = f"The highest peak, {place}, has LOD {highest.lod:.2f} against a penalty of {penalty:.2f}."
    if notices_with(Code.SHAPE, genome.warnings):
        return f"{best} The trait's shape raises the penalty, so try the rank-based scan, or search its normal scores."
    return (
        f"{best} Covariates that account for some of the trait's variation would add power, and a scan of pairs can "
        "show QTL that act only together."
    )
