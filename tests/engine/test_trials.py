"""The mixed model of a trial, against the analysis of variance and dense algebra; and the means that are mapped."""

from dataclasses import asdict, replace

import numpy as np
import pytest

import qtldesk
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import finish
from qtldesk.engine.data.edits import ADJUST_MEANS, EXCLUDE_PLOTS, SET_VALUES, Edit, apply_edit
from qtldesk.engine.data.plots import EntryKind, Layout
from qtldesk.engine.data.trials.components import fit_random_lines
from qtldesk.engine.data.trials.design import design_of
from qtldesk.engine.data.trials.made_traits import adjustment_of
from qtldesk.engine.data.trials.means import adjusted_means, environment_means
from tests.support import lods, with_trait
from tests.trial_support import IN_BLOCKS, IN_REPLICATES, IN_ROWS, known_trial, trial_study, with_column

STUDY = trial_study()
ADJUSTING = {"mean_over": "env", "replicate": "rep", "block": "block"}


def analysed(plots, layout=IN_BLOCKS, **more):
    return qtldesk.trial(replace(STUDY, plots=plots), "yield", **asdict(layout), **more).trial


def values_of(plots, name="yield"):
    return plots.columns[name].values


def says(trial, words):
    return any(words in warning for warning in trial.warnings)


def edited(study, *edits):
    for edit in edits:
        study = finish(apply_edit(study, edit))
    return study


def test_a_balanced_trial_has_the_variances_of_the_analysis_of_variance():
    plots = known_trial().plots
    y = values_of(plots).reshape(6, 40)
    y = np.take_along_axis(y, np.argsort(plots.entry.reshape(6, 40)), axis=1).reshape(3, 2, 40)
    y = y - y.mean(axis=2, keepdims=True)
    cells = y.mean(axis=1)
    lines = cells.mean(axis=0)
    residual = ((y - cells[:, None]) ** 2).sum() / (3 * 39)
    interaction = 2 * ((cells - lines) ** 2).sum() / (2 * 39)
    among = 6 * lines.var(ddof=1)

    trial = analysed(plots, IN_REPLICATES)

    expected = {"line": (among - interaction) / 6, "line:environment": (interaction - residual) / 2}
    assert trial.variances == pytest.approx(expected | {"residual": residual}, rel=1e-3)
    assert trial.heritability == pytest.approx(1 - interaction / among, rel=1e-3)
    assert trial.cullis_heritability == pytest.approx(trial.heritability)
    np.testing.assert_allclose(trial.blues, trial.averages)
    np.testing.assert_allclose(trial.blups, trial.heritability * lines, atol=1e-9)


@pytest.mark.parametrize(("lines", "layout"), [(40, IN_BLOCKS), (20, IN_ROWS)], ids=["many lines", "many rows"])
def test_the_solution_is_that_of_dense_algebra_at_the_maximum(lines, layout):
    plots = known_trial(2, lines, block=1.0, rows=1.0, lost=0.15).plots
    solution = finish(fit_random_lines(design_of(plots, "yield", layout), "yield"))
    model = solution.model
    x = np.eye(model.design.fixed.size)[model.design.fixed.codes]

    def dense(ratios):
        v = np.eye(len(x)) + sum(g * (z @ z.T).toarray() for g, z in zip(ratios, model.incidences, strict=True))
        inverse = np.linalg.inv(v)
        information = x.T @ inverse @ x
        p = inverse - inverse @ x @ np.linalg.solve(information, x.T @ inverse)
        determinants = np.linalg.slogdet(v)[1] + np.linalg.slogdet(information)[1]
        return determinants + model.freedom * np.log(model.y @ p @ model.y), p

    deviance, p = dense(solution.ratios)
    assert solution.deviance == pytest.approx(deviance)
    np.testing.assert_allclose(solution.residuals, p @ model.y, atol=1e-9)
    np.testing.assert_allclose(solution.redundancies(), np.diag(p), atol=1e-9)
    for step in (*np.eye(len(solution.ratios)), *-np.eye(len(solution.ratios))):
        assert dense(np.maximum(solution.ratios + 0.01 * step, 0))[0] > deviance - 1e-6


@pytest.mark.parametrize(("offset", "unit"), [(1e9, 1.0), (0.0, 1e-12), (0.0, 1e12)])
def test_offsets_and_units_change_nothing(offset, unit):
    usual = analysed(STUDY.plots)
    moved = analysed(with_column(STUDY.plots, "yield", offset + unit * values_of(STUDY.plots)))
    assert moved.heritability == pytest.approx(usual.heritability, abs=1e-5)
    np.testing.assert_allclose((moved.blues - offset) / unit, usual.blues, atol=1e-4)
    np.testing.assert_allclose(moved.blup_errors / unit, usual.blup_errors, rtol=1e-4)


def test_a_check_has_a_mean_of_its_own_and_no_part_in_the_variances():
    plots = known_trial().plots
    plots = replace(plots, kinds=(EntryKind.CHECK, *plots.kinds[1:]))
    trial = analysed(plots, IN_REPLICATES)
    raised = analysed(with_column(plots, "yield", values_of(plots) + 50 * (plots.entry == 0)), IN_REPLICATES)
    assert raised.variances == trial.variances
    assert plots.entries[0] not in trial.lines
    assert trial.others[0].mean == pytest.approx(values_of(plots)[plots.entry == 0].mean())


def test_a_replicate_column_with_one_level_is_named():
    trial = analysed(known_trial(replicates=1).plots, IN_REPLICATES)
    assert says(trial, "The replicate column “rep” has only one level in each environment")
    assert list(trial.variances) == ["line", "residual"]
    with pytest.raises(InputError, match=r"only one value.*“rep” has only one level"):
        analysed(known_trial(replicates=1, environments=1).plots, IN_REPLICATES)


@pytest.mark.parametrize(
    ("blocks", "reason"),
    [
        (lambda plots: values_of(plots, "rep"), "confounded with the replicates"),
        (lambda plots: np.arange(len(plots.entry)), "confounded with the residual"),
    ],
)
def test_confounded_blocks_are_left_out(blocks, reason):
    plots = known_trial().plots
    trial = analysed(with_column(plots, "block", blocks(plots)))
    assert says(trial, reason)
    assert trial.variances == analysed(plots, IN_REPLICATES).variances


def test_a_variance_at_zero_is_named():
    plots = known_trial(3, environments=1).plots
    y = values_of(plots)
    trial = analysed(with_column(plots, "yield", y - 0.9 * (np.bincount(plots.entry, y) / 2)[plots.entry]))
    assert (trial.variances["line"], trial.heritability, trial.cullis_heritability) == (0, 0, 0)
    assert says(trial, "The variance among lines is estimated at zero")
    assert not trial.blups.any()


def test_groups_that_never_meet_are_each_moved_to_the_mean():
    plots = known_trial(environments=2).plots
    is_sown = (plots.entry < 20) == (values_of(plots, "env") == 0)
    trial = analysed(with_column(plots, "yield", np.where(is_sown, values_of(plots), np.nan)), IN_REPLICATES)
    assert says(trial, "the design is disconnected")
    assert trial.blues[:20].mean() == pytest.approx(trial.blues[20:].mean())
    np.testing.assert_allclose(np.diff(trial.blues[:20]), np.diff(trial.averages[:20]))


def test_values_copied_to_each_replicate_count_once():
    plots = known_trial(residual=0.0).plots
    cell = plots.entry + 40 * values_of(plots, "env").astype(int)
    means = (np.bincount(cell, values_of(plots)) / 2)[cell]
    trial = analysed(with_column(plots, "yield", means))
    once = with_column(plots, "yield", np.where(values_of(plots, "rep") == 1, means, np.nan))
    assert says(trial, "copies of one measurement")
    assert trial.variances == pytest.approx(analysed(once, Layout(environment="env")).variances)
    with pytest.raises(InputError, match="residual variance is zero"):
        analysed(plots)


def test_rows_that_are_numbered_anew_in_each_replicate_nest_in_it():
    plots = known_trial(block=2.0).plots
    anew = analysed(with_column(plots, "row", values_of(plots, "block")), IN_ROWS)
    assert says(anew, "numbered anew")
    assert len(set(zip(anew.field.environment, anew.field.down, anew.field.across, strict=True))) == 240
    assert anew.variances["row"] == pytest.approx(analysed(plots).variances["block"], rel=0.1)
    assert not says(analysed(plots, IN_ROWS), "numbered anew")


def test_a_wrong_plot_is_marked_without_its_lines_other_plots():
    (outlier,) = analysed(STUDY.plots).outliers
    assert outlier.plot == 5
    assert outlier.value - outlier.expected == pytest.approx(25, abs=4)


def test_an_environment_with_one_value_for_each_line_keeps_those():
    plots = known_trial(replicates=1, block=1.0, lost=0.2).plots
    means = environment_means(plots, "yield", IN_BLOCKS)
    cells = means.of(plots.entries)[plots.entry, values_of(plots, "env").astype(int)]
    np.testing.assert_array_equal(cells, values_of(plots))


def test_only_the_stated_columns_are_used():
    found = qtldesk.trial(STUDY, "yield")
    stated = qtldesk.trial(STUDY, "yield", replicate="rep")
    assert says(found, "the one found was used: environments (env), replicates (rep) and blocks (block)")
    assert list(stated.variances) == ["line", "residual"]
    assert says(stated, "“env” seems to hold environments")


@pytest.mark.parametrize("method", ["em", "hk", "np"])
def test_the_adjusted_means_are_what_is_scanned_and_found(method):
    means = adjusted_means(STUDY.plots, "yield", IN_BLOCKS).of(STUDY.individuals)
    by_hand = with_trait(replace(STUDY, plots=None), "yield", means)
    options = {"method": method, "step": 10}
    expected = lods(qtldesk.scan(by_hand, "yield", **options))
    np.testing.assert_allclose(lods(qtldesk.scan(STUDY, "yield", **options, **ADJUSTING)), expected)
    assert not np.allclose(lods(qtldesk.scan(STUDY, "yield", **options)), expected)
    np.testing.assert_allclose(qtldesk.traits(STUDY, **options, **ADJUSTING).scan.lod, [expected], atol=1e-4)
    if method != "em":
        found = qtldesk.find(STUDY, n=30, **options, **ADJUSTING).to_dict()["qtl"]
        assert found == qtldesk.find(by_hand, ["yield"], n=30, **options).to_dict()["qtl"] != []


@pytest.mark.parametrize(
    "analyse",
    [
        lambda study, **more: qtldesk.fit(study, "yield", [("1", 33.0)], **more).lod,
        lambda study, **more: qtldesk.marker(study, "yield", "D1M4", **more).fit.lod,
        lambda study, **more: qtldesk.search(study, "yield", criterion="bic", **more).fit.lod,
        lambda study, **more: qtldesk.pairs(study, "yield", method="hk", step=20, **more).records(),
        lambda study, **more: qtldesk.predict(study, "yield", [("1", 33.0)], fixed=True, **more).records(),
    ],
    ids=["fit", "marker", "search", "pairs", "predict"],
)
def test_every_analysis_takes_the_adjusted_means(analyse):
    means = adjusted_means(STUDY.plots, "yield", IN_BLOCKS).of(STUDY.individuals)
    assert analyse(STUDY, **ADJUSTING) == analyse(with_trait(replace(STUDY, plots=None), "yield", means))


def test_a_layout_needs_a_field_book_with_those_columns():
    with pytest.raises(InputError, match="needs a field book"):
        qtldesk.scan(replace(STUDY, plots=None), "yield", replicate="rep")
    with pytest.raises(InputError, match="There is no column “plot”"):
        qtldesk.scan(STUDY, "yield", replicate="plot")


def test_made_traits_follow_the_plots_until_they_are_typed_over():
    made = edited(STUDY, Edit(ADJUST_MEANS, adjustment=adjustment_of("yield", IN_BLOCKS)))
    assert list(made.traits)[3:] == ["yield adjusted", *(f"yield adjusted (E0{k})" for k in (1, 2, 3))]
    typed = edited(made, Edit(SET_VALUES, ("1",), traits=("yield adjusted (E01)",), value=3.0))

    after = edited(typed, Edit(EXCLUDE_PLOTS, traits=("yield",), plots=(5,)))

    expected = adjusted_means(after.plots, "yield", IN_BLOCKS).of(STUDY.individuals)
    np.testing.assert_array_equal(after.traits["yield adjusted"].values, expected)
    assert not np.allclose(made.traits["yield adjusted"].values, expected)
    assert after.traits["yield adjusted (E01)"] is typed.traits["yield adjusted (E01)"]
