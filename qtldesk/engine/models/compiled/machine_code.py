"""From a numba function to bytes and back, by the steps that numba's own cache takes (numba/core/caching.py).

This is the only file that uses numba's compiler directly. Should a new numba change it, a kernel is compiled at every
start, and tests/engine/test_kernel_cache.py fails.
"""

import pickle
from typing import Any

from numba import typeof
from numba.core import serialize
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

from qtldesk.engine.models.compiled.processors import Processor


def host() -> Processor:
    """What numba compiles for: this computer, unless NUMBA_CPU_NAME and NUMBA_CPU_FEATURES name another."""
    triple, model, features = cpu_target.target_context.codegen().magic_tuple()
    architecture, _, _ = triple.partition("-")
    return Processor(architecture, model, features)


def compile_for(function: Any, *arguments: object) -> None:
    function.compile(tuple(typeof(argument) for argument in arguments))


def code_of(function: Any) -> bytes:
    """`function` has been compiled for one set of argument types."""
    (result,) = function.overloads.values()
    if result.library.has_dynamic_globals:
        raise ValueError("The code holds addresses that are good in this process only.")
    with global_compiler_lock:
        return serialize.dumps(result._reduce())


def install(function: Any, code: bytes) -> None:
    """numba still checks each call's types, and compiles afresh if they are not those of `code`."""
    with global_compiler_lock:
        rtsys.initialize(function.targetctx)
        function.add_overload(CompileResult._rebuild(function.targetctx, *pickle.loads(code)))


def was_compiled_here(function: Any) -> bool:
    return bool(function.stats.cache_misses)
