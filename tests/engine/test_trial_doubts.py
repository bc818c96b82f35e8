"""Augmented designs, environments in other units, and what is said where the field cannot be allowed for."""

from dataclasses import replace

import numpy as np
import pytest

import qtldesk
from qtldesk.engine.analyses.checks.traits import trait_shapes
from qtldesk.engine.analyses.find.choice import model_for
from qtldesk.engine.core.notice import Code, notices_with
from qtldesk.engine.core.run import finish
from qtldesk.engine.data.doubts import doubts_about
from qtldesk.engine.data.edits import apply_edit
from qtldesk.engine.data.trials.means import adjusted_means, environment_means
from qtldesk.engine.models.field_book_options import with_found_layout
from qtldesk.engine.models.interval_mapping import IntervalMapping
from tests.support import lines_study, lods, small_study, with_chromosome, with_trait
from tests.trial_support import IN_BLOCKS, augmented_trial, known_trial, study_of, with_column

ADJUSTING = {"mean_over": "env", "replicate": "rep", "block": "block"}
CHECKS = ("Check1", "Check2", "Check3")
# From lme4, by the number of environments: the variances, and the first line's BLUE, its error and its BLUP.
LME4 = {
    1: ({"line": 2.21494, "block": 11.72293, "residual": 0.81968}, (20.21698, 1.59660, 0.00950)),
    3: (
        {"line": 1.61846, "line:environment": 0.42696, "block": 7.16708, "residual": 0.93788},
        (24.53465, 0.94065, 0.63185),
    ),
}


def says(result, words):
    return any(words in warning for warning in result.warnings)


def changed(plots, change):
    return with_column(plots, "yield", change(plots.columns["yield"].values))


@pytest.mark.parametrize("environments", LME4)
def test_an_augmented_design_is_fitted_as_by_lme4_whatever_the_checks_means(environments):
    plots = augmented_trial(1, environments).plots
    variances, first_line = LME4[environments]
    moved = changed(plots, lambda y: y + 40 * ~plots.is_of_a_line * (1 + plots.columns["env"].values))
    for book in (plots, moved):
        trial = qtldesk.trial(study_of(book), "yield").trial
        assert trial.variances == pytest.approx(variances, rel=1e-3)
        assert (trial.blues[0], trial.blue_errors[0], trial.blups[0]) == pytest.approx(first_line, abs=1e-3)
        assert list(trial.counts) == [environments] * 60
        assert says(trial, "as in an augmented design")


@pytest.mark.parametrize("part", ["block", "replicate"])
def test_the_checks_adjust_what_is_mapped(part):
    known = augmented_trial()
    study = study_of(known.plots)
    means = adjusted_means(study.plots, "yield", replace(study.plots.layout, **{"block": None, part: "block"})).means
    assert np.corrcoef(study.traits["yield"].values, known.effects)[0, 1] < 0.5
    assert np.corrcoef(means, known.effects)[0, 1] > 0.75
    scan = qtldesk.scan(study, "yield", **{part: "block"})
    assert lods(scan) == pytest.approx(lods(qtldesk.scan(with_trait(study, "means", means), "means")))
    assert says(qtldesk.scan(study, "yield"), "was not allowed for")


def test_each_environment_is_adjusted_by_its_checks_or_said_not_to_be():
    known = augmented_trial(environments=3)
    each = environment_means(known.plots, "yield", known.plots.layout)
    assert np.corrcoef(each.means.T, known.effects)[-1].min() > 0.6
    without = study_of(known.plots.without(CHECKS))
    scan = qtldesk.scan(without, "yield", environment="env", block="block")
    assert says(scan, "the layout there was not allowed for")
    assert not notices_with(Code.ADJUSTED_MEANS, scan.warnings)


def test_without_repeats_the_scan_says_that_the_layout_was_not_allowed_for():
    study = study_of(augmented_trial().plots.without(CHECKS))
    assert says(qtldesk.scan(study, "yield"), "cannot be estimated")
    assert says(qtldesk.scan(study, "yield", block="block"), "cannot be estimated")


@pytest.mark.parametrize("change", [lambda y: 1000 * y, lambda y: y / 10, lambda y: 20 + 30 * (y - np.mean(y))])
def test_an_environment_out_of_proportion_is_named_and_can_be_left_out(change):
    plots = known_trial(lines=60).plots
    assert not doubts_about(study_of(plots), study_of(plots).traits["yield"])
    is_second = plots.columns["env"].values == 1
    values = plots.columns["yield"].values.copy()
    values[is_second] = change(values[is_second])
    study = study_of(with_column(plots, "yield", values))
    scans = (qtldesk.scan(study, "yield", **options) for options in ({}, ADJUSTING, {"environment": "env"}))
    for result in (qtldesk.trial(study, "yield"), *scans):
        assert says(result, "out of all proportion in E02:")
    assert any("environment E02" in finding.sentence for finding in trait_shapes(study) if finding)
    mended = finish(apply_edit(study, doubts_about(study, study.traits["yield"])[0].remedy))
    assert qtldesk.trial(mended, "yield").trial.field.environments == ("E01", "E03")


@pytest.mark.parametrize("kind", ["X", "families"])
def test_adjusted_means_are_mapped_like_any_trait(kind):
    if kind == "X":
        cross = with_chromosome(small_study("bc", individuals=60), 1, is_x=True)
        cross = with_trait(cross, "sex", np.arange(60) % 2.0)
    else:
        cross = lines_study()
    study = study_of(known_trial(lines=len(cross.individuals), block=1.0, lost=0.1).plots, cross)
    study = replace(study, traits={**cross.traits, **study.traits})
    means = adjusted_means(study.plots, "yield", IN_BLOCKS).of(study.individuals)
    expected = qtldesk.scan(with_trait(study, "means", means), "means")
    assert lods(qtldesk.scan(study, "yield", **ADJUSTING)) == pytest.approx(lods(expected))


def test_a_trait_of_0_and_1_on_each_plot_is_explained():
    study = study_of(changed(known_trial(lines=60).plots, lambda y: y > np.quantile(y, 0.9)))
    trial = qtldesk.trial(study, "yield").trial
    assert says(trial, "takes only two values")
    assert not trial.outliers
    once = study_of(changed(augmented_trial().plots, lambda y: y > np.median(y)))
    assert says(qtldesk.scan(once, "yield", trait_model="binary"), "layout was not allowed for")


def test_the_method_is_chosen_by_the_values_that_are_mapped():
    """A line that was sown only at the rich site is an outlier among the plain averages alone."""
    plots = known_trial(lines=60).plots
    is_rich = plots.columns["env"].values == 0
    study = study_of(changed(plots, lambda y: np.where((plots.entry == 0) & ~is_rich, np.nan, y + 40 * is_rich)))
    plain = IntervalMapping(trait="yield")
    assert model_for(study, plain, "yield")[1] == "has outliers"
    adjusted = with_found_layout(plain, study)
    assert model_for(study, adjusted, "yield") == (adjusted, "")
