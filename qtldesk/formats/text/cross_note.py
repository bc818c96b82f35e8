"""A small file beside a table that names its cross and parents, for which R/qtl's layout has no place.

It holds the table's checksum, so it is never applied to other data that has come to bear the same name.
"""

import hashlib
import json
import re
from dataclasses import dataclass
from pathlib import Path

from qtldesk.engine.genetics.crosses import is_cross_name
from qtldesk.formats.text.writing import write_file

_LARGEST_NOTE = 10_000


@dataclass(frozen=True)
class CrossNote:
    cross: str
    parents: tuple[str, str] | None = None
    #: The table has A for the second parent, and B for the first.
    is_swapped: bool = False
    #: The columns that describe the cross, though their names do not show it.
    cross_information: tuple[str, ...] = ()


def note_beside(table: Path) -> Path:
    return table.with_name(f"{table.name}.type.txt")


def write_cross_note(table: Path, data: bytes, note: CrossNote) -> None:
    """`data` is what the table holds."""
    lines = [
        "# Keep this file beside the table of the same name. It tells QTL Desk the type of cross.",
        f"cross_type: {note.cross}",
    ]
    if note.is_swapped:
        lines.append("written_as_A: second parent")
    for key, names in (("parents", note.parents), ("cross_information", note.cross_information)):
        if names:
            lines.append(f"{key}: {json.dumps(names, ensure_ascii=False)}")
    lines.append(f"sha256: {hashlib.sha256(data).hexdigest()}")
    write_file(note_beside(table), "".join(f"{line}\n" for line in lines).encode())


def read_cross_note(table: Path, data: bytes) -> CrossNote | None:
    """None unless there is a sound note for just this data."""
    try:
        note = note_beside(table)
        if not note.is_file() or note.stat().st_size > _LARGEST_NOTE:
            return None
        stated = dict(re.findall(r"(?m)^(\w+): (.*\S)", note.read_text(encoding="utf-8")))
        parents = _names(stated.get("parents", "[]"))
        columns = _names(stated.get("cross_information", "[]"))
    except (OSError, ValueError):
        return None
    if not is_cross_name(stated.get("cross_type", "")) or stated.get("sha256") != hashlib.sha256(data).hexdigest():
        return None
    return CrossNote(
        cross=stated["cross_type"],
        parents=(parents[0], parents[1]) if len(set(parents)) == len(parents) == 2 else None,
        is_swapped=stated.get("written_as_A") == "second parent",
        cross_information=columns,
    )


def _names(text: str) -> tuple[str, ...]:
    names = json.loads(text)
    return tuple(map(str, names)) if isinstance(names, list) else ()
