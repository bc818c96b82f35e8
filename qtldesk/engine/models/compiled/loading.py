"""Loading a kernel. Without numba there is none, and the general EM does its job."""

import logging
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache, partial
from importlib.util import find_spec
from time import monotonic, sleep
from typing import Any

from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.models.compiled import background, files
from qtldesk.engine.models.compiled.source import K, KernelSource

# In seconds: how soon a job that waits for the kernel notices Stop, and how long loading it from the cache may take.
_POLL = 0.05
_USUAL_LOAD = 2.0
_LOADING = "Loading the permutation engine"
_COMPILING = "Compiling the permutation engine for this computer. This is done once, and takes under a minute."


def load(source: KernelSource[K]) -> Run[K | None]:
    """The kernel, or None where numba cannot run. It yields while it waits, so that the job can be stopped."""
    if not has_numba():
        return None
    # The other process may have written this kernel's file, and gone on to the next.
    while background.is_running() and not files.user_has_a_file(source.package):
        yield Progress(0, _COMPILING)
        sleep(_POLL)
    began = monotonic()
    while True:
        try:
            return _loading(source).result(timeout=_POLL)
        except TimeoutError:
            yield Progress(0, _COMPILING if monotonic() - began > _USUAL_LOAD else _LOADING)


def has_numba() -> bool:
    try:
        return find_spec("numba") is not None
    except (ImportError, ValueError):
        return False


@cache
def _loading(source: KernelSource[Any]) -> Future[Any]:
    """It goes on when a job is stopped, so that the work is cached for next time."""
    pool = ThreadPoolExecutor(1, "kernel-loader")
    future = pool.submit(_read_or_compile, source)
    pool.shutdown(wait=False)
    return future


def _read_or_compile(source: KernelSource[K]) -> K | None:
    """Read the kernel's machine code from a file, or else compile it and write one."""
    try:
        kernel = source.entry()
    except (ImportError, OSError):
        return None
    with doing_without_cache():
        from qtldesk.engine.models.compiled import machine_code

        if code := files.read(source.package, machine_code.host()):
            machine_code.install(kernel, code)
    source.call_on_sample(kernel)  # numba compiles at the first call, if it has no code
    with doing_without_cache():
        if machine_code.was_compiled_here(kernel):
            files.write(source.package, machine_code.host(), machine_code.code_of(kernel))
    return kernel


@contextmanager
def doing_without_cache() -> Iterator[None]:
    """The cache only saves time, so neither a full disk nor a change within numba may stop an analysis."""
    try:
        yield
    except Exception:
        logging.getLogger("qtldesk").info("The compiled kernel's cache could not be used.", exc_info=True)


def compile_only(source: KernelSource[Any]) -> None:
    """Compile the kernel, unless it has a file. It is not run, since it may be meant for a newer processor."""
    from qtldesk.engine.models.compiled import machine_code

    if files.read(source.package, machine_code.host()) is None:
        kernel = source.entry()
        source.call_on_sample(partial(machine_code.compile_for, kernel))
        files.write(source.package, machine_code.host(), machine_code.code_of(kernel))
