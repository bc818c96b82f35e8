"""What macOS does differently, as far as it can be imitated."""

import json
import os
import re
import subprocess
import sys
import zlib
from contextlib import suppress
from pathlib import Path

import pytest
from PySide6.QtGui import QAction, QFileOpenEvent

from qtldesk.ui.shell.file_requests import FileRequests
from tests.formats.sheets import Sheets, lab_study
from tests.project.file_support import VERSION_2
from tests.support import same_data, small_study

ROOT = Path(__file__).parents[2]
POINTS_PER_MM = 72 / 25.4


@pytest.fixture
def ask_to_open(app, user):
    """As the Finder does, with an event for each file."""
    requests = FileRequests(user.window, user.window.open)
    app.file_requested.connect(requests.add)

    def ask(*paths):
        for path in paths:
            app.sendEvent(app, QFileOpenEvent(str(path)))
        user.wait_until(lambda: user.workspace.study is not None or user.window.banner.isVisible())

    return ask


def test_files_that_are_opened_together_make_one_data_set(user, ask_to_open):
    study = lab_study()
    paths = Sheets.of(study).write(user.folder, "plain")
    assert len(paths) > 1
    ask_to_open(*paths)
    assert user.workspace.paths == tuple(paths)
    same_data(user.workspace.study, study)


def test_the_launcher_is_no_file_to_open_and_a_repeated_argument_counts_once(user, ask_to_open):
    paths = Sheets.of(lab_study()).write(user.folder, "plain")
    ask_to_open(sys.argv[0], sys.executable, *paths, paths[0])
    assert user.workspace.paths == tuple(paths)


def test_only_about_and_quit_may_move_to_the_applications_menu(user):
    user.open(small_study())
    actions = [action for menu in user.window.menuBar().actions() for action in menu.menu().actions()]
    commands = [action for action in actions if not action.isSeparator() and not action.menu()]
    roles = {action.text(): action.menuRole() for action in commands if action.menuRole() != QAction.MenuRole.NoRole}
    assert roles == {"&Quit": QAction.MenuRole.QuitRole, "&About QTL Desk": QAction.MenuRole.AboutRole}


def picture_widths(pdf):
    """In mm. Three matrices scale a picture, each by its first number: the page's, and two just before it."""
    matrix = rb"([\d.]+)(?: [-\d.]+){5} cm\s"
    widths = []
    for stream in re.findall(rb"stream\r?\n(.*?)endstream", pdf, re.DOTALL):
        with suppress(zlib.error):  # it is no page
            page = zlib.decompressobj().decompress(stream)
            for scale, dots in re.findall(matrix + matrix + rb"/Im\d+ +Do", page):
                widths.append(float(re.search(matrix, page)[1]) * float(scale) * float(dots) / POINTS_PER_MM)
    return widths


def report_on_a_screen_of(dpi, folder):
    screen = {"name": "screen", "width": 1440, "height": 900, "logicalDpi": dpi, "logicalBaseDpi": dpi}
    (folder / "screens.json").write_text(json.dumps({"screens": [screen]}))
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen:configfile=screens.json", "PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-m", "qtldesk", "report", VERSION_2 / "sheet.qtldesk", "--out", f"{dpi}.pdf"]
    subprocess.run(command, env=environment, cwd=folder, check=True)
    return (folder / f"{dpi}.pdf").read_bytes()


def test_a_reports_figures_have_their_size_on_paper_at_72_dots_to_the_inch(tmp_path):
    on_a_mac = picture_widths(report_on_a_screen_of(72, tmp_path))
    assert max(on_a_mac) == pytest.approx(170, abs=1)
    assert on_a_mac == pytest.approx(picture_widths(report_on_a_screen_of(96, tmp_path)), abs=1)
