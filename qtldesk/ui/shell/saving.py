"""The window's project file: saving, asking about unsaved work, and the autosave."""

import uuid
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QStandardPaths, Qt, QTimer
from PySide6.QtWidgets import QMessageBox, QWidget

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Progress, Run
from qtldesk.formats.text.writing import write_file
from qtldesk.project.file.archive import ENDING, project_bytes
from qtldesk.project.old_record import Project
from qtldesk.ui.kit import files
from qtldesk.ui.kit.recent import remember
from qtldesk.ui.state.snapshots import restore, snapshot, work_to_lose
from qtldesk.ui.state.workspace import Workspace

Answer = QMessageBox.StandardButton
_AUTOSAVE_MS = 30_000


def own_folder() -> Path:
    """For autosaves and the log."""
    return Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation))


def ask_about_unsaved(parent: QWidget, name: str) -> Answer:
    box = QMessageBox(
        QMessageBox.Icon.Question,
        "QTL Desk",
        f"Save your work on {name}?",
        Answer.Save | Answer.Discard | Answer.Cancel,
        parent,
    )
    box.setTextFormat(Qt.TextFormat.PlainText)
    return Answer(box.exec())


def _lock(autosave: Path) -> QLockFile:
    lock = QLockFile(f"{autosave}.lock")
    lock.setStaleLockTime(0)  # it holds for as long as its process lives
    return lock


def abandoned_autosaves() -> list[Path]:
    """Those of windows that did not close in good order, the newest first."""
    found = [path for path in own_folder().glob(f"autosave-*{ENDING}") if _lock(path).tryLock(0)]
    return sorted(found, key=lambda path: -path.stat().st_mtime)


def _stamp(path: Path) -> tuple[int, int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


class Saving(QObject):
    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        super().__init__(window)
        self._window, self._workspace = window, workspace
        self.path: Path | None = None
        self._stamp: object = None
        self._saved: object = work_to_lose(self._workspace)
        self._autosaved: object = None
        self._autosave = own_folder() / f"autosave-{uuid.uuid4().hex}{ENDING}"
        self._lock = _lock(self._autosave)
        timer = QTimer(self, interval=_AUTOSAVE_MS)
        timer.timeout.connect(self.autosave)
        timer.start()
        self._workspace.opened.connect(self._opened)

    @property
    def is_saved(self) -> bool:
        return self._saved == work_to_lose(self._workspace)

    def _opened(self) -> None:
        self.path = None
        self.forget_changes()

    def forget_changes(self) -> None:
        self._saved = work_to_lose(self._workspace)
        self._workspace.jobs.stop("autosave")
        self._remove_autosave()

    def _remove_autosave(self) -> None:
        self._autosaved = None
        if self._autosave.exists():
            self._autosave.unlink()

    def show(self, project: Project, path: Path) -> None:
        restore(self._workspace, project)
        if path.parent == own_folder():
            # It becomes this window's autosave, and stays unsaved work.
            self._lock.tryLock(0)
            self._saved, self._autosave = None, path.replace(self._autosave)
        else:
            self._note(path)

    def _note(self, path: Path) -> None:
        self.path, self._stamp = path.resolve(), _stamp(path)
        self.forget_changes()
        self._window.setWindowTitle(f"{path.name} – QTL Desk")
        remember([path])

    def _snapshot(self) -> Project:
        return snapshot(self._workspace)

    def save(self) -> bool:
        if self.path is None:
            return self.save_as()
        if _stamp(self.path) not in (None, self._stamp):
            self._workspace.failed.emit(
                InputError(
                    f"{self.path.name} has been changed by another window since it was opened here. Save under "
                    "another name to keep both."
                )
            )
            return self.save_as()
        return self.write(self.path)

    def save_as(self) -> bool:
        study = self._workspace.study
        name = f"{Path(self.path.name if self.path else study.name if study else '').stem}{ENDING}"
        path = files.choose_target(self._window, "Save the project", name, f"QTL Desk project (*{ENDING})")
        return path is not None and self.write(path)

    def write(self, path: Path) -> bool:
        try:
            write_file(path, project_bytes(self._snapshot()), self._workspace.files)
        except InputError as error:
            self._workspace.failed.emit(InputError(f"{error} Your work is still open: save it somewhere else."))
            return False
        self._note(path)
        self._workspace.informed.emit(f"Saved {path.name}.")
        return True

    def may_leave(self) -> bool:
        """Whether the open work may go, after asking if it is unsaved."""
        if self._workspace.study is None or self.is_saved:
            return True
        answer = ask_about_unsaved(self._window, self._workspace.study.name)
        return self.save() if answer == Answer.Save else answer == Answer.Discard

    def autosave(self) -> None:
        def write(project: Project) -> Run[None]:
            yield Progress(0, "Autosaving")
            data = project_bytes(project)
            yield Progress(1, "Autosaving")
            write_file(self._autosave, data)

        def failed(error: BaseException) -> None:
            self._workspace.informed.emit(f"The autosave failed, so save your work soon. {error}")

        work = work_to_lose(self._workspace)
        if self._workspace.study is not None and work not in (self._saved, self._autosaved):
            self._autosaved = work
            try:
                own_folder().mkdir(parents=True, exist_ok=True)
            except OSError as error:
                failed(error)
                return
            if not self._lock.isLocked():
                self._lock.tryLock(0)
            self._workspace.jobs.start(
                "autosave", "Autosaving", write(self._snapshot()), lambda _: None, on_error=failed, on_stop=self._retry
            )

    def _retry(self) -> None:
        self._autosaved = None

    def close(self) -> None:
        """After the jobs have ended."""
        self._remove_autosave()
        self._lock.unlock()
