"""Choosing files to open, and writing the files that the user asks for."""

import re
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from qtldesk.engine.core.run import Progress, Run
from qtldesk.formats.text.writing import write_file
from qtldesk.formats.writers.rqtl import how_to_read_in_r, rqtl_csv
from qtldesk.formats.writers.template import template_workbook
from qtldesk.ui.kit.recent import recent_files
from qtldesk.ui.state.workspace import Workspace


def _folder() -> Path:
    recent = recent_files()
    return recent[0][0].parent if recent else Path.home()


def choose_files(parent: QWidget, title: str, folder: Path | None = None) -> list[Path]:
    return [Path(name) for name in QFileDialog.getOpenFileNames(parent, title, str(folder or _folder()))[0]]


def choose_target(parent: QWidget, title: str, name: str, kinds: str) -> Path | None:
    """A name without one of the endings in `kinds` gets that of the chosen kind, unless that would replace a file."""
    chosen, kind = QFileDialog.getSaveFileName(parent, title, str(_folder() / name), kinds)
    if not chosen:
        return None
    endings = re.findall(r"\*(\.\w+)", kind + kinds)
    completed = Path(chosen + endings[0])
    return Path(chosen) if Path(chosen).suffix.lower() in endings or completed.exists() else completed


def export_rqtl(parent: QWidget, workspace: Workspace) -> None:
    study, keep = workspace.study, workspace.files
    if study is None:
        return
    path = choose_target(parent, "Export for R/qtl", f"{Path(study.name).stem}-rqtl.csv", "CSV (*.csv)")

    def write(path: Path) -> Run[str]:
        yield Progress(0, f"Writing {path.name}")
        write_file(path, rqtl_csv(study, recurrent_first=True).encode(), keep)
        return f"Wrote {path.name}. {how_to_read_in_r(study, path.name)}"

    if path is not None:
        workspace.jobs.start(f"write {path}", "Writing", write(path), workspace.informed.emit)


def save_template(parent: QWidget, workspace: Workspace) -> None:
    path = choose_target(parent, "Save a blank workbook", "my-cross.xlsx", "Excel workbook (*.xlsx)")

    def write(path: Path) -> Run[str]:
        yield Progress(0, f"Writing {path.name}")
        write_file(path, template_workbook(), workspace.files)
        return f"Wrote {path.name}. Fill it in, and drop it on this window."

    if path is not None:
        workspace.jobs.start(f"write {path}", "Writing", write(path), workspace.informed.emit)
