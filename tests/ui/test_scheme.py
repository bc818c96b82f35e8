"""The scheme of breeding is suggested on opening, and can be described step by step."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from qtldesk.engine.genetics.matings import Mating
from tests.support import lines_study, saved, small_study
from tests.ui.test_reading import follow_link


def later(cross):
    return small_study(cross, lengths=(100.0,) * 5)


def test_the_suggested_generation_is_one_click(user):
    user.drop(saved(later("f5"), user.folder))
    importing = user.dialog
    assert importing.question.answers[0].text() == "F5 by selfing"
    user.click(importing.question.answers[0])
    user.wait()
    assert importing.form.cross.currentText() == "F5 by selfing"
    user.click(importing.open_button)
    user.wait()
    assert user.workspace.study.population.key == "f5"


def test_a_scheme_is_described_by_keyboard(user):
    user.drop(saved(later("bc1f3-to-second"), user.folder))
    importing = user.dialog
    user.press("Another scheme", importing.question)
    asking = user.dialog
    assert asking.name.text() == "BC1F3 selfed backcross (second parent recurrent)"
    assert [cell.text() for cell in asking.expected] == ["19%", "12%", "69%"]
    assert [stage.step for stage in asking.diagram.stages[1:]] == ["1 backcross to B", "2 selfings"]

    user.key(asking.recurrent, Qt.Key.Key_Up)
    assert "show B as the recurrent parent" in asking.verdict.text()
    user.key(asking.backcrosses, Qt.Key.Key_Down)
    assert "do not fit" in asking.verdict.text()
    for _ in range(2):
        user.key(asking.selfings, Qt.Key.Key_Down)
    assert not asking.use_button.isEnabled()

    user.key(asking.backcrosses, Qt.Key.Key_Up)
    user.key(asking.recurrent, Qt.Key.Key_Down)
    for _ in range(2):
        user.key(asking.selfings, Qt.Key.Key_Up)
    QTest.keyClick(asking.selfings, Qt.Key.Key_Return)
    user.wait()
    assert importing.attempt.study.population.cross.name == "bc1f3-to-second"


def test_the_recurrent_parent_that_was_chosen_stands(user):
    user.drop(saved(later("bc1f3-to-second"), user.folder))
    importing = user.dialog
    user.press("Another scheme", importing.question)
    user.key(user.dialog.recurrent, Qt.Key.Key_Up)
    user.press("Use this scheme", user.dialog)
    user.wait()
    assert importing.attempt.study.population.cross.name == "bc1f3"
    assert importing.form.cross.currentText().endswith("(first parent recurrent)")
    assert any("second parent as the recurrent one" in warning for warning in importing.attempt.study.warnings)


def test_a_doubt_offers_the_intercross_and_cancelling_changes_nothing(user):
    user.drop(saved(later("ail8"), user.folder))
    follow_link(user, "F2 intercross")
    importing = user.dialog
    user.key(importing.form.cross, Qt.Key.Key_End)
    user.press("Cancel", user.dialog)
    assert importing.form.cross.currentText().startswith("As found")
    user.press("Advanced intercross", importing.question)
    user.wait()
    assert importing.attempt.study.population.key == "ail"


def test_a_family_takes_any_scheme(user):
    study = lines_study([Mating("f2", ("P", "Q")), Mating("f2", ("P", "R"))], individuals=60)
    user.drop(saved(study, user.folder))
    follow_link(user, "60 individuals")
    user.click(user.dialog.families_button)
    families = user.dialog
    user.choose(families.by, "the column parent2")
    kind = families.fields["Q"][0]
    user.wait_until(kind.isVisible)
    user.key(kind, Qt.Key.Key_End)
    user.key(user.dialog.backcrosses, Qt.Key.Key_Up)
    user.click(user.dialog.use_button)
    assert [fields[0].currentData() for fields in families.fields.values()] == ["bc1f2", "bc1f2"]
    assert families.fields["Q"][3].isEnabled()
