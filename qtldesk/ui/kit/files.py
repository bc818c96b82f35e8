"""Asking which files to open, and where to write one."""

import re
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from qtldesk.ui.kit.recent import last_folder, remember_folder

DESIGN_FILES = "Lessons and designs (*.txt);;All files (*)"


def file_stem(widget: QWidget) -> str:
    """A file name for what a widget shows, such as "genetic-map"."""
    return re.sub(r"\W+", "-", widget.accessibleName()).strip("-").lower()


def choose_files(parent: QWidget, title: str, folder: Path | None = None) -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(parent, title, str(folder or last_folder()))
    return [Path(name) for name in names]


def choose_file(parent: QWidget, title: str, kinds: str) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, str(last_folder()), kinds)
    return Path(name) if name else None


def choose_target(parent: QWidget, title: str, name: str, kinds: str) -> Path | None:
    """`kinds` is a filter such as "Excel (*.xlsx);;CSV (*.csv)". A name with none of its endings is given one."""
    typed, chosen_kind = QFileDialog.getSaveFileName(parent, title, str(last_folder() / name), kinds)
    if not typed:
        return None
    remember_folder(Path(typed).parent)
    endings = re.findall(r"\*(\.\w+)", chosen_kind + kinds)
    if Path(typed).suffix.lower() in endings:
        return Path(typed)
    completed = Path(typed + endings[0])
    # The dialog asked about replacing the typed name only, so the completed one must not replace a file.
    return Path(typed) if completed.exists() else completed
