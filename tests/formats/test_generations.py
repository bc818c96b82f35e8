"""Later generations through files, flags and projects."""

import json
import zipfile

import pytest

import qtldesk
from qtldesk import InputError
from qtldesk.engine.analyses.classroom.populations import population_design
from qtldesk.engine.genetics.crosses import cross_named, listed_crosses
from qtldesk.engine.genetics.matings import Mating
from qtldesk.formats.designs.values import population
from qtldesk.formats.writers.rqtl import rqtl_csv
from tests.breeding import with_bred_x
from tests.support import command, command_json, lines_study, same_data, saved, small_study, with_chromosome


@pytest.mark.parametrize("name", ["f5", "bc2", "bc3f2-to-second", "bc1dh-to-second", "bc2ril", "f2:3", "ail8"])
def test_a_later_generation_keeps_its_calls_through_files_and_projects(name, tmp_path):
    study = small_study(name)
    path = saved(study, tmp_path)
    stated = name.removesuffix("-to-second")  # the calls show which parent is the recurrent one
    project = tmp_path / "kept.qtldesk"
    assert command("scan", path, "--cross", stated, "--trait", "trait", "--step", 20, "--project", project)[0] == 0
    for found in (qtldesk.read(path, cross=stated), qtldesk.read(project)):
        assert found.population.cross is cross_named(name)
        same_data(found, study)
    assert command("export", project, "--out", tmp_path / "out.csv")[0] == 0
    again = qtldesk.read(tmp_path / "out.csv")
    assert again.population.cross is cross_named(name)
    assert list(again.traits) == ["trait"]


@pytest.mark.parametrize(
    ("name", "advice"),
    [("f4", ", F.gen = 4)"), ("bc2f4", "BC.gen = 2, F.gen = 3)"), ("bc2", "BC.gen = 2, F.gen = 0)"), ("f2:4", "by 4")],
)
def test_the_export_says_how_rqtl_counts(name, advice, tmp_path):
    _, _, err = command("export", saved(small_study(name), tmp_path), "--cross", name)
    assert advice in err


@pytest.mark.parametrize(("flags", "key"), [("ail --generations 6", "ail"), ("BC2F4", "bc2f4"), ("f2:3", "f2:3")])
def test_a_simulated_generation_opens_as_what_it_is(flags, key, tmp_path):
    path = tmp_path / "bred.csv"
    assert command("simulate", "--cross", *flags.split(), "--chromosomes", 2, "--out", path)[0] == 0
    assert command_json("info", path)["cross"] == key


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--cross ail", "--generations"),
        ("--generations 8", "--cross ail"),
        ("--cross f5 --generations 8", "do not go with"),
        ("--cross bc2x", "such as f5, bc2, bc1f3"),
    ],
)
def test_an_incomplete_cross_is_explained(flags, message, tmp_path):
    code, _, err = command("info", saved(small_study("ail6"), tmp_path), *flags.split())
    assert code == 2
    assert message in err


def test_families_of_later_generations_open_again(tmp_path):
    described = ("F6 AB", "bc2f3 ACC", "bc1f1 BCB", "bc1dh BCB", "ail5 AD")
    study = lines_study([Mating(kind, tuple(lines)) for kind, lines in map(str.split, described)])
    path = saved(study, tmp_path)
    assert qtldesk.read(path).population.same_as(study.population)
    path.write_text(path.read_text().replace("ail5", "ail"))
    found = qtldesk.read(path, generations=5)
    assert found.population.same_as(study.population)
    same_data(found, study)


def test_x_is_an_autosome_in_a_selfed_generation_unless_it_has_sexes(tmp_path):
    plants = with_chromosome(small_study("f5"), 1, name="X")
    assert not qtldesk.read(saved(plants, tmp_path), cross="f5").chromosomes[1].is_x
    animals = qtldesk.read(saved(with_bred_x("ail5"), tmp_path), cross="f5")
    scan = qtldesk.scan(animals, "trait", step=20)
    assert [curve.chromosome for curve in scan.curves] == ["1", "2"]
    assert any("advanced intercross" in warning for warning in scan.warnings)
    searched = qtldesk.search(animals, "trait", criterion="bic", max_qtl=2)
    assert any("X is left out" in warning for warning in searched.warnings)


@pytest.mark.parametrize("name", ["4way", "bc3", "ail6"])
def test_x_and_the_sexes_open_without_a_doubt(name, tmp_path):
    study = with_bred_x(name)
    found = qtldesk.read(saved(study, tmp_path), cross=name)
    same_data(found, study)
    assert found.chromosomes[-1].is_x
    assert found.column_for("sex").coded_as is None
    assert not found.warnings


def qtl2_zip(folder, information):
    study = with_bred_x("ail6", individuals=40)
    names, chromosomes, positions, *rows = (line.split(",") for line in rqtl_csv(study).splitlines())
    tables = {
        "geno": [[row[0], *row[3:]] for row in (names, *rows)],
        "pheno": [row[:2] for row in (names, *rows)],
        "covar": [[row[0], row[2]] for row in (names, *rows)],
        "gmap": [("marker", "chr", "pos"), *list(zip(names, chromosomes, positions, strict=True))[3:]],
        "cross_info": [("id", "ngen", "dir"), *((row[0], *information(k)) for k, row in enumerate(rows))],
    }
    control = {"crosstype": "ail", "x_chr": "X", "sex": {"covar": "sex"}} | {key: f"{key}.csv" for key in tables}
    with zipfile.ZipFile(folder / "ail.zip", "w") as archive:
        archive.writestr("ail.json", json.dumps(control))
        for key, table in tables.items():
            archive.writestr(f"{key}.csv", "\n".join(map(",".join, table)))
    return folder / "ail.zip"


def test_rqtl2s_cross_information_gives_the_generation_and_the_direction(tmp_path):
    path = qtl2_zip(tmp_path, lambda k: ("6", "2"))
    study = qtldesk.read(path)
    assert study.population.cross is cross_named("ail6")
    assert not study.segregation(study.all_rows, on_x=True).notes
    assert qtldesk.read(path, cross="ail").population.cross is cross_named("ail6")
    assert qtldesk.read(path, generations=9).population.cross is cross_named("ail9")


def test_mixed_or_absent_generations_are_pointed_out(tmp_path):
    mixed = qtldesk.read(qtl2_zip(tmp_path, lambda k: ("6" if k % 2 else "8", "0")))
    assert mixed.population.cross is cross_named("ail7")
    assert any("generations 6 to 8" in warning for warning in mixed.warnings)
    with pytest.raises(InputError, match="Which generation"):
        qtldesk.read(qtl2_zip(tmp_path, lambda k: ("NA", "0")))


def test_a_design_file_names_a_generation_by_its_title():
    for name in [*listed_crosses(), "bc2f4-to-second", "bc1f2dh"]:
        assert population(population_design(name).title) == name
