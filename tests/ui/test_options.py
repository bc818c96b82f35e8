"""The toolbar's methods and the options panel follow the trait models."""

from dataclasses import dataclass

import numpy as np
import pytest

from qtldesk.engine.core.options import option, options_of
from qtldesk.engine.models import registry
from qtldesk.engine.models.haley_knott import HaleyKnott
from qtldesk.engine.models.two_part.model import TwoPart
from tests.engine.test_permutations import spiked
from tests.support import family_study, lines_study, small_study, with_trait


def methods(user):
    box = user.window.toolbar.method
    return [box.itemText(index) for index in range(box.count())]


def usable_options(user):
    controls = user.window.options.controls.items()
    shown = {name for name, control in controls if control.widget.isVisible()}
    assert shown == {name for name, control in controls if control.widget.isEnabled()}
    return shown


def test_each_model_shows_its_own_options_and_no_others(user):
    for study in (small_study(), small_study("bc"), lines_study(), family_study(sibship=4)):
        user.simulate(study)
        user.window.toolbar.options_button.setChecked(True)
        assert methods(user) == [kind.title for kind in registry.models_for(study, "trait")]
        for kind in registry.models_for(study, "trait"):
            user.choose(user.window.toolbar.method, kind.title)
            own = {one.name for one in options_of(kind) if one.shown_with in (None, *study.capabilities)}
            assert usable_options(user) == own - {"trait", "interacting", "counts", "repeatability"}
            assert user.window.toolbar.scan_settings().model == kind(trait="trait")


def test_an_option_that_other_choices_leave_idle_is_disabled_and_not_recorded(user):
    user.simulate(small_study())
    user.click(user.window.toolbar.options_button)
    controls = user.window.options.controls
    controls["error_prob"].widget.setValue(0.01)
    assert user.window.toolbar.scan_settings().model.differences() == ["error rate 0.01"]
    user.choose(controls["probabilities"].widget, "Two flanking")
    assert not controls["error_prob"].widget.isEnabled()
    assert user.window.toolbar.scan_settings().model.differences() == ["flanking markers"]


def test_the_fitting_model_is_one_click_away_from_a_variance_for_each_family(user):
    study = lines_study()
    user.simulate(with_trait(spiked(study), "age", np.sin(np.arange(len(study.individuals)))))
    user.choose(user.window.toolbar.method, "Interval mapping")
    user.click(user.window.toolbar.options_button)
    controls = user.window.options.controls
    user.choose(controls["variances"].widget, "A variance for each")
    user.choose(controls["alleles"].widget, "Have effects")
    controls["covariates"].set(["age"])
    user.scan()
    assert user.workspace.scans.current.settings.model.variances == "family"
    user.press("Use the two-part model")
    user.wait()
    assert not user.window.banner.isVisible()
    expected = TwoPart(trait="trait", alleles="separate", covariates=("age",))
    assert user.workspace.scans.current.result.settings.model == expected
    assert user.window.toolbar.scan_settings() == user.workspace.scans.current.settings


@dataclass(frozen=True, kw_only=True)
class ForCounts(HaleyKnott):
    key = "counts"
    trait_model = "counts"
    title = "A model for counts"

    dispersion: float = option(1.0, label="Dispersion", help="the variance over the mean")
    offset: bool = option(False, label="With an offset", help="allow for exposure")

    @classmethod
    def suits(cls, trait):
        return bool(np.all(trait.values % 1 == 0))


@pytest.fixture
def one_more_model(monkeypatch):
    monkeypatch.setattr(registry, "MODELS", (*registry.MODELS, ForCounts))
    monkeypatch.setattr(registry, "TRAIT_MODELS", (*registry.TRAIT_MODELS, "counts"))
    monkeypatch.setitem(registry.MODELS_BY_KEY, "counts", ForCounts)
    for one in options_of(ForCounts):
        monkeypatch.setitem(registry.MODEL_OPTIONS, one.name, one)


def test_a_model_that_the_window_has_never_heard_of_gets_its_controls(one_more_model, user):
    study = small_study()
    user.simulate(with_trait(study, "seeds", np.round(3 * study.traits["trait"].values)))
    assert ForCounts.title not in methods(user)
    user.choose(user.window.toolbar.trait, "seeds")
    user.choose(user.window.toolbar.method, ForCounts.title)
    user.click(user.window.toolbar.options_button)
    user.window.options.controls["dispersion"].widget.setValue(2.5)
    user.click(user.window.options.controls["offset"].widget)
    user.scan()
    assert user.workspace.scans.current.result.settings.model == ForCounts(trait="seeds", dispersion=2.5, offset=True)
    user.choose(user.window.toolbar.trait, "trait")
    assert user.window.toolbar.method.currentText() == "Interval mapping"
    assert "dispersion" not in usable_options(user)
