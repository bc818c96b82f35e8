"""Traits, categories and the sex, as labs write them."""

from dataclasses import replace

import numpy as np
import pytest

import qtldesk
from qtldesk.engine.data.missing_codes import MissingCodes, missing_codes
from qtldesk.formats.common.options import Question
from qtldesk.formats.writers.rqtl import rqtl_csv
from tests.calibration import Cell
from tests.engine import test_x_chromosome
from tests.engine.test_x_chromosome import DIRECTION, SEX
from tests.formats.sheets import Sheets, assert_every_flag_opens, lab_study, noticed, same_curve
from tests.support import command, command_json, with_trait


def with_cells(study, title, cells):
    sheets = Sheets.of(study)
    sheets.titles.append(title)
    for k, row in enumerate(sheets.rows):
        row.traits.append(cells[k % len(cells)])
    return sheets


def test_a_missing_code_is_read_as_missing_and_can_be_kept(tmp_path):
    sheets = Sheets.of(lab_study())
    for row in sheets.rows[:3]:
        row.traits[0] = "-999.00"
    (path,) = sheets.write(tmp_path)
    result = command_json("scan", path, "--trait", "trait")
    assert result["n"] == 77
    assert "-999 was read as a code" in result["warnings"][0]
    kept = qtldesk.scan(qtldesk.read(path, keep=-999), "trait")
    assert kept.n == 80
    assert "is -999 in 3 individuals" in kept.warnings[0]


def test_a_likely_code_goes_with_every_result_and_is_matched_by_value(tmp_path):
    sheets = Sheets.of(lab_study())
    for row in sheets.rows[:3]:
        row.traits[0] = "0.0"
    (path,) = sheets.write(tmp_path)
    for analysis in ("scan", "fit --qtl 1@33", "marker --marker D1M4", "permute --n 20 --method hk"):
        assert "“trait” is 0 in 3 individuals" in command(*analysis.split(), "--trait", "trait", path)[2]
    assert assert_every_flag_opens(path, "--trait", "trait") == 1
    assert command_json("scan", path, "--trait", "trait", "--missing", "0")["n"] == 77


@pytest.mark.parametrize(
    "values",
    [
        np.round(np.random.default_rng(1).normal(0, 4, 300)).clip(-9, None),
        np.round(np.random.default_rng(1).lognormal(5, 1, 300)).clip(None, 999),
        np.random.default_rng(1).poisson(2, 300),
        np.random.default_rng(1).integers(1, 10, 300),
        np.random.default_rng(1).integers(-1, 2, 300),
    ],
)
def test_measurements_that_look_like_codes_are_left_alone(values):
    assert missing_codes(values.astype(float)) == MissingCodes()


def test_a_fault_in_the_genotypes_goes_with_a_scan(tmp_path):
    sheets = Sheets.of(lab_study(individuals=150))
    for row in sheets.rows:
        row.calls[3] = {"A": "B", "B": "A"}.get(row.calls[3], "H")
    assert "swapped alleles (marker D1M4)" in command("scan", *sheets.write(tmp_path), "--trait", "trait")[2]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["35%", "40%", "40 %"], [35, 40, 40]),
        (["0.35", "40%", "0.5"], [35, 40, 50]),
        (["12 cm", "14", "9.5cm"], [12, 14, 9.5]),
        (["1", "n.d.", "3"], [1, np.nan, 3]),
    ],
)
def test_numbers_with_units_or_gaps_are_numbers(tmp_path, cells, values):
    column = with_cells(lab_study(), "x", cells).read(tmp_path).traits["x"]
    assert column.is_numeric
    np.testing.assert_allclose(column.values[:3], values)


@pytest.mark.parametrize(
    ("cells", "levels"),
    [
        (["F", "f", "female", "M", "Male"], ("female", "Male")),
        (["yes", "N", "Y", "no", "n.d."], ("no", "yes")),
        (["R", "s", "Resistant", "Susceptible"], ("Resistant", "Susceptible")),
        (["r", "R", "S"], ("r", "S")),
        (["AA", "Aa", "aa"], ("AA", "Aa", "aa")),
        (["2x", "4x"], ("2x", "4x")),
        (["+", "-"], ("+", "-")),
    ],
)
def test_spellings_of_one_category_are_joined(tmp_path, cells, levels):
    assert with_cells(lab_study(), "x", cells).read(tmp_path).traits["x"].levels == levels


@pytest.mark.parametrize("words", [("R", "S"), ("FALSE", "TRUE"), ("no", "yes")])
def test_two_valued_text_is_scanned_as_0_and_1(tmp_path, words):
    study = lab_study()
    high = (study.traits["trait"].values > 20).astype(int)
    found = with_cells(study, "x", [words[k] for k in high]).read(tmp_path)
    same_curve(found, with_trait(study, "x", high), "x", method="np")
    assert noticed(qtldesk.fit(found, "x", [("1", 30)]), f"0 for {words[0]} and 1 for {words[1]}")


def with_x(cross="f2", *, both_directions=False):
    """Males are heavier, which a model without the sexes takes for a QTL on X."""
    direction = DIRECTION if both_directions else 0 * DIRECTION
    study = test_x_chromosome.with_x(cross, direction=direction)[0]
    study = replace(study, traits={"trait": study.traits["trait"]}, chromosomes=study.chromosomes[::-1])
    study = with_trait(study, "sex", SEX, ("female", "male"))
    return with_trait(study, "pgm", direction) if both_directions else study


def retitled(study, column, title, words):
    sheets = Sheets.of(study)
    k = sheets.titles.index(column)
    sheets.titles[k] = title
    for row, value in zip(sheets.rows, study.traits[column].values, strict=True):
        row.traits[k] = words[int(value)]
    return sheets


@pytest.mark.parametrize("cross", ["f2", "bc"])
@pytest.mark.parametrize(
    ("title", "words"), [("Gender", "FM"), ("sex", "21"), ("sex", "10"), ("Sexo", "HM"), ("g", ("doe", "buck"))]
)
def test_the_column_that_agrees_with_x_is_the_sex(tmp_path, cross, title, words):
    study = with_x(cross)
    found = retitled(study, "sex", title, words).read(tmp_path)
    same_curve(found, study)
    assert noticed(found, f"{words[0]} is female and {words[1]} is male")
    (tmp_path / "out.csv").write_text(rqtl_csv(found))
    assert qtldesk.read(tmp_path / "out.csv").traits["sex"].levels == ("female", "male")


def test_both_sexes_without_a_column_are_doubted(tmp_path):
    sheets = retitled(with_x(), "sex", "Gender", "FM")
    assert assert_every_flag_opens(*sheets.write(tmp_path), "--trait", "trait") == 1
    assert noticed(sheets.read(tmp_path, columns="Gender=ignore"), "false peak on X")


def test_the_direction_is_found_under_any_name(tmp_path):
    study = with_x(both_directions=True)
    same_curve(retitled(study, "pgm", "grandmother", ("x", "w")).read(tmp_path), study)


def test_an_f2_typed_on_x_alone_is_no_f3(tmp_path):
    study = with_x()
    sheets = Sheets.of(study)
    sheets.places = sheets.places[-9:]
    for row in sheets.rows:
        row.calls = row.calls[-9:]
    with pytest.raises(Question) as question:
        sheets.read(tmp_path)
    assert [answer for answer, _ in question.value.choices] == ["f2", "bc"]
    for cross in ("f2", "bc"):
        same_curve(sheets.read(tmp_path, cross=cross), study, chromosomes="X")
    assert with_cells(sheets.read(tmp_path, cross="f2"), "pgm", ["0"]).read(tmp_path).population.key == "f2"


def test_the_way_to_blank_a_traits_zeros_leaves_the_genotypes_and_other_traits_alone(tmp_path):
    sheets = with_cells(lab_study(), "lesions", ["0", "1", "4"])
    sheets.recode({"A": "0", "H": "1", "B": "2"})
    for row in sheets.rows[:3]:
        row.traits[0] = "0"
    (path,) = sheets.write(tmp_path)
    assert "--missing trait=0 " in command("scan", path, "--trait", "trait", "--codes", "0,1,2")[2]
    found = qtldesk.read(path, codes=["0", "1", "2"], missing=["trait=0"])
    assert (
        found.population.key == "f2" and found.traits["lesions"].known.all() and found.traits["trait"].known.sum() == 77
    )


def test_a_point_that_only_fits_as_a_thousands_separator_is_asked_about(tmp_path):
    with pytest.raises(Question, match=r"could be 1\.049 or 1049"):
        with_cells(lab_study(), "yield", ["960", "1.049", "931", "1.145", "870"]).read(tmp_path)


def test_full_width_digits(tmp_path):
    assert with_cells(lab_study(), "n", ["\uff11\uff12\uff0e\uff15", "3"]).read(tmp_path).traits["n"].values[0] == 12.5


@pytest.mark.parametrize(
    ("cells", "cause"), [(["17 g", "0.02 kg", "19 g"], "units g and kg"), (["1:07", "2:15", "0:50"], "times")]
)
def test_a_column_that_cannot_be_numbers_says_why(tmp_path, cells, cause):
    with pytest.raises(qtldesk.InputError, match=cause):
        qtldesk.scan(with_cells(lab_study(), "other", cells).read(tmp_path), "other")


@pytest.mark.parametrize("cross", ["bc", "f2"])
def test_an_x_with_a_number_is_recognised_by_its_males(tmp_path, cross):
    study = Cell(cross, 100, 10, 0.2, x="QTL").experiment(1)[0]
    sheets = Sheets.of(study)
    sheets.places = [[name, chromosome.replace("X", "20"), position] for name, chromosome, position in sheets.places]
    found = sheets.read(tmp_path)
    assert found.population.key == cross and noticed(found, "Chromosome 20 was taken as X")
    same_curve(found, study)
    assert cross == "bc" or not sheets.read(tmp_path, keep="20").chromosomes[-1].is_x


def test_males_written_with_a_y(tmp_path):
    study = Cell("f2", 100, 10, 0.2, x="QTL").experiment(1)[0]
    sheets = Sheets.of(study)
    for row in sheets.rows[1::2]:
        row.calls[-11:] = [call + "Y" * (call in ("A", "B")) for call in row.calls[-11:]]
    same_curve(sheets.read(tmp_path), study)
