"""Between a project and the document of plain data that its file holds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.data.study import Study
from qtldesk.project.catalogue import ANALYSES
from qtldesk.project.codecs.codec import (
    Codec,
    Damaged,
    Field,
    ListOf,
    Pair,
    Plain,
    Unknown,
    read_field,
    require,
)
from qtldesk.project.codecs.studies import EDIT, STUDY_TABLES, shared_studies
from qtldesk.project.codecs.values import (
    TEXT,
)
from qtldesk.project.file.view import read_view, view_document
from qtldesk.project.record import Entry, Project

_CODECS = {analysis.key: analysis.codec for analysis in ANALYSES}
_ANALYSIS = Field("analysis", TEXT)


@dataclass(frozen=True, eq=False)
class ForeignEntry:
    """An entry that a later version wrote, and this one cannot read. It is saved again as it was."""

    study: Study
    plain: dict[str, Plain]
    #: What is not known, such as: the analysis “trial”.
    unknown: str


def document_of(project: Project) -> dict[str, Plain]:
    tables: dict[str, list[Plain]] = {name: [] for name in STUDY_TABLES}
    studies = shared_studies(tables)
    original = studies.write(project.original)
    edits = ListOf(Pair(EDIT, studies)).write(project.edits)
    entries = _with_those_in_view(project)
    stored = [_entry_document(entry, studies) for entry in entries]
    for foreign in project.foreign:
        assert isinstance(foreign, ForeignEntry)
        stored.append(foreign.plain | {"study": studies.write(foreign.study)})
    view = view_document(project.view, entries)
    return {**tables, "original": original, "edits": edits, "entries": stored, "view": view}


def _with_those_in_view(project: Project) -> list[Entry[Any, Any]]:
    """A curve that is shown is never lost, even if its entry has given way to another."""
    shown = [scan.entry for scan in project.view.scans]
    return list(dict.fromkeys([*project.entries, *shown]))


def _entry_document(entry: Entry[Any, Any], studies: Codec[Study]) -> Plain:
    codec = _CODECS[entry.key]
    return {
        "analysis": entry.key,
        "study": studies.write(entry.study),
        "settings": codec.settings.write(entry.settings),
        "result": codec.result.write(entry.result),
    }


def project_of(document: dict[str, Plain]) -> Project:
    """Raises `Damaged`, or `Unknown` if the data itself is of a kind that this version does not have."""
    studies = shared_studies(document)
    project = Project(
        original=read_field(document, Field("original", studies)),
        edits=read_field(document, Field("edits", ListOf(Pair(EDIT, studies)))),
    )
    require(isinstance(document["entries"], list), "entries: a list was expected")
    entries = [_read_entry(plain, studies) for plain in document["entries"]]
    known = [entry if isinstance(entry, Entry) else None for entry in entries]
    foreign = [entry for entry in entries if isinstance(entry, ForeignEntry)]
    view, notes = read_view(document["view"], known, project.study)
    return replace(
        project,
        entries=tuple(entry for entry in known if entry is not None),
        view=view,
        foreign=tuple(foreign),
        notes=(*_about_foreign(foreign), *notes),
    )


def _read_entry(plain: Plain, studies: Codec[Study]) -> Entry[Any, Any] | ForeignEntry:
    key = read_field(plain, _ANALYSIS)
    study = read_field(plain, Field("study", studies))
    if key not in _CODECS:
        return ForeignEntry(study, plain, f"the analysis “{key}”")
    try:
        settings = read_field(plain, Field("settings", _CODECS[key].settings), study)
        result = read_field(plain, Field("result", _CODECS[key].result), study)
    except Unknown as unknown:
        return ForeignEntry(study, plain, str(unknown))
    except Damaged as error:
        raise Damaged(f"{key}: {error}") from None
    return Entry(key, study, settings, result)


def _about_foreign(foreign: Sequence[ForeignEntry]) -> list[str]:
    if not foreign:
        return []
    unknown = listing(dict.fromkeys(entry.unknown for entry in foreign))
    return [
        f"The project has {counted(len(foreign), 'result')} from a newer QTL Desk, with {unknown}. This version cannot "
        "show such results, but keeps them when it saves the project."
    ]
