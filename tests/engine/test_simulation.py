import numpy as np
import pytest

import qtldesk
from qtldesk.engine.simulation.plan import Plan
from qtldesk.formats.examples import examples
from tests.support import same_data, small_study


def test_a_seed_decides_everything():
    same_data(small_study(seed=7, missing=0.1, errors=0.01), small_study(seed=7, missing=0.1, errors=0.01))
    assert (small_study(seed=7).chromosomes[0].calls != small_study(seed=8).chromosomes[0].calls).any()


def test_missing_and_wrong_calls_come_at_their_rates():
    plan = {"individuals": 4000, "lengths": (40.0,)}
    clean, noisy = (
        small_study(**plan | extra).chromosomes[0].calls for extra in ({}, {"missing": 0.2, "errors": 0.05})
    )
    assert np.mean(noisy == 0) == pytest.approx(0.2, abs=0.012)
    assert np.mean((noisy != clean)[noisy > 0]) == pytest.approx(0.05, abs=0.007)


def test_a_qtl_off_the_map_is_refused():
    with pytest.raises(qtldesk.InputError, match="off the simulated map"):
        small_study(position=500.0)
    with pytest.raises(qtldesk.InputError, match="spacing"):
        Plan(spacing=0)


@pytest.mark.parametrize("key", ["mouse", "barley", "tomato"])
def test_each_example_is_labelled_and_shows_its_main_qtl(key):
    study, trait = qtldesk.example(key), examples()[key].plan.traits[0]
    peak = qtldesk.scan(study, trait.name).peaks[0]
    assert "simulated" in study.name
    assert peak.lod > 5 and peak.chromosome == trait.qtl[0].chromosome
    assert peak.support[0] <= trait.qtl[0].position <= peak.support[1]
