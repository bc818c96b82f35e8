"""Putting a fit's result together. Every kind of fit ends here."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qtldesk.engine.analyses.estimates.climb import ON_MARKER
from qtldesk.engine.analyses.estimates.qtl import Estimate, Qtl
from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.settings import FitSettings, Locus
from qtldesk.engine.analyses.estimates.uncertainty import Estimates
from qtldesk.engine.analyses.scan.peaks import Interval, Peak, flanking_markers
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.lod import Z_95
from qtldesk.engine.core.meaning import Meaning, Role
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.models.mixture.regression import Regression

# A position that was printed to one decimal may miss the map's end by this much, in cM.
_ROUNDING = 0.051


class ParameterTable(NamedTuple):
    parameters: list[Estimate]
    #: In the same order, NaN where there is no number.
    covariance: Floats

    def reordered(self, order: Sequence[int]) -> "ParameterTable":
        return ParameterTable([self.parameters[k] for k in order], self.covariance[np.ix_(order, order)])


def parameter_table(
    first: Sequence[Meaning], regression: Regression, last: Sequence[Meaning], estimates: Estimates
) -> ParameterTable:
    """`estimates` holds the `first` parameters, the regression's kept columns, and the `last`.

    Any further predictor's effects and columns come before the `last`. The table also has the columns that were left
    out, without numbers.
    """
    effects = [meaning for meaning in first if meaning.role is Role.EFFECT]
    repeated = [*effects, *regression.columns.meanings]
    further = [meaning.within(predictor) for predictor in regression.predictors[1:] for meaning in repeated]
    meanings = [*first, *regression.columns.meanings, *further, *last]
    places = parameter_places(len(first), regression, len(last), positions=len(first) - len(effects))
    parameters = [Estimate(meaning.name, None, None, meaning) for meaning in meanings]
    for place, unit in zip(places, np.eye(len(places)), strict=True):
        parameters[place] = replace(estimates.of(meanings[place].name, unit), meaning=meanings[place])
    covariance = np.full((len(meanings), len(meanings)), np.nan)
    covariance[np.ix_(places, places)] = estimates.covariance
    absent = [parameter.se is None for parameter in parameters]
    covariance[absent, :] = np.nan
    covariance[:, absent] = np.nan
    return ParameterTable(parameters, covariance)


def parameter_places(first: int, regression: Regression, last: int, positions: int = 0) -> list[int]:
    """Where the parameters that were fitted stand in such a table. Of the `first`, all but `positions` are effects."""
    places = list(range(positions))
    effects = first - positions
    start = positions
    for _ in regression.predictors:
        places += range(start, start + effects)
        places += [start + effects + column for column in regression.kept]
        start += effects + len(regression.columns.meanings)
    return [*places, *range(start, start + last)]


def fit_result(
    settings: FitSettings,
    regression: Regression,
    loglik: float,
    table: ParameterTable,
    *,
    r2: float,
    converged: bool,
    warnings: Iterable[str],
    qtl: Sequence[Qtl] = (),
    lrt: float | None = None,
) -> FitResult:
    """What every fit has. `loglik` is in the mixture's units, and `lrt` is by default against the regression."""
    return FitResult(
        settings=settings,
        n=len(regression.y),
        loglik=regression.natural_loglik(loglik),
        lrt=float(regression.lrt(np.array(loglik))) if lrt is None else lrt,
        r2=r2,
        converged=converged,
        parameters=tuple(table.parameters),
        covariance=table.covariance,
        qtl=tuple(qtl),
        warnings=tuple(warnings),
    )


def qtl_at(chromosome: Chromosome, position: float, se: float | None, peak: Peak | None = None) -> Qtl:
    """With the peak's intervals or, without one, the position as its own interval. It has no classes or sentence."""
    under = chromosome.positions[np.abs(chromosome.positions - position) <= ON_MARKER]
    return Qtl(
        chromosome=chromosome.name,
        position=position,
        flanks=flanking_markers(chromosome, float(under[0]) if len(under) else position),
        support=peak.support if peak else (position, position),
        credible=peak.credible if peak else (position, position),
        wald=wald_interval(chromosome, position, se),
        classes=(),
        sentence="",
    )


def wald_interval(chromosome: Chromosome, position: float, se: float | None) -> Interval | None:
    if se is None:
        return None
    first, last = chromosome.positions[[0, -1]]
    low, high = np.clip([position - Z_95 * se, position + Z_95 * se], first, last)
    return float(low), float(high)


def position_on_map(chromosome: Chromosome, locus: Locus) -> float:
    """The locus's position. One that misses the map's end only by rounding is moved onto it."""
    first, last = chromosome.positions[[0, -1]]
    if not first - _ROUNDING <= locus.position <= last + _ROUNDING:
        raise InputError(
            f"{locus.position:g} cM is off chromosome {chromosome.name}, whose markers run from "
            f"{first:.6g} to {last:.6g} cM."
        )
    return float(np.clip(locus.position, first, last))
