"""The summary of the traits, in the data pane."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tests.support import command_json, lines_study, small_study, with_trait
from tests.ui.user import column


def with_others(study, count=1):
    random = np.random.default_rng(1)
    for k in range(count):
        values = study.traits["trait"].values
        study = with_trait(study, f"other{k}", np.round(np.exp(values / 4 + random.normal(size=len(values))), 3))
    return study


def summary_view(user):
    user.menu(user.window.menus.data, "Summary of the traits")
    user.wait()
    return user.bench.data.views.summary.widget


def test_the_summary_is_shown_copied_as_a_command_and_reported(user):
    user.open(with_others(small_study()))
    values = [trait.values for trait in user.workspace.study.traits.values()]
    view = summary_view(user)
    assert column(view.statistics, "Trait") == ["trait", "other0"]
    assert column(view.pairs, "r") == [f"{stats.pearsonr(*values).statistic:.2f}"]

    user.choose(view.method, "Spearman")
    user.wait()
    expected = stats.spearmanr(*values).statistic
    user.move(view.picture, view.picture.centre_of(1, 0))
    assert view.readout.text().startswith(f"other0 and trait: r {expected:.2f}, n 120, p ")
    assert command_json(*user.copy_command())["correlations"][0]["r"] == pytest.approx(expected)

    report = user.save("Write a report", "report.html").read_text(encoding="utf-8")
    assert "Spearman" in report
    assert "Pearson" not in report


def test_the_summary_follows_a_transformation_with_the_parents_values(user):
    study = small_study()
    user.simulate(replace(study, traits={"trait": replace(study.traits["trait"], parents=(("Amber", 9.0),))}))
    view = summary_view(user)
    assert not view.picture.isVisible()
    user.menu(user.window.menus.data, "Take the trait’s square root")
    user.wait()
    assert list(map(float, column(view.statistics, "Amber"))) == [9, 3]
    assert view.picture.isVisible()
    user.menu(user.window.menus.edit, "Undo")
    user.wait()
    assert column(view.statistics, "Trait") == ["trait"]


def test_of_many_traits_a_click_correlates_those_closest_to_one(user):
    user.simulate(with_others(small_study(), 60))
    view = summary_view(user)
    user.click_cell(view.statistics, 55)
    user.wait()
    assert "“other54” and those closest" in view.notices.sentences[0]
    assert view.statistics.currentIndex().row() == 55
    assert len(user.workspace.results.entries) == 1


def test_families_are_pooled_only_by_choice(user):
    user.simulate(with_others(lines_study()))
    view = summary_view(user)
    assert "within families" in view.readout.text()
    user.click(view.pooled)
    user.wait()
    assert "pooled" in view.notices.sentences[0]
