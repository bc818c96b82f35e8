"""Real data against R/qtl, and against direct maximisation of the likelihood."""

import json

import numpy as np
import pandas as pd
import pytest

from qtldesk.engine.genotypes.crosses import F2
from qtldesk.engine.mixture.em import maximise
from qtldesk.engine.mixture.model import Mixture, Parameters
from qtldesk.engine.mixture.starts import best_maximum
from tests.support import command_json

SCANS = [
    ("listeria-scan.csv", "em", "listeria/listeria.csv --trait T264"),
    ("listeria-scan.csv", "em", "listeria/listeria_rot.csv --trait T264 --algorithm ecm"),
    ("hyper-scan.csv", "em", "rqtl/hyper.csv --trait bp"),
    ("multitrait-scan.csv", "em", "rqtl/multitrait.csvr --trait X3.Hydroxypropyl --cross riself --step 0"),
]


@pytest.mark.parametrize(("table", "column", "line"), SCANS)
def test_scans_agree_with_rqtl(reference, table, column, line):
    path, *flags = line.split()
    found = pd.DataFrame(command_json("scan", reference / "data" / path, *flags)["positions"])
    expected = pd.read_csv(reference / "expected" / table, dtype={"chr": str})
    for name, rows in expected[expected.chr != "X"].groupby("chr"):
        ours = found[found.chr == name]
        nearest = np.abs(ours.pos.to_numpy()[:, None] - rows.pos.to_numpy()).argmin(axis=0)
        np.testing.assert_allclose(ours.pos.iloc[nearest], rows.pos, atol=1e-3)
        np.testing.assert_allclose(ours.lod.iloc[nearest], rows[column], atol=1e-3, rtol=0)


@pytest.mark.parametrize("index", range(4))
@pytest.mark.parametrize("algorithm", ["em", "ecm"])
def test_fits_agree_with_direct_maximisation(reference, index, algorithm):
    entry = json.loads((reference / "expected/fits.json").read_text())[index]
    verb, path, *flags = entry["command"].split()
    found = command_json(verb, reference / "data" / path, *flags, "--algorithm", algorithm)
    parameters = {parameter["name"]: parameter for parameter in found["parameters"]}
    assert found["lod"] == pytest.approx(entry["lod"], abs=1e-3)
    for name, (estimate, se) in entry["parameters"].items():
        assert parameters[name]["estimate"] == pytest.approx(estimate, abs=0.02 * se)
        assert parameters[name]["se"] == pytest.approx(se, rel=0.01)


@pytest.mark.parametrize("algorithm", ["em", "ecm"])
def test_em_and_ecm_reach_their_own_maxima(reference, algorithm):
    case = {k: np.array(v) for k, v in json.loads((reference / "expected/two-maxima.json").read_text()).items()}
    mixture, prior = Mixture(case["y"], case["X"], F2.design[None]), case["P"].T
    start = Parameters(case["start"][None, :-1], case["start"][None, -1:])
    found = maximise(mixture, prior[None], algorithm=algorithm, start=start, tolerance=1e-11).parameters
    np.testing.assert_allclose([*found.coefficients[0], *found.variances[0]], case[algorithm], atol=1e-4, rtol=0)
    best = best_maximum(mixture, prior, algorithm)
    assert (best.loglik, best.runner_up) == pytest.approx((-271.794, -271.855), abs=1e-3)
