"""Laying out the kernel's arrays, and calling it."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.models.binary.cells import Sample, cells_of
from qtldesk.engine.models.binary.kernel.arrays import WIDTH, Cells, Memory, memory_for
from qtldesk.engine.models.compiled.limits import Limits
from qtldesk.engine.models.compiled.memory import aligned_zeros
from qtldesk.engine.models.compiled.source import KernelSource
from qtldesk.engine.models.normal.compiled import LIMITS

#: The type of `kernel.scan.scan_lrt`.
Kernel = Callable[[Floats, Ints, Bools, Cells, Limits, Memory, Floats], None]


def in_stretches(prior: Floats) -> Floats:
    """Q, (positions, genotypes, individuals), as the kernel reads it. The last position fills the last stretch."""
    positions, genotypes, individuals = prior.shape
    stretches = aligned_zeros(math.ceil(positions / WIDTH), individuals, genotypes, WIDTH)
    for stretch, start in zip(stretches, range(0, positions, WIDTH), strict=True):
        own = prior[start : start + WIDTH].T
        stretch[..., : own.shape[-1]] = own
        stretch[..., own.shape[-1] :] = own[..., -1:]
    return stretches


class Scans(NamedTuple):
    """One model at a block of positions, for some permutations of one data set."""

    kernel: Kernel
    stretches: Floats
    cells: Cells
    #: (sets, members): the individual whose genotypes each member gets.
    owners: Ints

    def lrt(self, wanted: Bools | None = None, most_iterations: int = LIMITS.most_iterations) -> Floats:
        """(sets, stretches, WIDTH). It is 0 outside the `wanted` stretches, (sets, stretches)."""
        shape = (len(self.owners), len(self.stretches))
        lrt = aligned_zeros(*shape, WIDTH)
        self.kernel(
            self.stretches,
            # An index without a sign needs no test for counting from the end.
            np.ascontiguousarray(self.owners, dtype=np.uint32),
            np.ones(shape, dtype=bool) if wanted is None else np.ascontiguousarray(wanted),
            self.cells,
            LIMITS._replace(most_iterations=most_iterations),
            memory_for(self.cells, genotypes=self.stretches.shape[2]),
            lrt,
        )
        return np.maximum(lrt, 0, out=lrt)


def _entry() -> Kernel:
    from qtldesk.engine.models.binary.kernel.scan import scan_lrt

    return scan_lrt


def _call_on_sample(kernel: Kernel) -> None:
    """A backcross of four."""
    sample = Sample(np.array([[[0.5], [-0.5]]]), family=np.zeros(4, dtype=np.intp), covariates=np.zeros((4, 0)))
    members, cells = cells_of(sample, outcomes=None, measurements=np.arange(4.0))
    Scans(kernel, in_stretches(np.full((1, 2, 4), 0.5)), cells, members[None]).lrt()


OUTCOME_KERNEL = KernelSource("qtldesk.engine.models.binary.kernel", _entry, _call_on_sample)
