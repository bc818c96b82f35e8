"""Real data against R/qtl, and against direct maximisation of the likelihood."""

import json

import numpy as np
import pandas as pd
import pytest

import qtldesk
from qtldesk.engine.analyses.pairs.scan import run_pair_scan
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.core.run import finish
from qtldesk.engine.data.map_estimation import estimate_map
from qtldesk.engine.genetics.crosses import F2
from qtldesk.engine.models.interval_mapping import IntervalMapping
from qtldesk.engine.models.mixture.em import maximise
from qtldesk.engine.models.mixture.model import Parameters
from qtldesk.engine.models.mixture.starts import best_maximum
from qtldesk.engine.models.normal.dense import DenseMixture
from tests.support import command_json

SCANS = [
    ("listeria-scan.csv", "em", "listeria/listeria.csv --trait T264"),
    ("listeria-scan.csv", "em", "listeria/listeria_rot.csv --trait T264 --algorithm ecm"),
    ("hyper-scan.csv", "em", "rqtl/hyper.csv --trait bp"),
    ("multitrait-scan.csv", "em", "rqtl/multitrait.csvr --trait X3.Hydroxypropyl --cross riself --step 0"),
    ("hyper-scan.csv", "em", "rqtl/hyper-other-codes.csv --trait bp"),
    ("gutlength-scan.csv", "em", "rqtl/gutlength.csv --trait gutlength --step 5"),
    ("gutlength-scan.csv", "em", "rqtl/gutlength.csv --trait gutlength --step 5 --codes BB,CB,CC"),
    ("iron-scan.csv", "em", "rqtl2/iron/iron.yaml --trait liver"),
    ("iron-scan.csv", "em", "rqtl2/iron/iron.zip --trait liver"),
    ("fourway-scan.csv", "em", "rqtl/fourway.csv --trait phenotype"),
    *(("listeria-scan.csv", m, f"listeria/listeria.csv --trait T264 --method {m}") for m in ("hk", "np")),
    *(("hyper-scan.csv", m, f"rqtl/hyper.csv --trait bp --method {m}") for m in ("hk", "np")),
]


@pytest.mark.parametrize(("table", "column", "line"), SCANS)
def test_scans_agree_with_rqtl(reference, table, column, line):
    path, *flags = line.split()
    found = pd.DataFrame(command_json("scan", reference / "data" / path, *flags)["positions"])
    expected = pd.read_csv(reference / "expected" / table, dtype={"chr": str})
    for name, rows in expected.groupby("chr"):
        ours = found[found.chr == name]
        nearest = np.abs(ours.pos.to_numpy()[:, None] - rows.pos.to_numpy()).argmin(axis=0)
        np.testing.assert_allclose(ours.pos.iloc[nearest], rows.pos, atol=1e-3)
        np.testing.assert_allclose(ours.lod.iloc[nearest], rows[column], atol=1e-3, rtol=0)


def test_composite_mapping_agrees_with_qtl_cartographer(reference):
    study = qtldesk.read(reference / "data/qtlcart/qtlcart_SxM.cro")
    cofactors = ["2_1262", "2_0838", "1_0516", "2_0987", "2_0548"]
    found = qtldesk.scan(study, "infection", cofactors=cofactors, step=0).to_frame().set_index("marker")
    expected = pd.read_csv(reference / "expected/barley-cim.csv")
    np.testing.assert_allclose(found.pos[expected.marker], expected.pos, atol=1e-3)
    np.testing.assert_allclose(found.lod[expected.marker], expected.lod, atol=0.05, rtol=0)


def test_the_estimated_map_agrees_with_rqtl(reference):
    study = finish(estimate_map(qtldesk.read(reference / "data/listeria/listeria.csv")))
    expected = pd.read_csv(reference / "expected/listeria-map.csv")
    found = [chromosome.positions[k] - chromosome.positions[0] for chromosome, k in map(study.marker, expected.marker)]
    np.testing.assert_allclose(found, expected.pos - expected.groupby("chr").pos.transform("min"), atol=0.05, rtol=0)


def test_pairs_of_qtl_agree_with_rqtls_scantwo(reference):
    study = qtldesk.read(reference / "data/rqtl/hyper.csv")
    scan = finish(run_pair_scan(study, ScanSettings(model=IntervalMapping(trait="bp"), step=0)))
    pairs = pd.read_csv(reference / "expected/hyper-pairs.csv")
    for k, (first, second, additive, full) in enumerate(pairs.itertuples(index=False)):
        loci = [(c.name, c.positions[k]) for c, k in map(study.marker, (first, second))]
        cell = tuple(
            sorted(np.argmax((np.array(scan.chromosomes) == c) & (np.abs(scan.positions - x) < 1e-5)) for c, x in loci)
        )
        assert (scan.additive[cell], scan.full[cell]) == pytest.approx((additive, full), abs=0.005)
        if k % 25 == 0:
            fits = [qtldesk.fit(study, "bp", loci, epistasis=terms, fixed=True).lod for terms in ([], [(1, 2)])]
            assert fits == pytest.approx([additive, full], abs=0.005)


def test_the_search_and_the_scan_of_pairs_find_hypers_qtl(reference):
    found = command_json("search", reference / "data/rqtl/hyper.csv", "--trait", "bp", "--n", 250)
    assert {"1", "4"} <= {qtl["chr"] for qtl in found["qtl"]} <= {"1", "4", "6", "15"}
    scan = finish(
        run_pair_scan(
            qtldesk.read(reference / "data/rqtl/hyper.csv"), ScanSettings(model=IntervalMapping(trait="bp"), step=5)
        )
    )
    best = max(scan.best, key=lambda pair: pair.lods[2])
    assert (best.first[0], best.second[0]) == ("6", "15")


@pytest.mark.parametrize("index", range(9))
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
    mixture, prior = DenseMixture(case["y"], case["X"], F2.design[None]), case["P"].T
    start = Parameters(case["start"][None, :-1], case["start"][None, -1:])
    found = maximise(mixture, prior[None], algorithm=algorithm, start=start, tolerance=1e-11).parameters
    np.testing.assert_allclose([*found.coefficients[0], *found.variances[0]], case[algorithm], atol=1e-4, rtol=0)
    best = best_maximum(mixture, prior, algorithm)
    assert (best.loglik, best.runner_up) == pytest.approx((-271.794, -271.855), abs=1e-3)


@pytest.mark.parametrize("name", ["sibpairs", "sibships", "pedigrees"])
def test_variance_components_agree_with_merlin(reference, name):
    found = command_json("scan", reference / f"data/simulated/{name}.ped", "--trait", "height")["positions"]
    expected = pd.read_csv(reference / f"expected/{name}-scan.csv")
    for key, tolerance in (("pos", 0), ("lod", 0.002), ("qtl_h2", 0.005)):
        np.testing.assert_allclose([position[key] for position in found], expected[key], atol=tolerance)
