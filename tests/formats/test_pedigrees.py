"""Reading outbred families."""

import numpy as np
import pytest

import qtldesk
from qtldesk import InputError
from tests.support import HALF_SIBS, command_json, family_study, lods, saved

DAT = "T height\nS2 junk\nA ill\nM one\nm two\nE\n"
MAP = "CHROMOSOME MARKER POSITION\n1 two 10\n1 one 0\n"
PED = """\
a 3 1 2 1 1.5 ? ? 2 1/3 A C
a 1 0 0 1 x ? ? 1 1/2 A/A
a 2 0 0 2 -99.999 ? ? 0 3/ 4 C/G
a 4 1 2 f 0 ? ? 1 2 4 0/0
b 3 p q 2 2.5 ? ? 1 1/1 x/x
end
"""


def merlin(folder, ped=PED, **others):
    for ending, text in ({"dat": DAT, "map": MAP, "ped": ped} | others).items():
        (folder / f"x.{ending}").write_text(text)
    return folder / "x.ped"


@pytest.mark.parametrize("ending", [".ped", ".dat", ".map"])
def test_merlin_files_find_each_other(tmp_path, ending):
    study = qtldesk.read(merlin(tmp_path).with_suffix(ending))
    assert study.individuals == ("a-1", "a-2", "a-3", "a-4", "b-p", "b-q", "b-3")
    np.testing.assert_array_equal(study.trait("height").values, [np.nan, np.nan, 1.5, 0, np.nan, np.nan, 2.5])
    np.testing.assert_array_equal(study.trait("ill").values[:4], [0, np.nan, 1, 0])
    assert [study.call_text(call) for call in study.chromosomes[0].calls[:, 2]] == ["1/3", "A/C"]
    assert "2 parents had no row" in study.warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("a 1 0 0 1", "a 1 3 2 1", "person [13] of family a is their own ancestor"),
        ("a 1 0 0 1", "a 1 0 0 2", "in family a, person 1 is the father of 3 but is female"),
        ("a 4 1", "a 3 1", "person 3 of family a occurs twice"),
        ("2 4 0/0", "2 4", "line 4 .family a. has 11 values"),
        ("1 2 f", "1 2 7", "“7” is not a sex"),
        ("a 1 0 0 1", "a 1 -9 -9 1", "“-9” is both parents and has no row"),
    ],
)
def test_a_faulty_pedigree_is_refused_by_name(tmp_path, old, new, words):
    with pytest.raises(InputError, match=words):
        qtldesk.read(merlin(tmp_path, PED.replace(old, new)))


def test_one_parent_only_and_the_x_chromosome_get_notices(tmp_path):
    study = qtldesk.read(merlin(tmp_path, PED.replace("a 4 1 2", "a 4 1 0"), map=MAP.replace("1 two", "X two")))
    notes = " ".join(study.warnings)
    assert "Only one parent is named for person 4 of family a" in notes and "Chromosome X is left out" in notes


def test_a_mendelian_error_names_family_person_and_marker(tmp_path):
    (check,) = command_json("info", merlin(tmp_path, PED.replace("2 1/3", "2 7/8")))["checks"]
    assert check["evidence"] == [{"Family": "a", "Person": "3", "Marker": "one", "Call": "7/8"}]


def test_given_frequencies(tmp_path):
    study = qtldesk.read(merlin(tmp_path, freq="M one\nF 0.1 0.2\nF 0.3 0.4\nM two\nA A 0.5\nA C 0.25\nA G 0.25\n"))
    given = dict(zip(study.population.pedigree.alleles, study.population.pedigree.frequencies["one"][1:], strict=True))
    assert [given[allele] for allele in "1234"] == pytest.approx([0.1, 0.2, 0.3, 0.4])
    with pytest.raises(InputError, match="Allele 4 occurs at one"):
        qtldesk.read(merlin(tmp_path, freq="M one\nF 0.3 0.3 0.4\n"))


def test_a_spreadsheet_with_its_map_inside_or_beside(tmp_path):
    study = family_study(HALF_SIBS, missing=0.1)
    path = saved(study, tmp_path)
    expected, rows = lods(qtldesk.scan(study, "trait", step=10)), path.read_text().splitlines()
    np.testing.assert_allclose(lods(qtldesk.scan(qtldesk.read(path), "trait", step=10)), expected, atol=1e-4)
    path.write_text("\n".join([rows[0], *rows[:2:-1]]))
    with pytest.raises(InputError, match="needs one map"):
        qtldesk.read(path)
    places = (f"{name},{c.name},{c.positions[k]}" for name, (c, k) in study.marker_index.items())
    (tmp_path / "map.csv").write_text("\n".join(["marker,chromosome,cM", *places]))
    found = qtldesk.read(path, tmp_path / "map.csv")
    np.testing.assert_allclose(lods(qtldesk.scan(found, "trait", step=10)), expected, atol=1e-4)


def test_whole_numbers_may_be_written_with_a_point(tmp_path):
    plain = qtldesk.read(merlin(tmp_path))
    pointed = qtldesk.read(merlin(tmp_path, PED.replace("a 1 0 0 1", "a 1.0 0.0 0.0 1.0")))
    assert pointed.individuals == plain.individuals and pointed.warnings == plain.warnings
