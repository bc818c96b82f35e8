"""Makes the manual's pictures anew, by following its tutorial in the real window."""

import os
import tempfile
from dataclasses import replace
from pathlib import Path

from qtldesk.ui.dialogs.manual_page import PICTURE_SCALE
from qtldesk.ui.kit.theme import theme
from qtldesk.ui.shell.driving import click, scripted_window, settle
from qtldesk.ui.shell.main_window import MainWindow

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"


def follow_the_tutorial(window: MainWindow) -> None:
    scans = window.workspace.scans
    picking = window.workspace.picking

    click(window.welcome.example_buttons["mouse"])
    click(window.toolbar.scan_button)
    settle(window)
    highest = scans.current.peaks[0]
    picking.pick_peak(scans.current, highest.chromosome, highest.position)
    take_picture(window, "window")

    settings = scans.current.settings
    window.options.show_settings(replace(settings, model=replace(settings.model, covariates=("sex",))))
    click(window.toolbar.scan_button)
    settle(window)
    results = window.bench.results
    for peak in scans.current.found:
        results.show_page(results.scans)
        picking.pick_peak(scans.current, peak.chromosome, peak.position)
        settle(window)
        click(window.bench.peak.add_button)
        settle(window)
    take_picture(window, "model")


def take_picture(window: MainWindow, name: str) -> None:
    settle(window)
    window.grab().save(str(IMAGES / f"{name}.png"))


if __name__ == "__main__":
    os.environ["QT_SCALE_FACTOR"] = str(PICTURE_SCALE)
    with tempfile.TemporaryDirectory() as folder, scripted_window(Path(folder)) as window:
        theme().set_mode("light")
        follow_the_tutorial(window)
