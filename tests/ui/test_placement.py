"""Windows open whole, never grow past the screen, and remember their sizes: under a real window manager."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtCore import QSettings, QSize

from qtldesk.ui.dialogs.manual import ManualDialog
from tests.ui.user import PATIENCE
from tests.ui.window_tour import CHOSEN_SIZE

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def laptop():
    """The name of a screen of 1366 x 768 that openbox manages."""
    if not (shutil.which("Xvfb") and shutil.which("openbox")):
        pytest.skip("It needs Xvfb and openbox")
    quiet = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with subprocess.Popen(["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24"], **quiet) as screen:
        display = f":{screen.stdout.readline().strip()}"
        starting = ["openbox", "--startup", "echo ready"]
        with subprocess.Popen(starting, env=os.environ | {"DISPLAY": display}, **quiet) as manager:
            manager.stdout.readline()
            yield display
            manager.kill()
        screen.terminate()


def tour(display, folder, *words, scale="1"):
    environment = os.environ | {"DISPLAY": display, "QT_QPA_PLATFORM": "xcb", "QT_SCALE_FACTOR": scale}
    command = [sys.executable, "-m", "tests.ui.window_tour", folder, *words]
    done = subprocess.run(command, env=environment, cwd=ROOT, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout or "{}")


def test_on_a_laptop_every_window_is_whole_and_only_a_crowded_one_scrolls(laptop, tmp_path):
    places = tour(laptop, tmp_path)
    assert [name for name, place in places.items() if not place["whole"]] == []
    assert [name for name, place in places.items() if place["scrolls"]] == ["crowded"]
    assert places["welcome"]["size"][0] == 1366
    assert places["after a lecture"]["size"] == places["welcome"]["size"]
    assert places["crowded"]["size"] == places["welcome"]["size"]


def test_sizes_are_remembered_and_windows_stay_whole_when_enlarged(laptop, tmp_path):
    tour(laptop, tmp_path, "resize")
    places = tour(laptop, tmp_path, scale="1.25")
    assert tuple(places["welcome"]["size"]) == CHOSEN_SIZE
    assert tuple(places["Manual"]["size"]) == CHOSEN_SIZE
    assert [name for name, place in places.items() if not place["whole"]] == []


@pytest.mark.parametrize("stored", [QSize(5000, 4000), QSize(), "large"])
def test_a_size_from_a_larger_screen_or_a_damaged_one_is_made_to_fit(user, stored):
    QSettings().setValue("windows/ManualDialog/size", stored)
    dialog = ManualDialog(user.window)
    assert dialog.screen().availableGeometry().contains(dialog.geometry())
    assert dialog.width() > 700
