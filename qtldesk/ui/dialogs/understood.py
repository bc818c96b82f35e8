"""The card that says how the files were understood. Each part of it is a link to where it can be changed."""

from html import escape

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QWidget

from qtldesk.engine.core.prose import capitalised, counted
from qtldesk.engine.data.study import Study
from qtldesk.ui.kit.theme import colours, theme
from qtldesk.ui.kit.widgets import column, label, row, tool_button

_MOST_PARTS = 9


def understood(study: Study) -> list[tuple[str, str]]:
    """Short phrases, each with the reading option that changes it."""
    individuals = counted(len(study.individuals), "individual")
    if study.pedigree is not None:
        population = f"{individuals} in {counted(len(study.pedigree.members), 'outbred family', 'outbred families')}"
    elif study.matings is not None:
        population = f"{individuals} in {counted(len(study.matings.families), 'family', 'families')}"
    else:
        population = f"{individuals}, {study.cross.title}"
    markers = counted(study.marker_count, "marker")
    markers += f" on {counted(len(study.chromosomes), 'chromosome')}" if study.mapped else " without a map"
    traits = counted(len(study.scannable_traits), "trait")
    if others := len(study.traits) - len(study.scannable_traits):
        traits += f" and {counted(others, 'other column')}"
    parts = [(population, "cross"), (markers, "positions"), (traits, "columns")]
    parts += dict.fromkeys((decision.summary, decision.option) for decision in study.decisions if decision.summary)
    if len(parts) > _MOST_PARTS:
        parts[_MOST_PARTS - 1 :] = [(f"{len(parts) - _MOST_PARTS + 1} more notes", "notes")]
    return parts


class UnderstoodCard(QWidget):
    #: The reading option that the user wants to look at.
    change_requested = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.parts: list[tuple[str, str]] = []
        self.text = label(wrap=True)
        self.text.setTextFormat(Qt.TextFormat.RichText)
        self.text.setTextInteractionFlags(
            Qt.TextInteractionFlag.LinksAccessibleByMouse | Qt.TextInteractionFlag.LinksAccessibleByKeyboard
        )
        self.text.setAccessibleName("How the files were understood")
        self.close_button = tool_button("x", "Dismiss", self.hide)
        frame = QFrame()
        frame.setProperty("tone", "note")
        frame.setLayout(row(self.text, self.close_button, margins=(9, 5, 7, 5), grow=self.text))
        self.setLayout(column(frame, margins=(8, 8, 8, 0)))
        self.text.linkActivated.connect(self.change_requested)
        theme().changed.connect(self._write)
        self.hide()

    def show_study(self, study: Study) -> None:
        self.parts = understood(study)
        self._write()
        self.show()

    def _write(self) -> None:
        links = (
            f'<a href="{option}" style="color: {colours().accent}">{escape(capitalised(text))}</a>'
            for text, option in self.parts
        )
        self.text.setText(f"<b>Understood:</b> {' &nbsp;·&nbsp; '.join(links)}. Click any of these to change it.")
