"""The import dialog: how the files were understood, and the means to correct it."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFormLayout, QLineEdit, QPushButton, QTabWidget, QWidget

from qtldesk.engine.errors import InputError
from qtldesk.engine.genotypes.crosses import CROSSES
from qtldesk.engine.prose import counted
from qtldesk.formats.options import Question, ReadOptions
from qtldesk.formats.preview import Attempt, run_attempt
from qtldesk.ui.dialogs.code_table import CodeTable
from qtldesk.ui.dialogs.sheet_preview import ROLE_NAMES, SheetModel, role_colour
from qtldesk.ui.jobs import JobRunner
from qtldesk.ui.notices import Notice, Notices, explain
from qtldesk.ui.plots.key import Key
from qtldesk.ui.tables import TableView
from qtldesk.ui.widgets import STRETCH, ElidedLabel, button, clear, column, combo, label, row, scrolling, select

_AUTOMATIC = (None, "From the file")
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


class ImportDialog(QDialog):
    """Each change reads the files again in the background. When accepted, `attempt` holds the study."""

    def __init__(self, attempt: Attempt, jobs: JobRunner, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Check how the data is read")
        self.attempt, self._jobs, self._options = attempt, jobs, attempt.options
        self._question = column()
        self.answers: list[QPushButton] = []
        self.sheets = QTabWidget()
        key = Key()
        key.set([(role_colour(role), name) for role, name in ROLE_NAMES.items()])
        self.choices = {
            "cross": combo([_AUTOMATIC, *((k, c.title[0].upper() + c.title[1:]) for k, c in CROSSES.items())]),
            "positions": combo([_AUTOMATIC, ("cM", "Centimorgans"), ("morgan", "Morgans")]),
            "decimal": combo([_AUTOMATIC, ("point", "Point: 1.5"), ("comma", "Comma: 1,5")]),
            "encoding": combo([_AUTOMATIC, *_ENCODINGS]),
        }
        self.parents = QLineEdit(placeholderText="First"), QLineEdit(placeholderText="Second")
        self.codes = CodeTable()
        self.notes = Notices("info")
        self.summary = ElidedLabel("", "muted")
        self.open_button = button("Open", self.accept, "primary")
        self.open_button.setDefault(True)

        self.form = QFormLayout()
        self.form.addRow("Cross", self.choices["cross"])
        self.form.addRow("Parents", row(*self.parents))
        self.form.addRow("Positions", self.choices["positions"])
        self.form.addRow("Decimal mark", self.choices["decimal"])
        self.form.addRow("Text", self.choices["encoding"])
        side = scrolling(
            column(
                self.form,
                label("Genotype codes", "section"),
                self.codes,
                self.notes,
                STRETCH,
                spacing=8,
                margins=(0, 0, 6, 0),
            )
        )
        side.setFixedWidth(self.form.sizeHint().width() + 30)
        preview = column(self.sheets, key, grow=self.sheets)
        middle = row(preview, side, spacing=16, grow=preview)
        buttons = row(self.summary, button("Cancel", self.reject), self.open_button, grow=self.summary)
        self.setLayout(column(self._question, middle, buttons, spacing=10, margins=(14,) * 4, grow=middle))
        self.resize(1080, 620)

        for name, choice in self.choices.items():
            choice.activated.connect(partial(self._chosen, name))
        for field in self.parents:
            field.textEdited.connect(self._parents_named)
        self.codes.changed.connect(lambda: self._try(self.codes.applied_to(self._options)))
        self.finished.connect(lambda: jobs.stop("import"))
        self._show(attempt)

    def _chosen(self, name: str, index: int) -> None:
        self.answer(name, self.choices[name].itemData(index))

    def _parents_named(self) -> None:
        names = tuple(field.text().strip() for field in self.parents)
        self.answer("parents", names if all(names) and names[0] != names[1] else ())

    def answer(self, option: str, value: Any) -> None:
        self._try(replace(self._options, **{option: value}))

    def _try(self, options: ReadOptions) -> None:
        self._options = options
        self.open_button.setEnabled(False)
        self.summary.setText("Reading…")
        self._jobs.start("import", "Reading", run_attempt(self.attempt.paths, options), self._show, on_error=self._fail)

    def _fail(self, error: BaseException) -> None:
        self._show(Attempt(self.attempt.paths, self._options, error=InputError(explain(error))))

    def _show(self, attempt: Attempt) -> None:
        self.attempt, study = attempt, attempt.study
        self._show_question(attempt.error)
        self._show_sheets(attempt)
        for name, choice in self.choices.items():
            select(choice, getattr(attempt.options, name))
        if study is not None and attempt.options.cross is None:
            self.choices["cross"].setItemText(0, f"From the file: {study.cross.title}")
        for field, name, known in zip(
            self.parents, attempt.options.parents or ("", ""), study.parents if study else "AB", strict=True
        ):
            field.setPlaceholderText(known)
            if name and not field.hasFocus():
                field.setText(name)
        self.codes.show_findings(attempt.findings)
        self.notes.set(study.warnings if study else [])
        self.open_button.setEnabled(study is not None)
        self.summary.setText(
            f"{study.format}: {counted(len(study.individuals), 'individual')}, "
            f"{counted(study.marker_count, 'marker')} on {counted(len(study.chromosomes), 'chromosome')}, "
            f"{counted(len(study.traits), 'trait')}"
            if study
            else ""
        )

    def _show_question(self, error: InputError | None) -> None:
        clear(self._question)
        self.answers = []
        if isinstance(error, Question):
            self._question.addWidget(Notice(error.text))
            for value, text in error.choices:
                self.answers.append(
                    button(
                        text[0].upper() + text[1:] if error.option == "cross" else text,
                        partial(self.answer, error.option, value),
                    )
                )
            self._question.addLayout(row(*self.answers, STRETCH))
        elif error is not None:
            self._question.addWidget(Notice(str(error), "error"))

    def _show_sheets(self, attempt: Attempt) -> None:
        if attempt.draft is None:
            return
        shown = self.sheets.currentIndex()
        while (page := self.sheets.widget(0)) is not None:
            self.sheets.removeTab(0)
            page.deleteLater()
        for sheet in dict.fromkeys(part.sheet for _, part in attempt.draft.roles):
            view = TableView(SheetModel(sheet, attempt.draft.roles), sheet.name)
            view.verticalHeader().show()
            view.horizontalHeader().setDefaultSectionSize(78)
            self.sheets.addTab(view, sheet.name.replace("&", "&&"))
        self.sheets.setCurrentIndex(max(shown, 0))
