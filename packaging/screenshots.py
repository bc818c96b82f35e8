"""Makes the manual's pictures anew, by following its tutorial in the real window."""

import os
import tempfile
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths

from qtldesk.ui.kit.theme import theme
from qtldesk.ui.shell.app import application, has_screen
from qtldesk.ui.shell.main_window import MainWindow
from qtldesk.ui.shell.self_test import click, wait

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"


def follow_the_tutorial(window: MainWindow) -> None:
    workspace = window.workspace

    def settle(picture: str = "") -> None:
        wait(lambda: not workspace.jobs.busy, picture or "done", 600)
        if picture:
            window.grab().save(str(IMAGES / f"{picture}.png"))

    click(window.welcome.example_buttons["mouse"])
    click(window.toolbar.scan_button)
    settle()
    results = window.bench.results
    highest = workspace.scans.current.peaks[0]
    workspace.picking.pick_peak(workspace.scans.current, highest.chromosome, highest.position)
    settle("window")
    settings = workspace.scans.current.settings
    window.options.show_settings(replace(settings, model=replace(settings.model, covariates=("sex",))))
    click(window.toolbar.scan_button)
    settle()
    for peak in workspace.scans.current.found:
        results.show_page(results.scans)
        workspace.picking.pick_peak(workspace.scans.current, peak.chromosome, peak.position)
        settle()
        click(window.bench.peak.add_button)
        settle()
    settle("model")


if __name__ == "__main__":
    if not has_screen():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    with tempfile.TemporaryDirectory() as folder:
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        QStandardPaths.setTestModeEnabled(True)
        application()
        theme().set_mode("light")
        window = MainWindow()
        window.resize(1366, 768)
        window.show()
        follow_the_tutorial(window)
        window.saving.forget_changes()
        window.close()
