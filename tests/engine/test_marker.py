"""Linkage from a single marker."""

import numpy as np
import pytest
from scipy.stats import norm

from qtldesk.engine.analyses.marker.linkage import run_marker
from qtldesk.engine.analyses.marker.result import MarkerSettings
from qtldesk.engine.core.run import finish
from qtldesk.engine.models.interval_mapping import IntervalMapping
from tests.support import hessian, small_study, with_trait

R = (1 - np.exp(-20 / 50)) / 2


def linkage(study, **options):
    settings = MarkerSettings(model=IntervalMapping(trait="trait"), marker=study.chromosomes[0].markers[0], **options)
    return finish(run_marker(study, settings))


@pytest.mark.parametrize(("cross", "a"), [("f2", 2), ("bc", 3), ("dh", 1.5)])
def test_both_solutions_recover_the_truth(cross, a):
    found = linkage(small_study(cross, a=a, position=20, individuals=1500))
    r, effect = found.fit.parameters[:2]
    assert abs(r.estimate - R) < 3 * r.se < 0.06 and abs(effect.estimate - a) < 3 * effect.se
    assert np.ptp(found.interval) == pytest.approx(2 * 1.96 * r.se, rel=0.1)
    assert found.moments["r"] == pytest.approx(R, abs=0.05)
    assert found.fit.loglik >= linkage(small_study(cross, a=a, position=20, individuals=1500), moments=True).fit.loglik


def test_unequal_variances_match_a_likelihood_written_out_by_hand():
    study = small_study("bc", a=3, position=20, individuals=500)
    fit, y, calls = (
        linkage(study, unequal_variances=True).fit,
        study.trait("trait").values,
        study.chromosomes[0].calls[0],
    )

    def loglik(p):
        first = np.where(calls == 1, 1 - p[0], p[0])
        densities = [norm.pdf(y, p[2] + sign * p[1] / 2, np.sqrt(v)) for sign, v in ((1, p[3]), (-1, p[4]))]
        return np.log(first * densities[0] + (1 - first) * densities[1]).sum()

    point = fit.to_frame()["estimate"].to_numpy()
    assert fit.loglik == pytest.approx(loglik(point))
    np.testing.assert_allclose(fit.covariance, np.linalg.inv(-hessian(loglik, point, np.full(5, 1e-4))), atol=1e-5)


def test_a_spike_cannot_make_the_likelihood_unbounded_or_the_profile_jump():
    study = small_study(position=20)
    y = study.trait("trait").values
    spiked = with_trait(study, "trait", np.minimum(y, np.quantile(y, 0.72)) + 2 * (y > np.quantile(y, 0.72)))
    warnings = " ".join(linkage(spiked, unequal_variances=True).fit.warnings)
    assert "held at its floor" in warnings and "far from normal" in warnings
    assert (
        np.abs(
            np.diff(np.interp(np.arange(10, 50) / 100, (found := linkage(spiked)).fractions, found.profile), 2)
        ).max()
        < 0.5
    )


def test_a_weak_qtl_is_said_to_determine_little():
    warnings = " ".join(linkage(small_study(a=0.3, position=20)).fit.warnings)
    assert "weak QTL bias r" in warnings and "hardly determined" in warnings


def test_r_on_its_boundary_has_no_standard_error():
    fit = linkage(small_study("bc", a=6, position=0)).fit
    assert (fit.parameters[0].estimate, fit.parameters[0].se) == (0, None)
    assert "boundary" in fit.warnings[0] and fit.parameters[1].se > 0


def test_two_humps_are_found_at_an_unlinked_marker():
    study = small_study("dh", individuals=200)
    calls, y = study.chromosomes[0].calls[0], np.empty(200)
    for call in np.unique(calls):  # the same two humps in each marker class, with the same mean
        count = (calls == call).sum()
        values = np.arange(count) % 2 * 5 + np.random.default_rng(1).normal(size=count)
        y[calls == call] = values - values.mean()
    found = linkage(with_trait(study, "trait", y))
    assert found.fit.lod > 5 and found.interval[0] < 0.45 and found.interval[1] == 0.5
    assert np.ptp(found.profile[found.fractions > 0.45]) < 0.5
