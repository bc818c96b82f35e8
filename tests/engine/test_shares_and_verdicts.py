"""What a listed QTL is said to explain, and that words, colours and verdicts follow one rule."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.special import expit

import qtldesk
from qtldesk.engine.analyses.estimates.stability import Verdict
from qtldesk.engine.analyses.joint.sentences import MIXED_EFFECTS, about_the_qtl
from qtldesk.project.wording.chances import chance_table, odds_table
from qtldesk.project.wording.joint import spread_figure, two_tests_sentence
from qtldesk.project.wording.listed import ListedPeak
from qtldesk.project.wording.scans import telling_apart
from tests.hidden_qtl import POSITION, happens, with_hidden_qtl, with_spike
from tests.joint_support import joint_trial
from tests.support import with_trait


def joint_fit(study, *positions):
    return qtldesk.fit(study, "yield", [("1", one) for one in positions], fixed=True, environment="env", step=20)


def test_opposed_qtl_of_a_joint_fit_explain_what_is_lost_without_them():
    study, _ = joint_trial(1, [("1", 20, 2.0), ("1", 40, -1.0)], environments=3, lengths=(60.0,))
    both = joint_fit(study, 20, 40)
    for qtl, other in zip(both.qtl, (40, 20), strict=True):
        assert qtl.joint.share == pytest.approx(both.r2 - joint_fit(study, other).r2)
        assert qtl.joint.share > 0.1


def test_effects_that_differ_but_are_all_unclear_have_no_size():
    study, _ = joint_trial(1, [("1", 20, [0.03, -0.03, 0.03, -0.03])], lengths=(40.0,), correlation=0.99)
    (qtl,) = joint_fit(study, 20).qtl
    assert qtl.joint.stability.verdict is Verdict.PATTERN_UNCLEAR
    assert "pattern is unclear" in qtl.sentence


@pytest.fixture(scope="module")
def changing():
    study, _ = joint_trial(1, [("1", 20, [1.0] * 7 + [0.0])], environments=8, lengths=(40.0,))
    return study, joint_fit(study, 20)


def test_a_reversal_that_is_not_clear_is_neither_coloured_nor_passed_over(changing):
    study, fit = changing
    joint = fit.qtl[0].joint
    (spread,) = joint.spreads
    *others, last = spread.each
    leaning = replace(spread, each=(*others, replace(last, estimate=-2.1 * last.se)))
    joint = replace(joint, spreads=(leaning,))
    assert joint.stability.verdict is Verdict.SIZE
    assert spread_figure(joint, leaning, fit).clear == {"Average", *joint.names[:-1]}
    assert "leans the other way in E08" in about_the_qtl(study, "yield", joint, among_others=False)


@pytest.mark.parametrize("verdict", Verdict)
@pytest.mark.parametrize("significant", [True, False])
def test_two_p_values_that_disagree_are_explained(changing, verdict, significant):
    joint = changing[1].qtl[0].joint
    joint = replace(joint, stability=replace(joint.stability, verdict=verdict))
    pick = SimpleNamespace(judged_parts={"interaction": SimpleNamespace(significant=significant)})
    assert ("Report the verdict" in two_tests_sentence(joint, pick)) == (significant != verdict.depends)


def test_a_listed_peak_is_not_said_to_lack_a_neighbour_that_the_table_has():
    study, _ = joint_trial(1, [("1", 20, 2.0), ("1", 50, -1.2)], environments=3, lengths=(60.0,))
    (trait,) = qtldesk.find(study, ["yield"], environment="env", step=5, n=39).findings.traits
    first, second = trait.qtl
    doubts = [*replace(first.peak, rival=3.0).doubts, MIXED_EFFECTS, "Another doubt."]
    note, other = ListedPeak(trait, first).doubts(doubts)
    assert f"also lists {second.name}" in note
    assert other == "Another doubt."


def test_titles_keep_what_tells_them_apart():
    assert telling_apart(["all environments, adjusted", "interval, adjusted"]) == ["all environments", "interval"]
    assert telling_apart(["interval, adjusted", "interval, adjusted, with sex"]) == ["interval", "with sex"]


@pytest.mark.parametrize("model", ["binary", "two-part"])
@pytest.mark.parametrize("chromosomes", ["1", "12"])
def test_adjusted_chances_average_to_the_share_that_was_seen(model, chromosomes):
    study, (first, second) = with_hidden_qtl(individuals=400, spacing=5)
    age = np.random.default_rng(1).normal(size=400)
    logits = first + second + 2 * age - 2
    study = with_trait(study, "age", age)
    study = with_trait(study, "y", happens(logits, 1)) if model == "binary" else with_spike(study, logits, 0 * age)
    loci = [(name, POSITION) for name in chromosomes]
    fit = qtldesk.fit(study, "y", loci, fixed=True, step=50, covariates=["age"], trait_model=model)
    classes = fit.qtl[0].classes
    mean = sum(one.chance.estimate * one.expected_count for one in classes) / 400
    assert mean == pytest.approx(happens(logits, 1).mean(), abs=0.02)
    assert mean > expit(logits.mean()) + 0.08
    assert "adjusted for" in fit.qtl[0].sentence
    assert chance_table(fit.qtl, fit).name.endswith("age")
    assert odds_table(fit.qtl).rows[0].cells[0].endswith("AA/BB")
