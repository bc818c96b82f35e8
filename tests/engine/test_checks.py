import json

import numpy as np
import pytest

import qtldesk
from qtldesk.engine.analyses.checks.checks import run_checks
from qtldesk.engine.analyses.checks.finding import remedy
from qtldesk.engine.core.json_values import from_json, to_json
from qtldesk.engine.core.run import finish
from qtldesk.engine.data.edits import Edit, apply_edit
from qtldesk.engine.data.map_estimation import estimate_map
from qtldesk.engine.data.pairwise import pairwise_fractions
from qtldesk.engine.genetics.crosses import AA, BB, CROSSES
from tests.support import small_study, with_chromosome, with_trait


def clean(cross="f2", **plan):
    return small_study(cross, **{"individuals": 200, "lengths": (80.0,) * 6, "spacing": 5.0, "missing": 0.03} | plan)


def findings(study):
    return {finding.key: finding for finding in finish(run_checks(study))}


def with_calls(study, change, chromosomes=(0,)):
    for index in chromosomes:
        calls = study.chromosomes[index].calls.copy()
        change(calls)
        study = with_chromosome(study, index, calls=calls)
    return study


def put(where, value):
    return lambda calls: calls.__setitem__(where, value(calls) if callable(value) else value)


def edited(study, *arguments, **fields):
    return finish(apply_edit(study, Edit(*arguments, **fields)))


def wrong_calls(study):
    calls = study.chromosomes[0].calls
    rows = np.flatnonzero((calls[3:8] == AA).all(axis=0))[:3]
    return with_calls(study, put((5, rows), BB))


def values(study):
    return study.traits["trait"].values


EVERY = range(6)
FAULTS = {
    "missing-markers": ("D1M4", lambda s: with_calls(s, put((3, slice(130)), 0))),
    "missing-individuals": ("8", lambda s: with_calls(s, put((slice(2, None), 7), 0), EVERY)),
    "distortion": ("D1M17", lambda s: with_calls(s, put((16, slice(80)), AA))),
    "duplicate-individuals": ("31", lambda s: with_calls(s, put((slice(None), 30), lambda c: c[:, 4]), EVERY)),
    "duplicate-markers": ("D1M5", lambda s: with_calls(s, put(4, lambda c: c[3]))),
    "crossovers": ("10", lambda s: with_calls(s, put((slice(None), 9), lambda c: c[0, 20:37]), EVERY)),
    "errors": ("D1M6", wrong_calls),
    "swapped": ("D1M7", lambda s: edited(s, "swap alleles", markers=("D1M7",))),
    "misplaced": ("D1M7", lambda s: with_calls(s, put(6, np.where(np.arange(200) < 9, 0, s.chromosomes[3].calls[2])))),
    "map": ("2", lambda s: with_chromosome(s, 1, positions=s.chromosomes[1].positions / 3)),
    "outliers": ("trait", lambda s: with_trait(s, "trait", np.where(np.arange(200) == 3, -99, values(s)))),
    "skew": ("trait", lambda s: with_trait(s, "trait", np.exp(values(s) / 1.5))),
    "spike": ("trait", lambda s: with_trait(s, "trait", np.minimum(values(s), 10.8))),
}


@pytest.mark.parametrize("key", FAULTS)
def test_each_check_finds_a_planted_fault_and_its_remedy_cures_it(key):
    culprit, plant = FAULTS[key]
    study = plant(clean())
    finding = findings(study)[key]
    assert {row.cells[0] for row in finding.rows} == {culprit}
    edit = remedy(finding.remedies[0], finding.rows)
    assert from_json(Edit, json.loads(json.dumps(to_json(edit)))) == edit
    cured = findings(finish(apply_edit(study, edit)))
    assert (key in cured) == (key == "spike")  # ties stay ties under any transformation


@pytest.mark.parametrize("cross", CROSSES)
@pytest.mark.parametrize(
    "plan",
    [
        {},
        {"individuals": 40},
        {"spacing": 1.0},
        {"lengths": (50.0,), "spacing": 25.0},
        {"missing": 0.2, "dominant": 0.3},
    ],
)
def test_clean_data_stays_quiet(cross, plan):
    assert [finding.sentence for finding in findings(clean(cross, **plan)).values()] == []


@pytest.mark.parametrize("cross", CROSSES)
def test_estimated_distances_are_near_the_truth(cross):
    study = small_study(cross, individuals=2500, missing=0.2, dominant=0.2)
    found = finish(estimate_map(with_chromosome(study, 0, positions=np.arange(9.0))))
    np.testing.assert_allclose(np.diff(found.chromosomes[0].positions), 10, atol=3)
    pairs = finish(pairwise_fractions(study))
    assert abs(pairs.fractions[0, 1] - 0.09) < 0.025 and pairs.lod[0, 1] > 30 and pairs.lod[0, 12] < 3


def test_edits_leave_the_original_alone_and_share_the_rest():
    study = with_trait(clean(), "pen", [0, 1] * 100, ("a", "b"))
    before = values(study).copy()
    changed = edited(study, "set values", ("3",), traits=("trait",), value=1.5)
    assert values(changed)[2] == 1.5 and (values(study) == before).all() and changed.chromosomes is study.chromosomes
    assert edited(study, "set values", ("3",), traits=("pen",), value="c").traits["pen"].text(2) == "c"
    fewer = edited(study, "exclude individuals", ("1", "2"))
    assert fewer.individuals[0] == "3" and values(fewer)[0] == before[2]
    np.testing.assert_allclose(edited(study, "log", traits=("trait",)).traits["log(trait)"].values, np.log(before))
    scores = edited(study, "normal", traits=("trait",)).traits["normal(trait)"].values
    assert (scores.argsort() == before.argsort()).all() and scores.max() == pytest.approx(2.807, abs=1e-3)
    with pytest.raises(qtldesk.InputError, match="above zero"):
        edited(with_trait(study, "trait", before - 10), "log", traits=("trait",))
