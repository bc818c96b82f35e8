"""The files opened lately, and the folder last used."""

import json
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QSettings

_MOST_ENTRIES = 8


def recent_files() -> list[tuple[Path, ...]]:
    """The newest first. Each entry holds the files of one data set."""
    stored = str(QSettings().value("recent", "[]"))
    try:
        entries = [tuple(map(Path, entry)) for entry in json.loads(stored)]
    except (ValueError, TypeError):
        return []
    return [paths for paths in entries if paths]


def remember(paths: Sequence[Path]) -> None:
    newest = tuple(path.resolve() for path in paths)
    older = [entry for entry in recent_files() if entry != newest]
    entries = [newest, *older][:_MOST_ENTRIES]
    QSettings().setValue("recent", json.dumps([[str(path) for path in entry] for entry in entries]))
    remember_folder(newest[0].parent)


def last_folder() -> Path:
    """Of the file that was last opened or written."""
    return Path(str(QSettings().value("folder", str(Path.home()))))


def remember_folder(folder: Path) -> None:
    QSettings().setValue("folder", str(folder))
