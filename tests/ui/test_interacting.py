"""An interacting covariate, and a scan's further curves, in the window."""

from tests.interacting_support import Design
from tests.support import small_study


def test_the_choice_appears_once_a_column_could_interact(user):
    user.simulate(small_study())
    user.window.toolbar.options_button.setChecked(True)
    box = user.window.options.controls["interacting"].widget
    assert not box.isVisible()
    user.simulate(Design().study())
    user.window.toolbar.options_button.setChecked(True)
    assert box.isVisible()


def test_three_curves_from_the_scan_to_the_reopened_project(user):
    user.simulate(Design(effect=0.5, interaction=2.5, spread=1).study())
    user.choose(user.window.toolbar.trait, "y")
    user.choose(user.window.toolbar.method, "Haley-Knott")
    user.window.toolbar.options_button.setChecked(True)
    user.choose(user.window.options.controls["interacting"].widget, "c")
    user.scan()
    user.workspace.thresholds.start(user.workspace.scans.current, 100)
    user.wait()
    page = user.bench.results.scans
    assert [entry.text.split(":")[0] for entry in page.key.entries] == ["Full", "Additive", "Interaction"]
    assert len({line.getData()[1][0] for line in user.plot.threshold_lines.values()}) == 3
    headings, top, *_ = page.peaks.cells()
    assert "p <" in top[headings.index("Interaction")]

    user.click_curve("1", 30)
    assert "The effect depends on c (p <" in user.bench.peak.further.text()
    assert {"Additive a (dry)", "Additive a (wet)", "a[wet] − a[dry]"} <= set(user.estimates())
    said = user.bench.peak.further.text()

    page.curve_choice.choices.actions()[0].trigger()
    assert [entry.text for entry in page.key.entries][1:] == ["Interaction"]
    assert len(user.plot.twin().lines) == 2

    user.drop(user.save("Save", "interacting.qtldesk"))
    assert user.bench.peak.further.text() == said
    assert "--interacting=c" in user.copy_command("The scan")
    assert user.bench.results.scans.peaks.cells()[1] == top
