"""Workbooks, packed files, code pages, and what the formats' own descriptions ask for."""

import gzip
import io
import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np
import openpyxl
import pytest
import xlwt

import qtldesk
from qtldesk.formats.common import limits
from qtldesk.formats.writers.rqtl import how_to_read_in_r, rqtl_csv
from tests.formats import writers
from tests.formats.sheets import Sheets, assert_every_flag_opens, lab_study, noticed
from tests.formats.test_readers import zipped
from tests.formats.writers import write
from tests.support import command, same_data, saved, small_study, with_chromosome, with_trait

# In each writer, `merges` holds (title, first row, last row, first column, last column), counted from 0.


def xlsx(sheets, merges=(), hidden=()):
    book = openpyxl.load_workbook(io.BytesIO(writers.workbook(sheets)))
    for title, top, bottom, left, right in merges:
        book[title].merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    for title in hidden:
        book[title].sheet_state = "hidden"
    book.save(content := io.BytesIO())
    return content.getvalue()


def strict_xlsx(*arguments, **options):
    with zipfile.ZipFile(io.BytesIO(xlsx(*arguments, **options))) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    for part in ("spreadsheetml/{}main", "officeDocument/{}relationships"):
        usual, strict = "schemas.openxmlformats.org/" + part.format("2006/"), "purl.oclc.org/ooxml/" + part.format("")
        members = {name: text.replace(usual, strict) for name, text in members.items()}
    return zipped(members)["x.zip"]


def cells_of(title, rows, merges):
    """Each row's cells, with the extent of a merge at its first cell and None at its others."""
    cells = [[(value, 1, 1) for value in row] for row in rows]
    for _, top, bottom, left, right in (merge for merge in merges if merge[0] == title):
        for r in range(top, bottom + 1):
            cells[r][left : right + 1] = [None] * (right + 1 - left)
        cells[top][left] = rows[top][left], bottom + 1 - top, right + 1 - left
    return cells


def xls(sheets, merges=(), hidden=()):
    book = xlwt.Workbook()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        sheet.visibility = int(title in hidden)
        for r, row in enumerate(cells_of(title, rows, merges)):
            for c, (value, height, width) in ((c, cell) for c, cell in enumerate(row) if cell):
                if height * width > 1:
                    sheet.write_merge(r, r + height - 1, c, c + width - 1, value)
                else:
                    sheet.write(r, c, value)
    book.save(content := io.BytesIO())
    return content.getvalue()


def ods(sheets, merges=(), hidden=(), repeats=1):
    def cell(found):
        if found is None:
            return "<table:covered-table-cell/>"
        value, height, width = found
        spans = f'table:number-rows-spanned="{height}" table:number-columns-spanned="{width}"'
        return (
            f'<table:table-cell office:value-type="string" {spans}><text:p>{escape(value)}</text:p></table:table-cell>'
        )

    body = ""
    for title, rows in sheets.items():
        body += f'<table:table table:name="{title}" table:style-name="{"off" if title in hidden else "on"}">'
        for row in cells_of(title, rows, merges):
            body += (
                f'<table:table-row table:number-rows-repeated="{repeats}">{"".join(map(cell, row))}</table:table-row>'
            )
        body += "</table:table>"
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text", "style")
    )
    styles = "".join(
        f'<style:style style:name="{name}" style:family="table">'
        f'<style:table-properties table:display="{shown}"/></style:style>'
        for name, shown in (("on", "true"), ("off", "false"))
    )
    content = (
        f"<office:document-content {spaces}><office:automatic-styles>{styles}</office:automatic-styles>"
        f"<office:body><office:spreadsheet>{body}</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})["x.zip"]


BOOKS = (xlsx, strict_xlsx, xls, ods)


@pytest.mark.parametrize("book", BOOKS)
def test_merged_cells_are_filled_and_a_hidden_sheet_is_passed_over(tmp_path, book):
    study = lab_study()
    sheets = Sheets.of(study)
    sheets.repeat(2)
    tables = sheets.tables("plain")
    tables["old"] = tables["a"][:30]
    tables["a"].insert(0, ["Genotypes of 2019", *[""] * 17])
    # One chromosome is merged and one is not, so only the merge itself can tell.
    merges = [("a", 0, 0, 0, 17), ("b", 1, 9, 1, 1), ("c", 1, 2, 0, 0), ("c", 9, 10, 0, 0)]
    (path,) = write(tmp_path, {"book": book(tables, merges, hidden=["old"])})
    found = qtldesk.read(path)
    same_data(found, study)
    assert noticed(found, "hidden sheet “old”")


def test_merged_chromosomes_and_headings_in_rqtls_layout(tmp_path):
    study = lab_study()
    merges = [("cross", 1, 1, 2, 10), ("cross", 0, 2, 0, 0), ("cross", 0, 2, 1, 1)]
    same_data(qtldesk.read(*write(tmp_path, {"x.xlsx": xlsx(Sheets.of(study).tables("rqtl"), merges)})), study)


def test_a_hidden_sheet_is_read_when_nothing_else_has_the_map(tmp_path):
    study = lab_study()
    tables = Sheets.of(study).tables("plain")
    tables["old"] = tables["a"][:30]
    same_data(qtldesk.read(*write(tmp_path, {"x.xlsx": xlsx(tables, hidden=["old", "b"])})), study)


def test_formulas_without_values_are_named(tmp_path):
    sheets = Sheets.of(lab_study())
    for row in sheets.rows:
        row.traits[0] = f"={row.traits[0]}*1"
    (path,) = write(tmp_path, {"x.xlsx": xlsx(sheets.tables("rqtl"))})
    assert "formulas there were never calculated" in command("scan", path, "--trait", "trait")[2]
    assert noticed(qtldesk.read(path), "row 4, column 2 (B)")


@pytest.mark.parametrize("book", BOOKS)
def test_a_workbook_that_was_cut_short_is_called_damaged(tmp_path, book):
    content = book(Sheets.of(lab_study()).tables("rqtl"))
    with pytest.raises(qtldesk.InputError, match="damaged"):
        qtldesk.read(*write(tmp_path, {"book": content[: len(content) // 2]}))


def test_gzipped_files_open_and_find_their_companions(tmp_path):
    study = lab_study()
    files = {f"{name}.gz": gzip.compress(text.encode()) for name, text in writers.spreadsheets(study).items()}
    first = write(tmp_path, files)[0]
    same_data(qtldesk.read(first), study)
    first.write_bytes(first.read_bytes()[:-30])
    with pytest.raises(qtldesk.InputError, match="cut short"):
        qtldesk.read(first)


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("długość łodygi", "cp1250"),
        ("výška rostliny ř", "cp1250"),
        (
            "a\N{LATIN SMALL LETTER G WITH BREVE}\N{LATIN SMALL LETTER DOTLESS I}rl\N{LATIN SMALL LETTER DOTLESS I}k",
            "cp1254",
        ),
        ("Größe", "mac_roman"),
        ("Größe (µm²)", "cp1252"),
        ("précocité à 20°C", "cp1252"),
        ("año", "cp1252"),
    ],
)
def test_code_pages_are_told_by_their_letters_and_the_others_are_previewed(tmp_path, name, page):
    (path,) = write(tmp_path, {"x.csv": rqtl_csv(small_study()).replace("trait", name).encode(page)})
    assert list(qtldesk.read(path).traits) == [name]
    assert "(a cell reads “" in command("info", path)[2]


def test_a_wrong_encoding_is_answered_with_previews(tmp_path):
    text = rqtl_csv(with_trait(small_study(), "Größe", np.arange(120)))
    (path,) = write(tmp_path, {"x.csv": text.encode("cp1252")})
    assert assert_every_flag_opens(path, "--trait", "trait", "--encoding", "utf-8") > 1


def test_each_missingtrait_holds_until_the_next_and_a_map_may_start_with_fileid(tmp_path):
    study = small_study(individuals=40)
    files = writers.cartographer_input(study)
    cross, found_map = sorted(files, key=lambda name: "map" in name)
    later = "-missingtrait {0}\n-start traits\n{1} {0} " + " 5" * 38 + " 7\n-stop traits\n"
    files[cross] = files[cross].split("-quit")[0].split("-end")[0] + later.format(7, "y") + later.format(".", "z")
    files[found_map] = "#FileID 12\n" + files[found_map]
    found = qtldesk.read(*write(tmp_path, files))
    assert [int(found.traits[name].known.sum()) for name in "yz"] == [38, 39]


def test_a_qua_trait_may_be_called_no(tmp_path):
    study = small_study(individuals=40)
    files = {name: text.replace("trait", "NO") for name, text in writers.mapqtl(study).items()}
    np.testing.assert_allclose(qtldesk.read(*write(tmp_path, files)).traits["NO"].values, study.traits["trait"].values)


def test_rqtl2s_defaults_and_its_preference_for_yaml(tmp_path):
    study = small_study(individuals=40, dominant=0.3)
    tables = writers.plain_tables(study)
    files = {f"{name}.csv": writers.lines(rows, ",") for name, rows in tables.items()}
    files["covar.csv"] = writers.lines([["id", "s"], *([name, k % 2] for k, name in enumerate(study.individuals))], ",")
    files["x.yaml"] = (
        "crosstype: f2\ngeno: geno.csv\ngmap: map.csv\npheno: pheno.csv\ncovar: covar.csv\nsex:\n  covar: s\n"
    )
    files["x.json"] = json.dumps({"crosstype": "do"})
    found = qtldesk.read(*write(tmp_path, zipped(files)))
    same_data(found, study)
    assert [found.traits["sex"].text(k) for k in (0, 1)] == ["female", "male"]


def test_an_export_quotes_apostrophes_and_escapes_its_path_for_r(tmp_path):
    study = small_study()
    study = with_chromosome(study, 1, markers=("Adh1-5'UTR", *study.chromosomes[1].markers[1:]))
    assert ',"Adh1-5\'UTR",' in rqtl_csv(study)
    same_data(qtldesk.read(saved(study, tmp_path)), study)
    assert 'file = "C:\\\\new\\\\x.csv"' in how_to_read_in_r(study, "C:\\new\\x.csv")


@pytest.mark.parametrize("separator", [",", " "])
def test_a_table_over_the_limit_is_refused_before_its_cells_are_read(tmp_path, monkeypatch, separator):
    (path,) = write(tmp_path, {"x.csv": writers.lines([["A"] * 100] * 100, separator)})
    monkeypatch.setattr(limits, "MOST_CELLS", 5000)
    monkeypatch.setattr("qtldesk.formats.text.table.TableBuilder.add", lambda *_: pytest.fail("a row was read"))
    with pytest.raises(qtldesk.InputError, match="5,000 cells"):
        qtldesk.read(path)


def test_packed_and_repeated_input_over_the_limits_is_refused(tmp_path):
    with pytest.raises(qtldesk.InputError, match="would unpack to"):
        qtldesk.read(*write(tmp_path, {"x.gz": gzip.compress(b"A," * 11_000_000)}))
    with pytest.raises(qtldesk.InputError, match="The limit is"):
        qtldesk.read(*write(tmp_path, {"x.ods": ods({"a": [["A"] * 900]}, repeats=900_000)}))


@pytest.mark.parametrize("analysis", ["scan", "permute", "fit --qtl 1@30"])
def test_a_step_that_gives_millions_of_positions_is_refused(tmp_path, analysis):
    path = saved(with_chromosome(small_study(), 0, positions=np.arange(9) * 2400.0), tmp_path)
    code, _, message = command(*analysis.split(), "--trait", "trait", path, "--step", 0.01)
    assert code == 2
    assert "Use a step of 0.02 cM or more" in message


def test_a_folder_that_cannot_be_searched_gives_one_message(tmp_path, monkeypatch):
    path, stat = saved(small_study(), tmp_path), Path.stat

    def locked(self, **options):
        if "locked" in self.parts:
            raise PermissionError(13, "Permission denied", str(self))
        return stat(self, **options)

    monkeypatch.setattr(Path, "stat", locked)
    inside = tmp_path / "locked" / "x.csv"
    for arguments in ([inside], [path, "--out", inside], [path, "--project", inside]):
        code, _, message = command("scan", *arguments, "--trait", "trait")
        assert code == 2
        assert message.count("\n") == 1
        assert "Permission denied" in message


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="this system has no device that is always full")
@pytest.mark.parametrize("arguments", ["scan {} --trait trait", "--help"])
def test_a_full_standard_output_gives_one_message(tmp_path, arguments):
    words = arguments.format(saved(small_study(), tmp_path)).split()
    with Path("/dev/full").open("w") as full:
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
        run = subprocess.run(
            [sys.executable, "-m", "qtldesk", *words],
            stdout=full,
            stderr=subprocess.PIPE,
            text=True,
            env=environment,
            cwd=Path(__file__).parents[2],
        )
    assert run.returncode == 2
    assert run.stderr == "qtldesk: The output cannot be written: No space left on device.\n"


def test_many_comments_that_a_spreadsheet_has_quoted(tmp_path):
    study = lab_study()
    (path,) = Sheets.of(study).write(tmp_path)
    path.write_text('"# a note, with a comma"\n' * 70 + path.read_text())
    assert qtldesk.read(path).individuals == study.individuals
