import numpy as np

import qtldesk
from qtldesk.engine.models.compiled import loading


def test_hypers_stratified_threshold_agrees_with_rqtl(reference):
    study = qtldesk.read(reference / "data/rqtl/hyper.csv")
    test = qtldesk.permute(study, qtldesk.scan(study, "bp", chromosomes=range(1, 20)), n=1500)
    low, high = test.regions[0].interval(0.05)
    # R/qtl's 2.78 is from 1,500 permutations too, so the difference has twice the variance.
    assert abs(test.thresholds[0.05] - 2.78) < np.sqrt(2) * (high - low) / 2
    assert "the 92 individuals" in " ".join(test.warnings) and test.advice is None


def test_listerias_spurious_peaks_are_found_by_both_ems_and_explained(reference, monkeypatch):
    study = qtldesk.read(reference / "data/listeria/listeria.csv")
    scan = qtldesk.scan(study, "T264", chromosomes=range(1, 20))
    test = qtldesk.permute(study, scan)
    assert 15 < test.thresholds[0.05] < 18 and "spike" in test.advice
    monkeypatch.setattr(loading, "find_spec", lambda name: None)
    general = qtldesk.permute(study, scan, n=80).maxima
    assert general.max() > 15
    np.testing.assert_allclose(test.maxima[:80], general, atol=1e-3, rtol=0)
