from dataclasses import replace

import pytest

from qtldesk.engine.data.populations.one_cross import OneCross
from qtldesk.engine.genetics.crosses import F2
from qtldesk.ui.panes.doubts import DoubtsStrip
from tests.relatives import colony


@pytest.fixture(scope="module")
def study():
    bred = colony(individuals=100, chromosomes=5, families=8, generation=3, spacing=10)
    return bred.with_trait(2 * bred.codes[0][40] + bred.family_effects() + bred.noise())


def test_an_advanced_intercross_is_scanned_fitted_and_reported_with_kinship(user, study):
    user.simulate(study)
    assert user.window.toolbar.method.currentText() == "Regression with kinship"
    assert "allows for kinship" in user.window.findChild(DoubtsStrip).choice
    assert not user.bench.results.offers(user.bench.results.pairs)
    user.scan()
    user.click_curve("1", 40)
    assert "Polygenic variance" in user.estimates()

    user.drop(user.save("Save the project as", "colony.qtldesk"))
    assert user.workspace.scans.current.result.genomic_heritability is not None
    assert "--kinship=loco" in user.copy_command("The scan")


def test_the_check_shows_the_families_and_its_button_scans_again(user, study):
    user.simulate(replace(study, population=OneCross(F2)))
    user.scan()
    strip = user.window.findChild(DoubtsStrip)
    assert "more closely related" in strip.sentences[0]
    user.workspace.finding_requested.emit("structure")
    user.wait()
    user.press("Allow for kinship", user.bench.data)
    user.wait()
    assert user.workspace.scans.current.settings.model.has_kinship
    assert not any("related" in sentence for sentence in strip.sentences)
