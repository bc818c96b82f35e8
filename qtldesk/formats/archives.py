"""Zip archives and Excel workbooks. Nothing is unpacked to disk, and sizes are checked before anything is read."""

import datetime
import io
import re
import warnings
import zipfile
from pathlib import PurePosixPath

from qtldesk.engine.analysis import Progress, Run
from qtldesk.engine.errors import InputError
from qtldesk.formats.limits import MOST_EXPANSION, MOST_MEMBERS, require_bytes
from qtldesk.formats.source import Source
from qtldesk.formats.table import Table, TableBuilder

_UNCALCULATED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")


def is_archive(source: Source) -> bool:
    if source.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source.name} is an old or password-protected Excel file. Save it as a plain .xlsx.")
    return source.data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def open_archive(source: Source) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(io.BytesIO(source.data))
    except Exception:
        raise _damaged(source) from None
    size = sum(member.file_size for member in archive.infolist())
    require_bytes(f"{source.name}, unpacked,", size)
    if len(archive.infolist()) > MOST_MEMBERS:
        raise InputError(f"{source.name} holds {len(archive.infolist()):,} files, and the limit is {MOST_MEMBERS:,}.")
    if size > 20_000_000 and size > MOST_EXPANSION * len(source.data):
        raise InputError(
            f"{source.name} would unpack to {size / 1e6:,.0f} MB, over {MOST_EXPANSION} times its size, which is "
            "beyond the limit. If it is real data, unpack it or save it as CSV first."
        )
    if "content.xml" in archive.namelist():
        raise InputError(f"{source.name} is an OpenDocument file. Save it as .xlsx or CSV.")
    return archive


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return "xl/workbook.xml" in archive.namelist()


def members(source: Source, archive: zipfile.ZipFile) -> list[Source]:
    """Each is named by its path in the archive. Hidden files, such as those that macOS adds, are passed over."""
    found = []
    for member in archive.infolist():
        path = PurePosixPath(member.filename)
        if not member.is_dir() and not any(part.startswith((".", "__MACOSX")) for part in path.parts):
            found.append(Source(str(path), _read(source, archive, member), None, source.encoding))
    return found


def _read(source: Source, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    try:
        with archive.open(member) as file:
            return file.read(member.file_size + 1)  # bounded, in case the stated size is a lie
    except Exception:
        raise _damaged(source) from None


def read_workbook(source: Source, archive: zipfile.ZipFile) -> Run[dict[str, Table]]:
    """The sheets that have any cells, by title. A formula gives its last calculated value."""
    import openpyxl

    for member in archive.infolist():
        if member.filename.endswith(".xml"):
            content = _read(source, archive, member)
            if b"<!DOCTYPE" in content[:2000]:
                raise _damaged(source)
            if member.filename.startswith("xl/worksheets/") and _UNCALCULATED.search(content):
                source.warnings.append(
                    f"{source.name} has formulas that were never calculated, and they were read as empty. Open and "
                    "save it in a spreadsheet program."
                )
    tables = {}
    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True, keep_links=False)
        for number, sheet in enumerate(book.worksheets):
            builder = TableBuilder(f"{source.name}, sheet {sheet.title}")
            sheet.reset_dimensions()  # the stated size is often wrong
            for line, row in enumerate(sheet.iter_rows(values_only=True), 1):
                cells = [_text(value) for value in row]
                while cells and not cells[-1]:
                    cells.pop()
                if cells:
                    builder.add(cells, line)
                if line % 50 == 0 and cells:
                    yield Progress(0.8 * number / len(book.worksheets), f"Reading sheet {sheet.title}")
            table = builder.table()
            table.sheet.widths[:] = table.shape[1]  # a sheet's rows cannot slip
            if table.shape[0]:
                tables[sheet.title] = table
    except (InputError, MemoryError):
        raise
    except Exception:
        raise _damaged(source) from None
    return tables


def _text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return "" if value is None else str(value)


def _damaged(source: Source) -> InputError:
    return InputError(f"{source.name} is a damaged or encrypted archive or workbook. Save or download it again.")
