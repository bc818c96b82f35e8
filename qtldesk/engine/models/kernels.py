"""All the compiled kernels, for those who prepare them: the window at its start, and the build of a bundle."""

from typing import Any

from qtldesk.engine.models.binary.compiled import OUTCOME_KERNEL
from qtldesk.engine.models.compiled import background, loading
from qtldesk.engine.models.compiled.source import KernelSource
from qtldesk.engine.models.normal.compiled import NORMAL_KERNEL

#: They are compiled in this order, so the one that most users wait for comes first.
KERNELS: tuple[KernelSource[Any], ...] = (NORMAL_KERNEL, OUTCOME_KERNEL)

#: Python that compiles them and writes their files.
COMPILE = "from qtldesk.engine.models.kernels import compile_all; compile_all()"


def compile_all() -> None:
    for source in KERNELS:
        loading.compile_only(source)


def compile_in_background() -> None:
    """For a program that will want the kernels later. It returns at once, and `loading.load` waits for the result."""
    if loading.has_numba():
        with loading.doing_without_cache():
            background.start(COMPILE, [source.package for source in KERNELS])
