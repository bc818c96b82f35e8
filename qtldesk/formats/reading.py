"""From paths to a study: recognise each file, find any companions, combine them, and assemble."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from qtldesk.engine.analysis import Run
from qtldesk.engine.errors import InputError
from qtldesk.engine.prose import listing
from qtldesk.engine.study.study import Study
from qtldesk.formats import companions
from qtldesk.formats.assemble import assemble
from qtldesk.formats.combining import Lacking, combine
from qtldesk.formats.draft import Draft, Findings
from qtldesk.formats.families.several_files import assemble_families, family_drafts, genotype_sources
from qtldesk.formats.families.stated import take_family_table
from qtldesk.formats.joins import match_names
from qtldesk.formats.options import Question, ReadOptions
from qtldesk.formats.pedigrees.assemble import assemble_pedigree
from qtldesk.formats.pedigrees.merlin import merlin_files, read_merlin
from qtldesk.formats.pedigrees.sheet import pedigree_sheet
from qtldesk.formats.project.archive import is_project, read_project
from qtldesk.formats.project.contents import Project
from qtldesk.formats.recognition import Contents, contents_of, is_control_file
from qtldesk.formats.source import Source
from qtldesk.formats.table import Table


@dataclass
class Attempt:
    """A reading of some files, with whatever was understood even if it failed. `study` or `error` is set."""

    paths: tuple[Path, ...]
    options: ReadOptions
    #: Every file that was read: those given, their companions, and those that they name.
    files: list[Path] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    draft: Draft | None = None
    findings: Findings = field(default_factory=Findings)
    study: Study | None = None
    #: If the file is a project.
    project: Project | None = None
    error: InputError | None = None

    @property
    def wanted(self) -> list[str]:
        """What the data lacks that another file could supply."""
        return [] if self.draft is None else _lacks(self.draft)

    @property
    def needs_the_user(self) -> bool:
        """Whether an answer, a correction or another file could complete it."""
        return isinstance(self.error, Question) or bool(self.wanted and self.study)


def run_read(paths: Sequence[Path], options: ReadOptions) -> Run[Study]:
    return study_of((yield from run_attempt(paths, options)))


def study_of(attempt: Attempt) -> Study:
    if attempt.study is None:
        raise attempt.error or AssertionError
    return attempt.study


def run_attempt(paths: Sequence[Path], options: ReadOptions) -> Run[Attempt]:
    attempt = Attempt(tuple(dict.fromkeys(paths)), options)
    try:
        contents, name = (yield from _read_contents(attempt)), listing(path.name for path in attempt.paths)
        if attempt.project is not None:
            attempt.study = attempt.project.study
            return attempt
        if sheet := contents.pedigree or pedigree_sheet(contents.tables, options):
            sheet.warnings += contents.warnings
            attempt.study = assemble_pedigree(sheet, options, attempt.findings)
            return attempt
        attempt.options = options = take_family_table(contents.tables, options)
        if len(sources := genotype_sources(contents, options)) > 1:
            drafts = family_drafts(contents, sources, options)
            attempt.draft, name = drafts[0], listing((path.name for path in attempt.paths), most=2)
            study = yield from assemble_families(drafts, options, attempt.findings, name)
            attempt.study = replace(study, warnings=(*contents.warnings, *study.warnings))
        else:
            attempt.draft = yield from _read_draft(attempt, contents, name)
            attempt.study = yield from assemble(attempt.draft, options, attempt.findings)
    except InputError as error:
        attempt.error = error.with_traceback(None)
    return attempt


def _read_contents(attempt: Attempt) -> Run[Contents]:
    paths, options = list(attempt.paths), attempt.options
    if not paths:
        raise InputError("No file was given.")
    sources = [Source.open(path, options.encoding) for path in paths]
    contents, attempt.files = Contents(), list(paths)
    if any(map(is_project, sources)):
        if len(sources) > 1:
            raise InputError("A project holds all of its data, so it is opened alone.")
        attempt.project = read_project(sources[0])
        if replace(options, map_function=None) != ReadOptions():
            raise InputError(
                f"{sources[0].name} is a project, whose data has been read already. Leave out the reading options."
            )
        return contents
    if merlin := merlin_files(sources, options):
        attempt.files = [source.path for source in merlin.values() if source.path]
        return Contents(pedigree=read_merlin(merlin, options))
    if len(paths) == 1 and not is_control_file(sources[0]) and len(controls := companions.control_files(paths[0])) == 1:
        sources.append(Source.open(controls[0], options.encoding))
        contents.warnings.append(f"Read {controls[0].name} too, which names {paths[0].name}.")
    for source in sorted(sources, key=lambda source: not is_control_file(source)):
        if source not in contents.used:
            contents.add((yield from contents_of(source, sources, options)))
    attempt.files += [source.path for source in (*sources, *contents.used) if source.path and source.path not in paths]
    attempt.tables = contents.tables
    contents.used.clear()  # their text is large, and is done with
    return contents


def _read_draft(attempt: Attempt, contents: Contents, name: str) -> Run[Draft]:
    paths, options = attempt.paths, attempt.options
    if all(companions.is_named_as(path, "traits", "map") for path in paths) and not _holds_a_cross(contents, options):
        yield from _add_companion(attempt, contents, "genotypes", name)
    for role in ("genotypes", "map", "traits"):
        if role in _missing(contents, options, name):
            yield from _add_companion(attempt, contents, role, name)
    draft = combine(contents, options, name)
    if len(paths) == 1 and not draft.name.startswith(paths[0].name) and paths[0].suffix.lower() == ".zip":
        draft.name = paths[0].name
    draft.name = draft.name.split(", sheet ")[0]
    return draft


def _lacks(draft: Draft) -> list[str]:
    has_traits = any(part.names for part in draft.traits)
    return [role for role, present in (("map", draft.map is not None), ("traits", has_traits)) if not present]


def _holds_a_cross(contents: Contents, options: ReadOptions) -> bool:
    try:
        return not _lacks(combine(contents, options, ""))
    except InputError:
        return False


def _missing(contents: Contents, options: ReadOptions, name: str) -> list[str]:
    try:
        return _lacks(combine(contents, options, name))
    except Lacking as lack:
        return [lack.role]
    except Question as question:
        # A map or a table of traits would show which way round the genotypes lie.
        return ["map", "traits"] if question.option == "rows" else []


def _add_companion(attempt: Attempt, contents: Contents, role: str, name: str) -> Run[None]:
    for path in companions.candidates(attempt.files, role):
        trial = Contents()
        trial.add(contents)
        try:
            extra = yield from contents_of(Source.open(path, attempt.options.encoding), (), attempt.options)
            trial.add(extra)
            if role in _missing(trial, attempt.options, name) or not _names_agree(trial, attempt.options):
                continue
        except InputError:
            continue
        contents.add(extra)
        contents.warnings.append(f"Took the {role} from {path.name}, which lies beside {attempt.paths[0].name}.")
        attempt.files.append(path)
        return


def _names_agree(contents: Contents, options: ReadOptions) -> bool:
    """A map that nobody asked for must place most of the markers, or have most of its own typed."""
    try:
        draft = combine(contents, options, "")
    except Question:
        return True
    if draft.map is None:
        return True
    matched = (match_names(draft.map.markers, draft.markers, []) >= 0).sum()
    return bool(matched > min(len(draft.markers), len(draft.map.markers)) / 2)
