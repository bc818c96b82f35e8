"""Zip archives. Nothing is unpacked to disk, and sizes are checked before anything is read."""

import io
import zipfile
from pathlib import PurePosixPath

from qtldesk.engine.core.errors import InputError
from qtldesk.formats.common.limits import MOST_MEMBERS, require_unpacked_size
from qtldesk.formats.text.source import Source

_ZIP = b"PK\x03\x04"
_EMPTY_ZIP = b"PK\x05\x06"
#: How an .xls file starts, and also a newer workbook that has a password.
OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def is_binary(source: Source) -> bool:
    """Whether it is a zip or a workbook, and so has no text of its own."""
    return source.data.startswith((_ZIP, _EMPTY_ZIP, OLD_OFFICE))


def open_archive(source: Source) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(io.BytesIO(source.data))
    except Exception:
        raise damaged(source) from None
    require_unpacked_size(source.name, sum(member.file_size for member in archive.infolist()), len(source.data))
    if len(archive.infolist()) > MOST_MEMBERS:
        raise InputError(f"{source.name} holds {len(archive.infolist()):,} files, and the limit is {MOST_MEMBERS:,}.")
    return archive


def members(source: Source, archive: zipfile.ZipFile) -> list[Source]:
    """Each is named by its path in the archive. Hidden files, such as those that macOS adds, are passed over."""
    found = []
    for member in archive.infolist():
        path = PurePosixPath(member.filename)
        is_hidden = any(part.startswith((".", "__MACOSX")) for part in path.parts)
        if member.is_dir() or is_hidden:
            continue
        found.append(Source(str(path), read_member(source, archive, member.filename), encoding=source.encoding))
        # A member may be packed again, so the limit holds for all of them together.
        require_unpacked_size(source.name, sum(len(one.data) for one in found), len(source.data))
    return found


def read_member(source: Source, archive: zipfile.ZipFile, name: str) -> bytes:
    try:
        with archive.open(name) as file:
            return file.read(archive.getinfo(name).file_size + 1)  # bounded, in case the stated size is a lie
    except Exception:
        raise damaged(source) from None


def damaged(source: Source) -> InputError:
    return InputError(
        f"{source.name} is a damaged archive or workbook, or has a password. Save or download it again, without one."
    )
