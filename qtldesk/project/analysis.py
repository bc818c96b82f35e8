"""The type of an analysis. One value of it makes a command, a function, and a part of a project and its report."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.study import Study
from qtldesk.project.blocks import Block
from qtldesk.project.codecs.codec import EntryCodec
from qtldesk.project.record import Entry, Project, holds_for
from qtldesk.project.results.result import Result
from qtldesk.project.settings import ModelUse, build_settings, model_in
from qtldesk.project.wording.references import Citations

S = TypeVar("S")
R = TypeVar("R", bound=Result)


def columns_of_the_model(settings: Any) -> Collection[str] | None:
    model = model_in(settings)
    return model.columns if model else ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Analysis(Generic[S, R]):
    #: The name of its command and of its function. It is stored in projects.
    key: str
    #: For menus.
    title: str
    #: For the list of commands: a phrase without a capital or a full stop.
    purpose: str

    #: A frozen dataclass whose fields are `option`s, other such settings, or a trait model.
    settings: type[S]
    model_use: ModelUse
    #: What a study must offer.
    needs: frozenset[Capability]
    #: The columns that it reads, whose editing outdates its result. None stands for all.
    columns: Callable[[S], Collection[str] | None] = columns_of_the_model
    #: It describes the data as a whole, so where it reads all columns, a new one outdates its result too.
    misses_new_columns: bool = False

    run: Callable[[Study, S], Run[R]]
    #: The same on a given number of threads, if it offers that choice. The result does not depend on it.
    run_on_threads: Callable[[Study, S, int | None], Run[R]] | None = None

    #: What its command prints without `--json`, and any lines for standard error.
    text: Callable[[R], str]
    remarks: Callable[[R], Iterable[str]] = lambda result: ()

    #: The heading of its section in a report, and what follows it.
    heading: Callable[[Entry[S, R]], str]
    describe: Callable[[Entry[S, R]], list[Block]]
    #: Takes the place of `describe` in a report, which has the whole project and may compute more.
    describe_in_full: Callable[[Entry[S, R], Project], Run[list[Block]]] | None = None
    #: Its sentences of the methods paragraph.
    methods: Callable[[Entry[S, R], Citations], list[str]]

    #: Other results that a command keeps with this one. They are added first.
    companions: Callable[[Entry[S, R]], Run[list[Entry[Any, Any]]]] | None = None
    #: Adds a command's result to a project, and puts it in view.
    add: Callable[[Project, Entry[S, R]], Project] = Project.with_entry
    #: How its settings and result are stored in a project's file.
    codec: EntryCodec[S, R]

    def settings_from(self, study: Study, stated: Mapping[str, Any]) -> tuple[S, list[str]]:
        """From options by their names. With the settings comes a notice for each option that has no part in them."""
        study.require(*self.needs)
        return build_settings(self.settings, self.model_use, study, stated)

    def start(self, study: Study, settings: S, threads: int | None = None) -> Run[R]:
        if self.run_on_threads is not None:
            return self.run_on_threads(study, settings, threads)
        return self.run(study, settings)

    def entry(self, study: Study, settings: S, result: R) -> Entry[S, R]:
        return Entry(self.key, study, settings, result)

    def entries_in(self, project: Project) -> list[Entry[S, R]]:
        return [entry for entry in project.entries if entry.key == self.key]

    def holds_for(self, settings: S, used: Study, study: Study) -> bool:
        """Whether what it found in the data `used` is what it would find in `study`."""
        columns = self.columns(settings)
        if columns is None and self.misses_new_columns and study.traits.keys() != used.traits.keys():
            return False
        return holds_for(study, used=used, columns=columns)
