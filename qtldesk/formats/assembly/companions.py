"""Files that may belong to one that was opened: those beside it whose names differ only in the word for their role."""

import re
from collections.abc import Sequence
from pathlib import Path

from qtldesk.formats.readers.qtl2_control import LARGEST_CONTROL

_ROLE_WORDS = {
    "genotypes": r"genotypes?|genos?|gen|markers?|raw|cross|cro|loc",
    "traits": r"phenotypes?|phenos?|phen?|traits?|qua",
    "map": r"[gp]?maps?|mps",
}
_PLAIN_ENDINGS = (".csv", ".txt", ".tsv", ".xlsx", ".xls", ".ods", ".csvr", ".inp", ".dat", ".tab")
_MOST_CANDIDATES = 4


def _roles_and_key(path: Path) -> tuple[set[str], str]:
    """The roles that a file's name mentions, and the rest of the name, which its companions share.

    A role's word must begin or end a word of the name, as in genoSxT or listeria_phe.
    """
    if path.suffix.lower() == ".gz":
        path = path.with_suffix("")
    name = (path.stem if path.suffix.lower() in _PLAIN_ENDINGS else path.name).casefold()
    roles = set()
    for role, words in _ROLE_WORDS.items():
        whole_word = rf"(?<![a-z])(?:{words})(?![a-z])"
        start_or_end = rf"(?<![a-z])(?:{words})|(?:{words})(?![a-z])"
        for pattern in (whole_word, start_or_end):
            name, found = re.subn(pattern, "", name)
            if found:
                roles.add(role)
                break
    return roles, re.sub(r"[\W_]", "", name)


def candidates(paths: Sequence[Path], role: str) -> list[Path]:
    """The files beside `paths` that are named as their genotypes, traits or map, the likeliest first.

    Their content still has to fit.
    """
    try:
        beside = sorted(path for path in paths[0].parent.iterdir() if path.is_file() and path.name[0] not in ".~")
    except OSError:
        return []
    given = {path.name for path in paths}
    keys = {_roles_and_key(path)[1] for path in paths}
    drawbacks = {}
    for path in beside:
        roles, key = _roles_and_key(path)
        # A file that is called just map.csv may go with any.
        if path.name not in given and role in roles and (key in keys or not key):
            # MAPMAKER's own .maps comes before any other map.
            drawbacks[path] = [key not in keys, "maps" not in path.name.casefold(), path.suffix != paths[0].suffix]
    return sorted(drawbacks, key=drawbacks.__getitem__)[:_MOST_CANDIDATES]


def is_named_as(path: Path, *roles: str) -> bool:
    """Whether its name mentions one of these roles, and no other."""
    found = _roles_and_key(path)[0]
    return bool(found) and found <= set(roles)


def control_files(path: Path) -> list[Path]:
    """R/qtl2 control files beside a file that mention it."""
    mention = re.compile(rb"(?<![\w.-])" + re.escape(path.name.encode(errors="replace")))
    found = []
    try:
        for other in filter(_may_be_control_file, sorted(path.parent.iterdir())):
            content = other.read_bytes()
            if b"crosstype" in content and mention.search(content):
                found.append(other)
    except OSError:
        return []
    return found


def _may_be_control_file(path: Path) -> bool:
    return (
        path.suffix.lower() in (".yaml", ".yml", ".json") and path.is_file() and path.stat().st_size < LARGEST_CONTROL
    )
