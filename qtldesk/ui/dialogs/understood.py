"""The card that says how the files were understood. Each part of it is a link to where it can be changed."""

from html import escape
from typing import NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QWidget

from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.prose import capitalised, counted
from qtldesk.engine.data.study import Study
from qtldesk.ui.kit.theme import colours, theme
from qtldesk.ui.kit.widgets import column, label, row, tool_button

_MOST_PARTS = 9
_OF_A_FIELD_BOOK = ("wide", "layout", "entries")


class Part(NamedTuple):
    """A short phrase, and the reading option that changes it."""

    text: str
    option: str


def understood(study: Study) -> list[Part]:
    parts = [
        Part(_individuals(study), "cross"),
        Part(_markers(study), "positions"),
        Part(traits_in_words(study), "columns"),
    ]
    if not study.chromosomes:
        parts = [Part("a field book without genotypes", "preview"), parts[-1]]
    # A field book's layout is asked for nowhere else, so it must not be among what is cut off.
    decisions = sorted(study.decisions, key=lambda decision: decision.option not in _OF_A_FIELD_BOOK)
    parts += dict.fromkeys(Part(decision.summary, decision.option) for decision in decisions if decision.summary)
    if len(parts) <= _MOST_PARTS:
        return parts
    shown = parts[: _MOST_PARTS - 1]
    return [*shown, Part(f"{len(parts) - len(shown)} more notes", "notes")]


def _individuals(study: Study) -> str:
    individuals = counted(len(study.individuals), "individual")
    if study.can(Capability.ONE_CROSS):
        return f"{individuals}, {study.population.title}"
    return f"{individuals} in {study.population.summary}"


def _markers(study: Study) -> str:
    markers = counted(study.marker_count, "marker")
    if not study.mapped:
        return f"{markers} without a map"
    return f"{markers} on {counted(len(study.chromosomes), 'chromosome')}"


def traits_in_words(study: Study) -> str:
    """The columns that say where a plot lay are no traits."""
    of_the_field = frozenset() if study.plots is None else study.plots.bookkeeping
    count = sum(name not in of_the_field for name in study.scannable_traits)
    traits = counted(count, "trait")
    others = len(study.traits) - count
    return f"{traits} and {counted(others, 'other column')}" if others else traits


class UnderstoodCard(QWidget):
    #: The reading option that the user wants to look at.
    change_requested = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.parts: list[Part] = []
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
