"""An interacting covariate on real data, against R/qtl's scans."""

import numpy as np
import pandas as pd
import pytest

from tests.support import command_json


@pytest.mark.parametrize("covariate", ["sex", "batch"])
def test_the_three_curves_agree_with_rqtl_on_x_too(reference, covariate):
    data = reference / "trials/data/iron-covariates.csv"
    found = pd.DataFrame(command_json("scan", data, "--trait", "liver", "--interacting", covariate)["positions"])
    expected = pd.read_csv(reference / "trials/expected/iron-intcovar-scan.csv", dtype={"chr": str})
    assert list(found["chr"]) == list(expected["chr"])
    for ours, theirs in (("lod", "full"), ("lod_additive", "add"), ("lod_interaction", "int")):
        np.testing.assert_allclose(found[ours], expected[f"{covariate}_{theirs}"], atol=0.001)
