"""What the cache needs to know of a kernel."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

K = TypeVar("K")


@dataclass(frozen=True)
class KernelSource(Generic[K]):
    #: The package that holds its functions. Its machine code is named after that package's source and this one's.
    package: str
    #: Imports the function that Python calls, and with it numba.
    entry: Callable[[], K]
    #: Calls such a function on a tiny sample, which shows numba the types of the arguments.
    call_on_sample: Callable[[K], None]
