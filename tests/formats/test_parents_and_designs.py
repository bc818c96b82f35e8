"""The parents stay as they were stated or exported, and what a control file says of the cross is heeded."""

import json

import pytest

import qtldesk
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.genetics.crosses import cross_named
from qtldesk.formats.common.options import Question
from qtldesk.formats.writers.rqtl import how_to_read_in_r
from qtldesk.formats.writers.simulated import write_export
from tests.formats import writers
from tests.support import same_data, saved, small_study


def exported(study, folder):
    write_export(study, folder / "out.csv", ())
    return qtldesk.read(folder / "out.csv")


@pytest.mark.parametrize("parents", [(), ("B", "DBA 2")])
@pytest.mark.parametrize("name", ["bc", "bc-to-second", "bc2-to-second", "bc2f3-to-second", "bc1dh-to-second", "f2"])
def test_an_export_keeps_the_parents_and_the_calls(tmp_path, name, parents):
    study = qtldesk.read(saved(small_study(name), tmp_path), cross=name, parents=parents)
    again = exported(study, tmp_path)
    assert again.population.cross is cross_named(name)
    assert again.population.parents == study.population.parents
    same_data(again, study)


def test_an_earlier_exports_note_does_not_outlive_it(tmp_path):
    path = saved(small_study(), tmp_path)
    exported(qtldesk.read(path, parents=("P", "Q")), tmp_path)
    assert exported(qtldesk.read(path), tmp_path).population.parents == ("A", "B")


def test_rqtl_is_told_the_order_of_the_codes():
    assert 'genotypes = c("B", "H", "A", "C", "D")' in how_to_read_in_r(small_study("bc2-to-second"), "x.csv")
    assert "genotypes" not in how_to_read_in_r(small_study("bc2"), "x.csv")


def test_a_stated_first_parent_stands_with_a_doubt(tmp_path):
    study = qtldesk.read(saved(small_study("bc1f3-to-second"), tmp_path), cross="bc1f3-to-first")
    for found in (study, exported(study, tmp_path)):
        assert found.population.cross is cross_named("bc1f3")
        assert any(one.doubtful and "second parent as the recurrent" in one.text for one in found.decisions)
    with pytest.raises(InputError, match="recurrent parent"):
        cross_named("f5-to-first")


@pytest.mark.parametrize(("truth", "stated"), [("bc2-to-second", "bc2-to-first"), ("bc2", "bc2-to-second")])
def test_an_impossible_parent_is_asked_about(tmp_path, truth, stated):
    with pytest.raises(Question) as asked:
        qtldesk.read(saved(small_study(truth), tmp_path), cross=stated)
    assert asked.value.choices[0][0] == truth


def control_file(folder, **entries):
    study = small_study()
    tables = writers.plain_tables(study)
    tables["covar"] = [["id", "given"], *([name, k % 2] for k, name in enumerate(study.individuals))]
    for name, rows in tables.items():
        (folder / f"{name}.csv").write_text(writers.lines(rows, ","))
    files = {"geno": "geno.csv", "gmap": "map.csv", "pheno": "pheno.csv", "covar": "covar.csv"}
    (folder / "x.json").write_text(json.dumps(files | entries))
    return folder / "x.json"


@pytest.mark.parametrize(
    ("code", "words"),
    [("do", "Diversity Outbred"), ("riself8", "eight-way recombinant"), ("magic19", "MAGIC"), ("hs", "heterogeneous")],
)
def test_many_founders_are_refused_in_words(tmp_path, code, words):
    with pytest.raises(InputError, match=f"{words}.*“{code}”.*more than two founders.*R/qtl2"):
        qtldesk.read(control_file(tmp_path, crosstype=code))


@pytest.mark.parametrize(("cross", "key"), [("f2", "cross_info"), ("f2", "sex"), ("ail", "cross_info")])
def test_the_crosss_information_is_no_trait(tmp_path, cross, key):
    path = control_file(tmp_path, crosstype=cross, **{key: {"covar": "given"}})
    study = qtldesk.read(path, generations=4 if cross == "ail" else None)
    for found in (study, exported(study, tmp_path)):
        assert [name for name in found.traits if not found.is_bookkeeping(name)] == ["trait"]
        assert "given" in found.traits
