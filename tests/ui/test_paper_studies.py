"""The window of the papers' studies, by clicks."""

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
