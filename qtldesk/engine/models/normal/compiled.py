"""Laying out the kernel's arrays, and calling it."""

from collections.abc import Callable

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.models.compiled.limits import Limits
from qtldesk.engine.models.compiled.memory import aligned_zeros
from qtldesk.engine.models.compiled.source import KernelSource
from qtldesk.engine.models.mixture.em import MAX_ITERATIONS, RIDGE, SCAN_TOLERANCE
from qtldesk.engine.models.normal.kernel.arrays import (
    LANES,
    NOT_FITTED,
    DataSets,
    Families,
    Scratch,
    scratch_for,
)
from qtldesk.engine.models.normal.mixture import VARIANCE_FLOOR

#: The type of `kernel.scan.scan_lrt`.
Kernel = Callable[[Floats, Families, DataSets, Limits, Scratch, Floats], None]

#: Those of the general EM.
LIMITS = Limits(tolerance=SCAN_TOLERANCE, most_iterations=MAX_ITERATIONS, variance_floor=VARIANCE_FLOOR, ridge=RIDGE)


class Layout:
    """Families side by side, each padded as the kernel needs. `design` is (families, genotypes, effects)."""

    def __init__(self, design: Floats, sizes: list[int]) -> None:
        # Rounding makes exact zeros of codes that differ by nothing, and the kernel skips those.
        self._design = np.ascontiguousarray((design - design[:, :1]).round(10))
        padded_sizes = [size + -size % LANES for size in sizes]
        self._starts = np.cumsum([0, *padded_sizes], dtype=np.int64)
        self._places: Ints | slice = slice(sizes[0])  # quicker to fill than a list of places
        if len(sizes) > 1:
            places = [start + np.arange(size) for start, size in zip(self._starts[:-1], sizes, strict=True)]
            self._places = np.concatenate(places)
        self._n = int(sum(sizes))
        self._unweighted = self._families(self.padded(np.ones(self._n)))

    def padded(self, values: Floats) -> Floats:
        """With zeros after each family, along the last axis."""
        result = aligned_zeros(*values.shape[:-1], self._starts[-1])
        result[..., self._places] = values
        return result

    def padded_prior(self, prior: Floats) -> Floats:
        """For Q, (positions, genotypes, individuals). The padding has the first genotype for certain."""
        result = self.padded(prior)
        result[:, 0, self._unweighted.weights == 0] = 1
        return result

    def lrt(
        self,
        kernel: Kernel,
        prior: Floats,
        y: Floats,
        columns: Floats,
        bits: Ints,
        in_use: Ints,
        weights: Floats | None = None,
        wanted: Bools | None = None,
    ) -> Floats:
        """(positions, sets). `DataSets` describes the arguments, and all that are by individual are padded already.

        `weights` is (sets, individuals).
        """
        data = DataSets(
            traits=y,
            columns=columns,
            column_bits=np.ascontiguousarray(bits, dtype=np.int64),
            in_use=np.ascontiguousarray(in_use, dtype=np.int64),
            wanted=np.ones(in_use.shape, dtype=bool) if wanted is None else np.ascontiguousarray(wanted),
        )
        if weights is not None:
            return self._weighted_lrt(kernel, prior, data, weights)
        lrt = np.empty((len(prior), len(y)))
        kernel(prior, self._unweighted, data, LIMITS, scratch_for(self._unweighted, data), lrt)
        return lrt

    def _weighted_lrt(self, kernel: Kernel, prior: Floats, data: DataSets, weights: Floats) -> Floats:
        """The kernel takes one set of weights, and each data set has its own."""
        lrt = np.empty((len(weights), len(prior), 1))
        scratch = scratch_for(self._unweighted, data.only(0))
        for k, own in enumerate(weights):
            scratch.nulls.cofactors[0] = NOT_FITTED
            kernel(prior, self._families(own), data.only(k), LIMITS, scratch, lrt[k])
        return lrt[:, :, 0].T

    def _families(self, weights: Floats) -> Families:
        return Families(
            design=self._design,
            starts=self._starts,
            weights=weights,
            totals=np.add.reduceat(weights, self._starts[:-1]),
            n=self._n,
            weighted=bool(np.count_nonzero(weights == 1) < self._n),
        )


def _entry() -> Kernel:
    from qtldesk.engine.models.normal.kernel.scan import scan_lrt

    return scan_lrt


def _call_on_sample(kernel: Kernel) -> None:
    """A backcross of four, which shows numba the types of the arguments."""
    layout = Layout(design=np.array([[[0.5], [-0.5]]]), sizes=[4])
    layout.lrt(
        kernel,
        prior=layout.padded_prior(np.full((1, 2, 4), 0.5)),
        y=layout.padded(np.arange(4.0)[None]),
        columns=layout.padded(np.zeros((1, 0, 4))),
        bits=np.zeros(0, dtype=np.int64),
        in_use=np.zeros((1, 1), dtype=np.int64),
    )


NORMAL_KERNEL = KernelSource("qtldesk.engine.models.normal.kernel", _entry, _call_on_sample)
