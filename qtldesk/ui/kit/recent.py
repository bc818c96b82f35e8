"""The files opened lately."""

import json
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QSettings

_MOST = 8


def recent_files() -> list[tuple[Path, ...]]:
    try:
        entries = [tuple(map(Path, entry)) for entry in json.loads(str(QSettings().value("recent", "[]")))]
    except (ValueError, TypeError):
        return []
    return [paths for paths in entries if paths]


def remember(paths: Sequence[Path]) -> None:
    newest = tuple(path.resolve() for path in paths)
    entries = [newest, *(entry for entry in recent_files() if entry != newest)][:_MOST]
    QSettings().setValue("recent", json.dumps([[str(path) for path in entry] for entry in entries]))
