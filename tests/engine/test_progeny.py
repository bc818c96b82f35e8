"""Traits of the plants themselves beside means of their selfed progeny, which are bred gamete by gamete."""

from dataclasses import replace

import numpy as np
import pytest

import qtldesk
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import finish
from qtldesk.engine.data.edits import ADJUST_MEANS, DECLARE_PROGENY, Edit, apply_edit
from qtldesk.engine.data.populations.line_families import LineFamilies
from qtldesk.engine.data.populations.one_cross import OneCross
from qtldesk.engine.data.progeny import why_no_progeny
from qtldesk.engine.data.trials.made_traits import adjustment_of, made_by
from qtldesk.engine.data.trials.traits import has_plots
from qtldesk.engine.genetics.crosses import AB, cross_named
from qtldesk.engine.genetics.matings import Mating
from qtldesk.formats.common.options import ReadOptions
from qtldesk.project.commands import _reading_flags
from qtldesk.project.record import holds_for
from qtldesk.project.wording.breeding import breeding_sentences
from tests.breeding import with_bred_x, with_progeny_means
from tests.support import command_json, saved, small_study, with_trait


def edited(study, kind, trait, value=None):
    return finish(apply_edit(study, Edit(kind, traits=(trait,), value=value)))


def mixed_sheet(name):
    """Both traits have d = 2 on chromosome 1. "trait" is the mean of F3 progeny, and "own" is the F2 plant's."""
    study = with_progeny_means("f2:3", lambda first, _: 20 - first + 2.0 * (first == 1), plants=600)
    noise = np.random.default_rng(5).standard_normal(600) / 2
    study = with_trait(study, "own", 2.0 * (study.chromosomes[0].calls[0] == AB) + noise)
    return replace(study, population=OneCross(cross_named(name)))


def dominance(study, trait, name="Q1.d", **options):
    return qtldesk.fit(study, trait, qtl=[("1", 0)], fixed=True, **options).parameter(name).estimate


@pytest.mark.parametrize(("name", "trait", "selfings"), [("f2", "trait", 1), ("f2:3", "own", 0), ("f2:4", "own", 0)])
def test_find_gives_each_trait_its_own_scale(name, trait, selfings):
    study = edited(mixed_sheet(name), DECLARE_PROGENY, trait, selfings)
    if name == "f2:4":
        study = edited(study, DECLARE_PROGENY, "trait", 1)
    found = qtldesk.find(study, n=30).to_dict()
    assert [one["d"] for one in found["qtl"] if one["chr"] == "1"] == pytest.approx([2, 2], abs=0.15)
    assert any(one.startswith("trait: ") and "means of F3 progeny" in one for one in found["warnings"])
    assert any(sentence.startswith(f"The trait {trait} was taken") for sentence in breeding_sentences(study))


def test_a_declaration_is_the_same_as_the_name_of_the_cross():
    declared = edited(mixed_sheet("f2"), DECLARE_PROGENY, "trait", 1)
    named = mixed_sheet("f2:3")
    assert dominance(declared, "trait") == pytest.approx(dominance(named, "trait"))
    marker = named.chromosomes[0].markers[0]
    one, other = (qtldesk.marker(study, "trait", marker).to_dict()["parameters"] for study in (declared, named))
    assert one == other


@pytest.mark.parametrize(("alleles", "name"), [("shared", "Q1.d[A,B]"), ("separate", "Q1.d[A x B f2]")])
def test_among_several_lines(alleles, name):
    families = LineFamilies.of([Mating("f2", ("A", "B")), Mating("f2", ("A", "C"))] * 300)
    study = edited(replace(mixed_sheet("f2"), population=families), DECLARE_PROGENY, "trait", 1)
    assert dominance(study, "trait", name, alleles=alleles) == pytest.approx(2, abs=0.2)
    assert dominance(study, "own", name, alleles=alleles) == pytest.approx(2, abs=0.2)


def test_transformed_traits_follow_and_other_results_hold():
    before = edited(mixed_sheet("f2"), "log", "trait")
    after = edited(edited(before, DECLARE_PROGENY, "trait", 1), "sqrt", "trait")
    declared = {name: trait.progeny_selfings for name, trait in after.traits.items()}
    assert declared == {"trait": 1, "log(trait)": 1, "sqrt(trait)": 1, "own": None}
    assert holds_for(after, used=before, columns=["own"])
    assert not holds_for(after, used=before, columns=["log(trait)"])


def test_adjusted_means_follow_their_measurement():
    trial = replace(qtldesk.example("trial"), population=OneCross(cross_named("f2")))
    name = next(name for name in trial.numeric_traits if has_plots(trial, name) and not trial.is_bookkeeping(name))
    adjust = Edit(ADJUST_MEANS, adjustment=adjustment_of(name, trial.plots.layout))
    declared = finish(apply_edit(edited(trial, DECLARE_PROGENY, name, 1), adjust))
    made = made_by(declared, adjust.adjustment)
    assert {declared.traits[one].progeny_selfings for one in made} == {1}
    changed = edited(declared, DECLARE_PROGENY, made[-1], 2)
    assert {changed.traits[one].progeny_selfings for one in (name, *made)} == {2}


def test_a_joint_scan_needs_one_scale():
    study = edited(mixed_sheet("f2"), DECLARE_PROGENY, "trait", 1)
    with pytest.raises(InputError, match="F3 progeny and “own” on the typed plants"):
        qtldesk.scan(study, "trait", with_traits=["own"])
    fit = qtldesk.fit(
        edited(study, DECLARE_PROGENY, "own", 1), "trait", qtl=[("1", 0)], fixed=True, with_traits=["own"]
    )
    assert fit.parameter("Q1.d[trait]").estimate == pytest.approx(2, abs=0.15)


def test_the_flag_is_copied_and_kept_in_a_project(tmp_path):
    flags = list(_reading_flags(ReadOptions(progeny_selfings=("trait=1",))))
    project = tmp_path / "rows.qtldesk"
    fit = ["--trait", "trait", "--qtl", "1@0", "--fixed"]
    first = command_json("fit", saved(mixed_sheet("f2"), tmp_path), *fit, *flags, "--project", project)
    assert {one["name"]: one["estimate"] for one in first["parameters"]}["Q1.d"] == pytest.approx(2, abs=0.15)
    assert command_json("fit", project, *fit)["parameters"] == first["parameters"]


@pytest.mark.parametrize(("entry", "cause"), [("trait", "as in yield=1"), ("trait=40", "0 to 19"), ("no=1", "“no”")])
def test_a_bad_declaration_is_refused(tmp_path, entry, cause):
    with pytest.raises(InputError, match=cause):
        qtldesk.read(saved(small_study("f2"), tmp_path), progeny_selfings=[entry])


def test_it_needs_dominance_and_selfing():
    assert all(why_no_progeny(small_study(name)) for name in ("bc", "dh", "4way", "ail6"))
    assert not any(why_no_progeny(small_study(name)) for name in ("f2", "f4", "bc1f2"))
    assert "X chromosome" in why_no_progeny(with_bred_x("ail2"))
