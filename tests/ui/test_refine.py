"""Refine positions, where a QTL sits on a lesser maximum."""

from qtldesk.engine.analyses.estimates.settings import Locus
from qtldesk.engine.simulation.plan import PlannedQtl, PlannedTrait
from tests.support import small_study


def test_refining_goes_on_to_the_higher_maximum_that_a_note_names(user):
    trait = PlannedTrait(qtl=(PlannedQtl("1", 10.0, 1.5), PlannedQtl("1", 190.0, 0.9)))
    user.simulate(small_study("bc", individuals=200, lengths=(200.0,), traits=(trait,)))
    user.scan()
    model = user.workspace.model
    model.add(user.workspace.scans.current.settings.model, Locus("1", 190.0))
    user.wait()
    assert any("Try it there" in one for one in model.fit.warnings)
    user.press("Refine positions")
    user.wait()
    assert model.fit.qtl[0].position < 30
    assert not any("Try it there" in one for one in model.fit.warnings)
    assert not model.can_be_refined
