"""Files that may belong to one that was opened: those beside it whose names differ only in the word for their role."""

import re
from collections.abc import Sequence
from pathlib import Path

_ROLE_WORDS = {
    "genotypes": r"genotypes?|genos?|gen|markers?|raw|cross|cro|loc",
    "traits": r"phenotypes?|phenos?|phen?|traits?|qua",
    "map": r"[gp]?maps?|mps",
}
_PLAIN_ENDINGS = (".csv", ".txt", ".tsv", ".xlsx", ".xls", ".ods", ".csvr", ".inp", ".dat", ".tab")
_MOST = 4


def _roles_and_key(path: Path) -> tuple[set[str], str]:
    """A role's word must begin or end a word of the name, as in genoSxT or listeria_phe."""
    if path.suffix.lower() == ".gz":
        path = path.with_suffix("")
    name = (path.stem if path.suffix.lower() in _PLAIN_ENDINGS else path.name).casefold()
    roles = set()
    for role, words in _ROLE_WORDS.items():
        for pattern in (rf"(?<![a-z])(?:{words})(?![a-z])", rf"(?<![a-z])(?:{words})|(?:{words})(?![a-z])"):
            name, found = re.subn(pattern, "", name)
            if found:
                roles.add(role)
                break
    return roles, re.sub(r"[\W_]", "", name)


def candidates(paths: Sequence[Path], role: str) -> list[Path]:
    """The likeliest first. Their content still has to fit."""
    try:
        beside = sorted(path for path in paths[0].parent.iterdir() if path.is_file() and path.name[0] not in ".~")
    except OSError:
        return []
    given, keys = {path.name for path in paths}, {_roles_and_key(path)[1] for path in paths}
    ranked = []
    for path in beside:
        roles, key = _roles_and_key(path)
        if path.name not in given and role in roles and (key in keys or not key):
            ranked.append((key not in keys, "maps" not in path.name.casefold(), path.suffix != paths[0].suffix, path))
    return [path for *_, path in sorted(ranked)[:_MOST]]


def is_named_as(path: Path, *roles: str) -> bool:
    found = _roles_and_key(path)[0]
    return bool(found) and found <= set(roles)


def control_files(path: Path) -> list[Path]:
    """R/qtl2 control files beside a file that mention it."""
    found = []
    try:
        for other in sorted(path.parent.iterdir()):
            if other.suffix.lower() in (".yaml", ".yml", ".json") and other.is_file() and other.stat().st_size < 10**6:
                content = other.read_bytes()
                if b"crosstype" in content and re.search(
                    rb"(?<![\w.-])" + re.escape(path.name.encode(errors="replace")), content
                ):
                    found.append(other)
    except OSError:
        return []
    return found
