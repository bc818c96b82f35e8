"""The installed program, with the program and the data both in folders with spaces and non-Latin letters."""

import json
import os
import subprocess

import pefile
import registry
from desktop import PATIENCE, window_titled

from qtldesk.version import VERSION


def output_of(command, folder, **options):
    run = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", timeout=PATIENCE, **options)
    assert run.returncode == 0, run.stderr
    return run.stdout


def run_without_streams(*command):
    """As from the Start menu."""
    return subprocess.run(command, creationflags=subprocess.DETACHED_PROCESS, timeout=PATIENCE).returncode


def test_the_console_program_passes_its_self_test(installed, documents):
    output = output_of([installed.console, "self-test"], documents)
    assert "ok: the permutations ran on the compiled kernel" in output
    assert "ok: the report is written as PDF" in output


def test_the_windowed_program_passes_its_self_test(installed, documents):
    picture = documents / "окно.png"
    assert run_without_streams(installed.windowed, "self-test", "--screenshot", picture) == 0
    assert picture.stat().st_size > 20_000


def test_the_windowed_program_can_fail_its_self_test(installed, documents):
    picture = documents / "no such folder" / "window.png"
    assert run_without_streams(installed.windowed, "self-test", "--screenshot", picture) == 1


def test_the_windowed_program_opens_no_console(installed):
    with pefile.PE(installed.windowed, fast_load=True) as image:
        assert image.OPTIONAL_HEADER.Subsystem == pefile.SUBSYSTEM_TYPE["IMAGE_SUBSYSTEM_WINDOWS_GUI"]


def test_a_double_click_opens_a_project(installed, project):
    with registry.users_file_types_in_force():
        os.startfile(project)
    with window_titled(f"{project.name} – QTL Desk") as program:
        assert program.samefile(installed.windowed)


def test_commands_read_and_write_files_with_foreign_names(installed, documents):
    output_of([installed.console, "simulate", "--qtl", "2@40", "--out", "скрещивание 一.csv"], documents)
    scan = ["scan", "скрещивание 一.csv", "--trait", "trait", "--json", "--project", "проект 二.qtldesk"]
    result = json.loads(output_of([installed.console, *scan], documents))
    assert result["peaks"][0]["chr"] == "2"
    output_of([installed.console, "report", "проект 二.qtldesk", "--out", "отчёт 三.pdf"], documents)
    assert (documents / "отчёт 三.pdf").read_bytes().startswith(b"%PDF")


def test_a_new_terminal_finds_the_command(installed, documents):
    path = os.pathsep.join([os.environ["PATH"], registry.text("Environment", "Path")])
    assert VERSION in output_of("qtldesk --version", documents, shell=True, env=os.environ | {"PATH": path})
