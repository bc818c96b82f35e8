"""The two-part model on listeria, against R/qtl's scan and the published QTL."""

import numpy as np
import pandas as pd

import qtldesk
from tests.support import command_json


def test_the_three_curves_agree_with_rqtl(reference):
    data = reference / "trials/data/listeria-survival.csv"
    found = pd.DataFrame(command_json("scan", data, "--trait", "logT", "--trait-model", "two-part")["positions"])
    expected = pd.read_csv(reference / "trials/expected/listeria-survival-scan.csv")
    np.testing.assert_allclose(found.pos, expected.pos, atol=1e-3)
    for ours, theirs in (("lod", "lod_p_mu_ml"), ("lod_p", "lod_p"), ("lod_mu", "lod_mu_ml")):
        np.testing.assert_allclose(found[ours], expected[theirs], atol=1e-3, rtol=0)


def test_find_reaches_the_qtl_of_listeria_unaided(reference):
    found = qtldesk.find(qtldesk.read(reference / "data/listeria/listeria.csv"), ["T264"], n=100).to_dict()["qtl"]
    acts_on = {one["chr"]: one["acts_on"] for one in found}
    assert acts_on["5"] == "spike"
    assert "spike" in acts_on["13"]
