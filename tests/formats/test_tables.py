"""Tables as people make and save them."""

import csv
import io
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qtldesk
from qtldesk.engine.genetics.crosses import AA, AB, BB
from qtldesk.formats.common.options import Question
from qtldesk.formats.text.writing import csv_text
from qtldesk.formats.writers.rqtl import rqtl_csv
from tests.formats.writers import plain_tables, workbook, write
from tests.support import command, same_data, small_study, with_chromosome, with_trait


def noticed(study, words):
    return any(words in warning for warning in study.warnings)


def rqtl_rows(study):
    return list(csv.reader(io.StringIO(rqtl_csv(study))))


@pytest.fixture
def read(tmp_path):
    def read(tables, **options):
        tables = tables if isinstance(tables, dict) else {"x": tables}
        return qtldesk.read(
            *write(tmp_path, {f"{name}.csv": csv_text(rows) for name, rows in tables.items()}), **options
        )

    return read


dialects = st.fixed_dictionaries(
    {
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "xlsx"]),
        "separator": st.sampled_from(",;\t"),
        "line_end": st.sampled_from(["\n", "\r\n", "\r"]),
        "missing": st.sampled_from(["NA", "-", ".", "*", "", "na"]),
        **dict.fromkeys(("comma", "title", "gaps", "spaces", "lower", "turned"), st.booleans()),
    }
)


def in_dialect(rows, dialect):
    def cell(value):
        text = dialect["missing"] if value in ("-", "NA") else str(value)
        text = text.replace(".", ",") if dialect["comma"] and text[-1:].isdigit() else text
        text = text.lower() if dialect["lower"] and text in "AHB" else text
        return f" {text} " if dialect["spaces"] else text

    rows = [list(map(cell, row)) for row in (zip(*rows, strict=True) if dialect["turned"] else rows)]
    if dialect["gaps"]:
        rows = [[*row, "", ""] for row in (*rows[:4], [""] * len(rows[0]), *rows[4:])] + [[]]
    rows = [["Trial of 2019"], []] * dialect["title"] + rows
    if dialect["encoding"] == "xlsx":
        return workbook({"Sheet1": rows})
    text = io.StringIO()
    csv.writer(text, delimiter=dialect["separator"], lineterminator=dialect["line_end"]).writerows(rows)
    return text.getvalue().encode(dialect["encoding"])


@settings(max_examples=150)
@given(seed=st.integers(0, 99), layout=st.sampled_from(["csv", "csvs", "plain"]), styles=st.tuples(*[dialects] * 3))
def test_every_dialect_gives_the_same_study(tmp_path_factory, seed, layout, styles):
    study = small_study(individuals=30, missing=0.1, unevenness=0.9, seed=seed)
    study = with_trait(study, "trait", np.where(np.arange(30) == seed % 30, np.nan, study.traits["trait"].values))
    study = replace(study, individuals=tuple(f"{k:03}" if seed % 2 else f"Müller {k}" for k in range(30)))
    tables = plain_tables(study)
    for name in ("map", "pheno"):
        tables[name][1:] = [tables[name][1 + k] for k in np.random.default_rng(seed).permutation(len(tables[name]) - 1)]
    if layout == "csv":
        tables = {"cross": rqtl_rows(study)}
    elif layout == "csvs":
        tables = {"geno": rqtl_rows(replace(study, traits={})), "pheno": tables["pheno"]}
    files = {
        f"{k}.txt": in_dialect(rows, style)
        for k, (rows, style) in enumerate(zip(tables.values(), styles, strict=False))
    }
    same_data(qtldesk.read(*write(tmp_path_factory.mktemp("dialect"), files)), study)


def test_markers_as_rows_with_their_map_and_traits_beside_the_genotypes(read):
    study = small_study()
    tables = plain_tables(study)
    by_marker = [
        [*place[::-1], *calls[1:]]
        for place, calls in zip(tables["map"], zip(*tables["geno"], strict=True), strict=True)
    ]
    same_data(read({"a": by_marker, "b": tables["pheno"]}), study)
    together = [[*trait, *calls[1:]] for trait, calls in zip(tables["pheno"], tables["geno"], strict=True)]
    same_data(read({"a": together, "b": tables["map"][1:]}), study)


@pytest.mark.parametrize("words", [("CC", "C/T", "TT"), ("G", "R", "A"), ("2", "1", "0"), ("0/0", "0/1", "1/1")])
def test_raw_calls_become_parental_origin(read, words):
    study = small_study(missing=0.05)
    tables = plain_tables(study, dict(zip((0, AA, AB, BB), ("NA", *words), strict=True)))
    tables["geno"][1:1] = [["Col", *[words[0]] * 14], ["Ler", *[words[2]] * 14]]
    other = {words[0]: words[2], words[2]: words[0]} if words[0] != "CC" else {"CC": "GG", "C/T": "AG", "TT": "AA"}
    if words[0] == "G":
        other = {"G": "T", "R": "Y", "A": "C"}
    for row in tables["geno"][1:]:
        row[2::2] = [other.get(code, code) for code in row[2::2]]
        row.append(words[0])
    tables["geno"][0].append("fixed")
    tables["map"].append(["fixed", "1", 5])
    found = read(tables)
    same_data(found, study)
    assert found.population.founders == ("Col", "Ler") and noticed(
        found, "parents do not clearly differ, left out: fixed"
    )
    assert read(tables, parents=["Ler", "Col"]).chromosomes[0].calls[0, 0] in {AA: (BB,), BB: (AA,)}.get(
        study.chromosomes[0].calls[0, 0], (AB, 0)
    )


@pytest.mark.parametrize("codes", [("1", "3", "2"), ("A", "B", "C"), ("H", "A", "B"), ("x", "z", "y")])
def test_linkage_finds_the_heterozygote_and_the_parent_is_asked(read, codes):
    study = small_study()
    tables = plain_tables(study, dict(zip((AA, AB, BB), codes, strict=True)))
    with pytest.raises(Question, match=f"“{codes[1].upper()}” is the heterozygote") as question:
        read(tables)
    assert tuple(map(str.upper, codes)) in [answer for answer, _ in question.value.choices]
    same_data(read(tables, codes=codes), study)


def test_repeated_rows_become_a_mean_and_a_count_and_strays_are_listed(read):
    tables = plain_tables(small_study())
    tables["pheno"] = [
        ["line", "trait", "block"],
        ["1", 2, "a"],
        ["1", 4, "b"],
        ["1", "NA", "b"],
        ["002", 7, "a"],
        ["check", 9, "a"],
    ]
    study = read(tables)
    np.testing.assert_array_equal(study.traits["trait"].values[:3], [3, 7, np.nan])
    assert study.traits["trait"].counts[:2].tolist() == [2, 1] and study.traits["count"].values[0] == 3
    for words in (
        "without genotypes, so in the trial but not mapped: check",
        "118 individuals typed but not",
        "no mean of “block”",
        "“002” with “2”",
    ):
        assert noticed(study, words)


def test_tables_that_share_no_ids_are_not_joined_by_order(read):
    tables = plain_tables(small_study())
    tables["pheno"][1:] = [[f"plant {500 + int(name)}", value] for name, value in tables["pheno"][1:]]
    with pytest.raises(qtldesk.InputError, match="never by the order"):
        read(tables)


def test_odd_columns_are_kept_with_a_notice(read):
    rows = rqtl_rows(small_study())
    for k, row in enumerate(rows):
        row[2:2] = [["sown", "trait"], ["", ""], ["", ""]][k] if k < 3 else [f"2019-04-{k % 28 + 1:02}", k]
    rows[5][1], rows[0][6] = "n.d.", "D1M1"
    study = read(rows)
    assert np.isnan(study.traits["trait"].values).tolist() == [k == 2 for k in range(120)]
    assert list(study.traits) == ["trait", "sown", "trait (2)"] and study.chromosomes[0].markers[2] == "D1M1 (2)"
    for words in ("row 6, column 2 (B): “n.d.”", "holds dates", "More than one column", "More than one marker"):
        assert noticed(study, words)


def test_a_columns_role_can_be_stated(read):
    rows = rqtl_rows(with_trait(with_trait(small_study(), "tag", np.arange(120) + 500), "pen", [1, 2] * 60))
    study = read(rows, columns=["tag=id", "pen=category", "D1M2=ignore", "id=ignore"])
    assert study.individuals[0] == "500" and study.traits["pen"].levels == ("1", "2")
    assert list(study.traits) == ["trait", "pen"] and study.marker_count == 13


def test_an_ambiguous_number_is_asked_about(read):
    rows = rqtl_rows(small_study())
    for k, row in enumerate(rows[3:]):
        row[1] = f"1,{100 + k}"
    with pytest.raises(Question, match=r"“1,100” could be 1100 or 1\.1"):
        read(rows)
    assert read(rows, decimal="comma").traits["trait"].values[0] == 1.1


def test_other_scripts_in_a_code_page_are_noticed_and_can_be_stated(tmp_path):
    text = rqtl_csv(small_study()).replace("trait", "высота растения")
    (path,) = write(tmp_path, {"x.csv": text.encode("cp1251")})
    assert noticed(qtldesk.read(path), "does not state its text encoding")
    assert list(qtldesk.read(path, encoding="cp1251").traits) == ["высота растения"]


@pytest.mark.parametrize(("factor", "words", "answer"), [(1e6, "base pairs", "order"), (0.01, "Morgans", "morgan")])
def test_positions_in_other_units_are_asked_about(read, factor, words, answer):
    study = small_study(individuals=600)
    rows = rqtl_rows(study)
    rows[2][2:] = [float(cell) * factor for cell in rows[2][2:]]
    with pytest.raises(Question, match=words):
        read(rows)
    np.testing.assert_allclose(np.diff(read(rows, positions=answer).chromosomes[0].positions), 10, atol=3)


def test_an_order_without_positions_gets_a_map_and_no_groups_is_said(read):
    rows = rqtl_rows(small_study(individuals=600))
    study = read(rows[:2] + rows[3:])
    assert noticed(study, "distances were estimated") and abs(study.chromosomes[0].positions[-1] - 80) < 10
    tables = plain_tables(small_study())
    study = read({"a": tables["geno"], "b": tables["pheno"]})
    assert not study.mapped and noticed(study, "no linkage groups")
    with pytest.raises(qtldesk.InputError, match="no linkage groups"):
        qtldesk.scan(study, "trait")


def test_heterozygous_calls_in_inbred_lines_become_missing(read):
    study = small_study("riself")
    calls = study.chromosomes[0].calls.copy()
    calls[2, :9] = AB
    found = read(rqtl_rows(with_chromosome(study, 0, calls=calls)), cross="riself")
    assert noticed(found, "9 calls") and (found.chromosomes[0].calls[2, :9] == 0).all()


@pytest.mark.parametrize("cross", ["4way", "f3"])
def test_further_crosses_are_recognised_or_asked_about(read, cross):
    study = small_study(cross)
    if cross == "f3":
        with pytest.raises(Question, match="--cross f3"):
            read(rqtl_rows(study))
    found = read(rqtl_rows(study), cross="f3" if cross == "f3" else None)
    assert found.population.cross is study.population.cross
    same_data(found, study)


def test_the_template_can_be_filled_in(tmp_path):
    path, study = tmp_path / "blank.xlsx", small_study()
    assert command("template", "--out", path)[0] == 0
    assert "no genotypes" in command("info", path)[2]
    book = openpyxl.load_workbook(path)
    for title, rows in zip(("Genotypes", "Map", "Traits"), plain_tables(study).values(), strict=True):
        for r, row in enumerate(rows, 1):
            for c, value in enumerate(row, 1):
                if r > 1 or title != "Map":
                    book[title].cell(r, c, value)
    book.save(path)
    same_data(qtldesk.read(path), study)


def test_an_export_keeps_names_as_text(tmp_path):
    study = with_trait(small_study(), "=SUM(A1)", -np.arange(120))
    (path,) = write(tmp_path, {"x.csv": rqtl_csv(study)})
    assert command("export", path, "--out", tmp_path / "out.csv")[0] == 0
    assert "'=SUM(A1)" in (tmp_path / "out.csv").read_text() and ",-5," in (tmp_path / "out.csv").read_text()
    same_data(qtldesk.read(tmp_path / "out.csv"), study)
