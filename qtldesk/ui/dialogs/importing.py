"""The import dialog: how the files were understood, and the means to correct it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QWidget

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import capitalised, counted, listing
from qtldesk.engine.data.decisions import Answer, Decision
from qtldesk.engine.data.study import ADD_GENOTYPES
from qtldesk.formats.common.options import Question, ReadOptions
from qtldesk.formats.common.remarks import quoted
from qtldesk.formats.reading import Attempt
from qtldesk.project.opening import run_open
from qtldesk.ui.dialogs.cross_choice import ANOTHER_SCHEME
from qtldesk.ui.dialogs.families import FamiliesDialog
from qtldesk.ui.dialogs.question import QuestionBox
from qtldesk.ui.dialogs.reading_form import ReadingForm
from qtldesk.ui.dialogs.sheet_preview import SheetPreview
from qtldesk.ui.dialogs.understood import traits_in_words, understood
from qtldesk.ui.kit.files import choose_files
from qtldesk.ui.kit.notices import explain
from qtldesk.ui.kit.placement import Dialog
from qtldesk.ui.kit.widgets import DIALOG_MARGINS, ElidedLabel, button, column, dropped_paths, row
from qtldesk.ui.state.jobs import JobRunner

_JOB = "import"
_MOST_CROSSES = 5
#: In characters. Beside longer titles, one more button would not fit.
_ROOM_FOR_TITLES = 120
#: Only one column can have each of these roles.
_SOLE_ROLES = ("id", "chromosome", "position", "sex", "direction")
#: What to do about a question that has no ready answers.
_WAYS_TO_ANSWER = {
    "files": "Add that file.",
    "codes": "Choose a meaning for each code, on the right.",
    "parents": "Type their IDs under Parents, on the right.",
    "encoding": "Choose its encoding under Text, on the right.",
}


class ImportDialog(Dialog):
    """Each change reads the files again in the background. When accepted, `attempt` holds the study."""

    def __init__(self, attempt: Attempt, jobs: JobRunner, parent: QWidget) -> None:
        super().__init__("Check how the data is read", parent)
        self.setAcceptDrops(True)
        self.attempt = attempt
        self._jobs = jobs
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
        cancel = button("Cancel", self.reject)
        buttons = row(self.add_button, self.families_button, self.summary, cancel, self.open_button, grow=self.summary)
        whole = column(self.question, middle, buttons, spacing=10, margins=DIALOG_MARGINS, grow=middle)
        self.lay_out(whole, QSize(1120, 650))

        self.form.changed.connect(self._try)
        self.form.unfinished.connect(self._wait_for_codes)
        self.preview.role_stated.connect(self._role_stated)
        self.finished.connect(lambda: jobs.stop(_JOB))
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
        """A role of None leaves the column to be found."""
        roles = {other: its_role for other, its_role in self.form.options.roles.items() if other != name}
        if role in _SOLE_ROLES:
            roles = {other: its_role for other, its_role in roles.items() if its_role != role}
        if role is not None:
            roles[name] = role
        self.form.state("columns", tuple(f"{heading}={its_role}" for heading, its_role in roles.items()))

    def _describe_scheme(self) -> None:
        self.form.cross.describe()

    def _name_families(self) -> None:
        dialog = FamiliesDialog(self.attempt, self)

        def accepted() -> None:
            self._try(replace(self.form.options, family_by=dialog.family_by, families=dialog.families, parents=()))

        dialog.accepted.connect(accepted)
        dialog.open()

    def _add_files(self) -> None:
        self._add(choose_files(self, "Add a file", self._paths[0].parent))

    def _add(self, paths: list[Path]) -> None:
        if not paths:
            return
        last_did_not_fit = self.attempt.draft is None and self.attempt.study is None and len(self._paths) > 1
        kept = self._paths[:-1] if last_did_not_fit else self._paths
        self._paths = (*kept, *paths)
        self._try(self.form.options)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        dropped_paths(event)

    def dropEvent(self, event: QDropEvent) -> None:
        self._add(dropped_paths(event))

    def _wait_for_codes(self, undecided: list[str]) -> None:
        self._jobs.stop(_JOB)
        self.open_button.setEnabled(False)
        self.summary.setText("")
        self.question.ask(f"Still to choose: the meaning of {listing(quoted(undecided))}.", "note")

    def _try(self, options: ReadOptions) -> None:
        self.form.options = options
        self.open_button.setEnabled(False)
        self.summary.setText("Reading…")
        reading = run_open(self._paths, options)
        self._jobs.start(_JOB, "Reading", reading, lambda opened: self._show(opened.attempt), on_error=self._fail)

    def _fail(self, error: BaseException) -> None:
        self._show(Attempt(self._paths, self.form.options, error=InputError(explain(error))))

    def _show(self, attempt: Attempt) -> None:
        self.attempt = attempt
        study = attempt.study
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
                traits_in_words(study),
            )
            self.summary.setText(f"{study.format}: {', '.join(counts)}")

    def _show_question(self, attempt: Attempt) -> None:
        error = attempt.error
        if isinstance(error, Question):
            answers = self._answers_to(error)
            way = "" if answers else _WAYS_TO_ANSWER.get(error.option, "")
            if error.option == "files" and attempt.findings.open_question is not None:
                answers = [
                    ("Open it as a trial in several environments", partial(self._answer, "wide", "environments"))
                ]
            self.question.ask(f"{error.text} {way}".strip(), "caution", answers)
        elif error is not None:
            self.question.ask(error.text, "error")
        elif attempt.wanted:
            lacks = listing(attempt.wanted, last="or")
            text = f"No {lacks} came with these genotypes. Add the file, or open them as they are."
            self.question.ask(text, "caution")
        elif question := attempt.findings.open_question:
            self.question.ask(question.text, "caution", self._answers_to(question))
        elif attempt.study is not None and not attempt.study.chromosomes:
            text = f"This is a field book alone. {ADD_GENOTYPES} Add that file, or open the field book as it is."
            self.question.ask(text, "note", [("Add the genotypes…", self._add_files)])
        elif doubt := _doubt_about_cross(attempt):
            others = [(capitalised(text), partial(self._answer, "cross", name)) for name, text in doubt.alternatives]
            self.question.ask(doubt.text, "caution", [*others, (ANOTHER_SCHEME, self._describe_scheme)])
        elif attempt.study is not None:
            parts = "; ".join(part.text for part in understood(attempt.study))
            self.question.ask(f"Understood: {parts}.\nPress Open, or change what is wrong below.", "note")

    def _answers_to(self, question: Question) -> list[tuple[str, Callable[[], object]]]:
        """Each button's title, and what it does."""
        answers: list[tuple[str, Callable[[], object]]] = []
        # The other crosses are in the form's list.
        for answer, text in question.choices[: _MOST_CROSSES if question.option == "cross" else None]:
            # An answer about codes starts with a code, which must keep its case.
            title = text if question.option == "codes" else capitalised(text)
            answers.append((title, partial(self._answer, question.option, answer)))
        has_room = sum(len(title) for title, _ in answers) <= _ROOM_FOR_TITLES
        if question.option in ("cross", "generations") and has_room:
            answers.append((ANOTHER_SCHEME if answers else "Describe the scheme…", self._describe_scheme))
        if question.option == "family":
            answers.append(("Name the parents…", self._name_families))
        return answers


def _doubt_about_cross(attempt: Attempt) -> Decision | None:
    """One that another cross could settle."""
    decisions = attempt.study.decisions if attempt.study else ()
    return next((one for one in decisions if one.option == "cross" and one.doubtful and one.alternatives), None)
