"""The project's entries as the window holds them. Scans, which grow and are drawn together, are kept by `Scans`."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QObject, Signal

from qtldesk.engine.data.study import Study
from qtldesk.project.analysis import Analysis
from qtldesk.project.catalogue import is_outdated
from qtldesk.project.record import Entry
from qtldesk.project.results.result import Result

S = TypeVar("S")
R = TypeVar("R", bound=Result)
AnyEntry = Entry[Any, Any]


@dataclass(frozen=True)
class Repeatable:
    """An analysis that can be copied as a command."""

    #: For the menu.
    title: str
    #: The command's name.
    key: str
    settings: Any


class Results(QObject):
    """An edit removes no entry. It only makes some outdated, and undoing it makes them hold again."""

    #: An entry was added or removed, or the study has changed.
    changed = Signal()
    #: All entries have given way to those of another project, or to none.
    replaced = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        #: The oldest first.
        self.entries: list[AnyEntry] = []
        #: A project's entries that this version cannot read. They are saved again as they were.
        self.foreign: tuple[object, ...] = ()
        #: The entries that came of looking at a page, by their analysis's key and their trait.
        self._glances: dict[tuple[str, str], AnyEntry] = {}
        self._study: Study | None = None

    @property
    def asked_for(self) -> list[AnyEntry]:
        """All but those that came of looking at a page."""
        return [entry for entry in self.entries if entry not in self._glances.values()]

    def of(self, analysis: Analysis[S, R]) -> list[Entry[S, R]]:
        return [entry for entry in self.entries if entry.key == analysis.key]

    def latest(self, analysis: Analysis[S, R]) -> Entry[S, R] | None:
        """The newest that holds for the data as it is or, failing that, the newest."""
        newest_first = self.of(analysis)[::-1]
        holding = [entry for entry in newest_first if not self.is_outdated(entry)]
        return next(iter(holding or newest_first), None)

    def find(self, analysis: Analysis[S, R], settings: S) -> Entry[S, R] | None:
        """The result that running these settings would give, if it is here already."""
        same = (entry for entry in self.of(analysis) if entry.settings == settings)
        return next((entry for entry in same if not self.is_outdated(entry)), None)

    def is_outdated(self, entry: AnyEntry) -> bool:
        return self._study is None or is_outdated(entry, self._study)

    def add(self, entry: AnyEntry, *, in_place_of: AnyEntry | None = None) -> None:
        self.entries = [old for old in self.entries if old is not in_place_of and not entry.repeats(old)]
        self.entries.append(entry)
        self.changed.emit()

    def add_glance(self, entry: AnyEntry, trait: str) -> None:
        """For a result that is computed whenever its page is looked at.

        It is saved and reported like any other. But it is not unsaved work, and it gives way to the next
        of its kind for the same trait, so that looking around does not fill the report.
        """
        earlier = self._glances.get((entry.key, trait))
        self._glances[entry.key, trait] = entry
        self.add(entry, in_place_of=earlier)

    def remove(self, entry: AnyEntry) -> None:
        self.entries = [other for other in self.entries if other is not entry]
        self.changed.emit()

    def set_study(self, study: Study) -> None:
        self._study = study
        self.changed.emit()

    def reset(self, entries: Iterable[AnyEntry] = (), foreign: tuple[object, ...] = ()) -> None:
        self.entries = list(entries)
        self.foreign = foreign
        self._glances = {}
        self.replaced.emit()
        self.changed.emit()


class ChosenEntry(QObject, Generic[S, R]):
    """Of one analysis's entries, the one that a page shows: the latest, unless another has been chosen."""

    #: It is another entry or none, or has become outdated or ceased to be.
    changed = Signal()

    def __init__(self, results: Results, analysis: Analysis[S, R], parent: QObject) -> None:
        super().__init__(parent)
        self._results = results
        self._analysis = analysis
        self.entry: Entry[S, R] | None = None
        self.is_outdated = False
        #: The page has been cleared for a result that is being computed.
        self._awaits_a_result = False
        results.changed.connect(self._follow_results)
        results.replaced.connect(self._start_afresh)

    def choose(self, entry: Entry[S, R] | None) -> None:
        """With None, show nothing until the next is kept."""
        self._awaits_a_result = entry is None
        self._set(entry)

    def keep(self, entry: Entry[S, R], *, in_place_of: Entry[S, R] | None = None) -> None:
        """Add an entry to the project, and show it."""
        self.choose(entry)
        self._results.add(entry, in_place_of=in_place_of)

    def _start_afresh(self) -> None:
        self._awaits_a_result = False
        self._set(self._results.latest(self._analysis))

    def _follow_results(self) -> None:
        if self._awaits_a_result:
            return
        entry = self.entry if self.entry in self._results.entries else self._results.latest(self._analysis)
        if entry is not self.entry or self._outdated(entry) != self.is_outdated:
            self._set(entry)

    def _set(self, entry: Entry[S, R] | None) -> None:
        self.entry = entry
        self.is_outdated = self._outdated(entry)
        self.changed.emit()

    def _outdated(self, entry: Entry[S, R] | None) -> bool:
        return entry is not None and self._results.is_outdated(entry)
