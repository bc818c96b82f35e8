"""Loading the kernel, and laying out its arrays. Without numba, the general EM does its job."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache, partial
from importlib.util import find_spec
from time import monotonic, sleep

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.models.mixture.em import MAX_ITERATIONS, RIDGE, SCAN_TOLERANCE
from qtldesk.engine.models.normal.cache import background, files
from qtldesk.engine.models.normal.kernel.arrays import (
    LANES,
    NOT_FITTED,
    DataSets,
    Families,
    Limits,
    Scratch,
    aligned_zeros,
    scratch_for,
)
from qtldesk.engine.models.normal.mixture import VARIANCE_FLOOR

#: The type of `kernel.scan.scan_lrt`.
Kernel = Callable[[Floats, Families, DataSets, Limits, Scratch, Floats], None]

_LIMITS = Limits(tolerance=SCAN_TOLERANCE, most_iterations=MAX_ITERATIONS, variance_floor=VARIANCE_FLOOR, ridge=RIDGE)
# In seconds: how soon a job that waits for the kernel notices Stop, and how long loading it from the cache may take.
_POLL = 0.05
_USUAL_LOAD = 2.0
_LOADING = "Loading the permutation engine"
_COMPILING = "Compiling the permutation engine for this computer. This is done once, and takes under a minute."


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
        kernel(prior, self._unweighted, data, _LIMITS, scratch_for(self._unweighted, data), lrt)
        return lrt

    def _weighted_lrt(self, kernel: Kernel, prior: Floats, data: DataSets, weights: Floats) -> Floats:
        """The kernel takes one set of weights, and each data set has its own."""
        lrt = np.empty((len(weights), len(prior), 1))
        scratch = scratch_for(self._unweighted, data.only(0))
        for k, own in enumerate(weights):
            scratch.nulls.cofactors[0] = NOT_FITTED
            kernel(prior, self._families(own), data.only(k), _LIMITS, scratch, lrt[k])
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


def load() -> Run[Kernel | None]:
    """The kernel, or None where numba cannot run. It yields while it waits, so that the job can be stopped."""
    if not _has_numba():
        return None
    while background.is_running():
        yield Progress(0, _COMPILING)
        sleep(_POLL)
    began = monotonic()
    while True:
        try:
            return _loading().result(timeout=_POLL)
        except TimeoutError:
            yield Progress(0, _COMPILING if monotonic() - began > _USUAL_LOAD else _LOADING)


def compile_in_background() -> None:
    """For a program that will want the kernel later. It returns at once, and `load` waits for the result."""
    if _has_numba():
        with _doing_without_cache():
            background.start()


def _has_numba() -> bool:
    try:
        return find_spec("numba") is not None
    except (ImportError, ValueError):
        return False


@cache
def _loading() -> Future[Kernel | None]:
    """It goes on when a job is stopped, so that the work is cached for next time."""
    pool = ThreadPoolExecutor(1, "kernel-loader")
    future = pool.submit(_read_or_compile)
    pool.shutdown(wait=False)
    return future


def _read_or_compile() -> Kernel | None:
    """Read the kernel's machine code from a file, or else compile it and write one."""
    try:
        from qtldesk.engine.models.normal.kernel.scan import scan_lrt
    except (ImportError, OSError):
        return None
    with _doing_without_cache():
        from qtldesk.engine.models.normal.cache import machine_code

        if code := files.read(machine_code.host()):
            machine_code.install(scan_lrt, code)
    _call_on_sample(scan_lrt)  # numba compiles at the first call, if it has no code
    with _doing_without_cache():
        if machine_code.was_compiled_here(scan_lrt):
            files.write(machine_code.host(), machine_code.code_of(scan_lrt))
    return scan_lrt


@contextmanager
def _doing_without_cache() -> Iterator[None]:
    """The cache only saves time, so neither a full disk nor a change within numba may stop an analysis."""
    try:
        yield
    except Exception:
        logging.getLogger("qtldesk").info("The compiled kernel's cache could not be used.", exc_info=True)


def compile_only() -> None:
    """Compile the kernel and write its file. It is not run, since it may be meant for a newer processor."""
    from qtldesk.engine.models.normal.cache import machine_code
    from qtldesk.engine.models.normal.kernel.scan import scan_lrt

    _call_on_sample(partial(machine_code.compile_for, scan_lrt))
    files.write(machine_code.host(), machine_code.code_of(scan_lrt))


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
