"""Haley-Knott regression: the trait on each individual's expected QTL codes, Q' D. LRT = n ln(RSS0 / RSS1)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.references import Reference
from qtldesk.engine.core.run import Run, at_once
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.interacting import MayInteract
from qtldesk.engine.models.least_squares import (
    NOTHING,
    centred,
    explained,
    orthonormalise,
    regression_lrt,
    whitened_codes,
    whitened_data,
)
from qtldesk.engine.models.linear_model import Curves, LinearModel, LinearStatistic
from qtldesk.engine.models.statistic import Batch, Statistic


@dataclass(frozen=True, kw_only=True)
class HaleyKnott(MayInteract, LinearModel):
    key = "hk"
    method = "hk"
    title = "Haley-Knott regression"
    short_title = "Haley-Knott"
    hint = "Haley-Knott regression is a quick approximation."
    in_prose = "Haley-Knott regression"
    citation = Reference(
        "Haley and Knott 1992",
        "Haley CS, Knott SA (1992). A simple regression method for mapping quantitative trait loci in line crosses "
        "using flanking markers. Heredity 69:315–324.",
    )

    def curves(self, groups: Segregation, y: Floats, covariates: Floats, weights: Floats | None) -> Curves:
        _, bases = whitened_data(groups, y[:1], covariates.T[None], weights)
        basis = bases[0]
        n = y.shape[1]

        def beyond_the_null(values: Floats) -> Floats:
            values = centred(groups, values, weights)
            return values - values @ basis.T @ basis if len(basis) else values

        whitened_y = orthonormalise(beyond_the_null(y)[:, None], least=0)[:, 0]

        def lrt(prior: Floats) -> Floats:
            codes = orthonormalise(beyond_the_null(groups.expected_codes(prior)), NOTHING * n)
            return regression_lrt(explained(codes, whitened_y), n)

        return lrt

    def statistics(self, *, weighted: bool) -> Run[Callable[[Segregation], Statistic]]:
        return at_once(_WeightedStatistic if weighted else _Statistic)


class _Statistic(LinearStatistic):
    @property
    def width(self) -> int:
        return len(self.groups.effects)

    def block(self, prior: Floats) -> Floats:
        return whitened_codes(self.groups, prior)

    def batch(self, batch: Batch) -> Batch:
        y, bases = whitened_data(self.groups, batch.y, batch.columns)
        return Batch(y, bases, batch.bits)

    def lrt(self, block: Floats, batch: Batch, in_use: Ints | None = None) -> Floats:
        return regression_lrt(explained(block, batch.y, batch.columns), batch.y.shape[1])

    def highest(self, block: Floats, batch: Batch, in_use: Ints | None) -> Floats:
        # Only the highest share needs its logarithm.
        return regression_lrt(explained(block, batch.y, batch.columns).max(axis=0), batch.y.shape[1])


class _WeightedStatistic(Statistic):
    """Each permutation deals the weights out anew, so the codes must be whitened for each."""

    def cells_per_task(self, covariates: int) -> int:
        return 3_000_000

    def lrt(self, block: Floats, batch: Batch, in_use: Ints | None = None) -> Floats:
        assert batch.weights is not None
        shares = []
        for y, columns, weights in zip(batch.y, batch.columns, batch.weights, strict=True):
            whitened_y, basis = whitened_data(self.groups, y[None], columns[None], weights)
            shares.append(explained(whitened_codes(self.groups, block, weights), whitened_y, basis))
        return regression_lrt(np.hstack(shares), batch.y.shape[1])
