"""A small file beside a simulated table that names its cross, for which R/qtl's layout has no place.

It holds the table's checksum, so it is never applied to other data that has come to bear the same name.
"""

import hashlib
import re
from pathlib import Path

from qtldesk.engine.genetics.crosses import is_cross_name
from qtldesk.formats.text.writing import write_file

_LARGEST_NOTE = 1000


def note_beside(table: Path) -> Path:
    return table.with_name(f"{table.name}.type.txt")


def write_cross_note(table: Path, data: bytes, cross: str) -> None:
    """`data` is what the table holds."""
    lines = (
        "# Keep this file beside the table of the same name. It tells QTL Desk the type of cross.",
        f"cross_type: {cross}",
        f"sha256: {hashlib.sha256(data).hexdigest()}",
    )
    write_file(note_beside(table), "".join(f"{line}\n" for line in lines).encode())


def noted_cross(table: Path, data: bytes) -> str | None:
    """The name of a cross, if a note gives one for just this data."""
    try:
        note = note_beside(table)
        if not note.is_file() or note.stat().st_size > _LARGEST_NOTE:
            return None
        stated = dict(re.findall(r"(?m)^(\w+): (\S+)", note.read_text(encoding="utf-8")))
    except (OSError, ValueError):
        return None
    if not is_cross_name(stated.get("cross_type", "")) or stated.get("sha256") != hashlib.sha256(data).hexdigest():
        return None
    return stated["cross_type"]
