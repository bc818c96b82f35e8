import csv
import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import qtldesk
from tests.support import command, command_json, lods, saved, small_study

ROOT = Path(__file__).parents[2]


@pytest.fixture
def data(tmp_path):
    return saved(small_study(), tmp_path)


def test_info(data):
    found = command_json("info", data)
    expected = {"cross": "f2", "individuals": 120, "markers": 14, "chromosomes": ["1", "2"], "traits": ["trait"]}
    assert found | expected == found
    assert "individuals  120" in command("info", data)[1]


def test_scan_prints_the_curve_as_csv(data):
    code, out, _ = command("scan", data, "--trait", "trait", "--step", 5, "--chr", 1)
    rows = list(csv.DictReader(io.StringIO(out)))
    assert code == 0 and list(rows[0]) == ["chr", "pos", "marker", "lod", "lrt"]
    assert [row["marker"] for row in rows[:3]] == ["D1M1", "", "D1M2"]
    expected = lods(qtldesk.scan(small_study(), "trait", step=5, chromosomes=["1"]))
    np.testing.assert_allclose([float(row["lod"]) for row in rows], expected, atol=1e-6)


def test_scan_as_json_with_cofactors(data):
    selected = command_json("scan", data, "--trait", "trait", "--method", "cim", "--cofactors", 2)
    named = command_json(
        "scan", data, "--trait", "trait", *(x for m in selected["cofactors"] for x in ("--cofactor", m))
    )
    assert named["positions"] == selected["positions"]
    assert selected["positions"][1]["marker"] is None
    assert set(selected["peaks"][0]) >= {"chr", "pos", "lod", "support", "credible"}


def test_fit(data):
    found = command_json("fit", data, "--trait", "trait", "--qtl", "1@33", "--algorithm", "ecm")
    assert [p["name"] for p in found["parameters"]] == ["Q1.position", "Q1.a", "Q1.d", "mean", "variance"]
    np.testing.assert_allclose(np.sqrt(np.diag(found["covariance"])), [p["se"] for p in found["parameters"]])
    assert "The A allele raises trait" in command("fit", data, "--trait", "trait", "--qtl", "1@33")[1]


def test_out_writes_a_file_but_never_over_the_data(data, tmp_path):
    before = data.read_bytes()
    assert command("scan", data, "--trait", "trait", "--out", tmp_path / "out.csv")[:2] == (0, "")
    assert (tmp_path / "out.csv").read_text().startswith("chr,pos")
    assert command("scan", data, "--trait", "trait", "--out", data)[0] == 2
    assert data.read_bytes() == before


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["scan", "--trait", "nope"], "no trait “nope”"),
        (["scan"], "--trait"),
        (["scan", "--trait", "trait", "--method", "em", "--cofactors", 2], "cim"),
        (["scan", "--trait", "trait", "--out", "absent/out.csv"], "cannot be written"),
        (["fit", "--trait", "trait", "--qtl", "1:33"], "such as 5@28"),
        (["scna"], "invalid choice"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(data, arguments, words):
    code, out, err = command(arguments[0], data, *arguments[1:])
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert words in err


def test_the_commands_never_import_qt(data):
    script = "import sys; from qtldesk.__main__ import main; main(sys.argv[1:]); sys.exit('PySide6' in sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", script, "scan", data, "--trait", "trait"], cwd=ROOT, capture_output=True
    )
    assert run.returncode == 0 and run.stdout.startswith(b"chr,pos")
