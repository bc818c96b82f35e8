"""How many true QTL `find` lists, and how many false ones, in studies of a dozen traits."""

import numpy as np
import pytest

import qtldesk
from qtldesk.engine.genetics.crosses import CROSSES
from qtldesk.engine.simulation.plan import Plan, PlannedQtl, PlannedTrait
from qtldesk.engine.simulation.simulate import simulate
from tests.support import with_trait

pytestmark = pytest.mark.validation

CHROMOSOMES = 6
SHARE = 0.14
SHAPES = {
    "normal": lambda values: values,
    "skewed": lambda values: np.exp(values / values.std()),
    "spiked": lambda values: np.maximum(values, np.quantile(values, 0.25)),
}


def study_and_truth(cross, individuals, shape, seed):
    """Three traits each have 0, 1, 2 and 3 QTL, on different chromosomes. Each QTL has 14% before the reshaping."""
    rng = np.random.default_rng(seed)
    code_variance = CROSSES[cross].start @ CROSSES[cross].design[:, 0] ** 2
    traits = []
    for number in range(12):
        count = number % 4
        a = np.sqrt(SHARE / (1 - count * SHARE) / code_variance)
        chromosomes = rng.permutation(CHROMOSOMES)[:count] + 1
        qtl = tuple(PlannedQtl(str(name), rng.uniform(0, 100), a * rng.choice([-1, 1])) for name in chromosomes)
        traits.append(PlannedTrait(name=f"t{number}", qtl=qtl))
    plan = Plan(cross=cross, individuals=individuals, lengths=(100.0,) * CHROMOSOMES, traits=tuple(traits), seed=seed)
    study = simulate(plan)
    for name, trait in list(study.traits.items()):
        study = with_trait(study, name, SHAPES[shape](trait.values - trait.values.mean()))
    return study, {trait.name: {one.chromosome: one for one in trait.qtl} for trait in traits}


@pytest.mark.parametrize(
    ("cross", "individuals", "shape"),
    [("riself", 200, "normal"), ("f2", 200, "normal"), ("bc", 200, "skewed"), ("riself", 200, "spiked")],
)
def test_nine_in_ten_are_found_and_false_ones_come_at_the_nominal_rate(cross, individuals, shape):
    was_found = []
    has_a_false_one = []
    covers = []
    shares = []
    right_parent = []
    for seed in range(50):
        study, truth = study_and_truth(cross, individuals, shape, seed)
        rows = qtldesk.find(study, step=2, n=199, seed=seed).to_dict()["qtl"]
        for trait, true_qtl in truth.items():
            listed = [row for row in rows if row["trait"] == trait]
            on_target = {
                row["chr"]: row for row in sorted(listed, key=lambda row: row["lod"]) if row["chr"] in true_qtl
            }
            was_found += [name in on_target for name in true_qtl]
            has_a_false_one.append(len(listed) > len(on_target))
            for name, row in on_target.items():
                covers.append(row["from"] <= true_qtl[name].position <= row["to"])
                shares.append(row["r2"])
                right_parent.append(row["raised_by"] == ("A" if true_qtl[name].a > 0 else "B"))
    figures = map(np.mean, (was_found, has_a_false_one, covers, shares, right_parent))
    print(
        "\n{}, {}: found {:.1%}, false {:.1%}, covered {:.1%}, share {:.1%}, parent {:.1%}".format(
            cross, shape, *figures
        )
    )
    assert np.mean(was_found) >= 0.9
    assert np.mean(has_a_false_one) < 0.075  # 5% and three standard errors
    assert np.mean(covers) > 0.92
    assert np.mean(right_parent) > 0.99
    if shape == "normal":
        assert np.mean(shares) == pytest.approx(SHARE, abs=0.02)
