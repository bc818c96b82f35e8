"""Trials' variances and line values against lme4, and scans of adjusted means against R/qtl."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest

import qtldesk
from qtldesk.engine.data.plots import Layout
from qtldesk.engine.data.trials.means import environment_means
from tests.support import command_json

FILES = {
    "steptoe-morex": ("trials/data/steptoe-morex-geno.csv", "trials/data/steptoe-morex-pheno.csv"),
    "sim-met": ("trials/data/sim-met-geno.csv", "trials/data/sim-met-plots.csv"),
    "rxk": ("trials/data/genoRxK.csv", "trials/data/phenoRxK.csv"),
    "sxt": ("data/rqtl/genoSxT.csv", "data/rqtl/phenoSxT.csv"),
    "besag-met": ("trials/data/besag-met.csv",),
}
ROWS_AND_COLUMNS = {"replicate": "Rep", "field_row": "Row", "field_column": "Range"}
CASES = {
    **{
        ("steptoe-morex", trait): {"environment": "env"}
        for trait in ("yield", "yield_gaps", "hddate", "height", "malt", "lodging")
    },
    ("sim-met", "yield-reps"): {"environment": "env", "replicate": "rep"},
    ("sim-met", "yield-blocks"): {"environment": "env", "replicate": "rep", "block": "block"},
    ("besag-met", "yield-reps"): {"environment": "county", "replicate": "rep"},
    ("besag-met", "yield-blocks"): {"environment": "county", "replicate": "rep", "block": "block"},
    ("rxk", "yld-reps"): {"replicate": "Rep"},
    ("rxk", "tgw-reps"): {"replicate": "Rep"},
    ("rxk", "yld-rowcol"): ROWS_AND_COLUMNS,
    ("rxk", "tgw-rowcol"): ROWS_AND_COLUMNS,
    ("sxt", "myield-reps"): {"replicate": "Rep"},
    ("sxt", "myield-twophase"): {"replicate": "Rep", "random": ["Row:Range", "Millday"]},
}
OUR_NAMES = {
    "line:env": "line:environment",
    "Residual": "residual",
    "Row": "row",
    "Range": "column",
    "plot": "Row:Range",
}


@cache
def study_of(reference, data):
    files = [reference / name for name in FILES[data]]
    return qtldesk.read(*files, cross="dh" if len(files) > 1 else None)


@pytest.mark.parametrize(("data", "case"), CASES)
def test_variances_and_line_values_agree_with_lme4(reference, data, case):
    fits = json.loads((reference / "trials/expected/variance-components.json").read_text())
    assert {(fit["data"], fit["case"]) for fit in fits} == CASES.keys()
    (expected,) = (fit for fit in fits if (fit["data"], fit["case"]) == (data, case))

    found = qtldesk.trial(study_of(reference, data), case.split("-")[0], **CASES[data, case]).to_dict()

    variances = {OUR_NAMES.get(name, name): value for name, value in expected["variances"].items()}
    assert found["n"] == expected["n"]
    assert found["variances"] == pytest.approx(variances, abs=1e-3 * sum(variances.values()))
    assert found["heritability"] == pytest.approx(expected["H2"], abs=1e-3)
    assert found["heritability_cullis"] == pytest.approx(expected["H2_cullis"], abs=1e-3)
    assert found["grand_mean"] == pytest.approx(expected["grand_mean"], rel=1e-5)
    lines = pd.read_csv(reference / f"trials/expected/{data}-lines.csv").query("case == @case").set_index("line")
    ours = pd.DataFrame(found["lines"]).set_index("id")
    assert set(ours.index) == set(lines.index)
    for name in ("blue", "blup"):
        assert ((ours[name] - lines[name]) / lines[f"{name}_se"]).abs().max() < 0.01
        assert (ours[f"{name}_se"] / lines[f"{name}_se"] - 1).abs().max() < 0.01


def test_each_environments_means_are_the_least_squares_means(reference):
    plots = study_of(reference, "sim-met").plots
    table = pd.read_csv(reference / "trials/data/sim-met-table.csv").pivot(index="line", columns="env", values="yield")
    means = environment_means(plots, "yield", Layout(environment="env", replicate="rep"))
    assert means.environments == tuple(table.columns)
    np.testing.assert_allclose(means.of(table.index), table, atol=1e-5)


@pytest.mark.parametrize("case", ["yld-reps", "yld-rowcol", "tgw-reps", "tgw-rowcol"])
def test_scans_of_adjusted_means_agree_with_rqtl(reference, case):
    scan = qtldesk.scan(study_of(reference, "rxk"), case.split("-")[0], **CASES["rxk", case])
    found = scan.to_frame()
    expected = pd.read_csv(reference / "trials/expected/rxk-blue-scan.csv", dtype={"chr": str})
    assert scan.n == 255
    for name, rows in expected.groupby("chr"):
        ours = found[found.chr == name]
        nearest = np.abs(ours.pos.to_numpy()[:, None] - rows.pos.to_numpy()).argmin(axis=0)
        np.testing.assert_allclose(ours.lod.iloc[nearest], rows[case.replace("-", "_")], atol=5e-3, rtol=0)


def test_the_command_names_the_layout_that_it_found(reference):
    found = command_json("trial", reference / "trials/data/besag-met.csv", "--trait", "yield")
    assert list(found["variances"]) == ["line", "line:environment", "block", "row", "column", "residual"]
    assert any("environments (county), replicates (rep), blocks (block)" in one for one in found["warnings"])
