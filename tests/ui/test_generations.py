"""A later generation is chosen in the import dialog, scanned, picked and described."""

from qtldesk.project.wording.breeding import breeding_sentences
from tests.support import saved, small_study
from tests.ui.test_reading import follow_link


def test_progeny_means_are_declared_by_clicking(user):
    user.drop(saved(small_study("f2"), user.folder))
    follow_link(user, "F2 intercross")
    user.choose(user.dialog.form.choices["cross"], "F2:3 progeny means")
    user.wait()
    user.click(user.dialog.open_button)
    user.wait()
    study = user.workspace.study
    assert study.population.key == "f2:3"
    assert "mean of a plant's F3 progeny, which shows 1/2 of its dominance" in breeding_sentences(study)[-1]


def test_one_trait_is_declared_from_the_data_menu(user):
    user.drop(saved(small_study("f2"), user.folder))
    menu = user.window.menus.progeny
    assert menu.menuAction().isVisible()
    menu.aboutToShow.emit()
    assert [action.isChecked() for action in menu.actions()] == [True, False, False, False]
    next(action for action in menu.actions() if "F3" in action.text()).trigger()
    assert user.workspace.study.traits["trait"].progeny_selfings == 1
    user.workspace.history.undo()
    assert user.workspace.study.traits["trait"].progeny_selfings is None
