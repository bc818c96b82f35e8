from dataclasses import replace

import numpy as np
import pytest

import qtldesk
from qtldesk.engine.genetics.crosses import AA, AB, BB
from qtldesk.engine.genetics.crosses.sib_ril import SIB_RIL_X, SIB_RIL_X_REVERSED
from tests.support import small_study, with_chromosome, with_trait

SEX, DIRECTION = np.arange(120) % 2, np.arange(120) // 2 % 2


def with_x(cross="f2", sex=SEX, direction=DIRECTION):
    """Chromosome 1 of a backcross, recoded as the X of each group."""
    gametes = small_study("bc")
    from_a = gametes.chromosomes[0].calls == AA
    females = np.where(direction == 1, np.where(from_a, AB, BB), np.where(from_a, AA, AB))
    calls = np.where(sex == 1, np.where(from_a, AA, BB), females).astype(np.uint8)
    study = with_chromosome(small_study(cross), 0, name="X", is_x=True, calls=calls)
    study = with_trait(study, "trait", gametes.traits["trait"].values + 3 * sex)
    return with_trait(with_trait(study, "Sex", sex, ("F", "M")), "pgm", direction), from_a


def test_each_group_has_its_own_mean_and_effect():
    study, from_a = with_x()
    fit, y = qtldesk.fit(study, "trait", [("X", 30)], fixed=True, error_prob=0), study.traits["trait"].values
    groups = {
        "female forward": (SEX == 0) & (DIRECTION == 0),
        "female reverse": (SEX == 0) & (DIRECTION == 1),
        "male": SEX == 1,
    }
    null = sum(y[group].var() * group.sum() for group in groups.values())
    for name, group in groups.items():
        assert fit.parameter(f"Q1.a[{name}]").estimate == pytest.approx(
            y[group & from_a[3]].mean() - y[group & ~from_a[3]].mean()
        )
        assert fit.parameter(f"mean[{name}]").se > 0
    assert fit.lod == pytest.approx(60 * np.log10(null / 120 / fit.parameter("variance").estimate))
    assert "AY male individuals average" in fit.qtl[0].sentence


def test_sex_as_a_covariate_changes_nothing_on_x():
    study, _ = with_x("bc", direction=0 * DIRECTION)
    plain, adjusted = (qtldesk.scan(study, "trait", chromosomes=["X"], covariates=c) for c in ([], ["Sex"]))
    np.testing.assert_allclose(plain.curves[0].lod, adjusted.curves[0].lod, atol=1e-8)


@pytest.mark.parametrize(("sex", "words"), [(0, "taken to be female"), (1, "taken to be male")])
def test_what_is_assumed_without_the_columns_is_said(sex, words):
    study, _ = with_x(sex=np.full(120, sex), direction=0 * DIRECTION)
    bare = qtldesk.scan(replace(study, traits={"trait": study.traits["trait"]}), "trait")
    assert words in bare.warnings[0]
    np.testing.assert_allclose(bare.curves[0].lod, qtldesk.scan(small_study("bc"), "trait").curves[0].lod, atol=1e-8)


def test_unknown_sex_and_impossible_calls_are_counted():
    study, _ = with_x()
    sex = np.where(np.arange(120) < 3, np.nan, np.where(np.arange(120) < 12, 1, SEX))
    warnings = " ".join(qtldesk.scan(with_trait(study, "Sex", sex, ("F", "M")), "trait").warnings)
    assert "left out 3 individuals of unknown sex" in warnings and "rule out" in warnings


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda s: with_trait(s, "Sex", SEX + 1), "holds “2”"),
        (lambda s: replace(s, population=small_study("f3").population), "not modelled"),
    ],
)
def test_an_x_that_cannot_be_modelled_is_left_out(change, words):
    result = qtldesk.scan(change(with_x()[0]), "trait")
    assert [curve.chromosome for curve in result.curves] == ["2"] and words in result.warnings[0]


def test_sib_mated_lines_have_their_own_tables():
    r = np.array([0.1])
    np.testing.assert_allclose(SIB_RIL_X.transition(r)[0, [0, 1], [1, 0]], np.array([4, 8]) / 3 * r / (1 + 4 * r))
    for cross in (SIB_RIL_X, SIB_RIL_X_REVERSED):
        np.testing.assert_allclose(cross.start @ cross.transition(r)[0], cross.start)
    study = with_trait(with_chromosome(small_study("risib"), 0, name="X", is_x=True), "pgm", DIRECTION)
    fit = qtldesk.fit(study, "trait", [("X", 33)])
    assert [p.name for p in fit.parameters] == ["Q1.position", "Q1.a", "mean", "variance"] and len(
        fit.qtl[0].classes
    ) == 2
