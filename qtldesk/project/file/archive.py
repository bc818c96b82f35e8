"""A project as the bytes of its file, and back from any released version of the format."""

import io
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from typing import Any

from qtldesk.engine.core.errors import InputError
from qtldesk.formats.text.source import Source
from qtldesk.project.codecs.codec import Damaged, Unknown
from qtldesk.project.file.document import document_of, project_of
from qtldesk.project.file.plain import INDEX, read_array, read_document, zip_bytes
from qtldesk.project.file.version_1.migration import to_version_2
from qtldesk.project.file.version_1.reader import read_objects
from qtldesk.project.record import Project
from qtldesk.version import VERSION

ENDING = ".qtldesk"
FORMAT_VERSION = 2

#: Each takes the plain document of its version, and returns that of the next.
MIGRATIONS: dict[int, Callable[[dict[str, Any]], dict[str, Any]]] = {
    1: to_version_2,
}

_MOST_GIGABYTES = 8
#: Where a zip gives the name of its first member.
_FIRST_NAME = slice(30, 30 + len(INDEX))
#: What the libraries and the migrations raise for bytes that are not what they expect.
_MALFORMED = (
    zipfile.BadZipFile,
    zlib.error,
    ArithmeticError,
    AttributeError,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    TypeError,
    ValueError,
)


def is_project(source: Source) -> bool:
    """The index comes first, so even a file that was renamed and cut short is known."""
    if source.name.casefold().endswith(ENDING):
        return True
    return source.data.startswith(b"PK") and source.data[_FIRST_NAME] == INDEX.encode()


def project_bytes(project: Project) -> bytes:
    heading = {"format": "QTL Desk project", "version": FORMAT_VERSION, "written_by": VERSION}
    return zip_bytes(heading | document_of(project))


class _Refused(Exception):
    """The file is whole, but not for this version. The message follows the file's name."""


def read_project(source: Source) -> Project:
    try:
        return project_of(_current_document(source.data))
    except _Refused as refusal:
        raise InputError(f"{source.name} {refusal}") from None
    except Unknown as unknown:
        raise InputError(
            f"{source.name} has {unknown}, which QTL Desk {VERSION} does not know. Install a newer version to open it."
        ) from None
    except (Damaged, InputError) as error:  # an InputError is from stored settings that no user could have given
        where = str(error).rstrip(".")
        raise InputError(f"{source.name} is damaged ({where}). Open another copy of it, or the data files.") from None
    except _MALFORMED:
        raise InputError(f"{source.name} is damaged or was cut short, or is not a QTL Desk project.") from None


def _current_document(data: bytes) -> dict[str, Any]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MOST_GIGABYTES * 2**30:
            raise _Refused(f"would unpack to over {_MOST_GIGABYTES} GB, which is too much.")
        document: dict[str, Any] = read_document(archive)
        version = document["version"]
        _require_readable(version, document)
        if version == 1:
            document = read_objects(document, partial(read_array, archive))
    for older in range(version, FORMAT_VERSION):
        document = MIGRATIONS[older](document)
    return document


def _require_readable(version: int, document: dict[str, Any]) -> None:
    if version > FORMAT_VERSION:
        raise _Refused(
            f"was saved by a newer QTL Desk (format {version}), and this is {VERSION}, which reads up to format "
            f"{FORMAT_VERSION}. Install the newer version to open it."
        )
    if version > 1 and "objects" in document:
        raise _Refused(
            "was saved by a development version of QTL Desk, in a format that was never released. Open the data "
            "files, and run the analyses again."
        )
