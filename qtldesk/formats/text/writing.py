"""Writing tables, and files that are either whole or absent."""

import csv
import io
import os
import re
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from qtldesk.engine.core.errors import InputError
from qtldesk.formats.text.numbers import is_number

_PLAIN_NUMBER = re.compile(r"-?(\d{1,3}(,\d{3})+|\d+)(\.\d+)?(e[+-]?\d{1,2})?")


def csv_text(rows: Iterable[Sequence[object]], separator: str = ",") -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(rows)
    return text.getvalue()


def as_text_cell(cell: str) -> str:
    """Guard text that a spreadsheet would run as a formula. Numbers, negative ones too, stay as they are."""
    return f"'{cell}" if cell.lstrip()[:1] in tuple("=+-@") and len(cell) > 1 and not is_number(cell) else cell


def write_file(path: Path, data: bytes, keep: Iterable[Path] = ()) -> None:
    """Replace `path` in one step, so that a failure leaves what was there. It must not be one of `keep`."""
    temporary = None
    try:
        if path.exists() and any(other.exists() and path.samefile(other) for other in keep):
            raise InputError(f"{path} is one of the data files, which are never changed. Choose another name.")
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # a device or a pipe, which must not be replaced
            return
        target = path.resolve()
        mode = target.stat().st_mode if target.exists() else 0o644
        with tempfile.NamedTemporaryFile(dir=target.parent, prefix=".qtldesk-", delete=False) as file:
            temporary = Path(file.name)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        temporary.chmod(mode & 0o777)
        temporary.replace(target)
    except OSError as error:
        if temporary is not None:
            temporary.unlink(missing_ok=True)
        raise InputError(f"{path} cannot be written: {error.strerror or error}.") from None


def workbook_bytes(cells: Sequence[Sequence[str]], numeric: Sequence[bool]) -> bytes:
    """Below the headings, the `numeric` columns' numbers are numbers. All else is text, and never a formula."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    if len(cells) > 2**20 or len(numeric) > 2**14:
        raise InputError("This table is too large for Excel. Export it as CSV.")
    book = Workbook(write_only=True)
    sheet = book.create_sheet("Table")

    def cell(text: str, number: bool) -> object:
        if not text or (number and _PLAIN_NUMBER.fullmatch(text)):
            return float(text.replace(",", "")) if text else None
        made = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", text))
        made.data_type = "s"
        return made

    for k, row in enumerate(cells):
        sheet.append([cell(text, number and k > 0) for text, number in zip(row, numeric, strict=True)])
    book.save(data := io.BytesIO())
    return data.getvalue()


def write_table(path: Path, cells: Sequence[Sequence[str]], numeric: Sequence[bool], keep: Iterable[Path] = ()) -> None:
    """As Excel or CSV, by the ending."""
    if path.suffix.lower() == ".xlsx":
        write_file(path, workbook_bytes(cells, numeric), keep)
    else:
        write_file(path, csv_text([as_text_cell(text) for text in row] for row in cells).encode("utf-8-sig"), keep)
