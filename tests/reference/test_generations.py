"""Later generations against exact two-locus tables and scans, and the advanced intercross against R/qtl2."""

import json

import numpy as np
import pandas as pd
import pytest

import qtldesk
from qtldesk.engine.genetics.crosses import Scheme, cross_by, cross_named
from qtldesk.engine.genetics.probabilities import GenotypeProbabilities
from tests.support import command_json


def assert_curve(scan, table, column, tolerance):
    found = pd.DataFrame(scan["positions"])
    for name, rows in pd.read_csv(table, dtype={"chr": str}).groupby("chr"):
        ours = found[found.chr == name]
        nearest = np.abs(ours.pos.to_numpy()[:, None] - rows.pos.to_numpy()).argmin(axis=0)
        np.testing.assert_allclose(ours.pos.iloc[nearest], rows.pos, atol=1e-3)
        np.testing.assert_allclose(ours.lod.iloc[nearest], rows[column], atol=tolerance, rtol=0)


def test_two_locus_tables_are_exact(reference):
    for row in pd.read_csv(reference / "trials/expected/bcsft-two-locus.csv").itertuples():
        cross = cross_named(row.design)
        assert cross is cross_by(Scheme(backcrosses=row.backcrosses, selfings=row.selfings))
        if not {row.g1, row.g2} <= set(cross.genotypes):
            assert row.joint == 0
            continue
        left, right = map(cross.genotypes.index, (row.g1, row.g2))
        conditional = cross.transition(np.array([row.r]))[0, left, right]
        assert conditional == pytest.approx(row.conditional, abs=1e-9)
        assert cross.start[left] * conditional == pytest.approx(row.joint, abs=1e-9)


@pytest.mark.parametrize("name", ["bc2", "bc1f3", "bc2f4", "f4", "f6"])
def test_scans_agree_with_the_chain_of_exact_tables(reference, name):
    scan = command_json("scan", reference / f"trials/data/sim-{name}.csv", "--cross", name, "--trait", "y")
    assert_curve(scan, reference / f"trials/expected/sim-{name}-scan.csv", "em_markov", 1e-3)


def test_the_advanced_intercross_opens_as_one_and_has_rqtl2s_probabilities(reference):
    study = qtldesk.read(reference / "trials/data/ail-f8.zip")
    assert study.population.title == "advanced intercross F8"
    expected = json.loads((reference / "trials/expected/ail-f8-kinship.json").read_text())
    rows = np.array([study.individuals.index(name) for name in expected["sample_ids"]])
    chromosome = study.chromosome(expected["peak"]["chr"])
    chain = GenotypeProbabilities(chromosome, study.segregation(rows), "multipoint", 1e-4, "haldane")
    found = chain.at(np.array([expected["peak"]["pos"]]))[0]
    np.testing.assert_allclose(found.T, expected["sample_probs_at_peak"], atol=1e-5, rtol=0)


def test_the_advanced_intercross_has_rqtl2s_curve(reference):
    flags = ["--trait", "bwt", "--method", "hk", "--covariate", "sex", "--covariate", "age"]
    scan = command_json("scan", reference / "trials/data/ail-f8.zip", *flags)
    assert_curve(scan, reference / "trials/expected/ail-f8-kinship-scan.csv", "hk", 2e-3)
