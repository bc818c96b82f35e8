"""The window's choice of a model for a trait with two values or a spike, and how it shows their effects."""

import numpy as np
import pytest

from tests.hidden_qtl import happens, with_hidden_qtl, with_spike
from tests.support import with_trait


@pytest.fixture
def opened(user):
    cross, (first, _) = with_hidden_qtl(individuals=150, spacing=20)
    study = with_spike(cross, 2 * first - 0.5, np.zeros(len(first)), skewed=True)
    user.open(with_trait(study, "ill", happens(2 * first, 5)))
    return user


def test_the_method_follows_the_trait_until_the_user_chooses(opened):
    user = opened
    toolbar = user.window.toolbar
    strip = user.bench.results.doubts
    assert (toolbar.method.currentData(), strip.choice) == ("em", "")
    user.choose(toolbar.trait, "ill")
    assert toolbar.method.currentData() == "binary"
    assert "only two values" in strip.choice
    user.choose(toolbar.trait, "y")
    assert toolbar.scan_settings().model.rest == "log"
    assert "two-part model was chosen" in strip.choice

    user.choose(toolbar.method, "Interval mapping")
    assert strip.choice == ""
    assert any("has a spike" in sentence for sentence in strip.sentences)
    user.choose(toolbar.trait, "ill")
    assert toolbar.method.currentData() == "binary"
    user.choose(toolbar.trait, "y")
    assert toolbar.method.currentData() == "em"

    user.scan()
    user.drop(user.save("Save", "kept.qtldesk"))
    assert toolbar.method.currentData() == "em"


def test_a_peak_shows_chances_and_keeps_them_in_the_project(opened):
    user = opened
    peak = user.bench.peak
    user.choose(user.window.toolbar.trait, "y")
    user.scan()
    user.click_curve("1", 40)
    assert peak.sentence.text().startswith("This QTL acts on the chance that y is 0.")
    assert peak.chance_plot.isVisible()
    assert peak.plot.isVisible()
    shown = peak.cells()
    user.drop(user.save("Save", "kept.qtldesk"))
    assert peak.cells() == shown

    user.choose(user.window.toolbar.trait, "ill")
    user.scan()
    user.click_curve("1", 40)
    assert peak.odds_ratios.cells()[1][0] == "AA/BB"
    assert not peak.plot.isVisible()
    assert not peak.means.isVisible()


def test_find_all_maps_every_trait_whichever_is_in_the_toolbar(opened):
    user = opened
    user.choose(user.window.toolbar.trait, "ill")
    user.workspace.thresholds.count = 20
    user.bench.open_page(user.bench.results.found)
    user.wait()
    (entry,) = user.workspace.results.entries
    methods = {trait.name: trait.model.key for trait in entry.result.findings.traits}
    assert methods == {"trait": "em", "y": "two-part", "ill": "binary"}
