"""Doing slow work only when what it is made from has changed."""

import hashlib
from collections.abc import Callable, Iterable
from pathlib import Path


def digest(files: Iterable[Path]) -> str:
    """Changes with the path or the contents of any of the files."""
    total = hashlib.sha256()
    for file in sorted(files):
        total.update(bytes(file))
        total.update(hashlib.sha256(file.read_bytes()).digest())
    return total.hexdigest()


def unless_done(stamp: Path, inputs: Iterable[Path], work: Callable[[], object]) -> None:
    """The stamp is absent while the work goes on, so work that failed or was interrupted is done again."""
    wanted = digest(inputs)
    if stamp.exists() and stamp.read_text() == wanted:
        return
    stamp.unlink(missing_ok=True)
    work()
    stamp.write_text(wanted)
