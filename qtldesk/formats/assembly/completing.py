"""Completing the files that were given with any beside them that hold what they lack."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import listing
from qtldesk.engine.core.run import Run
from qtldesk.formats.assembly import companions
from qtldesk.formats.assembly.combining import Lacking, combine
from qtldesk.formats.assembly.recognition import Contents, contents_of
from qtldesk.formats.common.options import Question, ReadOptions
from qtldesk.formats.drafts.draft import Draft
from qtldesk.formats.drafts.joins import match_names
from qtldesk.formats.text.source import Source


def lacks(draft: Draft) -> list[str]:
    """The roles that another file could fill."""
    roles = []
    if draft.map is None:
        roles.append("map")
    if not draft.has_traits:
        roles.append("traits")
    return roles


def completed_draft(contents: Contents, given: Sequence[Path], files: list[Path], options: ReadOptions) -> Run[Draft]:
    """`files` are all that have been read, and each companion is added to them as it is to `contents`."""
    name = listing(path.name for path in given)
    with suppress(InputError):
        draft = combine(contents, options, name)
        if not lacks(draft):
            return draft

    # A table of scores can pass for genotypes, so here the names of the files count.
    has_companion = any(companions.is_named_as(path, "genotypes") for path in files)
    if not has_companion and all(companions.is_named_as(path, "traits", "map") for path in given):
        yield from _add("genotypes", contents, given, files, options)
    missing = _missing(contents, options, name)
    for role in ("genotypes", "map", "traits"):
        if role in missing:
            yield from _add(role, contents, given, files, options)
            missing = _missing(contents, options, name)
    return combine(contents, options, name)


def add_genotypes(contents: Contents, given: Sequence[Path], files: list[Path], options: ReadOptions) -> Run[bool]:
    """For a field book: whether genotypes that belong to it lie beside it."""
    return _add("genotypes", contents, given, files, options)


def _add(role: str, contents: Contents, given: Sequence[Path], files: list[Path], options: ReadOptions) -> Run[bool]:
    for path in companions.candidates(files, role):
        extra = yield from _if_it_fills(role, path, contents, options, listing(path.name for path in given))
        if extra is not None:
            contents.add(extra)
            contents.warnings.append(f"Took the {role} from {path.name}, which lies beside {given[0].name}.")
            files.append(path)
            return True
    return False


def _missing(contents: Contents, options: ReadOptions, name: str) -> list[str]:
    try:
        return lacks(combine(contents, options, name))
    except Lacking as lack:
        return [lack.role]
    except Question as question:
        # A map or a table of traits would show which way round the genotypes lie.
        return ["map", "traits"] if question.option == "rows" else []


def _if_it_fills(role: str, path: Path, contents: Contents, options: ReadOptions, name: str) -> Run[Contents | None]:
    """What the file holds, if that is what was missing. Nobody asked for it, so a fault in it is no error."""
    together = Contents()
    together.add(contents)
    try:
        extra = yield from contents_of(Source.open(path, options.encoding), (), options)
        together.add(extra)
        fills = role not in _missing(together, options, name) and _names_agree(together, options)
    except InputError:
        return None
    return extra if fills else None


def _names_agree(contents: Contents, options: ReadOptions) -> bool:
    """A map that nobody asked for must place most of the markers, or have most of its own typed."""
    try:
        draft = combine(contents, options, "")
    except Question:
        return True
    if draft.map is None:
        return True
    matched = (match_names(draft.map.markers, draft.markers, options, []) >= 0).sum()
    return bool(matched > min(len(draft.markers), len(draft.map.markers)) / 2)
