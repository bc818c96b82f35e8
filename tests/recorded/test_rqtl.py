"""Small simulated crosses against R/qtl's results for them, which `record.R` wrote. These tests need no R."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import qtldesk
from tests.support import command_json

DATA = Path(__file__).parent / "data"
EXPECTED = Path(__file__).parent / "expected"

SCAN_TOLERANCE = 0.001
PAIR_TOLERANCE = 0.005
#: On X, sib-mated lines carry the first parent's allele two times in three. R/qtl's chain gives each allele a half,
#: which moves the probabilities of untyped lines a little.
SIB_MATED_X_TOLERANCE = 0.02

#: The flags that give each file the cross and the positions that R/qtl had.
CROSSES = {
    "backcross": "--cross bc --step 2.5",
    "f2": "--cross f2 --step 2.5",
    "fourway": "--cross 4way --step 2.5",
    "riself": "--cross riself --step 0",
    "risib": "--cross risib --step 0",
    "backcross-binary": "--cross bc --step 2.5",
    "f2-binary": "--cross f2 --step 2.5",
}
COVARIATES = {
    "backcross": "--covariate age --covariate sex",
    "f2": "--covariate age --covariate diet --covariate sex",
    "fourway": "--covariate age",
    "riself": "--covariate age",
    "risib": "--covariate age",
}

#: For each of R/qtl's terms, our parameter and the factor from its estimate to ours.
#: R/qtl's additive code has the opposite sign.
BACKCROSS_TERMS = {
    "Intercept": ("mean", 1),
    "age": ("age", 1),
    "1@22.0": ("Q1.a", -1),
    "2@26.5": ("Q2.a", -1),
    "1@22.0:2@26.5": ("Q1.a:Q2.a", 1),
}
F2_TERMS = {
    "Intercept": ("mean", 1),
    "age": ("age", 1),
    "1@22.0a": ("Q1.a", -1),
    "1@22.0d": ("Q1.d", 1),
    "2@26.5a": ("Q2.a", -1),
    "2@26.5d": ("Q2.d", 1),
    "1@22.0a:2@26.5a": ("Q1.a:Q2.a", 1),
    "1@22.0d:2@26.5a": ("Q1.d:Q2.a", -1),
    "1@22.0a:2@26.5d": ("Q1.a:Q2.d", -1),
    "1@22.0d:2@26.5d": ("Q1.d:Q2.d", 1),
}


def expected_table(name):
    return pd.read_csv(EXPECTED / f"{name}.csv", dtype={"chr": str, "chr1": str, "chr2": str})


def both_curves(name, column, flags):
    """A row for each position, with our LOD as `lod` and R/qtl's as `rqtl`."""
    printed = command_json("scan", DATA / f"{name}.csv", "--trait", "trait", *CROSSES[name].split(), *flags.split())
    curves = pd.DataFrame(printed["positions"])
    expected = expected_table(f"{name}-scan")
    assert list(curves.chr) == list(expected.chr)
    np.testing.assert_allclose(curves.pos, expected.pos, atol=1e-3)
    return curves.assign(rqtl=expected[column])


def assert_agreement(name, curves):
    for chromosome, curve in curves.groupby("chr"):
        is_sib_mated_x = name == "risib" and chromosome == "X"
        tolerance = SIB_MATED_X_TOLERANCE if is_sib_mated_x else SCAN_TOLERANCE
        np.testing.assert_allclose(curve.lod, curve.rqtl, atol=tolerance, rtol=0, err_msg=f"chromosome {chromosome}")


@pytest.mark.parametrize("method", ["em", "hk"])
@pytest.mark.parametrize("name", COVARIATES)
def test_a_scan_agrees_with_scanone(name, method):
    assert_agreement(name, both_curves(name, method, f"--method {method}"))


@pytest.mark.parametrize("method", ["em", "hk"])
@pytest.mark.parametrize("name", COVARIATES)
def test_a_scan_with_covariates_agrees_with_scanone(name, method):
    assert_agreement(name, both_curves(name, f"{method}_covariates", f"--method {method} {COVARIATES[name]}"))


@pytest.mark.parametrize("name", COVARIATES)
def test_a_rank_based_scan_agrees_with_scanone(name):
    curves = both_curves(name, "np", "--method np")
    if name in ("backcross", "f2"):
        # On X we rank each sex and direction apart, and R/qtl ranks all individuals together.
        curves = curves[curves.chr != "X"]
    assert_agreement(name, curves)


@pytest.mark.parametrize(("column", "flags"), [("binary", ""), ("binary_covariates", "--covariate age")])
@pytest.mark.parametrize("name", ["backcross-binary", "f2-binary"])
def test_a_binary_scan_agrees_with_scanone(name, column, flags):
    assert_agreement(name, both_curves(name, column, f"--trait-model binary {flags}"))


@pytest.mark.parametrize(("column", "epistasis"), [("additive", []), ("full", [(1, 2)])])
@pytest.mark.parametrize("name", ["backcross", "f2"])
def test_two_qtl_agree_with_scantwo(name, column, epistasis):
    study = qtldesk.read(DATA / f"{name}.csv")
    # Every fourth pair includes neighbouring, distant and unlinked markers, and both dominant ones.
    pairs = expected_table(f"{name}-pairs").iloc[::4]
    found = []
    for pair in pairs.itertuples():
        loci = [(pair.chr1, pair.pos1), (pair.chr2, pair.pos2)]
        found.append(qtldesk.fit(study, "trait", loci, epistasis=epistasis, fixed=True).lod)
    np.testing.assert_allclose(found, pairs[column], atol=PAIR_TOLERANCE, rtol=0)


@pytest.mark.parametrize(("name", "terms"), [("backcross", BACKCROSS_TERMS), ("f2", F2_TERMS)])
def test_effects_at_typed_markers_agree_with_fitqtl(name, terms, tmp_path):
    # Where the genotypes are known, the mixture is the regression that fitqtl fits.
    table = pd.read_csv(DATA / f"{name}.csv", dtype=str)
    typed = (table.D1M3 != "-") & (table.D2M3 != "-")
    path = tmp_path / "typed.csv"
    table[typed].to_csv(path, index=False)

    loci = [("1", 22.0), ("2", 26.5)]
    model = {"covariates": ["age"], "error_prob": 1e-12}
    fit = qtldesk.fit(qtldesk.read(path), "trait", loci, epistasis=[(1, 2)], fixed=True, **model)
    found = {parameter.name: parameter.estimate for parameter in fit.parameters}
    for term, estimate in expected_table(f"{name}-fit").itertuples(index=False):
        parameter, factor = terms[term]
        assert found[parameter] == pytest.approx(factor * estimate, abs=1e-4), parameter
