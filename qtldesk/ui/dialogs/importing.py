"""The import dialog: how the files were understood, and the means to correct it."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QDialog, QWidget

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import capitalised, counted, listing
from qtldesk.engine.data.decisions import Answer
from qtldesk.formats.common.options import Question, ReadOptions
from qtldesk.formats.common.remarks import quoted
from qtldesk.formats.reading import Attempt
from qtldesk.project.opening import run_open
from qtldesk.ui.dialogs.families import FamiliesDialog
from qtldesk.ui.dialogs.question import QuestionBox
from qtldesk.ui.dialogs.reading_form import ReadingForm
from qtldesk.ui.dialogs.sheet_preview import SheetPreview
from qtldesk.ui.dialogs.understood import understood
from qtldesk.ui.kit.files import choose_files
from qtldesk.ui.kit.notices import explain
from qtldesk.ui.kit.widgets import ElidedLabel, button, column, dropped_paths, row
from qtldesk.ui.state.jobs import JobRunner

#: What to do about a question that has no ready answers.
_WAYS = {
    "files": "Add that file.",
    "codes": "Choose a meaning for each code, on the right.",
    "parents": "Type their IDs under Parents, on the right.",
    "encoding": "Choose its encoding under Text, on the right.",
}


class ImportDialog(QDialog):
    """Each change reads the files again in the background. When accepted, `attempt` holds the study."""

    def __init__(self, attempt: Attempt, jobs: JobRunner, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Check how the data is read")
        self.setAcceptDrops(True)
        self.attempt, self._jobs = attempt, jobs
        self._paths = attempt.paths
        self.question = QuestionBox()
        self.preview = SheetPreview()
        self.form = ReadingForm()
        self.summary = ElidedLabel("", "muted")
        self.add_button = button("Add a file…", self._add_files, glyph="file-plus")
        self.families_button = button("Families…", self._name_families, hint="For crosses among several lines.")
        self.open_button = button("Open", self.accept, "primary")
        self.open_button.setDefault(True)

        middle = row(self.preview, self.form, spacing=16, grow=self.preview)
        buttons = row(
            self.add_button,
            self.families_button,
            self.summary,
            button("Cancel", self.reject),
            self.open_button,
            grow=self.summary,
        )
        self.setLayout(column(self.question, middle, buttons, spacing=10, margins=(14,) * 4, grow=middle))
        self.resize(1120, 650)

        self.form.changed.connect(self._try)
        self.form.unfinished.connect(self._wait_for_codes)
        self.preview.role_stated.connect(self._role_stated)
        self.finished.connect(lambda: jobs.stop("import"))
        self._show(attempt)

    def point_at(self, option: str) -> None:
        """Bring forward the place where a reading option is changed."""
        if option == "unmatched" and self.preview.unmatched is not None:
            self.preview.tabs.setCurrentWidget(self.preview.unmatched)
        elif option in ("columns", "preview"):
            self.preview.tabs.setFocus()
        else:
            self.form.point_at(option)

    def _answer(self, option: str, answer: Answer) -> None:
        self._try(self.form.options.answered(option, answer))

    def _role_stated(self, name: str, role: str | None) -> None:
        single = role in ("id", "chromosome", "position", "sex", "direction")
        roles = {n: r for n, r in self.form.options.roles.items() if n != name and not (single and r == role)}
        self.form.state("columns", tuple(f"{n}={r}" for n, r in (roles | {name: role}).items() if r))

    def _name_families(self) -> None:
        dialog = FamiliesDialog(self.attempt, self)

        def accepted() -> None:
            self._try(replace(self.form.options, family_by=dialog.family_by, families=dialog.families, parents=()))

        dialog.accepted.connect(accepted)
        dialog.open()

    def _add_files(self) -> None:
        self._add(choose_files(self, "Add a file", self._paths[0].parent))

    def _add(self, paths: list[Path]) -> None:
        if paths:
            # A file that was added and does not fit gives way to the next.
            base = self._paths if self.attempt.draft or len(self._paths) == 1 else self._paths[:-1]
            self._paths = (*base, *paths)
            self._try(self.form.options)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        dropped_paths(event)

    def dropEvent(self, event: QDropEvent) -> None:
        self._add(dropped_paths(event))

    def _wait_for_codes(self, undecided: list[str]) -> None:
        self._jobs.stop("import")
        self.open_button.setEnabled(False)
        self.summary.setText("")
        self.question.ask(f"Still to choose: the meaning of {listing(quoted(undecided))}.", "note")

    def _try(self, options: ReadOptions) -> None:
        self.form.options = options
        self.open_button.setEnabled(False)
        self.summary.setText("Reading…")
        reading = run_open(self._paths, options)
        self._jobs.start("import", "Reading", reading, lambda opened: self._show(opened.attempt), on_error=self._fail)

    def _fail(self, error: BaseException) -> None:
        self._show(Attempt(self._paths, self.form.options, error=InputError(explain(error))))

    def _show(self, attempt: Attempt) -> None:
        self.attempt, study = attempt, attempt.study
        self._show_question(attempt)
        self.families_button.setEnabled(attempt.draft is not None)
        self.preview.show_attempt(attempt)
        self.form.show_attempt(attempt)
        self.open_button.setEnabled(study is not None)
        self.summary.setText("")
        if study is not None:
            counts = (
                counted(len(study.individuals), "individual"),
                counted(study.marker_count, "marker"),
                counted(len(study.traits), "trait"),
            )
            self.summary.setText(f"{study.format}: {listing(counts)}")

    def _show_question(self, attempt: Attempt) -> None:
        error = attempt.error
        if isinstance(error, Question):
            answers = [
                (text if error.option == "codes" else capitalised(text), partial(self._answer, error.option, answer))
                for answer, text in error.choices
            ]
            if error.option == "family":
                answers.append(("Name the parents…", partial(self._name_families)))
            way = "" if answers else _WAYS.get(error.option, "")
            self.question.ask(f"{error.text} {way}".strip(), "caution", answers)
        elif error is not None:
            self.question.ask(error.text, "error")
        elif attempt.wanted:
            lacks = listing(attempt.wanted, last="or")
            self.question.ask(
                f"No {lacks} came with these genotypes. Add the file, or open them as they are.", "caution"
            )
        elif attempt.study is not None:
            parts = "; ".join(text for text, _ in understood(attempt.study))
            self.question.ask(f"Understood: {parts}.\nPress Open, or change what is wrong below.", "note")
