"""What the manual of the first release (commit f7e6bd3) promised keeps working."""

import csv
import io
import json
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

import qtldesk
from qtldesk.__main__ import main
from tests.released.record_keys import KEYS, SHAPES, printed_keys
from tests.released.replay import DATA, arguments_of
from tests.support import command, command_json

BACKCROSS = DATA / "backcross.csv"
F2 = DATA / "f2.csv"


def rows_of(path):
    return list(csv.reader(io.StringIO(path.read_text(encoding="utf-8"))))


def written(path, rows, *, delimiter=",", encoding="utf-8"):
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)
    return path


def is_tuple_of_sentences(warnings):
    return isinstance(warnings, tuple) and all(isinstance(warning, str) for warning in warnings)


def as_json(result):
    """A result's dictionary as it is after printing, less the warnings, to which a command adds the study's."""
    return without_warnings(json.loads(json.dumps(result.to_dict())))


def without_warnings(printed):
    return {key: value for key, value in printed.items() if key != "warnings"}


@pytest.fixture(scope="module")
def study():
    return qtldesk.read(BACKCROSS)


@pytest.fixture(scope="module")
def curve(study):
    return qtldesk.scan(study, "trait", step=10)


# The Python API


def test_the_public_names():
    functions = {"read", "example", "scan", "permute", "fit"}
    classes = {"Study", "ScanResult", "PermutationResult", "FitResult", "InputError"}
    assert functions | classes | {"__version__"} <= set(qtldesk.__all__)
    assert isinstance(qtldesk.__version__, str)
    assert issubclass(qtldesk.InputError, ValueError)


def test_the_manuals_example():
    study = qtldesk.example("mouse")
    curve = qtldesk.scan(study, "weight_g", covariates=["sex"])
    top = curve.peaks[0]
    fit = qtldesk.fit(study, "weight_g", [(top.chromosome, top.position)], covariates=["sex"])
    assert fit.lod == pytest.approx(top.lod, abs=0.1)
    assert len(fit.to_frame()) == len(fit.parameters)


@pytest.mark.parametrize("name", ["mouse", "barley", "tomato", "diallel", "sibpairs"])
def test_the_examples(name):
    assert isinstance(qtldesk.example(name=name), qtldesk.Study)


def test_the_default_example_is_the_mouse():
    assert qtldesk.example().name == qtldesk.example("mouse").name


def test_a_study(study):
    assert isinstance(study, qtldesk.Study)
    assert isinstance(study.name, str)
    assert list(study.individuals) == [f"i{number}" for number in range(1, 121)]
    assert is_tuple_of_sentences(study.warnings)
    printed = command_json("info", BACKCROSS)
    for key in ("format", "cross", "individuals", "markers", "chromosomes", "traits", "parents", "families"):
        assert as_json(study)[key] == printed[key]


def test_a_scan(curve):
    assert isinstance(curve, qtldesk.ScanResult)
    assert curve.n == 119
    assert len(curve.cofactors) == 0
    assert is_tuple_of_sentences(curve.warnings)
    assert {"chr", "pos", "marker", "lod", "lrt"} <= set(curve.to_frame().columns)
    assert as_json(curve) == without_warnings(command_json("scan", BACKCROSS, "--trait", "trait", "--step", 10))


def test_a_scans_peaks(curve):
    heights = [peak.lod for peak in curve.peaks]
    assert heights == sorted(heights, reverse=True)
    top = curve.peaks[0]
    assert top.chromosome == "1"
    for start, end in (top.support, top.credible):
        assert start <= top.position <= end


def test_a_scan_has_every_chromosome_and_centimorgan_by_default(study):
    positions = qtldesk.scan(study, "trait").to_frame()
    assert set(positions.chr) == {"1", "2", "3"}
    assert set(range(31)) <= set(positions.pos[positions.chr == "3"])


@pytest.mark.parametrize("method", [None, "em", "cim", "hk", "np"])
def test_a_scans_arguments(study, method):
    found = qtldesk.scan(study=study, trait="trait", method=method, step=0, chromosomes=["2"])
    assert list(found.to_frame().marker) == ["D2M1", "D2M2", "D2M3", "D2M4"]
    assert len(found.cofactors) == (3 if method == "cim" else 0)


def test_permutations(study, curve):
    found = qtldesk.permute(study=study, scan=curve, n=20, seed=3, threads=1)
    assert isinstance(found, qtldesk.PermutationResult)
    assert found.thresholds[0.1] <= found.thresholds[0.05] <= found.thresholds[0.01]
    assert len(found.maxima) == 20
    assert found.p_value(chromosome="1", lod=0.0) == 1
    assert found.p_value("1", 99.0) == pytest.approx(1 / 21)
    assert is_tuple_of_sentences(found.warnings)
    printed = command_json(*arguments_of("permute backcross.csv --trait trait --step 10 --n 20 --seed 3 --threads 2"))
    for key in ("thresholds", "intervals", "maxima", "x", "seed", "settings"):
        assert as_json(found)[key] == printed[key]


def test_there_are_a_thousand_permutations_with_seed_one_by_default(study):
    found = qtldesk.permute(study, qtldesk.scan(study, "trait", method="hk", step=0))
    assert len(found.maxima) == 1000
    assert found.to_dict()["seed"] == 1


def test_a_fit(study):
    found = qtldesk.fit(study=study, trait="trait", qtl=[("2", 20)])
    assert isinstance(found, qtldesk.FitResult)
    assert found.n == 119
    assert found.converged
    assert found.loglik < 0
    assert found.lrt == pytest.approx(2 * np.log(10) * found.lod)
    assert 0 < found.r2 < 1
    assert is_tuple_of_sentences(found.warnings)
    assert as_json(found) == without_warnings(command_json("fit", BACKCROSS, "--trait", "trait", "--qtl", "2@20"))


def test_a_fits_parameters(study):
    found = qtldesk.fit(study, "trait", [("2", 20)])
    assert [parameter.name for parameter in found.parameters] == ["Q1.position", "Q1.a", "mean", "variance"]
    assert list(found.to_frame().estimate) == [parameter.estimate for parameter in found.parameters]
    errors = [parameter.se for parameter in found.parameters]
    assert np.sqrt(np.diag(found.covariance)) == pytest.approx(errors)


def test_where_there_is_no_standard_error_a_warning_says_why():
    found = qtldesk.fit(qtldesk.read(DATA / "sibships.csv"), "trait", [("1", 20)])
    assert found.parameters[0].se is None
    assert np.isnan(found.covariance[0, 0])
    assert any("standard error" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("interaction", "terms"),
    [
        ((1, 2), {"Q1.a:Q2.a", "Q1.a:Q2.d", "Q1.d:Q2.a", "Q1.d:Q2.d"}),
        ("1:2=aa,dd", {"Q1.a:Q2.a", "Q1.d:Q2.d"}),
    ],
)
def test_the_epistasis_of_a_pair(interaction, terms):
    found = qtldesk.fit(qtldesk.read(F2), "trait", [("1", 26), ("2", 33)], epistasis=[interaction], fixed=True)
    assert {parameter.name for parameter in found.parameters if ":" in parameter.name} == terms


def test_the_epistasis_of_three_qtl_at_fixed_positions(study):
    found = qtldesk.fit(study, "trait", [("1", 5), ("2", 20), ("3", 10)], epistasis=[(1, 2, 3)], fixed=True)
    names = {parameter.name for parameter in found.parameters}
    assert "Q1.a:Q2.a:Q3.a" in names
    assert "Q1.position" not in names


def test_bad_input_raises_input_error(study, tmp_path):
    with pytest.raises(qtldesk.InputError):
        qtldesk.read(tmp_path / "absent.csv")
    with pytest.raises(qtldesk.InputError):
        qtldesk.read(DATA / "dh.csv")
    with pytest.raises(qtldesk.InputError):
        qtldesk.scan(study, "absent")
    with pytest.raises(qtldesk.InputError):
        qtldesk.fit(study, "trait", [("9", 10)])


# The model's options, in Python and as flags

#: A file, flags, and the same as keywords.
MODELS = [
    ("f2.csv", "--covariate age --covariate diet", {"covariates": ["age", "diet"]}),
    ("f2.csv", "--cofactors 2", {"cofactors": 2}),
    ("f2.csv", "--cofactor D1M1 D2M3 --window 5", {"cofactors": ["D1M1", "D2M3"], "window": 5}),
    ("f2.csv", "--cofactor D2M3 --cofactor-dominance", {"cofactors": ["D2M3"], "cofactor_dominance": True}),
    ("f2.csv", "--effects additive", {"effects": "additive"}),
    ("f2.csv", "--effects dominance", {"effects": "dominance"}),
    ("f2.csv", "--algorithm ecm", {"algorithm": "ecm"}),
    ("f2.csv", "--probabilities flanking", {"probabilities": "flanking"}),
    ("f2.csv", "--error-prob 0.02", {"error_prob": 0.02}),
    ("f2.csv", "--map-function kosambi", {"map_function": "kosambi"}),
    ("backcross-means.csv", "--counts plants --repeatability 0.4", {"counts": "plants", "repeatability": 0.4}),
    ("diallel.csv", "--alleles separate", {"alleles": "separate"}),
    ("diallel.csv", "--variances family", {"variances": "family"}),
    ("halfsibs.csv", "--family-environment", {"family_environment": True}),
    ("halfsibs.csv", "--next-markers", {"next_markers": True}),
]


@pytest.mark.parametrize(("file", "flags", "model"), MODELS, ids=[flags for _, flags, _ in MODELS])
def test_an_option_of_the_model_acts_alike_in_python_and_as_a_flag(file, flags, model):
    study = qtldesk.read(DATA / file)
    plain = qtldesk.scan(study, "trait", step=20, chromosomes=["1"])
    curve = qtldesk.scan(study, "trait", step=20, chromosomes=["1"], **model)
    assert as_json(curve) != as_json(plain)
    printed = command_json(*arguments_of(f"scan {file} --trait trait --step 20 --chr 1 {flags}"))
    assert as_json(curve) == without_warnings(printed)

    fit = qtldesk.fit(study, "trait", [("1", 26)], fixed=True, **model)
    printed = command_json(*arguments_of(f"fit {file} --trait trait --qtl 1@26 --fixed {flags}"))
    assert as_json(fit) == without_warnings(printed)


@pytest.mark.parametrize(
    ("file", "defaults"),
    [
        ("f2.csv", "--method em --effects full --algorithm em --probabilities multipoint"),
        ("f2.csv", "--error-prob 0.0001 --map-function haldane --window 10 --step 1"),
        ("diallel.csv", "--alleles shared --variances common"),
        ("sibships.csv", "--method vc"),
    ],
)
def test_the_defaults(file, defaults):
    arguments = arguments_of(f"scan {file} --trait trait --chr 2")
    assert command_json(*arguments, *defaults.split())["positions"] == command_json(*arguments)["positions"]


# The reading options, in Python and as flags


def read_both_ways(files, flags, **options):
    """The study that `read` gives with these options, once `info` has described the same one with these flags."""
    study = qtldesk.read(*files, **options)
    printed = command_json("info", *files, *flags.split())
    for key in ("cross", "individuals", "markers", "traits", "parents", "families"):
        assert as_json(study)[key] == printed[key]
    return study


def marker_lods(study, trait="trait"):
    return list(qtldesk.scan(study, trait, method="hk", step=0).to_frame().lod)


@pytest.mark.parametrize(
    ("file", "cross"),
    [
        ("backcross.csv", "bc"),
        ("f2.csv", "f2"),
        ("f3.csv", "f3"),
        ("dh.csv", "dh"),
        ("riself.csv", "riself"),
        ("risib.csv", "risib"),
        ("fourway.csv", "4way"),
    ],
)
def test_the_cross_can_be_stated(file, cross):
    study = read_both_ways([DATA / file], f"--cross {cross}", cross=cross)
    assert study.to_dict()["cross"] == cross


def test_five_codes_can_be_stated(tmp_path):
    codes = {"A": "p", "H": "q", "B": "r", "D": "s", "C": "t"}
    rows = [[codes.get(cell, cell) for cell in row] for row in rows_of(F2)]
    path = written(tmp_path / "cross.csv", rows)
    study = read_both_ways([path], "--codes p,q,r,s,t", codes=["p", "q", "r", "s", "t"])
    assert marker_lods(study) == pytest.approx(marker_lods(qtldesk.read(F2)))


def test_two_codes_with_several_spellings_can_be_stated(study, tmp_path):
    rows = rows_of(BACKCROSS)
    rows[60:] = [["het" if cell == "H" else cell for cell in row] for row in rows[60:]]
    path = written(tmp_path / "cross.csv", rows)
    found = read_both_ways([path], "--cross bc --codes A,H|het", cross="bc", codes=["A", "H|het"])
    assert marker_lods(found) == pytest.approx(marker_lods(study))


def test_a_spelling_of_missing_can_be_stated(study, tmp_path):
    rows = [["77" if cell == "-" else cell for cell in row] for row in rows_of(BACKCROSS)]
    path = written(tmp_path / "cross.csv", rows)
    found = read_both_ways([path], "--missing 77,lost", missing=["77", "lost"])
    assert marker_lods(found) == pytest.approx(marker_lods(study))


def test_the_parents_can_be_named():
    study = read_both_ways([F2], "--parents Tall,Short", parents=["Tall", "Short"])
    assert list(study.to_dict()["parents"]) == ["Tall", "Short"]


def test_the_encoding_can_be_stated(tmp_path):
    rows = rows_of(BACKCROSS)
    rows[0][1] = "výška"
    path = written(tmp_path / "cross.csv", rows, encoding="cp1250")
    study = read_both_ways([path], "--encoding cp1250", encoding="cp1250")
    assert "výška" in study.to_dict()["traits"]


@pytest.mark.parametrize(("name", "mark"), [("point", "."), ("comma", ",")])
def test_the_decimal_mark_can_be_stated(study, tmp_path, name, mark):
    rows = [[cell.replace(".", mark) for cell in row] for row in rows_of(BACKCROSS)]
    path = written(tmp_path / "cross.csv", rows, delimiter=";")
    found = read_both_ways([path], f"--decimal {name}", decimal=name)
    assert marker_lods(found) == pytest.approx(marker_lods(study))


@pytest.mark.parametrize(("unit", "centimorgans"), [("cM", 1), ("morgan", 100)])
def test_the_maps_unit_can_be_stated(study, tmp_path, unit, centimorgans):
    rows = rows_of(BACKCROSS)
    rows[2] = [float(cell) / centimorgans if cell else "" for cell in rows[2]]
    path = written(tmp_path / "cross.csv", rows)
    found = read_both_ways([path], f"--positions {unit}", positions=unit)
    assert marker_lods(found) == pytest.approx(marker_lods(study))


def test_distances_can_be_estimated_from_the_order(tmp_path):
    rows = rows_of(BACKCROSS)
    rows[2] = [rank if cell else "" for rank, cell in enumerate(rows[2])]
    path = written(tmp_path / "cross.csv", rows)
    study = read_both_ways([path], "--positions order", positions="order")
    positions = qtldesk.scan(study, "trait", step=0, chromosomes=["1"]).to_frame().pos
    assert np.ptp(positions.to_numpy()) == pytest.approx(60, abs=20)


@pytest.mark.parametrize("layout", ["individuals", "markers"])
def test_what_the_rows_are_can_be_stated(study, tmp_path, layout):
    rows = rows_of(BACKCROSS)
    if layout == "markers":
        rows = zip(*rows, strict=True)
    path = written(tmp_path / "cross.csv", rows)
    found = read_both_ways([path], f"--rows {layout}", rows=layout)
    assert marker_lods(found) == pytest.approx(marker_lods(study))


def test_the_roles_of_columns_can_be_stated(study, tmp_path):
    names, chromosomes, positions, *individuals = rows_of(BACKCROSS)
    traits = [["who", "trait", "spiked", "pen"]]
    traits += [[*row[:3], index % 3] for index, row in enumerate(individuals)]
    genotypes = [["who", *names[3:]]]
    genotypes += [[row[0], *row[3:]] for row in individuals]
    linkage_map = [["what", "group", "where"], *zip(names[3:], chromosomes[3:], positions[3:], strict=True)]
    files = [
        written(tmp_path / "first.csv", traits),
        written(tmp_path / "second.csv", genotypes),
        written(tmp_path / "third.csv", linkage_map),
    ]
    roles = ["who=id", "trait=trait", "spiked=ignore", "pen=category"]
    roles += ["what=marker", "group=chromosome", "where=position"]
    found = read_both_ways(files, " ".join(f"--column {role}" for role in roles), columns=roles)
    assert list(found.to_dict()["traits"]) == ["trait", "pen"]
    assert marker_lods(found) == pytest.approx(marker_lods(study))
    fit = qtldesk.fit(found, "trait", [("2", 20)], fixed=True, covariates=["pen"])
    assert "pen[2]" in [parameter.name for parameter in fit.parameters]


@pytest.mark.parametrize("key", ["file", "prefix", "batch"])
def test_families_can_be_stated(tmp_path, key):
    rows = rows_of(DATA / "dh.csv")
    header = [[first, *row] for first, row in zip(["batch", "", ""], rows[:3], strict=True)]
    north = [["north", f"north_{row[0]}", *row[1:]] for row in rows[3:43]]
    south = [["south", f"south_{row[0]}", *row[1:]] for row in rows[43:]]
    if key == "file":
        files = [written(tmp_path / "north.csv", header + north), written(tmp_path / "south.csv", header + south)]
    else:
        files = [written(tmp_path / "lines.csv", header + north + south)]
    families = ["north=dh,P1,P2", "south=dh,P1,P3"]
    flags = f"--family {families[0]} --family {families[1]} --family-by {key}"
    study = read_both_ways(files, flags, families=families, family_by=key)
    assert len(study.to_dict()["families"]) == 2


def test_a_control_file_may_be_allowed_to_name_files_outside_its_folder(study, tmp_path):
    names, chromosomes, positions, *individuals = rows_of(BACKCROSS)
    linkage_map = [["marker", "chr", "pos"], *zip(names[3:], chromosomes[3:], positions[3:], strict=True)]
    written(tmp_path / "gmap.csv", linkage_map)
    written(tmp_path / "geno.csv", [[row[0], *row[3:]] for row in [names, *individuals]])
    written(tmp_path / "pheno.csv", [row[:2] for row in [names, *individuals]])
    control = {
        "crosstype": "bc",
        "geno": "../geno.csv",
        "pheno": "../pheno.csv",
        "gmap": "../gmap.csv",
        "genotypes": {"A": 1, "H": 2},
        "na.strings": ["-"],
    }
    path = tmp_path / "control" / "cross.json"
    path.parent.mkdir()
    path.write_text(json.dumps(control), encoding="utf-8")
    found = read_both_ways([path], "--outside-files allow", outside_files="allow")
    assert marker_lods(found) == pytest.approx(marker_lods(study))


# The commands


@pytest.mark.parametrize(
    "line",
    [
        "info f2.csv",
        "scan backcross.csv --trait trait --step 0 --method cim --chr 1,3",
        "scan backcross.csv --trait trait --step 0 --method hk",
        "scan backcross.csv --trait trait --step 0 --method np",
        "scan sibships.csv --trait trait --step 0 --method regression",
        "permute backcross.csv --trait trait --step 0 --method hk --chr 1,3 --n 20 --seed 2 --threads 1",
        "fit f2.csv --trait trait --qtl 1@26 --qtl 2@33 --fixed --epistasis 1:2",
        "fit f2.csv --trait trait --qtl 1@26 --qtl 2@33 --fixed --epistasis 1:2=aa,dd",
        "search dh.csv --cross dh --trait trait --criterion plod --max-qtl 1 --additive --n 20 --seed 2",
        "search dh.csv --cross dh --trait trait --criterion bic --max-qtl 1",
        "marker f2.csv --trait trait --marker D1M3 --unequal-variances",
        "marker f2.csv --trait trait --marker D1M3 --moments",
    ],
)
def test_a_result_goes_to_the_file_that_out_names(line, tmp_path):
    path = tmp_path / "result.txt"
    code, out, err = command(*arguments_of(line), "--out", path)
    assert code == 0, err
    assert out == ""
    assert path.read_text(encoding="utf-8").strip()


def test_a_scan_prints_csv_and_warns_on_standard_error():
    code, out, err = command("scan", BACKCROSS, "--trait", "trait", "--step", 0)
    header, *rows = out.splitlines()
    assert code == 0
    assert header == "chr,pos,marker,lod,lrt"
    assert len(rows) == 13
    assert "119" in err


def test_bad_input_exits_with_two_and_one_message():
    code, out, err = command("scan", BACKCROSS, "--trait", "absent")
    assert code == 2
    assert out == ""
    assert len(err.splitlines()) == 1


@pytest.mark.parametrize("cross", ["bc", "f2", "f3", "dh", "riself", "risib", "4way", "diallel", "sibships"])
def test_simulate(cross, tmp_path):
    path = tmp_path / "cross.csv"
    design = f"--cross {cross} --individuals 60 --chromosomes 2 --length 40 --spacing 20"
    trait = "--qtl 1@10 2@30 --heritability 0.5 --missing 0.02 --errors 0.01 --seed 5"
    code, _, err = command("simulate", *design.split(), *trait.split(), "--out", path)
    assert code == 0, err
    stated = None if cross in ("diallel", "sibships") else cross
    assert qtldesk.read(path, cross=stated).to_dict()["markers"] == 6


def test_the_defaults_of_simulate(tmp_path):
    defaults = "--cross f2 --individuals 200 --chromosomes 5 --length 100 --spacing 10 --heritability 0.3 --seed 1"
    command("simulate", "--qtl", "1@30", "--out", tmp_path / "plain.csv")
    command("simulate", "--qtl", "1@30", "--out", tmp_path / "stated.csv", *defaults.split())
    assert rows_of(tmp_path / "plain.csv") == rows_of(tmp_path / "stated.csv")


def test_export(study, tmp_path):
    path = tmp_path / "cross.csv"
    code, _, err = command("export", BACKCROSS, "--out", path)
    assert code == 0, err
    assert marker_lods(qtldesk.read(path)) == pytest.approx(marker_lods(study))


def test_template(tmp_path):
    path = tmp_path / "blank.xlsx"
    code, _, err = command("template", "--out", path)
    assert code == 0, err
    assert zipfile.is_zipfile(path)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    path = tmp_path_factory.mktemp("project") / "cross.qtldesk"
    command_json("scan", BACKCROSS, "--trait", "trait", "--step", 10, "--project", path)
    command_json("fit", BACKCROSS, "--trait", "trait", "--qtl", "2@20", "--project", path)
    return path


def test_a_project_stands_for_its_files(project, study, curve):
    assert marker_lods(qtldesk.read(project)) == pytest.approx(marker_lods(study))
    printed = command_json("scan", project, "--trait", "trait", "--step", 10)
    assert printed["positions"] == as_json(curve)["positions"]


@pytest.mark.parametrize(("name", "signature"), [("report.pdf", b"%pdf"), ("report.html", b"<html")])
def test_report(project, tmp_path, name, signature):
    # In a process of its own, since it starts Qt.
    path = tmp_path / name
    arguments = [sys.executable, "-m", "qtldesk", "report", project, "--out", path]
    subprocess.run(arguments, cwd=Path(qtldesk.__file__).parents[1], check=True, timeout=300)
    assert signature in path.read_bytes()[:200].lower()


def test_self_test_offers_a_screenshot(capsys):
    with pytest.raises(SystemExit) as stop:
        main(["self-test", "--help"])
    assert stop.value.code == 0
    assert "--screenshot" in capsys.readouterr().out


@pytest.mark.parametrize("name", SHAPES)
def test_every_json_key_is_still_printed(name):
    released = json.loads(KEYS.read_text(encoding="utf-8"))[name]
    assert set(released) - printed_keys(name) == set()
