"""A slider's move to the repainted curve, and replicates of a setting of Kao and Zeng's."""

import os
import statistics
import sys
import time

from qtldesk.engine.analyses.classroom.papers import run_setting
from qtldesk.engine.core.run import finish
from qtldesk.formats.examples import paper_studies
from tests.benchmarks.harness import Figure, best_time


def slider_time():
    if sys.platform.startswith("linux") and not os.environ.get("DISPLAY"):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from PySide6.QtWidgets import QWidget

    from qtldesk.ui.classroom.designer import DesignWindow
    from qtldesk.ui.shell.app import application
    from qtldesk.ui.state.workspace import Workspace

    app, parent, times = application(), QWidget(), []
    window = DesignWindow(Workspace(parent), parent)
    window.show()
    for value in range(20, 41):
        start, before = time.perf_counter(), window.shown
        window.form.sliders["heritability"].handle.setValue(value)
        while window.shown is before:
            app.processEvents()
            time.sleep(0.001)
        window.plot.viewport().repaint()
        times.append(time.perf_counter() - start)
    window.close()
    return statistics.median(times)


def measure(folder):
    study = paper_studies()[0]
    for setting in study.settings[:2]:
        taken = best_time(lambda setting=setting: finish(run_setting(study, setting, 100)), 3)
        yield Figure(f"100 replicates with errors, {setting.title}", taken, "s", at_most=3)
    yield Figure("slider to repainted curve, backcross of 200 on 5", slider_time(), "s", at_most=0.1)
