"""Liu and Zeng's verdict from the tests of single effects."""

import pytest
from scipy.stats import chi2

import qtldesk
from qtldesk.engine.core.run import finish
from qtldesk.engine.genetics.matings import Mating
from qtldesk.project.analyses.fit import FIT
from qtldesk.project.blocks import Text
from qtldesk.project.record import Project
from qtldesk.project.report import run_report
from qtldesk.project.wording.lines import overall_sentence
from qtldesk.project.wording.models import qtl_sentences
from qtldesk.project.wording.plain_text import fit_text
from tests.support import lines_study, small_study

DIALLEL = tuple(Mating("f2", tuple(pair)) for pair in ("AB", "AC", "BC"))


def fit_at(study, *loci):
    return qtldesk.fit(study, "trait", loci, fixed=True, step=10)


def test_a_qtl_is_shown_by_the_effects_that_it_has():
    fit = fit_at(lines_study(DIALLEL), ("1", 33))
    assert fit.to_dict()["qtl"][0]["overall_verdict"] == {
        "rejects": True,
        "p": pytest.approx(6 * chi2.sf(max(term.lrt for term in fit.terms), 1), rel=1e-9, abs=0),
        "tests": 6,
        "critical": pytest.approx(chi2.isf(0.05 / 6, 1)),
        "passing": [effect.name for effect in fit.overall_verdict().passing],
    }
    assert {effect.name for effect in fit.overall_verdict().passing} == {"a[A]", "a[C]"}
    assert "reject “no QTL here”" in overall_sentence(fit)
    assert overall_sentence(fit) in fit_text(fit)


def test_the_report_gives_the_verdict_once():
    study = lines_study(DIALLEL)
    fit = fit_at(study, ("1", 33))
    blocks = finish(run_report(Project(original=study, entries=(FIT.entry(study, fit.settings, fit),))))
    assert sum(overall_sentence(fit) in block.text for block in blocks if isinstance(block, Text)) == 1


def test_each_qtl_of_a_model_has_its_own_verdict():
    real, imagined = qtl_sentences(fit_at(lines_study(DIALLEL), ("1", 33), ("2", 20)))
    assert "reject “no QTL here”" in real
    assert "do not show" not in real
    assert "do not show a QTL here" in imagined
    assert "reject" not in imagined


def test_the_two_additive_tests_of_two_lines_count_as_one():
    fit = fit_at(lines_study(DIALLEL[:1]), ("1", 33))
    assert (len(fit.terms), fit.overall_verdict().tests) == (3, 2)


def test_one_cross_has_no_such_verdict():
    fit = fit_at(small_study(), ("1", 33), ("2", 20))
    assert fit.to_dict()["qtl"][0]["overall_verdict"] is None
    assert overall_sentence(fit) == ""
