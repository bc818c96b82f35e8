"""The Trial page, and mapping adjusted means in the window."""

from dataclasses import replace

import pandas as pd
import pytest
from PySide6.QtWidgets import QWidget

import qtldesk
from qtldesk.engine.data.plots import EntryKind
from qtldesk.project.file.store import load_project
from qtldesk.ui.dialogs.understood import traits_in_words
from tests.support import small_study
from tests.trial_support import IN_ROWS, augmented_trial, known_trial, study_of, trial_study, with_column
from tests.ui.user import column


def trial_page(user):
    user.simulate(trial_study())
    user.turn_to("Trial")
    user.wait()
    return user.bench.results.trial


def test_the_page_follows_the_layout_and_says_what_cannot_be_fitted(user):
    page = trial_page(user)
    expected = qtldesk.trial(user.workspace.study, "yield")
    assert page.heritability.text() == f"Heritability of line means {expected.heritability:.2f}"
    assert column(page.variances, "Source") == ["Line", "Line × environment", "Block", "Residual"]
    assert len(column(page.lines, "Adjusted mean")) == 60

    user.choose(page.choosers.parts["block"], "rep")
    user.wait()
    assert "Block" not in column(page.variances, "Source")
    assert any("confounded with the replicates" in note for note in page.notes.sentences)

    user.choose(page.choosers.parts["block"], "yield")
    user.wait()
    assert page.problem.sentences == ["“yield” cannot be both the trait and a part of the layout."]
    assert not page.lines.isVisible()

    user.simulate(small_study())
    assert not user.bench.results.offers(page)


def test_outliers_are_left_out_and_means_made_traits_and_both_are_kept_and_reported(user):
    page = trial_page(user)
    user.press("Make adjusted means traits")
    user.wait()
    before = user.workspace.study.traits["yield adjusted"]
    assert not page.traits_button.isEnabled()

    user.turn_to("Field (1 outlying)", page.tabs.tabBar())
    user.move(page.field.picture, page.field.picture.centre_of(0))
    assert "env E01, rep 1, block 1" in page.field.readout.text()
    assert column(page.field.table, "Plot") == ["6"]
    user.press("Leave out 1 plot")
    user.wait()
    assert page.field.verdict.text().startswith("No plot is outlying.")
    assert user.workspace.study.traits["yield adjusted"] is not before

    report = user.save("Write a report", "report.html").read_text(encoding="utf-8")
    for words in ("restricted maximum likelihood", "served as further traits", "In 1 plot", "Variance components"):
        assert words in report
    kept = load_project(user.save("Save the project", "trial.qtldesk"))
    assert kept.study.traits["yield adjusted"].adjustment == before.adjustment

    user.workspace.history.undo()
    user.wait()
    assert user.workspace.study.traits["yield adjusted"] is before
    assert column(page.field.table, "Plot") == ["6"]


def test_a_scan_is_of_adjusted_means_unless_plain_averages_are_chosen(user):
    study = trial_study(slip=0)
    user.simulate(study)
    user.scan()
    adjusted = user.workspace.scans.current
    expected = qtldesk.scan(study, "yield", mean_over="env", replicate="rep", block="block")
    assert adjusted.result.peaks[0].lod == pytest.approx(expected.peaks[0].lod)
    assert adjusted.settings.model.differences() == ["adjusted means"]

    user.click(user.window.toolbar.options_button)
    assert not user.window.options.controls["repeatability"].widget.isEnabled()
    user.choose(user.window.options.line_values.box, "Plain averages")
    assert user.window.options.controls["repeatability"].widget.isEnabled()
    user.scan()
    assert user.workspace.scans.current.settings == qtldesk.scan(study, "yield").settings


def test_further_terms_are_fitted_and_each_table_is_exported(user):
    page = trial_page(user)
    user.press("More terms…")
    dialog = user.dialog
    names = [dialog.list.model().index(row, 0).data() for row in range(dialog.list.model().rowCount())]
    user.tick(dialog.list, names.index("col"))
    user.click(dialog.ok_button)
    user.wait()
    assert "col" in column(page.variances, "Source")
    layout = {"environment": "env", "replicate": "rep", "block": "block"}
    expected = qtldesk.trial(user.workspace.study, "yield", **layout, random=["col"]).trial
    for table, heading, values in (
        (page.lines, "Adjusted mean SE", expected.blue_errors),
        (page.variances, "Variance", list(expected.variances.values())),
        (page.by_environment, "E02", expected.by_environment[:, 1]),
        (page.field.table, "Expected", [one.expected for one in expected.outliers]),
    ):
        user.next_target = user.folder / f"{heading}.csv"
        user.menu(table, "Export table")
        user.wait()
        assert list(pd.read_csv(user.next_target)[heading]) == pytest.approx(list(values), nan_ok=True, rel=1e-5)


def test_the_trial_that_the_page_began_with_is_not_reported_once_the_user_moves_on(user):
    plots = augmented_trial().plots
    user.simulate(study_of(with_column(plots, "height", plots.columns["yield"].values ** 2)))
    user.turn_to("Trial")
    user.wait()
    user.choose(user.bench.results.trial.choosers.trait, "height")
    user.wait()
    report = user.save("Write a report", "report.html").read_text(encoding="utf-8")
    assert "The trial of yield" not in report
    for words in ("The trial of height", "Heritability of line means 0.", "As in an augmented design"):
        assert words in report


def test_the_field_shows_its_rows_checks_and_gaps_and_a_project_keeps_them(user):
    plots = replace(known_trial(lines=60, environments=1, lost=0.1).plots, layout=IN_ROWS)
    study = study_of(plots)
    kinds = (EntryKind.CHECK, *plots.kinds[1:])
    user.simulate(replace(study, plots=replace(study.plots, kinds=kinds)))
    user.turn_to("Trial")
    user.wait()
    field = load_project(user.save("Save the project", "trial.qtldesk")).entries[-1].result.trial.field
    assert field.row_names == (tuple(str(row) for row in range(1, 13)),)
    assert sum(mark.is_check for mark in field.marks) == 2
    assert len(field.marks) + len(field.plot) == 120
    assert traits_in_words(user.workspace.study) == "1 trait and 1 other column"  # the blocks follow from the rows


def test_means_of_repeats_are_offered_only_where_there_could_be_some(user):
    user.simulate(trial_study())
    user.click(user.window.toolbar.options_button)
    controls = user.window.options.controls
    assert controls["counts"].widget.isVisible()
    user.simulate(small_study())
    assert not controls["counts"].widget.isVisible()
    assert not controls["repeatability"].widget.isVisible()


def test_the_data_menu_finds_its_pages_wherever_their_tabs_lie(user):
    user.simulate(trial_study())
    views = user.bench.data.views
    views.insertTab(0, QWidget(), "Another")
    user.menu(user.window.menus.data, "Plots")
    assert views.currentWidget() is views.plots
