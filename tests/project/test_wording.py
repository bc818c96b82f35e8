"""Titles and tables follow from what a parameter means, whatever it is called."""

import pytest

import qtldesk
from qtldesk.project import glossary
from qtldesk.project.wording import models
from qtldesk.project.wording.parameters import parameter_table
from qtldesk.project.wording.scans import scan_title
from tests.project.examples import EXAMPLES, study_named
from tests.support import small_study, with_trait


def titles(table):
    return [row.cells[0] for row in table.rows]


def test_a_covariate_named_like_a_parameter_keeps_its_name():
    study = study_named("cross")
    study = with_trait(study, "mean[2020]", study.trait("age").values)
    table = parameter_table(study, qtldesk.fit(study, "trait", [("1", 33)], covariates=["mean[2020]"]))
    assert titles(table) == ["Position, cM", "Additive a", "Dominance d", "Mean", "mean[2020]", "Residual variance"]
    assert table.rows[4].hint == glossary.COVARIATE


@pytest.mark.parametrize(
    ("cross", "hint"),
    [("bc", "The difference between AA and AB"), ("f2", "Half the difference between AA and BB"), ("4way", "The diff")],
)
def test_the_additive_effect_is_explained_for_its_cross(cross, hint):
    study = small_study(cross)
    table = parameter_table(study, qtldesk.fit(study, "trait", [("1", 33)], fixed=True))
    assert table.rows[0].hint.startswith(hint)


def test_a_three_way_term_has_its_title_and_can_be_offered():
    fit = EXAMPLES["fit, three-way"].entry().result
    assert "aaa of Q1 × Q2 × Q3" in titles(models.term_table(fit))
    assert len(models.offered_terms(fit, (1, 2, 3))) == 8
    assert models.fitted_terms(fit, (1, 2, 3)) == ["aaa"]
    assert models.fitted_terms(fit, (1, 2)) == []


def test_a_scans_title_names_what_is_off_its_default():
    settings = EXAMPLES["scan, selected cofactors"].entry().settings
    assert scan_title(settings, stopped=True) == "trait, composite, 3 cofactors, 15 cM window, 5 cM step, stopped"
