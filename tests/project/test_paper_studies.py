"""What the window of the papers' studies says and draws, without the window."""

import numpy as np
import pytest

from qtldesk.engine.analyses.classroom.paper_methods import Sample
from qtldesk.engine.analyses.classroom.papers import run_setting
from qtldesk.engine.core.run import finish
from qtldesk.formats.examples import paper_studies
from qtldesk.project.wording.papers.figures import about_differences, description, figure_table
from qtldesk.project.wording.papers.showing import charts, finding

STUDIES = {study.key: study for study in paper_studies()}


def setting_of(key, title=None):
    study = STUDIES[key]
    return study, next(one for one in study.settings if one.title == (title or study.opens_on))


def replicated(key, title=None, count=40):
    study, setting = setting_of(key, title)
    return study, setting, finish(run_setting(study, setting, count))


def made_up(key, values):
    """Forty replicates. A pair of values alternates."""
    columns = {name: np.resize(value, 40) for name, value in values.items()}
    return *setting_of(key), [Sample({name: column[k] for name, column in columns.items()}) for k in range(40)]


@pytest.mark.parametrize(
    ("key", "count", "point"),
    [
        ("kao-zeng", 100, "knows nothing of the other intervals"),
        ("luo-woolliams", 100, "Likelihood comes nearer"),
        ("xu-atchley", 100, "Likelihood is the more powerful"),
        ("xu-atchley:null", 20, "With no QTL"),
        ("ghost", 20, "at a cost in power"),
        ("liu-zeng", 20, "a[P1] = -0.3"),
    ],
)
def test_each_study_opens_on_a_setting_that_shows_its_point(key, count, point):
    study, setting, replicates = replicated(key, count=count)
    assert point in finding(study, setting, replicates)
    assert finding(study, setting, replicates[:19]) == ""
    for some in (replicates[:1], replicates):
        for chart in charts(study, setting, some):
            assert all(np.isfinite(series.y).all() for series in chart.series)


def test_every_note_is_about_some_setting_and_names_its_rows():
    for study in STUDIES.values():
        for note in study.notes:
            settings = [setting for setting in study.settings if note.is_about(setting)]
            assert settings
            assert set(note.figures) <= {figure.name for setting in settings for figure in setting.figures}


def test_each_of_liu_and_zengs_cases_has_its_own_description():
    study = STUDIES["liu-zeng"]
    for setting in study.settings:
        described = [case for case in "12345" if f"Case {case} " in description(study, setting)]
        assert described == [setting.title[5]]


def test_a_reason_is_given_only_for_a_row_that_differs():
    weak = replicated("kao-zeng")
    strong = replicated("kao-zeng", "h² = 0.2, 5 cM, n = 500")
    for shown, verdict in ((weak, "agrees"), (strong, "differs")):
        verdicts = {row.cells[0]: row.cells[-1] for row in figure_table(*shown[1:]).rows}
        assert verdicts["SE of position"] == verdict
        assert ("SE of the position" in about_differences(*shown)) == (verdict == "differs")
        assert "No reason" not in about_differences(*shown)
    assert "knows nothing" not in finding(*strong)
    assert about_differences(*weak[:2], weak[2][:5]) == ""
    assert "No reason is known for the difference in a" in about_differences(*made_up("kao-zeng", {"a": (5, 5.1)}))


def test_the_bar_of_the_right_interval_is_the_tables_share():
    study, setting, replicates = replicated("kao-zeng")
    right, others = charts(study, setting, replicates)[0].series
    share = np.mean([one.values["share in the right interval"] for one in replicates if one.values])
    assert right.y.sum() == pytest.approx(100 * share)
    assert right.y.sum() + others.y.sum() == pytest.approx(100)
    assert "printed: 75%" in right.name


def test_a_sample_that_the_paper_would_drop_can_be_drawn():
    assert charts(*setting_of("kao-zeng"), [Sample()])
    assert charts(*setting_of("luo-woolliams"), [Sample()])


@pytest.mark.parametrize(
    ("by_regression", "verdict"),
    [
        (0, "Likelihood is the more powerful"),
        (1, "regression passes the threshold"),
        ((0, 1), "cannot tell"),
    ],
)
def test_the_more_powerful_method_is_named_only_if_the_samples_show_it(by_regression, verdict):
    values = {"power (ML)": (1, 0), "power (regression)": by_regression}
    variances = {"QTL variance (ML)": 12, "QTL variance (regression)": 14}
    assert verdict in finding(*made_up("xu-atchley", values | variances))


@pytest.mark.parametrize(("by_moments", "verdict"), [(0.2, "The moments come nearer"), ((0.3, 0.2), "neither")])
def test_the_nearer_estimate_is_named_only_if_the_samples_show_it(by_moments, verdict):
    sentence = finding(*made_up("luo-woolliams", {"r (L)": (0.2, 0.1), "r (M)": by_moments}))
    assert verdict in sentence
    assert "Likelihood comes nearer" not in sentence


def test_no_cost_in_power_is_claimed_where_there_is_none():
    ghosts = {"over 5.99 between them (single)": (1, 0), "over 5.99 between them (multiple)": 0}
    found = {"over 5.99 at both QTL (single)": 1, "over 5.99 at both QTL (multiple)": 1}
    assert "cost" not in finding(*made_up("ghost", ghosts | found))
