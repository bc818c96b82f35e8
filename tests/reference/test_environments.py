"""The joint scan of real and simulated trials, against separate code that agrees with lme4, manova and lavaan."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest

import qtldesk
from tests.support import command_json

STRUCTURES = {"us": "unstructured", "cs": "compound"}
#: The expected files' name, the trait, the step, and how closely the standard errors must agree.
CASES = [
    ("steptoe-morex-yield", "yield", 1, 0.01),
    ("steptoe-morex-hddate", "hddate", 1, 0.01),
    ("steptoe-morex-yield_gaps", "yield_gaps", 0, 0.03),
    ("steptoe-morex-malt", "malt", 0, 0.03),
    ("sim-met", "yield", 1, 0.03),
]


@cache
def study_of(reference, case):
    names = ("sim-met-geno", "sim-met-table") if case == "sim-met" else ("steptoe-morex-geno", "steptoe-morex-pheno")
    return qtldesk.read(*(reference / f"trials/data/{name}.csv" for name in names), cross="dh")


def assert_same_curves(found, path, prefix):
    expected = pd.read_csv(path, dtype={"chr": str})
    assert found["pos"].to_numpy() == pytest.approx(expected["pos"].to_numpy(), abs=1e-4)
    for ours, theirs in (("lod", "joint"), ("lod_main", "main"), ("lod_interaction", "qxe")):
        assert np.abs(found[ours] - expected[f"{prefix}_{theirs}"]).max() < 0.001


@pytest.mark.parametrize("prefix", STRUCTURES)
@pytest.mark.parametrize(("case", "trait", "step", "share"), CASES)
def test_curves_and_effects(reference, case, trait, step, share, prefix):
    study = study_of(reference, case)
    model = {"environment": "env", "covariance": STRUCTURES[prefix]}
    scan = qtldesk.scan(study, trait, step=step, **model)
    assert_same_curves(scan.to_frame(), reference / f"trials/expected/{case}-scan.csv", prefix)

    place = json.loads((reference / f"trials/expected/{case}-effects.json").read_text())[0]
    fit = qtldesk.fit(study, trait, [(place["chr"], place["pos"])], fixed=True, step=0, **model)
    expected = place[prefix]
    assert fit.n == place["lines"]
    assert fit.lod == pytest.approx(expected["lod_joint"], abs=0.001)
    assert fit.loglik - fit.lrt / 2 == pytest.approx(expected["null_loglik"], abs=0.001)
    assert fit.to_dict()["qtl"][0]["lod_interaction"] == pytest.approx(expected["lod_qxe"], abs=0.001)
    for environment, (estimate, se) in expected["effects"].items():
        found = fit.parameter(f"Q1.a[{environment}]")
        assert found.estimate == pytest.approx(estimate, abs=0.02 * se)
        assert found.se == pytest.approx(se, rel=share)


def test_the_command_adjusts_the_plots_of_each_environment(reference):
    files = [reference / f"trials/data/sim-met-{name}.csv" for name in ("geno", "plots")]
    flags = "--cross dh --trait yield --environment env --replicate rep --method hk"
    scan = command_json("scan", *files, *flags.split())
    assert_same_curves(pd.DataFrame(scan["positions"]), reference / "trials/expected/sim-met-scan.csv", "us")


@pytest.mark.parametrize(
    ("trait", "covariance", "joint"),
    [("yield", "unstructured", 10.0), ("yield", "compound", 13.3), ("hddate", "compound", 24.0)],
)
def test_thresholds_follow_the_real_covariance(reference, trait, covariance, joint):
    study = study_of(reference, "steptoe-morex")
    scan = qtldesk.scan(study, trait, environment="env", covariance=covariance, step=0)
    (region,) = qtldesk.permute(study, scan, n=1000).regions
    assert region.threshold() == pytest.approx(joint, rel=0.1)
    assert region.part("main").threshold() == pytest.approx(2.8, rel=0.1)
