"""The window's project file: saving, asking about unsaved work, and the autosave."""

import uuid
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QStandardPaths, Qt, QTimer
from PySide6.QtWidgets import QMessageBox, QWidget

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.study import Study
from qtldesk.formats.text.writing import write_file
from qtldesk.project.file.archive import ENDING, project_bytes
from qtldesk.project.file.store import ChangedMeanwhile, Fingerprint, save_project
from qtldesk.project.opening import Opened
from qtldesk.project.record import Project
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


class Autosave:
    """A copy of the unsaved work in the program's own folder. It is locked for as long as its window lives."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._path = own_folder() / f"autosave-{uuid.uuid4().hex}{ENDING}"
        self.lock = _lock(self._path)
        #: The work that the file holds, or that is being written to it.
        self._work: object = None

    def update(self) -> None:
        work = work_to_lose(self._workspace)
        if work == self._work:
            return
        self._work = work
        try:
            own_folder().mkdir(parents=True, exist_ok=True)
        except OSError as error:
            self._failed(error)
            return
        if not self.lock.isLocked():
            self.lock.tryLock(0)
        writing = self._run_write(snapshot(self._workspace))
        self._workspace.jobs.start(
            "autosave", "Autosaving", writing, lambda _: None, on_error=self._failed, on_stop=self._write_next_time
        )

    def adopt(self, abandoned: Path) -> None:
        self.lock.tryLock(0)
        abandoned.replace(self._path)

    def remove(self) -> None:
        self._workspace.jobs.stop("autosave")
        self._work = None
        if self._path.exists():
            self._path.unlink()

    def _run_write(self, project: Project) -> Run[None]:
        yield Progress(0, "Autosaving")
        data = project_bytes(project)
        yield Progress(1, "Autosaving")  # a save in the meantime stops the job here
        write_file(self._path, data)

    def _failed(self, error: BaseException) -> None:
        self._workspace.informed.emit(f"The autosave failed, so save your work soon. {error}")

    def _write_next_time(self) -> None:
        self._work = None


class Saving(QObject):
    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._workspace = workspace
        #: The project's file, once there is one, and its fingerprint when it was last read or written here.
        self.path: Path | None = None
        self._fingerprint: Fingerprint | None = None
        #: The data as that file has it.
        self.saved_study: Study | None = None
        self._saved_work: object = work_to_lose(workspace)
        self._autosave = Autosave(workspace)
        timer = QTimer(self, interval=_AUTOSAVE_MS)
        timer.timeout.connect(self.autosave)
        timer.start()
        workspace.opened.connect(self._opened)

    @property
    def is_saved(self) -> bool:
        return self._saved_work == work_to_lose(self._workspace)

    def show(self, opened: Opened) -> None:
        """Put a project that has been read into the window."""
        assert opened.project is not None
        path = opened.attempt.paths[0]
        restore(self._workspace, opened.project)
        if path.parent == own_folder():
            # Recovered work stays unsaved.
            self._autosave.adopt(path)
            self._saved_work = None
        else:
            self._saved_in(path, opened.fingerprint)
        if opened.project.notes:
            self._workspace.informed.emit(" ".join(opened.project.notes))

    def save(self) -> bool:
        if self.path is None:
            return self.save_as()
        try:
            self._write(self.path)
        except ChangedMeanwhile as error:
            self._report(error)
            return self.save_as()
        except InputError as error:
            self._report(error)
            return False
        return True

    def save_as(self) -> bool:
        path = files.choose_target(self._window, "Save the project", self._name(), f"QTL Desk project (*{ENDING})")
        return path is not None and self.write(path)

    def write(self, path: Path) -> bool:
        try:
            self._write(path)
        except InputError as error:
            self._report(error)
            return False
        return True

    def may_leave(self) -> bool:
        """Whether the open work may go, after asking if it is unsaved."""
        if self._workspace.study is None or self.is_saved:
            return True
        answer = ask_about_unsaved(self._window, self._workspace.study.name)
        if answer == Answer.Save:
            return self.save()
        return answer == Answer.Discard

    def autosave(self) -> None:
        if self._workspace.study is not None and not self.is_saved:
            self._autosave.update()

    def forget_changes(self) -> None:
        self._saved_work = work_to_lose(self._workspace)
        self._autosave.remove()

    def close(self) -> None:
        """After the jobs have ended."""
        self._autosave.remove()
        self._autosave.lock.unlock()

    def _opened(self) -> None:
        self.path = None
        self.forget_changes()

    def _name(self) -> str:
        if self.path is not None:
            return f"{self.path.stem}{ENDING}"
        study = self._workspace.study
        stem = Path(study.name).stem if study else ""
        return f"{stem}{ENDING}"

    def _write(self, path: Path) -> None:
        # The user has agreed to replace any other file, but cannot know what others have added to this one.
        replacing = self._fingerprint if path.resolve() == self.path else None
        fingerprint = save_project(path, snapshot(self._workspace), self._workspace.files, replacing=replacing)
        self._saved_in(path, fingerprint)
        self._workspace.informed.emit(f"Saved {path.name}.")

    def _saved_in(self, path: Path, fingerprint: Fingerprint | None) -> None:
        self.path = path.resolve()
        self._fingerprint = fingerprint
        self.saved_study = self._workspace.study
        self.forget_changes()
        self._window.setWindowTitle(f"{path.name} – QTL Desk")
        remember([path])

    def _report(self, error: InputError) -> None:
        self._workspace.failed.emit(InputError(f"{error} Your work is still open: save it somewhere else."))
