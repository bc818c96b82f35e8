"""Watch EM, by clicks."""

import numpy as np
import pytest
from PySide6.QtCore import Qt

from qtldesk.ui.kit.theme import theme
from tests.support import lines_study, small_study, with_trait
from tests.ui.user import column


def watch(user, text="Watch EM"):
    user.menu(user.window.menus.classroom, text)
    user.wait()
    return user.dialog


def watch_the_peak(user, study, method="Interval"):
    user.simulate(study)
    user.choose(user.window.toolbar.method, method)
    user.scan()
    user.click_curve("1", user.workspace.scans.current.peaks[0].position)
    return watch(user)


def between_markers():
    return small_study(spacing=40, position=20)


def test_the_e_step_moves_the_probabilities_and_the_m_step_the_estimates(user):
    window = watch_the_peak(user, between_markers())
    tables = window.tables

    def state():
        return tables.people.cells(), tables.estimates.cells(), window.mixture.handles.tolist()

    start = state()
    user.press("Step", window)
    after_e = state()
    assert window.counter.text().endswith("E step")
    assert after_e[0] != start[0]
    assert after_e[1:] == start[1:]
    user.press("Step", window)
    after_m = state()
    assert window.counter.text().endswith("M step")
    assert after_m[0] == after_e[0]
    assert after_m[1] != after_e[1]
    assert after_m[2] != after_e[2]
    user.press("Undo step", window)
    assert state() == after_e
    user.press("Undo step", window)
    assert state() == start
    assert not window.advice.isVisible()
    assert not window.family.isVisible()


def test_a_dragged_start_climbs_to_the_peak_panes_estimates_and_errors(user):
    window = watch_the_peak(user, between_markers())
    plot = window.mixture
    start = window.climbs["em"].loglik[0]
    target = plot.handles[0] + 1.5
    user.drag(plot.viewport(), plot.pixel_at(plot.handles[0], 3), plot.pixel_at(target, 3))
    user.wait()
    assert plot.handles[0] == pytest.approx(target, abs=plot.width_of(2))
    assert window.climbs["em"].loglik[0] < start - 5
    for climb in window.climbs.values():
        assert (np.diff(climb.loglik) > -1e-9).all()
        assert climb.loglik[-1] == pytest.approx(user.workspace.picking.fit.loglik, abs=1e-5)

    user.turn_to("Standard errors", window.tables.tabBar())
    assert column(window.tables.errors, "SE") == []
    user.key(window.iteration, Qt.Key.Key_End)
    assert column(window.tables.errors, "SE") == [se for _, se in user.estimates().values()]

    user.turn_to("Information", window.tables.tabBar())
    assert window.tables.information[0].cells()[1][0] == "position"
    complete, missing, observed = (float(table.cells()[1][1]) for table in window.tables.information)
    assert complete - missing == pytest.approx(observed, abs=0.01 * complete)
    assert missing > 0


def test_ecm_steps_one_parameter_at_a_time_to_another_maximum(user):
    window = watch(user, "EM and ECM")
    assert "two different maxima" in window.verdict.text()
    user.choose(window.algorithm, "Follow ECM")
    changed = []
    for _ in range(5):
        before = column(window.tables.estimates, "ECM")
        user.press("Step", window)
        after = column(window.tables.estimates, "ECM")
        changed.append([k for k, (old, new) in enumerate(zip(before, after, strict=True)) if old != new])
    assert changed == [[], [0], [1], [2, 3, 4], [5]]
    user.key(window.iteration, Qt.Key.Key_End)
    assert window.mixture.handles[0] > window.mixture.handles[2]
    user.choose(window.algorithm, "Follow EM")
    assert window.mixture.handles[0] < window.mixture.handles[2]
    user.press("Usual start", window)
    user.wait()
    assert "the same maximum" in window.verdict.text()
    assert window.climbs["ecm"].loglik[-1] == pytest.approx(window.case.loglik(window.case.best.maximum.parameters))
    user.click(window.beside)
    assert "maximum" not in window.verdict.text()


def test_at_a_marker_a_button_moves_between_markers(user):
    window = watch_the_peak(user, small_study(spacing=20, position=0, a=2))
    assert "on marker D1M1" in window.advice.text.text()
    user.press("Move between markers", window)
    user.wait()
    assert window.windowTitle().endswith("10.0 cM")
    assert not window.advice.isVisible()
    assert window.climbs["em"].iterations > 3


def test_each_family_is_shown_under_its_own_genotypes(user):
    window = watch_the_peak(user, lines_study())
    for index, family in enumerate(window.case.groups.families):
        user.choose(window.family, window.family.itemText(index))
        assert [entry.text for entry in window.mixture.key.entries] == [*family.cross.genotypes, "mixture"]
        assert column(window.tables.people, "Individual") == [window.case.study.individuals[k] for k in family.rows]


def test_a_binary_trait_has_chances_and_no_ecm(user):
    study = between_markers()
    is_high = (study.trait("trait").values > 10).astype(float)
    window = watch_the_peak(user, with_trait(study, "trait", is_high), "Binary")
    user.key(window.iteration, Qt.Key.Key_End)
    means = [one.mean.estimate for one in user.workspace.picking.fit.qtl[0].classes]
    assert window.mixture.handles == pytest.approx(means, abs=1e-3)
    assert not window.algorithm.isVisible()


def test_the_lecture_view_keeps_the_steps_and_their_sentences(user):
    window = watch(user, "EM and ECM")
    theme().set_lecturing(True)
    try:
        stage = window.lectern.stage
        user.press("Step", stage)
        assert stage.isAncestorOf(window.sentence)
        assert "Bayes" in window.sentence.text()
        user.key(window.iteration, Qt.Key.Key_End)
        user.turn_to("Errors", stage.tabs)
        assert column(window.tables.errors, "Parameter") == list(window.case.names)
    finally:
        theme().set_lecturing(False)
