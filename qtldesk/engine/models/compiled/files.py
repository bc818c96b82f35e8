"""The files of machine code. Each is named PROGRAM-PROCESSOR.kernel, after a digest of each.

A file begins with a digest of its name and its code, so one that is damaged or renamed is never run. A kernel
is named by its `package`.
"""

import hashlib
import os
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

from platformdirs import user_cache_path

from qtldesk.engine.models.compiled.processors import Processor, best_bundled
from qtldesk.locate import resource

_DIGEST_BYTES = 16


def bundled_folder() -> Path:
    return resource("kernels")


def user_folder() -> Path:
    """Not beside the program, whose folder may be read-only."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen).absolute()
    return user_cache_path("qtldesk", appauthor=False) / "numba"


def file_name(package: str, processor: Processor) -> str:
    return f"{_program(package)}-{_digest(' '.join(processor).encode()).hex()}.kernel"


def read(package: str, host: Processor) -> bytes | None:
    """Code that `host` can run: the bundle's, or else the user's."""
    bundled = best_bundled(host)
    if bundled and (code := _read(bundled_folder() / file_name(package, bundled))):
        return code
    return _read(user_folder() / file_name(package, host))


def write(package: str, host: Processor, code: bytes) -> None:
    """The file appears all at once, so several processes may write it together."""
    name = file_name(package, host)
    draft = _new_draft()
    try:
        draft.write_bytes(_digest(name.encode() + code) + code)
        draft.replace(user_folder() / name)
    finally:
        draft.unlink(missing_ok=True)


def user_has_a_file(package: str) -> bool:
    """Any processor's file counts, since only numba can name this one, and numba is slow to load."""
    with suppress(OSError):
        return any(user_folder().glob(f"{_program(package)}-*.kernel"))
    return False


def awaits_a_file(package: str) -> bool:
    """Whether the user's folder could take a file, and has none for this kernel."""
    with suppress(OSError):
        if not user_has_a_file(package):
            _new_draft().unlink()
            return True
    return False


def _new_draft() -> Path:
    user_folder().mkdir(parents=True, exist_ok=True)
    draft = user_folder() / f"{os.urandom(8).hex()}.draft"
    draft.touch()
    return draft


def _read(path: Path) -> bytes | None:
    try:
        content = path.read_bytes()
    except OSError:
        return None
    code = content[_DIGEST_BYTES:]
    is_whole = content[:_DIGEST_BYTES] == _digest(path.name.encode() + code)
    return code if is_whole else None


@cache
def _program(package: str) -> str:
    """All that the code depends on, but for the processor."""
    from importlib.metadata import version

    # The ending of Python's own compiled modules names its version and the system.
    tools = f"{EXTENSION_SUFFIXES[0]} {version('numba')} {version('llvmlite')}"
    folders = [Path(import_module(name).__path__[0]) for name in (package, __package__)]
    sources = [source for folder in folders for source in sorted(folder.glob("*.py"))]
    return _digest(tools.encode() + b"".join(source.read_bytes() for source in sources)).hex()


def _digest(content: bytes) -> bytes:
    return hashlib.blake2b(content, digest_size=_DIGEST_BYTES).digest()
