"""A project on the disk, where several windows and commands may use it at once.

Whoever saves holds a lock. The locks lie in the user's cache, so that none is left beside a project. They cannot hold
back another user, so the file is also compared with what was read from it, just before it is replaced.
"""

import contextlib
import hashlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_cache_path

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import finish
from qtldesk.formats.text.source import Source
from qtldesk.formats.text.writing import require_writable, write_file
from qtldesk.project.file.archive import project_bytes, read_project
from qtldesk.project.file.judging import run_judge_peaks
from qtldesk.project.record import Project

#: Far longer than a save takes, even behind a queue of others.
_WAIT_SECONDS = 120
#: How often a change is made anew because someone without the lock has saved meanwhile.
_TRIES = 10


class ChangedMeanwhile(InputError):
    """Someone else has saved the project since it was read."""


@dataclass(frozen=True)
class Fingerprint:
    """Tells whether a file is still as it was read or written."""

    digest: bytes

    @classmethod
    def of(cls, data: bytes) -> "Fingerprint":
        return cls(hashlib.sha256(data).digest())


def load_project(path: Path) -> Project:
    return finish(run_judge_peaks(read_project(Source.open(path))))


def save_project(
    path: Path, project: Project, keep: Iterable[Path] = (), *, replacing: Fingerprint | None = None
) -> Fingerprint:
    """Write a project whole. With `replacing`, a file that has another fingerprint raises `ChangedMeanwhile`."""
    data = project_bytes(project)
    with _locked(path):
        if replacing is None:
            write_file(path, data, keep)
        else:
            write_file(path, data, keep, last_check=lambda: _require_unchanged(path, replacing))
    return Fingerprint.of(data)


def update_project(path: Path, change: Callable[[Project | None], Project], keep: Iterable[Path] = ()) -> Project:
    """Read, change and write a project, so that nothing is lost that others add at the same time.

    `change` gets the project as it is on the disk, or None if there is none. It should be quick, since others wait
    for it, and it may be called again.
    """
    keep = tuple(keep)
    require_writable(path, keep)
    with _locked(path):
        for _ in range(_TRIES - 1):
            with contextlib.suppress(ChangedMeanwhile):
                return _update(path, change, keep)
        return _update(path, change, keep)


def _update(path: Path, change: Callable[[Project | None], Project], keep: Iterable[Path]) -> Project:
    if path.is_file():
        source = Source.open(path)
        before = Fingerprint.of(source.data)
        project = change(read_project(source))
    else:
        before = None
        project = change(None)
    write_file(path, project_bytes(project), keep, last_check=lambda: _require_unchanged(path, before))
    return project


def _require_unchanged(path: Path, before: Fingerprint | None) -> None:
    if path.is_file() and Fingerprint.of(Source.open(path).data) != before:
        raise ChangedMeanwhile(f"{path.name} has been changed by another window or by a command since it was opened.")


def lock_folder() -> Path:
    return user_cache_path("qtldesk", appauthor=False) / "locks"


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[None]:
    """The system frees the lock when its process ends, so a killed save holds nobody up."""
    from filelock import FileLock, Timeout  # slow to load, and only saving needs it

    # Projects share 256 locks, so that the folder does not grow for ever.
    place = str(path.resolve()).casefold().encode(errors="replace")
    name = hashlib.sha256(place).hexdigest()[:2]
    with contextlib.ExitStack() as held:
        try:
            lock_folder().mkdir(parents=True, exist_ok=True)
            held.enter_context(FileLock(lock_folder() / f"{name}.lock", timeout=_WAIT_SECONDS))
        except Timeout:
            raise InputError(f"Another window or command is still saving {path.name}. Try again.") from None
        except (OSError, NotImplementedError):
            pass  # there is no place for a lock, and the comparison before replacing has to serve
        yield
