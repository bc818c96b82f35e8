"""The window of the papers' studies, by clicks."""

import numpy as np
from PySide6.QtCore import Qt


def papers(user):
    user.menu(user.window.menus.classroom, "The papers")
    return user.dialog


def test_kao_and_zengs_figures_stand_beside_the_printed_ones(user):
    window = papers(user)
    user.wait()
    rows = {cells[0]: cells[1:] for cells in window.table.cells()}
    assert rows["share in the right interval"][0] == "0.75"
    assert rows["share in the right interval"][-1] == "agrees"
    assert rows["SE of a"][-1] == "differs"
    assert "SE of a" in window.differences.text()
    assert "printed: 75%" in window.plots[0].key.entries[0].text
    assert not window.sample.isVisible()
    assert "Re-run" in rows["Figure"]


def test_xu_and_atchleys_profiles_are_drawn_sample_by_sample(user):
    window = papers(user)
    user.choose(window.study, "Xu and Atchley, Tables")
    assert window.setting.currentText().startswith("500 pairs, h² = 0.5")
    user.wait()
    assert "Likelihood is the more powerful" in window.finding.text()
    assert window.differences.text() == ""
    user.key(window.sample, Qt.Key.Key_Up)
    likelihood, _ = window.plots[0].chart.series
    assert likelihood.y.max() == window.replicates[1].values["LR"]


def test_the_ghost_peaks_open_on_a_sample_that_shows_the_papers_point(user):
    window = papers(user)
    user.choose(window.study, "Xu and Atchley, Figure 3")
    user.wait_until(lambda: len(window.replicates) >= 20)
    user.workspace.jobs.stop_all()
    single, multiple = window.plots[0].chart.series
    is_between = (single.x >= 20) & (single.x <= 40)
    assert single.y[is_between].max() > 5.99 > multiple.y[is_between].max()
    beyond_the_valley = single.x > 30
    assert single.x[beyond_the_valley][single.y[beyond_the_valley].argmax()] in (35, 37)
    assert np.interp([15, 45], multiple.x, multiple.y).min() > 5.99
    assert f"Sample {window.sample.value()} was chosen" in window.note.sentences[0]
    assert "of samples, as in the paper’s" in window.finding.text()
    assert window.table.cells()[0] == ["Figure", "Here"]
