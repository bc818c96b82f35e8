"""Loading the kernel, and laying out its arrays. Without numba, the general EM does its job."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from importlib.util import find_spec

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.models.mixture.em import MAX_ITERATIONS, RIDGE, SCAN_TOLERANCE, VARIANCE_FLOOR

Kernel = Callable[..., None]
_LANES = 16


class Layout:
    """Families side by side, each padded as the kernel needs. `design` is (families, genotypes, effects)."""

    def __init__(self, design: Floats, sizes: list[int]) -> None:
        self.design = np.ascontiguousarray((design - design[:, :1]).round(10))
        self.starts = np.cumsum([0, *(-(-size // _LANES) * _LANES for size in sizes)], dtype=np.int64)
        self._places = np.concatenate(
            [start + np.arange(size) for start, size in zip(self.starts, sizes, strict=False)]
        )
        self.weights = self.padded(np.ones(sum(sizes)))

    def padded(self, values: Floats) -> Floats:
        result = np.zeros((*values.shape[:-1], self.starts[-1]))
        result[..., self._places if len(self.starts) > 2 else slice(len(self._places))] = values
        return result

    def padded_prior(self, prior: Floats) -> Floats:
        result = self.padded(prior)
        result[:, 0, self.weights == 0] = 1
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
    ) -> Floats:
        """(positions, sets). All arrays over individuals are padded already."""
        (sets, c, m), (families, genotypes, k) = columns.shape, self.design.shape
        lrt = np.empty((len(prior), sets))
        kernel(
            *(prior, self.design, self.starts, self.weights if weights is None else weights, y, columns),
            *(np.ascontiguousarray(array, dtype=np.int64) for array in (bits, in_use)),
            np.array([SCAN_TOLERANCE, MAX_ITERATIONS, VARIANCE_FLOOR, RIDGE]),
            np.empty((sets, c + 1, m)),
            np.empty((sets, c + 1)),
            np.empty((sets, 2), dtype=np.int64),
            np.empty((genotypes + 3, m)),
            np.empty((2, families, genotypes, c + 2)),
            np.empty((k + c + 4, max(k, c, genotypes))),
            np.empty((2, families)),
            lrt,
        )
        return lrt


def _compile() -> Kernel | None:
    try:
        from qtldesk.engine.models.normal.kernel import scan_lrt
    except (ImportError, OSError):
        return None
    layout = Layout(np.array([[[0.5], [-0.5]]]), [4])
    prior, y = layout.padded_prior(np.full((1, 2, 4), 0.5)), layout.padded(np.arange(4.0)[None])
    layout.lrt(scan_lrt, prior, y, np.zeros((1, 0, _LANES)), np.zeros(0, int), np.zeros((1, 1), int))
    return scan_lrt


@cache
def _loading() -> Future[Kernel | None]:
    """It goes on when a job is stopped, so that the work is cached for next time."""
    pool = ThreadPoolExecutor(1, "kernel-loader")
    future = pool.submit(_compile)
    pool.shutdown(wait=False)
    return future


def load() -> Run[Kernel | None]:
    try:
        if find_spec("numba") is None:
            return None
    except (ImportError, ValueError):
        return None
    waited = 0
    while True:
        try:
            return _loading().result(timeout=0.05)
        except TimeoutError:
            waited += 1
            first_use = (
                "Compiling the permutation engine for this computer. This is done once, and takes under a minute."
            )
            yield Progress(0, first_use if waited > 40 else "Loading the permutation engine")
