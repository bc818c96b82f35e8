"""The Trial page, and mapping adjusted means in the window."""

import pytest

import qtldesk
from qtldesk.project.file.store import load_project
from tests.support import small_study
from tests.trial_support import trial_study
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
