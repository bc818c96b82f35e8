"""The sheets of Excel and OpenDocument workbooks. A formula gives its last calculated value."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from xml.etree import ElementTree

import numpy as np

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Progress, Run
from qtldesk.formats.common import limits
from qtldesk.formats.text import archives
from qtldesk.formats.text.numbers import UNCALCULATED
from qtldesk.formats.text.source import PARSING_SHARE, Source
from qtldesk.formats.text.table import Table, TableBuilder, whole

_ROWS_BETWEEN_REPORTS = 50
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
class Merge:
    """A merged range: its first and last row, and its first and last column, all counted from 1."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass(frozen=True)
class Worksheet:
    title: str
    table: Table
    hidden: bool = False
    merges: list[Merge] = field(default_factory=list)


def is_workbook(source: Source) -> bool:
    if source.data.startswith(archives.OLD_OFFICE):
        return True
    if not archives.is_binary(source):
        return False
    members = archives.open_archive(source).namelist()
    return "xl/workbook.xml" in members or "content.xml" in members


def read_workbook(source: Source) -> Run[list[Worksheet]]:
    """The sheets that have any cells."""
    try:
        sheets = yield from _worksheets(source)
    except (InputError, MemoryError, GeneratorExit, KeyboardInterrupt):
        raise
    except BaseException:  # a failure inside calamine is no Exception
        raise archives.damaged(source) from None
    return [sheet for sheet in sheets if sheet.table.shape[0]]


def _worksheets(source: Source) -> Run[list[Worksheet]]:
    if source.data.startswith(archives.OLD_OFFICE):
        return (yield from _by_calamine(source, {}))
    archive = archives.open_archive(source)
    if "content.xml" in archive.namelist():
        merges = _opendocument_merges(source.name, _checked_xml(source, archive, "content.xml"))
        return (yield from _by_calamine(source, merges))
    return (yield from _by_openpyxl(source, archive))


def fill_merged(table: Table, merges: Sequence[Merge]) -> None:
    """Give every cell of a merged range the range's value, in place. `table` is a sheet without its margins.

    Titles, notes and headings are merged only to look well, so they stay as they are.
    """
    sheet = table.sheet
    heading_line = sheet.lines[table.rows[0]]
    area = 0
    for merge in merges:
        top, bottom = np.searchsorted(sheet.lines, [merge.top, merge.bottom + 1])
        is_note = merge.left - 1 <= table.columns[0] and merge.right > merge.left
        is_empty = top == bottom or sheet.lines[top] != merge.top
        if is_note or is_empty or merge.top < heading_line:
            continue
        if merge.top == heading_line:
            bottom = top + 1
        cells = sheet.codes[top:bottom, merge.left - 1 : merge.right]
        area += cells.size
        if area > sheet.codes.size:
            raise InputError(f"{sheet.name} has merged cells that overlap. Unmerge them.")
        if cells.size:
            cells[:] = cells[0, 0]


def _checked_xml(source: Source, archive: zipfile.ZipFile, name: str) -> bytes:
    """No spreadsheet writes a document type, whose entities could expand without bound."""
    content = archives.read_member(source, archive, name)
    if b"<!DOCTYPE" in content[:2000]:
        raise archives.damaged(source)
    return content


def _by_openpyxl(source: Source, archive: zipfile.ZipFile) -> Run[list[Worksheet]]:
    """It reads a row at a time, so a stray cell far away costs no memory."""
    import openpyxl
    from openpyxl.utils.cell import coordinate_to_tuple

    # Row by row, openpyxl reports neither merged ranges nor formulas without a value, so the XML is searched.
    merges: dict[str, list[Merge]] = {}
    uncalculated: dict[str, list[tuple[int, int]]] = {}
    for name in (name for name in archive.namelist() if name.endswith(".xml")):
        content = _checked_xml(source, archive, name)
        merges[name] = []
        for cells in _MERGE.findall(content):
            first, last = cells.decode().split(":")
            top, left = coordinate_to_tuple(first)
            bottom, right = coordinate_to_tuple(last)
            merges[name].append(Merge(top, bottom, left, right))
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
        hidden = sheet.sheet_state != "visible"
        sheets.append(Worksheet(sheet.title, table, hidden, merges.get(member, [])))
    return sheets


def _usual_xml(source: Source, archive: zipfile.ZipFile) -> io.BytesIO:
    """The workbook, with any strict namespaces replaced by those that openpyxl knows."""
    if next(iter(_STRICT)) not in archives.read_member(source, archive, "xl/workbook.xml"):
        return io.BytesIO(source.data)
    converted = io.BytesIO()
    with zipfile.ZipFile(converted, "w") as target:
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
            Merge(top + 1, bottom + 1, left + 1, right + 1)
            for (top, left), (bottom, right) in sheet.merged_cell_ranges or ()
        ]
        hidden = about.visible != SheetVisibleEnum.Visible
        sheets.append(Worksheet(about.name, table, hidden, ranges or merges.get(about.name, [])))
    return sheets


def _opendocument_merges(name: str, content: bytes) -> dict[str, list[Merge]]:
    """By sheet. It also checks each sheet's size, since one row can be told to repeat a million times."""
    found: dict[str, list[Merge]] = {}
    merges: list[Merge] = []
    line = 1
    width = 0
    for _, element in ElementTree.iterparse(io.BytesIO(content)):
        if element.tag == f"{_ODF}table":
            found[element.get(f"{_ODF}name", "")] = merges
            merges = []
            line = 1
            width = 0
        elif element.tag == f"{_ODF}table-row":
            height = int(element.get(f"{_ODF}number-rows-repeated", 1))
            column = 1
            for cell in element:
                rows = int(cell.get(f"{_ODF}number-rows-spanned", 1))
                columns = int(cell.get(f"{_ODF}number-columns-spanned", 1))
                if rows * columns > 1:
                    merges.append(Merge(top=line, bottom=line + rows - 1, left=column, right=column + columns - 1))
                column += int(cell.get(f"{_ODF}number-columns-repeated", 1))
                has_content = len(cell) > 0 or any(key.endswith("}value-type") for key in cell.attrib)
                if has_content:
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
        if line % _ROWS_BETWEEN_REPORTS == 0 and cells:
            yield Progress(PARSING_SHARE * done, f"Reading sheet {title}")
    sheet = builder.table().sheet
    sheet.widths[:] = sheet.codes.shape[1]  # a worksheet's rows cannot slip
    return whole(replace(sheet, workbook=source.name, worksheet=title))


def _text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return "" if value is None else str(value)
