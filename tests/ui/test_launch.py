"""What is put off so that the window opens sooner."""

import subprocess
import sys
from pathlib import Path

import pyqtgraph as pg
from PySide6.QtGui import QIcon

from qtldesk.ui.kit.theme import colours, icon
from qtldesk.ui.shell.driving import painted
from tests.support import small_study
from tests.ui.user import PATIENCE


def test_views_that_are_made_late_start_from_the_present_state(user):
    user.open(small_study())
    views = user.bench.data.views
    assert not views.findChildren(pg.PlotWidget)

    user.bench.data.show_view(views.histogram_page)
    assert views.histogram.made.canvas.getAxis("bottom").labelText == "trait"
    user.bench.data.show_view(views.checks)
    assert views.checks.made.message.text().startswith("Nothing to check")


def test_an_icon_has_its_ink_at_any_size(app):
    glyph = icon("warning-fill", "caution")
    for size in (16, 64):
        assert painted(glyph.pixmap(size).toImage(), colours().caution) > size**2 / 10
    assert glyph.pixmap(16, QIcon.Mode.Disabled).toImage() != glyph.pixmap(16).toImage()


LAUNCH = """
import os, sys
from PySide6.QtCore import QSettings, QStandardPaths
from qtldesk.ui.shell import app

QSettings.setDefaultFormat(QSettings.Format.IniFormat)
QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, sys.argv[1])
QStandardPaths.setTestModeEnabled(True)
app.compile_in_background = lambda: os._exit(42)
app.run_window([])
"""


def test_the_window_has_the_kernel_compiled_without_being_asked(tmp_path):
    done = subprocess.run([sys.executable, "-c", LAUNCH, tmp_path], cwd=Path(__file__).parents[2], timeout=PATIENCE)
    assert done.returncode == 42
