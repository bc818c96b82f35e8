"""The automatic search, where it could be misled."""

import numpy as np
import pytest

import qtldesk
from qtldesk.engine.analyses.estimates.settings import FitSettings, Interaction, Locus
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.search.penalties import Penalties
from qtldesk.engine.analyses.search.search import run_search
from qtldesk.engine.analyses.search.settings import SearchSettings
from qtldesk.engine.core.run import finish
from qtldesk.engine.models.interval_mapping import IntervalMapping
from qtldesk.engine.simulation.plan import PlannedEpistasis, PlannedQtl, PlannedTrait
from tests.calibration import Cell
from tests.support import small_study, with_trait

MODEL = IntervalMapping(trait="trait")


def search(study, **settings):
    return finish(run_search(study, SearchSettings(model=MODEL, permutations=200, **settings)))


@pytest.mark.parametrize("cross", ["bc", "f2"])
@pytest.mark.parametrize(("where", "chromosome"), [("beside", "1"), ("QTL", "X")])
def test_a_difference_between_the_sexes_is_no_qtl_on_x(cross, where, chromosome):
    found = search(Cell(cross, 200, 10, 0.3, x=where).experiment(1)[0], epistasis=False)
    assert [qtl.chromosome for qtl in found.fit.qtl] == [chromosome]
    assert found.fit.settings.model.covariates == ("sex",)
    assert "adjusted for sex" in found.notes[0]


def test_x_pays_for_its_own_degrees_of_freedom():
    study = Cell("bc", 200, 10, 0, x="beside").experiment(1)[0]
    genome = GenomeModel(study, MODEL)
    penalties = Penalties(main=2.0, x=3.0, light=1.0, heavy=2.5)

    def cost(second):
        model = FitSettings(model=MODEL, qtl=(Locus("1", 5), Locus(second, 5)), epistasis=(Interaction((1, 2)),))
        return penalties.of_model(genome, model)

    assert cost("2") == pytest.approx(5)
    assert 6.5 < cost("X") < 6.8
    found = search(study, epistasis=False).penalties
    assert found.x > found.main + 0.3


def test_a_modifier_with_no_effect_of_its_own_is_found():
    qtl = PlannedQtl("1", 25.0, 1.0), PlannedQtl("3", 55.0, 0.0)
    trait = PlannedTrait(qtl=qtl, epistasis=(PlannedEpistasis(0, 1, 1.8),))
    fit = search(small_study("bc", individuals=200, lengths=(80.0,) * 4, traits=(trait,))).fit
    assert [one.chromosome for one in fit.qtl] == ["1", "3"]
    assert len(fit.settings.epistasis) == 1


def with_two_outliers():
    study = small_study("bc", individuals=200, spacing=20.0, position=30.0)
    y = study.traits["trait"].values.copy()
    y[:4] += [7, -7, 6, -6]
    return with_trait(study, "trait", y)


def test_outliers_do_not_split_a_qtl_in_two():
    for step in search(with_two_outliers()).steps[1:]:
        places = sorted(locus.position for locus in step.model.qtl if locus.chromosome == "1")
        assert np.diff(places).min(initial=99) >= 5


def test_a_model_with_inseparable_qtl_says_so():
    fit = qtldesk.fit(with_two_outliers(), "trait", [("1", 29), ("1", 31)], fixed=True)
    assert any("Too few individuals differ between Q1 and Q2" in text for text in fit.warnings)


def test_a_negative_share_comes_with_the_joint_figure():
    trait = PlannedTrait(qtl=(PlannedQtl("1", 20.0, 2.0), PlannedQtl("1", 40.0, -0.7)))
    fit = qtldesk.fit(small_study("bc", individuals=400, traits=(trait,)), "trait", [("1", 20), ("1", 40)], fixed=True)
    assert min(term.share for term in fit.terms) < 0
    assert any(f"together the QTL explain {fit.r2:.1%}" in text for text in fit.warnings)


def test_an_empty_search_says_why_and_what_to_try():
    empty = small_study(a=0)
    y = empty.traits["trait"].values
    advice = search(empty).fit.warnings[1]
    assert "against a penalty of" in advice
    assert "Covariates" in advice
    with_a_spike = with_trait(empty, "trait", np.minimum(y, np.quantile(y, 0.7)))
    assert "try the rank-based scan" in search(with_a_spike).fit.warnings[1]


def test_a_trait_of_one_sex_is_predicted_for_that_sex_from_a_qtl_on_x():
    study = Cell("bc", 200, 10, 0.3, x="QTL").experiment(1)[0]
    sex = study.traits["sex"].values
    is_wanted = sex == sex[0]
    is_measured = is_wanted & (study.all_rows > 0)
    study = with_trait(study, "trait", np.where(is_measured, study.traits["trait"].values, np.nan))
    predicted = qtldesk.predict(study, "trait", [("2", 5), ("X", 5)], fixed=True).predictions.values
    np.testing.assert_array_equal(~np.isnan(predicted), is_wanted)
