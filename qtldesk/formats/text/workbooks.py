"""The sheets of Excel and OpenDocument workbooks. A formula gives its last calculated value."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from xml.etree import ElementTree

import numpy as np

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Progress, Run
from qtldesk.formats.common import limits
from qtldesk.formats.text import archives
from qtldesk.formats.text.numbers import UNCALCULATED
from qtldesk.formats.text.source import Source
from qtldesk.formats.text.table import Table, TableBuilder

#: A merged range: its first and last row, and first and last column, all counted from 1.
Merge = tuple[int, int, int, int]

_MERGE = re.compile(rb'<(?:\w+:)?mergeCell\s+ref="([A-Z]+\d+:[A-Z]+\d+)"')
#: A cell with a formula and no value. One of type str has been calculated, and came out empty.
_NO_VALUE = re.compile(rb'<c r="([A-Z]+\d+)"(?![^>]*t="str")[^>]*><f(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')
#: Strict Open XML differs from the usual kind in its namespaces.
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
}
_ODF = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


@dataclass(frozen=True)
class Worksheet:
    title: str
    table: Table
    hidden: bool = False
    merges: list[Merge] = field(default_factory=list)


def is_workbook(source: Source) -> bool:
    if source.data.startswith(archives.OLD_OFFICE):
        return True
    return archives.is_binary(source) and bool(
        {"xl/workbook.xml", "content.xml"} & {*archives.open_archive(source).namelist()}
    )


def read_workbook(source: Source) -> Run[list[Worksheet]]:
    """The sheets that have any cells."""
    try:
        if source.data.startswith(archives.OLD_OFFICE):
            sheets = yield from _by_calamine(source, {})
        elif "content.xml" in (archive := archives.open_archive(source)).namelist():
            content = _checked_xml(source, archive, "content.xml")
            sheets = yield from _by_calamine(source, _opendocument_merges(source.name, content))
        else:
            sheets = yield from _by_openpyxl(source, archive)
    except (InputError, MemoryError, GeneratorExit, KeyboardInterrupt):
        raise
    except BaseException:  # a failure inside calamine is no Exception
        raise archives.damaged(source) from None
    return [sheet for sheet in sheets if sheet.table.shape[0]]


def fill_merged(table: Table, merges: Sequence[Merge]) -> None:
    """Give every cell of a merged range the range's value, in place. `table` is a sheet without its margins.

    Titles, notes and headings are merged only to look well, so they stay as they are.
    """
    sheet = table.sheet
    heading_line = sheet.lines[table.rows[0]]
    area = 0
    for first_line, last_line, first_column, last_column in merges:
        top, bottom = np.searchsorted(sheet.lines, [first_line, last_line + 1])
        is_note = first_column - 1 <= table.columns[0] and last_column > first_column
        if is_note or first_line < heading_line or top == bottom or sheet.lines[top] != first_line:
            continue
        if first_line == heading_line:
            bottom = top + 1
        cells = sheet.codes[top:bottom, first_column - 1 : last_column]
        area += cells.size
        if area > sheet.codes.size:
            raise InputError(f"{sheet.name} has merged cells that overlap. Unmerge them.")
        if cells.size:
            cells[:] = cells[0, 0]


def _checked_xml(source: Source, archive: zipfile.ZipFile, name: str) -> bytes:
    content = archives.read_member(source, archive, name)
    if b"<!DOCTYPE" in content[:2000]:
        raise archives.damaged(source)
    return content


def _by_openpyxl(source: Source, archive: zipfile.ZipFile) -> Run[list[Worksheet]]:
    """It reads a row at a time, so a stray cell far away costs no memory."""
    import openpyxl
    from openpyxl.utils.cell import coordinate_to_tuple

    merges: dict[str, list[Merge]] = {}
    uncalculated: dict[str, list[tuple[int, int]]] = {}
    for name in (name for name in archive.namelist() if name.endswith(".xml")):
        content = _checked_xml(source, archive, name)
        merges[name] = []
        for cells in _MERGE.findall(content):
            (top, left), (bottom, right) = map(coordinate_to_tuple, cells.decode().split(":"))
            merges[name].append((top, bottom, left, right))
        if b"<f" in content:
            uncalculated[name] = [coordinate_to_tuple(cell.decode()) for cell in _NO_VALUE.findall(content)]

    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(_usual_xml(source, archive), read_only=True, data_only=True, keep_links=False)
    sheets = []
    for number, sheet in enumerate(book.worksheets):
        sheet.reset_dimensions()  # the stated size is often wrong
        member = sheet._worksheet_path  # type: ignore[attr-defined]
        rows = _with_uncalculated(sheet.iter_rows(values_only=True), uncalculated.get(member, []))
        table = yield from _table(source, sheet.title, rows, number / len(book.worksheets))
        sheets.append(Worksheet(sheet.title, table, sheet.sheet_state != "visible", merges.get(member, [])))
    return sheets


def _usual_xml(source: Source, archive: zipfile.ZipFile) -> io.BytesIO:
    if next(iter(_STRICT)) not in archives.read_member(source, archive, "xl/workbook.xml"):
        return io.BytesIO(source.data)
    with zipfile.ZipFile(converted := io.BytesIO(), "w") as target:
        for name in dict.fromkeys(archive.namelist()):
            content = archives.read_member(source, archive, name)
            for strict, usual in _STRICT.items():
                content = content.replace(strict, usual)
            target.writestr(name, content)
    return converted


def _with_uncalculated(rows: Iterable[Sequence[object]], cells: list[tuple[int, int]]) -> Iterable[Sequence[object]]:
    columns: dict[int, set[int]] = {}
    for line, column in cells:
        columns.setdefault(line, set()).add(column)
    for line, row in enumerate(rows, 1):
        if line in columns:
            row = [UNCALCULATED if column in columns[line] else value for column, value in enumerate(row, 1)]
        yield row


def _by_calamine(source: Source, merges: dict[str, list[Merge]]) -> Run[list[Worksheet]]:
    """.xls and .ods. `merges` are those that calamine does not report, by sheet."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
    sheets = []
    for number, about in enumerate(book.sheets_metadata):
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        rows = sheet.to_python(skip_empty_area=False)
        table = yield from _table(source, about.name, rows, number / len(book.sheet_names))
        ranges = [
            (top + 1, bottom + 1, left + 1, right + 1)
            for (top, left), (bottom, right) in sheet.merged_cell_ranges or ()
        ]
        hidden = about.visible != SheetVisibleEnum.Visible
        sheets.append(Worksheet(about.name, table, hidden, ranges or merges.get(about.name, [])))
    return sheets


def _opendocument_merges(name: str, content: bytes) -> dict[str, list[Merge]]:
    """By sheet. It also checks each sheet's size, since one row can be told to repeat a million times."""
    found: dict[str, list[Merge]] = {}
    merges: list[Merge] = []
    line, width = 1, 0
    for _, element in ElementTree.iterparse(io.BytesIO(content)):
        if element.tag == f"{_ODF}table":
            found[element.get(f"{_ODF}name", "")] = merges
            merges, line, width = [], 1, 0
        elif element.tag == f"{_ODF}table-row":
            height = int(element.get(f"{_ODF}number-rows-repeated", 1))
            column = 1
            for cell in element:
                rows, columns = (int(cell.get(f"{_ODF}number-{way}-spanned", 1)) for way in ("rows", "columns"))
                if rows * columns > 1:
                    merges.append((line, line + rows - 1, column, column + columns - 1))
                column += int(cell.get(f"{_ODF}number-columns-repeated", 1))
                if len(cell) or any(key.endswith("}value-type") for key in cell.attrib):
                    width = max(width, column - 1)
                    limits.require_shape(name, line + height - 1, width)
            line += height
            element.clear()
    return found


def _table(source: Source, title: str, rows: Iterable[Sequence[object]], done: float) -> Run[Table]:
    builder = TableBuilder(f"{source.name}, sheet {title}")
    for line, row in enumerate(rows, 1):
        cells = [_text(value) for value in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            builder.add(cells, line)
        if line % 50 == 0 and cells:
            yield Progress(0.8 * done, f"Reading sheet {title}")
    table = builder.table()
    table.sheet.widths[:] = table.shape[1]  # a sheet's rows cannot slip
    return table


def _text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return "" if value is None else str(value)
