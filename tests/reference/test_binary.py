"""The binary trait model on real data, against R/qtl's scans and R's glm."""

import json

import numpy as np
import pandas as pd
import pytest

import qtldesk
from tests.support import command_json


@pytest.mark.parametrize(
    ("data", "table", "column", "flags"),
    [
        ("listeria-survival.csv", "listeria-survival-scan.csv", "binary", "--trait survived"),
        ("listeria-survival.csv", "listeria-survival-scan.csv", "binary_covar", "--trait survived --covariate weight"),
        ("iron-covariates.csv", "iron-binary-scan.csv", "binary", "--trait high"),
        ("iron-covariates.csv", "iron-binary-scan.csv", "binary_covar", "--trait high --covariate sex"),
    ],
)
def test_scans_agree_with_rqtl(reference, data, table, column, flags):
    scan = command_json("scan", reference / "trials/data" / data, "--trait-model", "binary", *flags.split())
    found = pd.DataFrame(scan["positions"])
    expected = pd.read_csv(reference / "trials/expected" / table, dtype={"chr": str})
    for name, rows in expected.groupby("chr"):
        ours = found[found.chr == name]
        nearest = np.abs(ours.pos.to_numpy()[:, None] - rows.pos.to_numpy()).argmin(axis=0)
        np.testing.assert_allclose(ours.pos.iloc[nearest], rows.pos, atol=1e-3)
        np.testing.assert_allclose(ours.lod.iloc[nearest], rows[column], atol=1e-3, rtol=0)


def test_fits_at_typed_markers_agree_with_glm(reference):
    study = qtldesk.read(reference / "trials/data/listeria-survival.csv")
    cases = json.loads((reference / "trials/expected/listeria-survival-fits.json").read_text())
    assert len(cases) == 4
    for case in cases:
        chromosome, index = study.marker(case["marker"])
        covariates = ["weight"] if "weight" in case["glm"] else []
        qtl = [(chromosome.name, chromosome.positions[index])]
        # glm takes every call as right.
        fit = qtldesk.fit(study, "survived", qtl, trait_model="binary", fixed=True, covariates=covariates, error_prob=0)
        assert fit.lod == pytest.approx(case["glm_lod"], abs=1e-3)

        # Our dominance code is -1/2 or 1/2 where glm's is 0 or 1, so its intercept is our mean - d/2.
        units = dict(zip(fit.to_frame().index, np.eye(len(fit.parameters)), strict=True))
        contrasts = units | {"a": units["Q1.a"], "d": units["Q1.d"], "intercept": units["mean"] - units["Q1.d"] / 2}
        for name, (estimate, se) in case["glm"].items():
            contrast = contrasts[name]
            assert contrast @ fit.to_frame().estimate == pytest.approx(estimate, abs=0.02 * se)
            assert np.sqrt(contrast @ fit.covariance @ contrast) == pytest.approx(se, rel=0.01)
