"""The polygenic term against R/qtl2."""

import json

import numpy as np
import pytest

import qtldesk
from qtldesk.engine.core.run import finish
from qtldesk.engine.data.kinship import Kinship
from qtldesk.engine.data.relatedness import structure_of
from tests.reference.test_generations import assert_curve
from tests.support import command

SETS = {
    "iron": ("data/rqtl2/iron/iron.zip", ["sex"]),
    "grav2": ("data/rqtl2/grav2.zip", []),
    "ail-f8": ("trials/data/ail-f8.zip", ["sex", "age"]),
}


@pytest.mark.parametrize("name", SETS)
def test_kinship_scans_and_coefficients_are_rqtl2s(reference, name):
    file, covariates = SETS[name]
    study = qtldesk.read(reference / file)
    expected = json.loads((reference / f"trials/expected/{name}-kinship.json").read_text())
    trait = expected["trait"]
    for source in ("overall", "loco"):
        scan = qtldesk.scan(study, trait, method="hk", kinship=source, covariates=covariates).to_dict()
        assert_curve(scan, reference / f"trials/expected/{name}-kinship-scan.csv", source, 0.002)
    assert scan["genomic_heritability"]["h2"] == pytest.approx(expected["herit_reml"], abs=0.001)
    assert scan["null_h2"] == pytest.approx(expected["null_hsq_loco"], abs=0.001)

    peak = expected["peak"]
    kinship = Kinship(study, "multipoint", 1e-4, "haldane")
    finish(kinship.measure())
    rows = np.array([study.individuals.index(one) for one in expected["sample_ids"]])
    np.testing.assert_allclose(kinship.matrix(rows), expected["sample_kinship"], atol=1e-5, rtol=0)
    without = kinship.matrix(rows, [peak["chr"]])
    np.testing.assert_allclose(without, expected["sample_kinship_without_peak_chr"], atol=1e-5, rtol=0)

    fit = qtldesk.fit(study, trait, [(peak["chr"], peak["pos"])], fixed=True, kinship="loco", covariates=covariates)
    design = study.population.cross_of(0).design
    genotypes, effects = design.shape
    # R/qtl2 gives each genotype's mean, and then the covariates.
    contrasts = np.zeros((genotypes + len(covariates), len(fit.parameters)))
    contrasts[:genotypes, : effects + 1] = np.column_stack([design, np.ones(genotypes)])
    contrasts[genotypes:, effects + 1 : -2] = np.eye(len(covariates))
    values, errors = np.array(list(expected["coef_loco"].values())).T
    assert (np.abs(contrasts @ [one.estimate for one in fit.parameters] - values) < 0.02 * errors).all()
    np.testing.assert_allclose(np.diag(contrasts @ fit.covariance @ contrasts.T) ** 0.5, errors, rtol=0.01)
    assert structure_of(study).is_clear == (name == "ail-f8")


@pytest.mark.parametrize(("name", "word"), [("magic19-kover", "magic"), ("sim-riself8", "riself8"), ("sim-do", "do")])
def test_many_founders_are_refused_by_name(reference, name, word):
    code, _, message = command("scan", reference / f"trials/data/{name}.zip", "--trait=y", "--kinship=loco")
    assert code == 2
    assert f"“{word}" in message
