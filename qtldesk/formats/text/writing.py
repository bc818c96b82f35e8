"""Writing tables, and files that are either whole or absent."""

import contextlib
import csv
import io
import os
import re
import secrets
import stat
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from qtldesk.engine.core.errors import InputError
from qtldesk.formats.text.numbers import is_number

_PLAIN_NUMBER = re.compile(r"-?(\d{1,3}(,\d{3})+|\d+)(\.\d+)?(e\+?\d{1,2}|e-\d{1,3})?")
_FORMULA_STARTS = ("=", "+", "-", "@")
_EXCEL_ROWS = 2**20
_EXCEL_COLUMNS = 2**14

#: The name of a file that is being written, and is not yet in its place.
_PARTIAL = re.compile(r"\.qtldesk-[0-9a-f]{16}\.partial")
#: A partial file that has not changed for this long belongs to no save that is still going on.
_STALE_SECONDS = 3600
_ANY_WRITE_BIT = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
#: Of a new file, before the user's umask is taken off.
_NEW_MODE = 0o666
#: Windows' errors for a file that someone has open: access denied, and a sharing violation.
_IN_USE = (5, 32)
#: Seconds between the tries to replace such a file.
_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8)


def csv_text(rows: Iterable[Sequence[object]], separator: str = ",") -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(rows)
    return text.getvalue()


def as_text_cell(cell: str) -> str:
    """Guard text that a spreadsheet would run as a formula. Numbers, negative ones too, stay as they are."""
    if cell.lstrip().startswith(_FORMULA_STARTS) and len(cell) > 1 and not is_number(cell):
        return f"'{cell}"
    return cell


def workbook_bytes(cells: Sequence[Sequence[str]], numeric: Sequence[bool]) -> bytes:
    """Below the headings, the `numeric` columns' numbers are numbers. All else is text, and never a formula."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    if len(cells) > _EXCEL_ROWS or len(numeric) > _EXCEL_COLUMNS:
        raise InputError("This table is too large for Excel. Export it as CSV.")
    book = Workbook(write_only=True)
    sheet = book.create_sheet("Table")

    def cell(text: str, may_be_number: bool) -> object:
        if not text:
            return None
        if may_be_number and _PLAIN_NUMBER.fullmatch(text):
            return float(text.replace(",", ""))
        text_cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", text))
        text_cell.data_type = "s"
        return text_cell

    for index, row in enumerate(cells):
        below_headings = index > 0
        sheet.append([cell(text, number and below_headings) for text, number in zip(row, numeric, strict=True)])
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def write_table(path: Path, cells: Sequence[Sequence[str]], numeric: Sequence[bool], keep: Iterable[Path] = ()) -> None:
    """As Excel or CSV, by the ending."""
    if path.suffix.lower() == ".xlsx":
        data = workbook_bytes(cells, numeric)
    else:
        guarded = ([as_text_cell(text) for text in row] for row in cells)
        data = csv_text(guarded).encode("utf-8-sig")
    write_file(path, data, keep)


def require_writable(path: Path, keep: Iterable[Path] = ()) -> None:
    """Refuse to replace one of the files in `keep`, or a file that is read-only."""
    try:
        if not path.exists():
            return
        if any(other.exists() and path.samefile(other) for other in keep):
            raise InputError(f"{path} is one of the data files, which are never changed. Choose another name.")
        # Renaming over a file asks for no right to the file itself, and to root os.access allows everything.
        if not path.stat().st_mode & _ANY_WRITE_BIT or not os.access(path, os.W_OK):
            raise InputError(f"{path} is read-only, so it was left as it is. Choose another name, or make it writable.")
    except OSError as error:
        raise _unwritable(path, error) from None


def write_file(
    path: Path, data: bytes, keep: Iterable[Path] = (), *, last_check: Callable[[], None] | None = None
) -> None:
    """Replace `path` in one step, so that a failure leaves what was there. It must not be one of `keep`.

    `last_check` is called once the data is on the disk. If it raises, nothing is replaced.
    """
    require_writable(path, keep)
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # a device or a pipe, which must not be replaced
        else:
            _replace(path.resolve(), data, last_check or (lambda: None))
    except OSError as error:
        raise _unwritable(path, error) from None


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"{path} cannot be written: {error.strerror or error}.")


def _replace(target: Path, data: bytes, last_check: Callable[[], None]) -> None:
    partial = target.with_name(f".qtldesk-{secrets.token_hex(8)}.partial")
    mode = stat.S_IMODE(target.stat().st_mode) if target.exists() else None
    try:
        if not _write_nameless(partial, data, mode, last_check):
            _write_named(partial, data, mode, last_check)
        if mode is not None:
            partial.chmod(mode)  # the umask may have narrowed it
        _move_into_place(partial, target, last_check)
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()
    _clear_stale_partials(target.parent)


def _move_into_place(partial: Path, target: Path, last_check: Callable[[], None]) -> None:
    """Windows replaces no file that is open, and a virus scanner or another command may be reading it for a moment."""
    for pause in _PAUSES:
        try:
            partial.replace(target)
            return
        except PermissionError as error:
            if getattr(error, "winerror", None) not in _IN_USE:
                raise
        time.sleep(pause)
        last_check()
    partial.replace(target)


def _write_nameless(partial: Path, data: bytes, mode: int | None, last_check: Callable[[], None]) -> bool:
    """Write a file that gets its name only once it is whole, so that a killed save leaves nothing.

    Only Linux can, and not on every file system. Returns whether it could.
    """
    nameless = getattr(os, "O_TMPFILE", None)
    if nameless is None:
        return False
    try:
        descriptor = os.open(partial.parent, nameless | os.O_WRONLY, mode or _NEW_MODE)
    except OSError:
        return False
    with os.fdopen(descriptor, "wb") as file:
        _write_through(file, data)
        last_check()
        try:
            # See open(2). Python follows the link only if a folder's descriptor is given; the path ignores it.
            os.link(f"/proc/self/fd/{descriptor}", partial, src_dir_fd=descriptor, follow_symlinks=True)
        except OSError:
            return False
    return True


def _write_named(partial: Path, data: bytes, mode: int | None, last_check: Callable[[], None]) -> None:
    partial.touch(mode or _NEW_MODE, exist_ok=False)
    with partial.open("wb") as file:
        _write_through(file, data)
    last_check()


def _write_through(file: io.BufferedWriter, data: bytes) -> None:
    file.write(data)
    file.flush()
    os.fsync(file.fileno())


def _clear_stale_partials(folder: Path) -> None:
    """Remove what killed saves have left. Nothing depends on it, so any failure is passed over."""
    for partial in folder.glob(".qtldesk-*.partial"):
        with contextlib.suppress(OSError):
            if _PARTIAL.fullmatch(partial.name) and time.time() - partial.lstat().st_mtime > _STALE_SECONDS:
                partial.unlink()
