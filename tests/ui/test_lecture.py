"""The lecture view, and the lesson's step in every window."""

import pytest
from PySide6.QtCore import QSettings, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QSplitter, QWidget

from qtldesk.formats.designs.reading import parse_design
from qtldesk.ui.classroom.sketch import Sketch
from qtldesk.ui.classroom.tool import Tool
from qtldesk.ui.kit.theme import theme
from qtldesk.ui.kit.widgets import button, column
from qtldesk.ui.shell import saving
from tests.support import small_study
from tests.ui.lecturer import Lecturer, let_layouts_settle, place_in_window

TOOLS = ("Design a cross", "Repeat the experiment", "Watch EM", "EM and ECM", "The papers")


@pytest.fixture
def teacher(user):
    """At the desk, in the first lesson, with its peak picked."""
    teacher = Lecturer(user)
    teacher.begin(1)
    user.scan()
    user.click_curve("3", 43)
    return teacher


def share_of_window(widget):
    let_layouts_settle()
    window = widget.window()
    return widget.width() * widget.height() / (window.width() * window.height())


def arrangement(window):
    """Where each widget in view lies, and how large its type is."""
    let_layouts_settle()
    shown = [widget for widget in window.findChildren(QWidget) if widget.isVisible()]
    return {widget: (place_in_window(widget), widget.font().pointSizeF()) for widget in shown}


def visit_every_scene(teacher):
    for title in teacher.titles:
        if len(teacher.titles) > 1:
            teacher.turn_to(title)
        scene = teacher.stage.scene
        for widget in (*scene.figures, *scene.controls):
            assert widget.isHidden() or teacher.sees(widget)


def test_the_curve_fills_the_screen_in_large_type(teacher, user):
    def line_width():
        return next(iter(user.plot.lines.values())).opts["pen"].widthF()

    thin = line_width()
    teacher.switch_view()
    assert user.window.isFullScreen()
    assert teacher.sees(user.plot)
    assert share_of_window(user.plot) > 0.7
    assert line_width() == 2 * thin
    assert user.plot.canvas.getAxis("left").style["tickFont"].pointSizeF() > 1.4 * QApplication.font().pointSizeF()
    assert user.window.lecture.pick.text().startswith("Chromosome 3 at 43.0 cM: LOD ")
    teacher.reads("200 offspring")


def test_escape_restores_everything(teacher, user):
    across = user.bench.findChild(QSplitter)
    across.setSizes([300, 700, 350])
    for page in ("Thresholds", "Pairs", "Markers", "Curves"):  # their parts are made when first shown
        user.turn_to(page)
    before = arrangement(user.window)
    teacher.switch_view()
    visit_every_scene(teacher)
    teacher.turn_to("Curves")
    QTest.keyClick(user.plot, Qt.Key.Key_Escape)
    assert not theme().is_lecturing
    assert not user.window.isFullScreen()
    assert user.window.lecture is None
    assert arrangement(user.window) == before


def test_the_keys_move_the_pick_and_tab_stays_on_the_stage(teacher, user):
    teacher.switch_view()
    assert user.window.focusWidget() is user.plot
    QTest.keyClick(user.plot, Qt.Key.Key_Right)
    user.wait()
    assert user.workspace.picking.pick.position == 44
    for _ in range(15):
        QTest.keyClick(user.window.focusWidget(), Qt.Key.Key_Tab)
        assert teacher.sees(user.window.focusWidget())


def test_scenes_are_offered_as_they_get_something_to_show(user):
    teacher = Lecturer(user)
    teacher.switch_view()
    assert user.window.lecture.stage.scene is None
    teacher.begin(1)
    assert teacher.titles == ["Curves", "Thresholds", "Pairs", "Markers"]
    teacher.press("Scan")
    teacher.click_peak()
    assert "Peak" in teacher.titles
    teacher.press("Add to model")
    assert teacher.stage.scene.title == "Model"
    assert "Estimates" in teacher.titles
    assert "Interactions" not in teacher.titles
    teacher.begin(8)
    assert teacher.stage.scene.title == "Families"
    assert "Peak" not in teacher.titles


def test_the_menus_still_lead_everywhere(teacher, user):
    teacher.switch_view()
    menus = user.window.menus
    user.menu(menus.data, "Histogram")
    assert teacher.sees(user.bench.data.views.histogram_page)
    user.menu(menus.view, "Map")
    assert teacher.sees(user.bench.map)
    for action in menus.analyse.actions()[4:]:
        if action.isEnabled():
            action.trigger()
            user.wait()
            assert teacher.stage.scene.title == user.bench.results.page.title
    teacher.turn_to("Curves")
    teacher.switch_view()
    assert user.plot.isVisible()
    assert [page for page in user.bench.results.pages if page.isVisible()] == [user.bench.results.scans]


def test_the_truth_is_marked_only_when_revealed_and_known(teacher, user):
    assert user.plot.truth.rules == []
    user.click(user.window.truth)
    assert len(user.plot.truth.rules) == 1
    assert not user.plot.truth.none_at_all.isVisible()
    user.workspace.show_chromosome("3")
    assert [rule.value() for rule in user.plot.truth.rules] == [42]
    user.open(small_study())
    assert user.plot.truth.rules == []
    assert not user.window.lesson.isVisible()
    teacher.switch_view()
    assert not user.window.lecture.truth.isVisible()


def test_a_tool_shows_the_lessons_step_and_can_move_it(teacher, user):
    window = teacher.open_tool("Watch EM")
    assert teacher.strip.window() is window
    teacher.next("At each position")
    assert user.window.lesson.text.text() == teacher.strip.text.text()
    user.click(teacher.strip.back_button)
    assert "step 1 of 4" in user.window.lesson.title.text()
    user.click(teacher.strip.end_button)
    assert not window.lectern.lesson.isVisible()
    assert not user.window.lesson.isVisible()


@pytest.mark.parametrize("name", TOOLS)
def test_every_tool_joins_the_lecture_and_survives_its_end(teacher, user, name):
    teacher.switch_view()
    user.menu(user.window.menus.classroom, name)
    user.wait_until(lambda: teacher.window is not user.window)
    window = teacher.window
    if name in ("Repeat the experiment", "The papers"):
        user.workspace.jobs.stop_all()  # their many replicates would add nothing here
    user.wait()
    assert window.isFullScreen()
    teacher.reads("200 offspring")
    assert max(map(share_of_window, teacher.stage.scene.figures)) > 0.5
    visit_every_scene(teacher)
    QTest.keyClick(window.focusWidget() or window, Qt.Key.Key_Escape)
    assert window.isVisible()
    assert not window.isFullScreen()
    assert not user.window.isFullScreen()


def test_a_tool_that_says_nothing_gets_a_scene_for_each_plot(teacher, user):
    window = Tool("Bare", user.workspace, user.window)
    plots = [Sketch(name, "x", "y") for name in ("One", "Two")]
    run = button("Run", lambda: None, "primary")
    window.fill(column(run, *plots))
    window.show()
    before = arrangement(window)
    teacher.switch_view()
    assert teacher.titles == ["One", "Two"]
    teacher.turn_to("Two")
    assert [teacher.sees(widget) for widget in (*plots, run)] == [False, True, True]
    teacher.switch_view()
    assert arrangement(window) == before


def test_a_tool_that_is_closed_in_a_lecture_does_not_remember_the_full_screen(teacher):
    teacher.switch_view()
    teacher.open_tool("Watch EM")
    teacher.press("Close")
    assert not QSettings().value("windows/WatchWindow/maximised", False, type=bool)
    assert theme().is_lecturing
    teacher.reads("200 offspring")


def test_the_peak_pane_returns_to_its_top_for_a_new_peak(teacher, user):
    user.window.resize(1366, 560)
    let_layouts_settle()
    bar = user.bench.peak.scroller.verticalScrollBar()
    bar.setValue(40)
    user.key(user.plot, Qt.Key.Key_Right)
    user.wait()
    assert bar.value() == 40
    user.click_curve("5", 90)
    assert bar.value() == 0


def test_nothing_moves_under_the_mouse(user):
    teacher = Lecturer(user)
    teacher.switch_view()
    user.window.showNormal()
    user.window.resize(1366, 768)
    short, long = "Step: Look.", "Step: " + "Look again. " * 30
    user.window.begin_lesson(
        parse_design(f"Lesson: Mine\nPopulation: diallel\nQTL: 2 at 55\n{short}\n{long}", "").lesson
    )
    teacher.turn_to("Curves")

    def places(*controls):
        let_layouts_settle()
        tabs = teacher.stage.tabs
        of_tabs = {tabs.tabText(k): tabs.tabRect(k) for k in range(tabs.count()) if tabs.isTabVisible(k)}
        of_controls = {one: place_in_window(one) for one in (*controls, teacher.strip.next_button)}
        return {tabs: place_in_window(tabs).topLeft()} | of_tabs | of_controls

    lecture = user.window.lecture
    controls = (lecture.method, lecture.scan_button, lecture.truth)
    before = places(*controls)
    teacher.press("Scan")
    teacher.click_peak()
    teacher.press("Add to model")
    teacher.turn_to("Curves")
    height = teacher.strip.height()
    teacher.next("Look again")
    assert teacher.strip.height() > height
    assert before.items() < places(*controls).items()

    window = teacher.open_tool("Watch EM")
    before = places(window.step_button, window.beside)
    teacher.press("EM beside ECM")
    window.play_button.setText("Pause")
    assert before.items() < places(window.step_button, window.beside).items()


def test_a_new_lesson_asks_about_saving_only_if_the_work_is_ones_own(teacher, user, monkeypatch):
    asked = []
    monkeypatch.setattr(saving, "ask_about_unsaved", lambda _, name: asked.append(name) or saving.Answer.Discard)
    teacher.begin(4)
    assert asked == []
    assert user.window.saving.write(user.folder / "kept.qtldesk")
    user.scan()
    teacher.begin(4)
    assert len(asked) == 1
    user.open(small_study())
    user.scan()
    teacher.begin(4)
    assert len(asked) == 2


@pytest.mark.parametrize("is_revealed", [False, True])
def test_the_designer_keeps_a_lessons_truth_as_it_is(user, is_revealed):
    Lecturer(user).begin(4)
    if is_revealed:
        user.click(user.window.truth)
    user.menu(user.window.menus.classroom, "Design a cross")
    assert user.dialog.truth.isChecked() == is_revealed
    assert user.dialog.qtl_form.isVisible() == is_revealed
