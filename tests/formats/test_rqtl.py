import csv
import io

import numpy as np
import pytest

import qtldesk
from qtldesk.engine.genetics.crosses import AA, AB, BB, MISSING, NOT_AA, NOT_BB
from qtldesk.formats.common.options import Question
from qtldesk.formats.text.writing import csv_text
from qtldesk.formats.writers.rqtl import rqtl_csv
from tests.support import same_data, saved, small_study

TINY = """weight,sex,m1,m2,m3
,,1,1,2
,,0,10.5,3
12.5,F,A,H,B
-,M,H,-,C
-3e1,M,B,H,D
14,F,H,A,H
"""


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "cross.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return qtldesk.read(path, **options)

    return read


def cells(study):
    return list(csv.reader(io.StringIO(rqtl_csv(study))))


def recoded(study, words):
    rows, first = cells(study), len(study.traits) + 1
    return csv_text(rows[:3] + [row[:first] + [words.get(cell, cell) for cell in row[first:]] for row in rows[3:]])


def test_every_part_of_a_small_file(read):
    study = read(TINY)
    assert (study.format, study.population.key, study.warnings) == ("R/qtl csv", "f2", ())
    assert [(c.name, c.markers, c.positions.tolist()) for c in study.chromosomes] == [
        ("1", ("m1", "m2"), [0, 10.5]),
        ("2", ("m3",), [3]),
    ]
    assert study.chromosomes[0].calls.tolist() == [[AA, AB, BB, AB], [AB, MISSING, AB, AA]]
    assert study.chromosomes[1].calls.tolist() == [[BB, NOT_AA, NOT_BB, AB]]
    np.testing.assert_array_equal(study.traits["weight"].values, [12.5, np.nan, -30, 14])
    assert study.traits["sex"].levels == ("F", "M")


@pytest.mark.parametrize("plan", [{"dominant": 0.3}, {"cross": "bc"}, {"cross": "bc", "to_second_parent": True}])
def test_plain_and_rotated_files_need_no_options(read, plan):
    study = small_study(missing=0.1, **plan)
    same_data(read(rqtl_csv(study)), study)
    rotated = read(csv_text(zip(*cells(study), strict=True)))
    same_data(rotated, study)
    assert rotated.format == "R/qtl csvr"


def test_two_letter_codes_and_stated_codes(read):
    study = small_study()
    same_data(read(recoded(study, {"A": "AA", "H": "AB", "B": "BB"})), study)
    same_data(read(recoded(study, {"A": "2", "H": "1", "B": "0"}), codes=["2", "1", "0"]), study)
    same_data(read(recoded(study, {"A": "B", "H": "A", "B": "H"}), codes="B,A,H"), study)


def test_inbred_lines_must_be_named(tmp_path):
    study = small_study("riself")
    with pytest.raises(Question, match="--cross riself"):
        qtldesk.read(saved(study, tmp_path))
    assert qtldesk.read(saved(study, tmp_path), cross="risib").population.key == "risib"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("14,F,H,A,H", "14,F,H,Z,H", r"row 7, column 4 \(D\): “Z” is not a genotype code, at marker m2"),
        ("10.5", "ten", r"row 3, column 4 \(D\): “ten” is not a position"),
        ("-,M,H,-,C", "-,M,H,C", "row 5 .* has 4 columns where the other rows have 5"),
        ("-,M,H,-,C", "-,M,H,H,-,C", "row 5 .* has 6 columns"),
        (",,1,1,2", ",,1,,2", r"row 2, column 4 \(D\) is empty"),
        ("m2", "", r"row 1, column 4 \(D\) is empty"),
        ("12.5", '"12.5', "row 4: a quotation mark"),
        (TINY, "", "is empty"),
        (TINY, "Dear colleague,\nthe data follows.\n", "cross.csv"),
    ],
)
def test_bad_input_names_its_place(read, old, new, words):
    with pytest.raises(qtldesk.InputError, match=words):
        read(TINY.replace(old, new))


def test_a_binary_or_absent_file_is_refused(read, tmp_path):
    with pytest.raises(qtldesk.InputError, match="not a text file"):
        read(bytes(range(256)) * 9)
    with pytest.raises(qtldesk.InputError, match="no file"):
        qtldesk.read(tmp_path / "absent.csv")


def test_a_stated_cross_that_the_calls_contradict_is_refused(read):
    with pytest.raises(qtldesk.InputError, match="does not fit the cross"):
        read(rqtl_csv(small_study()), cross="bc")
