"""From paths to a study: recognise each file, find any companions, combine them, and assemble."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import listing
from qtldesk.engine.core.run import Run, held_at
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.data.progeny import with_progeny_declared
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.crosses import cross_named
from qtldesk.formats.assembly import companions
from qtldesk.formats.assembly.answers import with_tried_answers
from qtldesk.formats.assembly.assemble import assemble
from qtldesk.formats.assembly.book_alone import lone_book, study_of_book
from qtldesk.formats.assembly.completing import add_genotypes, completed_draft, lacks
from qtldesk.formats.assembly.pedigree import assemble_pedigree
from qtldesk.formats.assembly.recognition import Contents, contents_of
from qtldesk.formats.assembly.several_files import assemble_families, family_drafts, genotype_sources
from qtldesk.formats.calls.stated_families import take_family_table
from qtldesk.formats.common.options import Question, ReadOptions
from qtldesk.formats.common.remarks import Remarks, remarks_of, with_remarks
from qtldesk.formats.drafts.codes import SWAPPED_LETTERS, Coding
from qtldesk.formats.drafts.draft import Draft, Findings, TraitDraft
from qtldesk.formats.evidence.sex import with_sexes_of_families
from qtldesk.formats.readers.merlin import merlin_files, read_merlin
from qtldesk.formats.readers.pedigree_sheet import pedigree_sheet
from qtldesk.formats.readers.qtl2_control import is_control_file
from qtldesk.formats.text.cross_note import CrossNote, note_beside, read_cross_note
from qtldesk.formats.text.source import Source
from qtldesk.formats.text.table import Table

#: A shortfall that is worse than lacking both the map and the traits.
_UNREADABLE = 3
#: So many hidden sheets are tried one by one, before all together.
_MOST_HIDDEN = 6


@dataclass
class Attempt:
    """A reading of some files, with whatever was understood even if it failed. `study` or `error` is set."""

    paths: tuple[Path, ...]
    options: ReadOptions
    #: Every file that was read: those given, their companions, and those that they name.
    files: list[Path] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    #: The titles of hidden sheets that were passed over.
    hidden: tuple[str, ...] = ()
    bytes_read: int = 0
    draft: Draft | None = None
    findings: Findings = field(default_factory=Findings)
    study: Study | None = None
    error: InputError | None = None
    #: The table, if a field book was given without genotypes.
    book: TraitDraft | None = None
    #: That field book as a study of its own, even if genotypes were found beside it.
    book_alone: Study | None = None

    @property
    def wanted(self) -> list[str]:
        """What the data lacks that another file could supply."""
        return [] if self.draft is None else lacks(self.draft)

    @property
    def shortfall(self) -> int:
        """0 if the data is whole, and the larger the more it lacks."""
        if self.error is not None and (self.draft is None or not isinstance(self.error, Question)):
            return _UNREADABLE
        return len(self.wanted)

    @property
    def size(self) -> int:
        """Roughly, in cells. A packed workbook or archive takes longer to read than its cells suggest."""
        tables = [*self.tables, *([self.draft.calls] if self.draft else [])]
        return max(sum(table.shape[0] * table.shape[1] for table in tables), self.bytes_read)

    @property
    def needs_the_user(self) -> bool:
        """Whether an answer, a correction or another file could complete it."""
        is_open = self.wanted or self.findings.open_question
        return isinstance(self.error, Question) or bool(is_open and self.study)

    def without_unasked_genotypes(self) -> "Attempt":
        """For a caller that can do without markers: the field book alone, if the genotypes beside it do not open."""
        if self.error is None or self.book_alone is None:
            return self
        text = f"The field book was read alone, since the genotypes beside it did not open: {self.error}"
        return replace(self, study=with_remarks(self.book_alone, [*remarks_of(self.book_alone), text]), error=None)


def run_read(paths: Sequence[Path], options: ReadOptions) -> Run[Study]:
    attempt = yield from run_attempt(paths, options)
    return study_of(attempt)


def study_of(attempt: Attempt) -> Study:
    if attempt.study is None:
        raise attempt.error or AssertionError
    return attempt.study


def run_attempt(paths: Sequence[Path], options: ReadOptions) -> Run[Attempt]:
    return run_attempt_on(GivenFiles(paths), options)


def run_attempt_on(files: "GivenFiles", options: ReadOptions) -> Run[Attempt]:
    """Where the files leave something open, the possible answers are tried before any is offered."""
    attempt = yield from _read(files, options)
    if attempt.hidden and attempt.shortfall:
        attempt = yield from _with_hidden_sheets(files, attempt)
    if not isinstance(attempt.error, Question):
        return attempt

    def read(other: ReadOptions) -> Run[Study | InputError]:
        tried = yield from held_at(_read(files, other, trial=True), 0.95, "Trying the possible readings")
        return tried.study or tried.error or InputError()

    error = yield from with_tried_answers(attempt.error, attempt.options, read, attempt.size)
    attempt.error = error
    if isinstance(error, Question) and error.option == "rows" and len(error.choices) == 1:
        only_way, _ = error.choices[0]  # the table opens only one way round, so there is nothing to ask
        return (yield from run_attempt_on(files, attempt.options.answered("rows", only_way)))
    return attempt


class GivenFiles:
    """The files that were given. Each is taken from the disk once, since a pipe cannot be read again."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self.paths = tuple(dict.fromkeys(paths))
        self._pipes: dict[Path, bytes] = {}
        self._peeked: dict[Path, bytes] = {}

    def peek(self, path: Path) -> Source:
        """Look at a file before it is read. The next `open` does not go to the disk for it."""
        source = self.open(path, None)
        self._peeked[path] = source.data
        return source

    def open(self, path: Path, encoding: str | None) -> Source:
        if path in self._peeked:
            return Source(path.name, self._peeked.pop(path), path, encoding)
        if path in self._pipes:
            return Source(path.name, self._pipes[path], path, encoding)
        source = Source.open(path, encoding)
        if not path.is_file():
            self._pipes[path] = source.data
        return source


def _with_hidden_sheets(files: GivenFiles, attempt: Attempt) -> Run[Attempt]:
    """A hidden sheet is read after all if it has what the others lack, as when the map is tucked away."""
    best = attempt
    one_by_one = [(title,) for title in attempt.hidden[:_MOST_HIDDEN]]
    for titles in dict.fromkeys([*one_by_one, attempt.hidden]):
        other = yield from _read(files, attempt.options.answered("keep", titles))
        if other.shortfall < best.shortfall:
            best = other
    return best


def _read(files: GivenFiles, options: ReadOptions, *, trial: bool = False) -> Run[Attempt]:
    attempt = Attempt(files.paths, options)
    try:
        contents = yield from _read_contents(attempt, files)
        study = yield from _study(attempt, contents, trial=trial)
        attempt.study = _with_stated_progeny(_with_families_sexes(study, options), options)
    except InputError as error:
        attempt.error = error.with_traceback(None)  # whose frames would keep the files' text in memory
    except OSError as error:  # such as a companion in a folder that may not be searched
        attempt.error = InputError(f"{error.filename or files.paths[0]} cannot be read: {error.strerror or error}.")
    return attempt


def _with_families_sexes(study: Study, options: ReadOptions) -> Study:
    """Once the families are together, whether they came in one file or in several."""
    if not study.can(Capability.LINES):
        return study
    remarks: Remarks = []
    marked = with_sexes_of_families(study, options, remarks)
    return with_remarks(marked, [*remarks_of(study), *remarks]) if remarks else marked


def _with_stated_progeny(study: Study, options: ReadOptions) -> Study:
    for entry in options.progeny_selfings:
        name, _, selfings = entry.rpartition("=")
        study = with_progeny_declared(study, name, int(selfings))
    return study


def _read_contents(attempt: Attempt, files: GivenFiles) -> Run[Contents]:
    paths = attempt.paths
    options = attempt.options
    if not paths:
        raise InputError("No file was given.")
    sources = [files.open(path, options.encoding) for path in paths]
    attempt.files = list(paths)
    attempt.bytes_read = sum(len(source.data) for source in sources)
    if merlin := merlin_files(sources, options):
        attempt.files = [source.path for source in merlin.values() if source.path]
        return Contents(pedigree=read_merlin(merlin, options))

    contents = Contents()
    if len(paths) == 1 and not is_control_file(sources[0]):
        controls = companions.control_files(paths[0])
        if len(controls) == 1:
            sources.append(Source.open(controls[0], options.encoding))
            contents.warnings.append(f"Read {controls[0].name} too, which names {paths[0].name}.")
    # A control file goes first, since it reads the files that it names.
    for source in sorted(sources, key=lambda source: not is_control_file(source)):
        if source not in contents.used:
            own = yield from contents_of(source, sources, options)
            contents.add(own)
        if source.path is not None and (note := read_cross_note(source.path, source.data)):
            contents.notes[source.name] = note
    attempt.files += [source.path for source in (*sources, *contents.used) if source.path and source.path not in paths]
    attempt.tables = contents.tables
    attempt.hidden = tuple(contents.hidden)
    contents.used.clear()  # their text is large, and is done with
    return contents


def _study(attempt: Attempt, contents: Contents, *, trial: bool) -> Run[Study]:
    """The contents are outbred families, or a family in each file, or one set of genotypes."""
    if sheet := contents.pedigree or pedigree_sheet(contents.tables, attempt.options):
        sheet.warnings += contents.warnings
        return assemble_pedigree(sheet, attempt.options, attempt.findings)

    attempt.options = take_family_table(contents.tables, attempt.options)
    options = attempt.options
    attempt.book_alone = _book_alone(attempt, contents)
    sources = [] if attempt.book_alone else genotype_sources(contents, options)
    if len(sources) > 1:
        drafts = family_drafts(contents, sources, options)
        attempt.draft = drafts[0]
        name = listing((path.name for path in attempt.paths), most=2)
        study = yield from assemble_families(drafts, options, attempt.findings, name, trial=trial)
        return with_remarks(study, [*contents.warnings, *remarks_of(study)])

    if attempt.book_alone is not None:
        has_genotypes = yield from add_genotypes(contents, attempt.paths, attempt.files, options)
        if not has_genotypes:
            return attempt.book_alone
        attempt.book = None
        attempt.findings.open_question = None
    draft = yield from completed_draft(contents, attempt.paths, attempt.files, options)
    if draft.name in contents.notes:
        _follow_note(draft, contents.notes[draft.name], options)
    attempt.draft = _named_after_its_file(draft, attempt.paths)
    return (yield from assemble(attempt.draft, options, attempt.findings, trial=trial))


def _follow_note(draft: Draft, note: CrossNote, options: ReadOptions) -> None:
    note_name = note_beside(Path(draft.name)).name
    draft.cross_information = note.cross_information
    if options.cross is None:
        draft.cross = note.cross
        draft.warnings.append(Decision("cross", f"cross named by {note_name}"))
    if options.codes:  # the user's codes say which parent is the first, and may not agree with the note
        draft.cross = cross_named(draft.cross).key if draft.cross and note.is_swapped else draft.cross
        return
    draft.parents = note.parents
    if note.is_swapped:
        draft.coding = Coding(SWAPPED_LETTERS)
        draft.warnings.append(f"The code A was read as the second parent, as {note_name} says that it was exported.")


def _book_alone(attempt: Attempt, contents: Contents) -> Study | None:
    warnings = list(contents.warnings)
    attempt.book = lone_book(contents, attempt.options, warnings)
    if attempt.book is None:
        return None
    return study_of_book(attempt.book, attempt.options, attempt.findings, warnings)


def _named_after_its_file(draft: Draft, paths: Sequence[Path]) -> Draft:
    """And not after a member of an archive, or a sheet of a workbook."""
    if len(paths) == 1 and paths[0].suffix.lower() == ".zip":
        return replace(draft, name=paths[0].name, worksheet="")
    if draft.worksheet:
        return replace(draft, name=draft.calls.sheet.workbook, worksheet="")
    return draft
