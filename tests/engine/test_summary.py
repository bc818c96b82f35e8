"""The summary of the traits, against pandas and SciPy."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import qtldesk
from qtldesk.engine.data.trait import Trait
from tests.support import family_study, lines_study, small_study, with_trait


def with_gaps():
    """Correlated traits with ties and missing values, one of them text."""
    random = np.random.default_rng(3)
    study = small_study()
    base = study.traits["trait"].values
    columns = {"far": 1e6 + base + random.normal(size=120), "tied": np.round(random.normal(size=120) - base)}
    for name, values in columns.items():
        study = with_trait(study, name, np.where(random.random(120) < 0.2, np.nan, values))
    study = with_trait(study, "sick", base + random.normal(size=120) > 10, ("R", "S"))
    study = with_trait(study, "sex", np.arange(120) % 2, ("female", "male"))
    return with_trait(study, "pen", np.arange(120) % 3, ("a", "b", "c"))


def test_the_statistics_are_those_of_pandas():
    study = with_gaps()
    found = qtldesk.summary(study).to_frame().set_index("trait")
    assert list(found.index) == ["trait", "far", "tied", "sick"]
    expected = pd.DataFrame({name: study.traits[name].values for name in found.index}).describe().T
    np.testing.assert_allclose(
        found[["n", "mean", "sd", "min", "max"]], expected[["count", "mean", "std", "min", "max"]]
    )


@pytest.mark.parametrize(("kind", "reference"), [("pearson", stats.pearsonr), ("spearman", stats.spearmanr)])
def test_the_correlations_are_those_of_scipy(kind, reference):
    study = with_gaps()
    pairs = qtldesk.summary(study, correlation=kind).to_dict()["correlations"]
    assert len(pairs) == 6
    for pair in pairs:
        first = study.traits[pair["trait1"]]
        second = study.traits[pair["trait2"]]
        both = first.known & second.known
        expected = reference(first.values[both], second.values[both])
        assert pair["n"] == both.sum()
        assert pair["r"] == pytest.approx(expected.statistic, abs=1e-9)
        assert pair["p"] == pytest.approx(expected.pvalue, rel=1e-6, abs=0)


def test_differences_between_families_count_only_if_they_are_pooled():
    study = lines_study()
    family = study.population.strata(study.all_rows)
    x, y = 5 * family + np.random.default_rng(2).normal(size=(2, len(family)))
    study = with_trait(with_trait(study, "x", x), "y", y)

    (within,) = qtldesk.summary(study, ["x", "y"]).to_dict()["correlations"]
    design = np.column_stack([x, *(family == k for k in np.unique(family))])
    coefficients, (squares,), *_ = np.linalg.lstsq(design, y)
    df = len(y) - design.shape[1]
    t = coefficients[0] / np.sqrt(squares / df * np.linalg.inv(design.T @ design)[0, 0])
    assert within["r"] == pytest.approx(t / np.sqrt(t**2 + df))
    assert within["p"] == pytest.approx(2 * stats.t.sf(abs(t), df))

    pooled = qtldesk.summary(study, ["x", "y"], pooled=True)
    assert pooled.to_dict()["correlations"][0]["r"] == pytest.approx(np.corrcoef(x, y)[0, 1])
    assert "pooled" in pooled.warnings[0]


def test_relatives_have_no_p_values():
    study = family_study(sibship=4, individuals=120)
    result = qtldesk.summary(with_trait(study, "square", study.traits["trait"].values ** 2))
    (pair,) = result.to_dict()["correlations"]
    assert pair["r"] is not None
    assert pair["p"] is None
    assert "relatives" in result.warnings[0]


@pytest.mark.parametrize("values", [[0.1] * 120, [np.nan] * 120, [1, 2] + [np.nan] * 118], ids=["same", "none", "two"])
def test_a_trait_with_too_little_in_it_has_no_correlation(values):
    (pair,) = qtldesk.summary(with_trait(small_study(), "poor", values)).to_dict()["correlations"]
    assert pair["r"] is None
    assert pair["p"] is None


def test_of_thousands_of_traits_the_closest_are_correlated():
    values = np.random.default_rng(4).normal(size=(2000, 120))
    study = replace(small_study(), traits={f"g{k}": Trait(f"g{k}", row) for k, row in enumerate(values)})
    result = qtldesk.summary(study, max_traits=4, around="g1500")
    closest = np.argsort(-np.abs(np.corrcoef(values)[1500]))[:4]
    assert len(result.to_frame()) == 2000
    assert result.summary.correlations.traits == tuple(f"g{k}" for k in closest)
    assert "Of the 2,000 traits, 4 were correlated" in result.warnings[0]


@pytest.mark.parametrize(
    ("stated", "complaint"),
    [
        ({"traits": ["pen"]}, "categories"),
        ({"traits": ["trait"], "around": "far"}, "not among"),
        ({"correlation": "kendall"}, "spearman"),
        ({"max_traits": 1}, "from 2"),
    ],
)
def test_what_cannot_be_summarised_is_refused(stated, complaint):
    with pytest.raises(qtldesk.InputError, match=complaint):
        qtldesk.summary(with_gaps(), **stated)
