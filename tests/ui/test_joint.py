"""The joint scan of environments or traits, by clicks."""

import pytest
from PySide6.QtWidgets import QAbstractItemView

from tests.joint_support import joint_trial
from tests.support import command_json, with_trait
from tests.ui.user import column

SMALL = {"lines": 80, "environments": 3, "lengths": (40.0, 20.0)}


def pick_the_highest(user):
    user.click_cell(user.bench.results.scans.peaks, 0, 2)
    user.wait()
    return user.bench.peak


def test_from_a_trial_to_its_effects_the_table_the_project_and_the_report(user):
    user.simulate(joint_trial(1, [("1", 14, [1.2, 0.4, -0.7])], **SMALL)[0])
    results = user.bench.results
    user.press("Scan all environments together")
    user.wait()
    assert user.window.toolbar.method.currentText() == "All environments together"
    assert not results.scans.environments.isVisible()
    assert not results.offers(results.pairs)

    peak = pick_the_highest(user)
    assert "changes direction" in peak.sentence.text()
    assert column(peak.joint.table, "Environment") == ["Average", "E01", "E02", "E03"]
    assert not peak.add_button.isVisible()

    user.workspace.thresholds.count = 40
    user.menu(user.window.menus.analyse, "Find all QTL")
    user.wait()
    assert column(results.found.table, "Stability") == ["changes direction"]
    user.turn_to("Curves")
    shown = peak.cells()
    user.turn_to("QTL table")

    user.drop(user.save("Save the project as", "trial.qtldesk"))
    assert column(results.found.table, "Stability") == ["changes direction"]
    user.turn_to("Curves")
    assert peak.cells() == shown
    assert command_json(*user.copy_command("The picked peak"))["lod"] == pytest.approx(peak.fit.lod)
    report = user.save("Write a report", "report.html").read_text(encoding="utf-8")
    assert "unstructured covariance" in report
    assert "Louis" not in report

    user.choose(user.window.toolbar.method, "Interval mapping")
    assert results.offers(results.pairs)


def test_the_trial_page_leads_to_the_joint_scan(user):
    user.simulate(joint_trial(1, **SMALL)[0])
    user.turn_to("Trial")
    user.click(user.bench.results.trial.joint_button)
    user.wait()
    assert user.workspace.scans.current.title == "yield, all environments"
    assert user.workspace.scans.current.result.rule_of_thumb > 3


def test_choosing_several_traits_asks_which(user):
    study, table = joint_trial(1, [("1", 14, [1.0, -1.0, 0])], cross="f2", **SMALL)
    user.open(with_trait(with_trait(study, "height", table[:, 0]), "protein", 100 * table[:, 1]))
    user.choose(user.window.toolbar.trait, "height")
    user.choose(user.window.toolbar.method, "Several traits together")
    names = user.dialog.findChild(QAbstractItemView)
    user.tick(names, names.model().rowCount() - 1)
    user.dialog.accept()
    user.scan()
    peak = pick_the_highest(user)
    assert column(peak.joint.table, "Trait") == ["height", "protein"]
    assert float(column(peak.joint.table, "a")[1]) == pytest.approx(-100, abs=50)
    user.choose(peak.joint.effect, "d")
    assert abs(float(column(peak.joint.table, "d")[1])) < 60
    assert "--with-trait=protein" in user.copy_command("The scan")


def test_a_listed_peak_shows_the_tables_effects_and_verdict(user):
    user.simulate(joint_trial(1, [("1", 14, [1.2, 0.4, -0.7]), ("2", 10, 1.0)], **SMALL)[0])
    results = user.bench.results
    user.press("Scan all environments together")
    user.wait()
    peak = pick_the_highest(user)
    assert "QTL table" not in peak.sentence.text()
    user.workspace.thresholds.count = 40
    user.menu(user.window.menus.analyse, "Find all QTL")
    user.wait()
    user.turn_to("Curves")
    row = column(results.found.table, "Chr").index(peak.fit.qtl[0].chromosome)
    assert f"QTL table's, for {column(results.found.table, 'QTL')[row]}" in peak.sentence.text()
    assert column(peak.joint.table, "Share")[0] == column(results.found.table, "Explained")[row]

    user.choose(user.window.toolbar.method, "Interval mapping")
    user.scan()
    assert set(column(results.scans.peaks, "Scan")) == {"all environments", "interval, adjusted means"}
