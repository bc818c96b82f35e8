"""Genotype codes and crosses, told from how the calls are inherited."""

import numpy as np
import pytest

import qtldesk
from qtldesk.engine.genetics.crosses import AA, BB
from qtldesk.formats.common.options import Question
from tests.formats import writers
from tests.formats.sheets import Sheets, assert_every_flag_opens, lab_study, noticed, offered_flags, same_curve
from tests.support import command, command_json, same_data, with_trait


def recoded(study, codes):
    sheets = Sheets.of(study)
    sheets.recode(dict(zip("AHB-", codes, strict=False)))
    return sheets


@pytest.mark.parametrize(
    ("cross", "codes"),
    [
        ("f2", "AHN"),
        ("f2", "uhw"),
        ("f2", ("NN", "NA", "AA")),
        ("bc", "NH"),
        ("riself", "N?C"),
        ("dh", "N?U"),
        ("dh", "H?K"),
    ],
)
def test_a_code_that_is_inherited_is_a_genotype(tmp_path, cross, codes):
    study = lab_study(cross, missing=0.05)
    found = recoded(study, codes).read(tmp_path, cross=cross if cross in ("riself", "dh") else None)
    assert found.population.key == cross
    same_curve(found, study)


def test_n_is_missing_when_it_is_scattered_or_goes_with_individuals(tmp_path):
    study = lab_study("bc", missing=0.3)
    found = recoded(study, "AHBN").read(tmp_path)
    same_data(found, study)
    assert found.warnings == ()
    study = lab_study("bc")
    for chromosome in study.chromosomes:
        chromosome.calls[1:, ::3] = 0
    same_data(recoded(study, "AHBN").read(tmp_path), study)


@pytest.mark.parametrize(
    "codes", [("0", "1", "2", "-1"), ("1", "2", "3", "0"), ("0", "1", "2", "9"), ("-1", "0", "1", "NA")]
)
def test_the_whole_coding_is_proposed_and_leaves_the_traits_alone(tmp_path, codes):
    study = with_trait(lab_study(missing=0.1), "score", np.arange(80) % 12 - 2)
    sheets = recoded(study, codes)
    with pytest.raises(Question) as question:
        sheets.read(tmp_path)
    assert [answer for answer, _ in question.value.choices] == [codes[:3], codes[2::-1]]
    same_data(sheets.read(tmp_path, codes=codes[:3]), study)
    assert command_json("info", tmp_path / "cross.csv", "--codes", ",".join(codes[:3]))["cross"] == "f2"


def test_a_backcross_in_the_parents_letters_is_offered_as_one(tmp_path):
    study = lab_study("bc")
    sheets = recoded(study, "AB")
    with pytest.raises(Question, match="--cross bc"):
        sheets.read(tmp_path)
    same_data(sheets.read(tmp_path, cross="bc"), study)


def test_a_quarter_of_the_calls_is_never_offered_for_blanking(tmp_path):
    with pytest.raises(Question) as question:
        recoded(lab_study(), "AHQ").read(tmp_path, codes="A,H,B")
    assert question.value.choices == ()


def test_codes_that_mean_different_parents_at_different_markers_are_doubted(tmp_path):
    sheets = Sheets.of(lab_study())
    for row in sheets.rows:
        row.calls[::2] = [{"A": "B", "B": "A"}.get(call, call) for call in row.calls[::2]]
    assert noticed(sheets.read(tmp_path), "are not linked in the calls")


def stray_codes(sheets):
    for row, word in zip(sheets.rows, ("Z", "7", "no dna", "A?"), strict=False):
        row.calls[3] = word


def in_base_pairs(sheets):
    for place in sheets.places:
        place[2] = str(1 + int(place[2]) * 250_000)


def in_morgans(sheets):
    for place in sheets.places:
        place[2] = str(int(place[2]) / 100)


def with_an_ambiguous_mark(sheets):
    for k, row in enumerate(sheets.rows):
        row.traits[0] = f"1,{100 + k}"


@pytest.mark.parametrize(
    ("cross", "codes", "change"),
    [
        ("f2", ("-1", "0", "1"), None),
        ("f2", ("0|0", "0|1", "1|1"), None),
        ("f2", "SHN", None),
        ("f3", "AHB", None),
        ("riself", "0?2", None),
        ("riself", "S?N", in_base_pairs),
        ("bc", "01", None),
        ("f2", "AHB", stray_codes),
        ("f2", "AHB", in_morgans),
        ("dh", "AHB", with_an_ambiguous_mark),
    ],
)
def test_every_flag_that_is_offered_opens_the_file_as_printed(tmp_path, cross, codes, change):
    sheets = recoded(lab_study(cross), codes)
    if change is not None:
        change(sheets)
    assert assert_every_flag_opens(*sheets.write(tmp_path), "--trait", "trait") > 0


def test_a_question_whose_answers_all_fail_gives_way_to_the_error(tmp_path):
    sheets = Sheets.of(lab_study("riself"))
    for row in sheets.rows:
        row.other_name = f"DH{row.name[1:]}"
    code, _, message = command("info", *sheets.write(tmp_path, "plain"), "--ids", "exact")
    assert code == 2
    assert "No ID in c.csv" in message
    assert offered_flags(message) == []


def test_a_files_own_population_can_be_overruled(tmp_path):
    study = lab_study()
    (path,) = writers.write(
        tmp_path, {name: text.replace("SF2", "T(B1)SF2") for name, text in writers.mcd(study).items()}
    )
    message = command("info", path)[2]
    assert "overrides the file's" in message
    assert offered_flags(message) == [["--cross", "f2"]]
    assert assert_every_flag_opens(path, "--trait", "trait") == 1


@pytest.mark.parametrize("cross", ["dh", "riself", "risib"])
def test_genenetworks_inbred_lines_are_told_apart_by_their_recombination(tmp_path, cross):
    files = writers.genenetwork(lab_study(cross, individuals=150, lengths=(100.0,) * 4, spacing=5.0))
    paths = writers.write(tmp_path, {name: text.replace("intercross", "riset") for name, text in files.items()})
    found = qtldesk.read(*paths)
    assert found.population.key == cross
    assert noticed(found, "best fits their recombination")


def test_two_offspring_that_differ_throughout_are_not_the_parents(tmp_path):
    study = lab_study("dh")
    for chromosome in study.chromosomes:
        chromosome.calls[:, 1] = chromosome.calls[:, 0] ^ (AA | BB)
    sheets = recoded(study, "0?2")
    with pytest.raises(Question, match="Which code is the first parent's"):
        sheets.read(tmp_path, cross="dh")


def test_parents_rows_do_not_cost_a_numbered_heterozygote(tmp_path):
    study = lab_study()
    sheets = recoded(study, "123")
    sheets.add("P1", "", "1", at=0)
    sheets.add("P2", "", "3", at=1)
    with pytest.raises(Question, match="“2” is the heterozygote"):
        sheets.read(tmp_path)
    same_data(sheets.read(tmp_path, codes="1,2,3"), study)
