"""A trial's heritability, the errors of its line values and its outlying plots, against a known truth."""

from dataclasses import replace

import numpy as np
import pytest

import qtldesk
from qtldesk.engine.analyses.trial.outliers import judge_plots
from qtldesk.engine.core.run import finish
from qtldesk.engine.data.trials.components import components_of, fit_random_lines
from qtldesk.engine.data.trials.design import design_of
from qtldesk.engine.data.trials.means import adjusted_means
from tests.support import small_study
from tests.trial_support import IN_BLOCKS, IN_REPLICATES, IN_ROWS, augmented_trial, known_trial, with_column

pytestmark = pytest.mark.validation

TRIALS = 500

DESIGNS = {
    "150 lines, 1 environment, 2 replicates": (IN_REPLICATES, {"lines": 150, "environments": 1}),
    "150 lines, 6 environments, 1 plot, 20% lost": (
        IN_REPLICATES,
        {"lines": 150, "environments": 6, "replicates": 1, "lost": 0.2},
    ),
    "100 lines, 4 x 2 in blocks, 10% lost": (IN_BLOCKS, {"lines": 100, "environments": 4, "block": 0.5, "lost": 0.1}),
    "100 lines, 2 x 2 in rows and columns": (IN_ROWS, {"lines": 100, "environments": 2, "block": 0.5, "rows": 0.5}),
    "30 lines, 3 x 2 in blocks": (IN_BLOCKS, {"lines": 30, "block": 0.5}),
}


def true_heritability(design):
    """The variances are those of `known_trial`: 1 for lines and the residual, and 0.5 for line x environment."""
    cells = np.unique(np.column_stack([design.line.codes, design.environment.codes]), axis=0)
    by_environment = 0.5 * np.mean(1 / np.bincount(cells[:, 0])) if design.environment.size > 1 else 0
    return 1 / (1 + by_environment + np.mean(1 / design.line.counts))


@pytest.mark.parametrize("name", DESIGNS)
def test_heritability_is_right_and_the_errors_cover(name):
    layout, plan = DESIGNS[name]
    rows = []
    for seed in range(TRIALS):
        trial = known_trial(seed, **plan)
        design = design_of(trial.plots, "yield", layout)
        solution = finish(fit_random_lines(design, "yield"))
        components = components_of(solution)
        means = adjusted_means(trial.plots, "yield", layout)
        present = design.line.first_of(trial.plots.entry[design.rows])
        blue_covers = np.abs(means.means - trial.means[present]) < 1.96 * means.errors
        blup_covers = np.abs(components.blups - trial.effects[present]) < 1.96 * components.errors
        _, outliers = finish(judge_plots(solution))
        truth = true_heritability(design)
        rows.append((truth, components.heritability, blue_covers.mean(), blup_covers.mean(), bool(outliers)))
    truth, estimate, blue, blup, alarms = np.mean(rows, axis=0)
    print(f"\n| {name} | {truth:.3f} | {estimate:.3f} | {blue:.1%} | {blup:.1%} | {alarms:.1%} |")

    is_small = plan["lines"] < 50
    assert estimate == pytest.approx(truth, abs=0.04 if is_small else 0.015)
    assert 0.94 < blue < 0.96
    assert (0.92 if is_small else 0.94) < blup < 0.96
    assert alarms < 0.05 + 2.5 * np.sqrt(0.05 * 0.95 / TRIALS)


def outliers_of(plots, layout):
    solution = finish(fit_random_lines(design_of(plots, "yield", layout), "yield"))
    return [one.plot for one in finish(judge_plots(solution))[1]]


def test_a_noisy_environment_does_not_raise_false_alarms():
    plan = {"lines": 100, "environments": 4, "block": 0.5, "residual": (0.25, 1, 1, 4)}
    alarms = np.mean([bool(outliers_of(known_trial(seed, **plan).plots, IN_BLOCKS)) for seed in range(TRIALS)])
    print(f"\nFalse alarms with residual SDs from 0.5 to 2: {alarms:.1%}")
    assert alarms < 0.05 + 2.5 * np.sqrt(0.05 * 0.95 / TRIALS)


def test_a_wrong_plot_is_marked_alone():
    found = []
    for seed in range(TRIALS):
        plots = known_trial(seed, lines=100, environments=4, block=0.5).plots
        values = plots.columns["yield"].values.copy()
        values[seed] += 8
        found.append(outliers_of(with_column(plots, "yield", values), IN_BLOCKS))
    marked = np.mean([seed in plots for seed, plots in enumerate(found)])
    alone = np.mean([plots == [seed] for seed, plots in enumerate(found)])
    print(f"\nA plot that is 8 residual SDs out: marked in {marked:.1%}, and alone in {alone:.1%}")
    assert marked > 0.95
    assert alone > 0.9


def test_scans_of_adjusted_means_keep_their_error_rate():
    claims = []
    for seed in range(TRIALS):
        study = small_study("dh", individuals=100, a=0.0, seed=seed)
        plots = known_trial(seed, lines=100, block=1.0, lost=0.25).plots
        traits = {"yield": replace(study.traits["trait"], name="yield")}
        study = replace(study, traits=traits, plots=replace(plots, entries=study.individuals))
        scan = qtldesk.scan(study, "yield", method="hk", step=5, mean_over="env", replicate="rep", block="block")
        claims.append(any(peak.significant for peak in qtldesk.permute(study, scan, n=200, seed=seed).peaks))
    print(f"\nScans of adjusted means without a QTL that claim one: {np.mean(claims):.1%}")
    assert np.mean(claims) == pytest.approx(0.05, abs=2.5 * np.sqrt(0.05 * 0.95 / TRIALS))


@pytest.mark.parametrize("environments", [1, 3])
def test_an_augmented_design_has_the_right_variances_and_errors(environments):
    rows = []
    for seed in range(TRIALS):
        trial = augmented_trial(seed, environments, blocks=8, lines=120, checks=4)
        layout = trial.plots.layout
        solution = finish(fit_random_lines(design_of(trial.plots, "yield", layout), "yield"))
        components = components_of(solution)
        means = adjusted_means(trial.plots, "yield", layout)
        covered = np.abs(components.blups - trial.effects) < 1.96 * components.errors
        rows.append(
            (
                components.heritability,
                components.variances["residual"],
                covered.mean(),
                np.mean(np.abs(means.means - trial.means) < 1.96 * means.errors),
                bool(finish(judge_plots(solution))[1]),
            )
        )
    heritability, residual, blups, blues, alarms = np.mean(rows, axis=0)
    print(environments, heritability, residual, blups, blues, alarms)
    assert heritability == pytest.approx(2 / 3 if environments == 1 else 0.8, abs=0.02)
    assert residual == pytest.approx(1, abs=0.04)
    assert 0.92 < blups < 0.97
    assert 0.92 < blues < 0.97
    assert alarms < 0.08
