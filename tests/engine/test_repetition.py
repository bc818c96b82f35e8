"""Each sentence of Repeat the experiment, where it should appear and where it should not."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import qtldesk
from qtldesk.engine.analyses.classroom import repetition_sentences as sentences
from qtldesk.engine.analyses.classroom.design_threshold import DesignThreshold, NullDesign, run_design_threshold
from qtldesk.engine.analyses.classroom.experiment import Experiment, study_of
from qtldesk.engine.analyses.classroom.repetition import Subject, other_sizes, run_trials
from qtldesk.engine.analyses.classroom.replicates import POSITION, replicate, sample_of
from qtldesk.engine.core.run import finish
from qtldesk.engine.simulation.plan import PlannedEpistasis, PlannedQtl
from qtldesk.formats.examples import lessons


def design(*qtl, **fields):
    return Experiment(qtl=tuple(PlannedQtl(*one) for one in qtl), **{"chromosomes": 1, **fields})


DESIGNS = {
    "clear": design(("1", 33)),
    "faint": design(("1", 33), heritability=0.01),
    "faint and negative": design(("1", 33, -1), heritability=0.01),
    "ghost": design(("1", 30), ("1", 70), individuals=300, heritability=0.35),
    "unlinked": design(("1", 30), ("2", 70), chromosomes=2, heritability=0.5),
    "negligible neighbour": design(("1", 30), ("1", 90, 0.02)),
    "dominance only": design(("1", 33, 0, 1), population="f2", individuals=100, heritability=0.04),
    "no QTL": design(),
    "no effect": design(("1", 30, 0)),
    "idle": design(("1", 30, 0), ("2", 30), chromosomes=2),
    "epistatic": design(("1", 30, 0), ("2", 30, 0), chromosomes=2, epistasis=(PlannedEpistasis(0, 1, 2),)),
}


@cache
def said(name):
    experiment = DESIGNS[name]
    subject = Subject(experiment)
    threshold = finish(run_design_threshold(NullDesign.of(experiment), rough=True))
    return " ".join(sentences.findings(subject, [step.piece for step in run_trials(subject, 120)], threshold.lod))


WITHOUT_POWER = {"no QTL", "no effect", "idle", "epistatic"}


@pytest.mark.parametrize(
    ("words", "where"),
    [
        ("Power:", DESIGNS.keys() - WITHOUT_POWER),
        ("False positives:", WITHOUT_POWER),
        ("no gene affects the trait", {"no QTL", "no effect"}),
        ("usually gives 2% to 9%", {"no QTL", "no effect"}),
        ("Q1 has no effect", {"idle"}),
        ("Q1 acts only together with Q2", {"epistatic"}),
        ("from Q1 or Q2", {"ghost", "negligible neighbour"}),
        ("Linkage:", {"ghost"}),
        ("Winner’s curse:", {"faint", "faint and negative", "dominance only"}),
        ("curse: d averages", {"dominance only"}),
    ],
)
def test_a_sentence_appears_just_where_it_is_true(words, where):
    assert {name for name in DESIGNS if words in said(name)} == where


def test_the_highest_point_is_blamed_only_for_a_bias_that_it_can_cause():
    subject = Subject(design(("1", 33), heritability=0.02))
    trials = [step.piece for step in run_trials(subject, 300)]
    assert "fitted where its curve is highest" in " ".join(sentences.findings(subject, trials, 1.7))
    assert "fitted where" not in said("clear")
    assert "fitted where" not in said("ghost")


def test_the_curse_is_the_significant_mean_less_the_mean_of_all():
    subject = Subject(DESIGNS["faint"])
    trials = [step.piece for step in run_trials(subject, 120)]
    a = np.array([trial.fitted.estimates[subject.main_effect].value for trial in trials])
    added = a[np.array([trial.lod for trial in trials]) > 1.7].mean() - a.mean()
    assert f"adds {added:.0%} of the true value" in sentences.findings(subject, trials, 1.7)[-1]


@pytest.mark.parametrize("population", ["bc", "f2", "diallel", "sibpairs"])
def test_silencing_a_qtl_changes_nothing_else(population):
    both = replace(DESIGNS["ghost"], population=population, individuals=40)
    whole, first, second, noise = (
        study_of(one).trait("trait").values for one in (both, *map(both.silenced, ([1], [0], [0, 1])))
    )
    np.testing.assert_allclose(whole, first + second - noise, atol=1e-5)


def test_a_heritability_is_named_only_with_an_effect():
    text = sentences.what_is_repeated(Subject(DESIGNS["ghost"]), "your design")
    assert text == "Repeating your design: backcross, 300 individuals, 1 chromosome, 2 QTL, heritability 35%."
    assert DESIGNS["no QTL"].in_brief().endswith("no QTL")
    assert "heritability" not in DESIGNS["no effect"].in_brief()


def test_what_is_said_without_a_design():
    assert "No experiment is open" in sentences.nothing_to_repeat(None)
    assert sentences.nothing_to_repeat("mice.csv").startswith("“mice.csv” does not come from a lesson")


def test_the_threshold_says_how_it_was_found():
    small = design(("1", 10), individuals=40, length=20)
    by_permutation, by_simulation = (
        finish(run_design_threshold(NullDesign.of(replace(small, population=key)))) for key in ("bc", "sibpairs")
    )
    assert by_permutation.source == "10,000 permutations"
    assert by_simulation.source == "2,000 traits simulated without a QTL"
    assert "LOD 1.50" in sentences.how_it_is_counted(DesignThreshold(1.5, "10 permutations"))
    assert "Finding" in sentences.about_the_threshold(None)
    assert "Finding" not in sentences.about_the_threshold(by_permutation)


def test_only_in_families_does_the_threshold_depend_on_the_heritability():
    def depends(population):
        low, high = (design(("1", 10), population=population, heritability=h2) for h2 in (0.1, 0.5))
        return NullDesign.of(low) != NullDesign.of(high)

    assert depends("sibpairs")
    assert not depends("diallel")


def test_other_sizes_are_whole_families():
    assert other_sizes(design(population="sibships", individuals=100)) == [24, 48, 76, 152, 200, 300]


def test_a_repeat_of_sib_pairs_gives_the_position_the_error_that_a_fit_does():
    plan = lessons()[-1].experiment.plan()
    position = replicate(plan, 0).estimates[POSITION]
    fit = qtldesk.fit(sample_of(plan, 0), "trait", [("2", position.value)])
    assert position.se == pytest.approx(fit.parameter("Q1.position").se, rel=0.01)
