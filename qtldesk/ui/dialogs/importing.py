"""The import dialog: how the files were understood, and the means to correct it."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QCompleter, QDialog, QFormLayout, QLineEdit, QPushButton, QWidget

from qtldesk.engine.errors import InputError
from qtldesk.engine.genotypes.crosses import CROSSES
from qtldesk.engine.prose import capitalised, counted, listing
from qtldesk.formats.options import Question, ReadOptions
from qtldesk.formats.reading import Attempt, run_attempt
from qtldesk.ui.dialogs.code_table import CodeTable
from qtldesk.ui.dialogs.families import FamiliesDialog
from qtldesk.ui.dialogs.sheet_preview import SheetPreview
from qtldesk.ui.files import choose_files
from qtldesk.ui.jobs import JobRunner
from qtldesk.ui.notices import Notice, Notices, explain
from qtldesk.ui.widgets import (
    STRETCH,
    ElidedLabel,
    button,
    clear,
    column,
    combo,
    dropped_paths,
    label,
    row,
    scrolling,
    select,
    tip,
)

_ENCODINGS = (
    ("utf-8", "Unicode (UTF-8)"),
    ("cp1252", "Western European"),
    ("cp1250", "Central European"),
    ("cp1251", "Cyrillic"),
    ("cp1253", "Greek"),
    ("cp1254", "Turkish"),
    ("gb18030", "Chinese"),
    ("cp932", "Japanese"),
    ("cp949", "Korean"),
    ("mac_roman", "Old Macintosh"),
)
#: Each option's label and its choices.
_FIELDS = {
    "cross": ("Cross", [(key, capitalised(cross.title)) for key, cross in CROSSES.items()]),
    "rows": ("Rows are", [("individuals", "Individuals"), ("markers", "Markers")]),
    "positions": ("Positions", [("cM", "Centimorgans"), ("morgan", "Morgans"), ("order", "Only an order")]),
    "decimal": ("Decimal mark", [("point", "Point: 1.5"), ("comma", "Comma: 1,5")]),
    "encoding": ("Text", list(_ENCODINGS)),
}


class ImportDialog(QDialog):
    """Each change reads the files again in the background. When accepted, `attempt` holds the study."""

    def __init__(self, attempt: Attempt, jobs: JobRunner, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Check how the data is read")
        self.setAcceptDrops(True)
        self.attempt, self._jobs = attempt, jobs
        self._paths, self._options = attempt.paths, attempt.options
        self._question = column()
        self.answers: list[QPushButton] = []
        self.preview = SheetPreview()
        self.choices = {name: combo([(None, "As found"), *choices]) for name, (_, choices) in _FIELDS.items()}
        self.parents = QLineEdit(), QLineEdit()
        self.codes = CodeTable()
        self._codes_title = label("Genotype codes", "section")
        self.notes = Notices("info")
        self.summary = ElidedLabel("", "muted")
        self.add_button = button("Add a file…", self._add_files, glyph="file-plus")
        self.families_button = button("Families…", self._name_families, hint="For crosses among several lines.")
        self.open_button = button("Open", self.accept, "primary")
        self.open_button.setDefault(True)

        form = QFormLayout()
        for name, (title, _) in _FIELDS.items():
            form.addRow(title, self.choices[name])
            self.choices[name].activated.connect(partial(self._chosen, name))
        form.insertRow(1, "Parents", row(*self.parents))
        side = scrolling(
            column(form, self._codes_title, self.codes, self.notes, STRETCH, spacing=8, margins=(0, 0, 6, 0))
        )
        side.setFixedWidth(form.sizeHint().width() + 30)
        middle = row(self.preview, side, spacing=16, grow=self.preview)
        buttons = row(
            self.add_button,
            self.families_button,
            self.summary,
            button("Cancel", self.reject),
            self.open_button,
            grow=self.summary,
        )
        self.setLayout(column(self._question, middle, buttons, spacing=10, margins=(14,) * 4, grow=middle))
        self.resize(1120, 650)

        for field, which in zip(self.parents, ("First", "Second"), strict=True):
            field.setAccessibleName(f"{which} parent")
            field.setToolTip(tip(f"The {which.lower()} parent's name, or the ID of its row among the genotypes."))
            field.textChanged.connect(self._parents_named)
        self.codes.changed.connect(lambda: self._try(self.codes.applied_to(self._options)))
        self.preview.role_stated.connect(self._role_stated)
        self.finished.connect(lambda: jobs.stop("import"))
        self._show(attempt)

    def answer(self, option: str, value: Any) -> None:
        self._try(replace(self._options, **{option: value}))

    def _chosen(self, name: str, index: int) -> None:
        self.answer(name, self.choices[name].itemData(index))

    def _parents_named(self) -> None:
        names = tuple(field.text().strip() for field in self.parents)
        names = names if all(names) and names[0] != names[1] else ()
        if names != self._options.parents:
            self.answer("parents", names)

    def _role_stated(self, name: str, role: str | None) -> None:
        single = role in ("id", "chromosome", "position")
        roles = {n: r for n, r in self._options.roles.items() if n != name and not (single and r == role)}
        self.answer("columns", tuple(f"{n}={r}" for n, r in (roles | {name: role}).items() if r))

    def _name_families(self) -> None:
        dialog = FamiliesDialog(self.attempt, self)
        dialog.accepted.connect(
            lambda: self._try(replace(self._options, family_by=dialog.family_by, families=dialog.families, parents=()))
        )
        dialog.open()

    def _add_files(self) -> None:
        self._add(choose_files(self, "Add a file", self._paths[0].parent))

    def _add(self, paths: list[Path]) -> None:
        if paths:
            # A file that was added and does not fit gives way to the next.
            base = self._paths if self.attempt.draft or len(self._paths) == 1 else self._paths[:-1]
            self._paths = (*base, *paths)
            self._try(self._options)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        dropped_paths(event)

    def dropEvent(self, event: QDropEvent) -> None:
        self._add(dropped_paths(event))

    def _try(self, options: ReadOptions) -> None:
        self._options = options
        self.open_button.setEnabled(False)
        self.summary.setText("Reading…")
        self._jobs.start("import", "Reading", run_attempt(self._paths, options), self._show, on_error=self._fail)

    def _fail(self, error: BaseException) -> None:
        self._show(Attempt(self._paths, self._options, error=InputError(explain(error))))

    def _show(self, attempt: Attempt) -> None:
        self.attempt, study = attempt, attempt.study
        self._show_question(attempt)
        self.families_button.setEnabled(attempt.draft is not None)
        self.preview.show_attempt(attempt)
        for name, choice in self.choices.items():
            select(choice, getattr(attempt.options, name))
        guessed = study is not None and attempt.options.cross is None
        self.choices["cross"].setItemText(0, f"As found: {study.cross.title}" if study and guessed else "As found")
        individuals = (attempt.draft and attempt.draft.individuals) or []
        for k, field in enumerate(self.parents):
            field.setPlaceholderText(study.parents[k] if study else ("First", "Second")[k])
            if field.completer() is None and individuals:
                field.setCompleter(QCompleter(individuals, field))
            if attempt.options.parents and not field.text():
                field.blockSignals(True)
                field.setText(attempt.options.parents[k])
                field.blockSignals(False)
        self.codes.show_findings(attempt.findings)
        for widget in (self.codes, self._codes_title):
            widget.setVisible(bool(self.codes.choices) and not (study and study.cross.key == "4way"))
        self.notes.set(study.warnings if study else [])
        self.open_button.setEnabled(study is not None)
        self.summary.setText("")
        if study is not None:
            counts = (
                (len(study.individuals), "individual"),
                (study.marker_count, "marker"),
                (len(study.traits), "trait"),
            )
            self.summary.setText(f"{study.format}: {listing(counted(*pair) for pair in counts)}")

    def _show_question(self, attempt: Attempt) -> None:
        clear(self._question)
        self.answers, error = [], attempt.error
        if isinstance(error, Question):
            self._question.addWidget(Notice(error.text + (" Add that file." if error.option == "files" else "")))
            for value, text in error.choices:
                title = text if error.option == "codes" else capitalised(text)
                self.answers.append(button(title, partial(self.answer, error.option, value)))
            if error.option == "family":
                self.answers.append(button("Name the parents…", self._name_families))
            self._question.addLayout(row(*self.answers, STRETCH))
        elif error is not None:
            self._question.addWidget(Notice(str(error), "error"))
        elif attempt.wanted:
            lacks = listing(attempt.wanted, last="or")
            self._question.addWidget(
                Notice(f"No {lacks} came with these genotypes. Add the file, or open them as they are.")
            )
