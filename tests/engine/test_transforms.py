"""A transformed trait is a new one beside its original."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm, rankdata

from qtldesk import InputError
from qtldesk.engine.core.run import finish
from qtldesk.engine.data.edits import Edit, apply_edit
from qtldesk.project.catalogue import is_outdated
from qtldesk.project.record import Project
from tests.project.examples import EXAMPLES
from tests.project.file_support import assert_same, saved_and_read
from tests.support import small_study, with_trait


def edited(study, *what, **more):
    return finish(apply_edit(study, Edit(*what, **more)))


def with_parents(**values):
    study = with_trait(small_study(), "age", np.arange(1, 121))
    return replace(study, traits={**study.traits, "age": replace(study.traits["age"], parents=tuple(values.items()))})


def test_the_original_stays_with_the_new_trait_after_it():
    study = with_parents()
    after = edited(study, "log", traits=("trait",))
    assert list(after.traits) == ["trait", "log(trait)", "age"]
    assert after.traits["trait"] is study.traits["trait"]


@pytest.mark.parametrize("name", ["scan", "permute", "markers", "traits", "fit"])
def test_no_result_of_the_original_is_outdated(name):
    entry = EXAMPLES[name].entry()
    assert not is_outdated(entry, edited(entry.study, "log", traits=("trait",)))


def test_a_trait_is_not_made_twice():
    study = edited(with_parents(), "normal", traits=("trait",))
    for name in ("trait", "normal(trait)"):
        with pytest.raises(InputError, match="already"):
            edited(study, "normal", traits=(name,))
    both = edited(study, "normal", traits=("trait", "age"))
    assert list(both.traits) == ["trait", "normal(trait)", "age", "normal(age)"]


def test_a_name_that_is_taken_gets_a_number():
    study = with_trait(small_study(), "Log(trait)", np.zeros(120))
    assert list(edited(study, "log", traits=("trait",)).traits) == ["trait", "log(trait) 2", "Log(trait)"]


def test_a_correction_of_the_original_reaches_all_that_was_made_from_it():
    study = edited(edited(with_parents(), "sqrt", traits=("age",)), "log", traits=("sqrt(age)",))
    corrected = edited(study, "set values", ("3",), traits=("age",), value=400.0)
    assert corrected.traits["log(sqrt(age))"].values[2] == pytest.approx(np.log(20))
    with pytest.raises(InputError, match="above zero"):
        edited(study, "set values", ("3",), traits=("age",), value=0.0)


def test_a_transformed_trait_that_was_corrected_by_hand_keeps_the_correction():
    study = edited(edited(with_parents(), "log", traits=("age",)), "set values", ("1",), traits=("log(age)",))
    later = edited(study, "set values", ("3",), traits=("age",), value=400.0)
    assert later.traits["log(age)"] is study.traits["log(age)"]


def test_the_parents_values_are_transformed_too():
    study = with_parents(Amber=0.0, Birch=30.5)
    assert edited(study, "log", traits=("age",)).traits["log(age)"].parents == (("Birch", np.log(30.5)),)
    scores = dict(edited(study, "normal", traits=("age",)).traits["normal(age)"].parents)
    rank = rankdata([*range(1, 121), 30.5])[-1]
    assert scores["Birch"] == pytest.approx(norm.ppf((rank - 0.5) / 121))


def test_the_parents_values_last_through_edits_and_the_project_file():
    project = Project(original=with_parents(Amber=2.0, Birch=30.5))
    edits = (
        Edit("log", traits=("age",)),
        Edit("exclude individuals", ("1",)),
        Edit("set values", ("2",), (), ("age",)),
    )
    for edit in edits:
        project = replace(project, edits=(*project.edits, (edit, finish(apply_edit(project.study, edit)))))
    read = saved_and_read(project)
    assert_same(read, project)
    assert read.study.traits["age"].parents == (("Amber", 2.0), ("Birch", 30.5))
    assert dict(read.study.traits["log(age)"].parents)["Amber"] == np.log(2)
