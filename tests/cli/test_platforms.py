"""Commands as Windows and the installers meet them."""

import errno
import io
import shutil
import sys
import sysconfig
from contextlib import redirect_stdout
from pathlib import Path

import pytest

from qtldesk.__main__ import main
from qtldesk.locate import program_words
from qtldesk.project.commands import command_text
from tests.support import saved, small_study

PROGRAM = "qtldesk.exe" if sys.platform == "win32" else "qtldesk"


class ClosedOnWindows(io.StringIO):
    def write(self, text):
        raise OSError(errno.EINVAL, "Invalid argument")


@pytest.mark.parametrize(("system", "code"), [("win32", 0), ("linux", 2)])
def test_an_invalid_argument_in_writing_is_a_closed_pipe_on_windows_alone(tmp_path, monkeypatch, system, code):
    path = saved(small_study(), tmp_path)
    monkeypatch.setattr("qtldesk.cli.main.sys", type("System", (), vars(sys) | {"platform": system}))
    with redirect_stdout(ClosedOnWindows()):
        assert main(["scan", str(path), "--trait", "trait", "--step", "20"]) == code


def test_a_checkouts_command_goes_through_its_own_script(tmp_path, monkeypatch):
    monkeypatch.setattr(sysconfig, "get_path", lambda name: tmp_path)
    assert program_words() == [sys.executable, str(Path(__file__).parents[2] / "packaging" / "dev.py"), "run"]


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """The console program of a bundle whose window is running."""
    program = tmp_path / "QTL Desk" / PROGRAM
    program.parent.mkdir()
    program.touch(0o755)
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr(sys, "executable", str(program.with_stem("QTL Desk")))
    return program


def test_a_bundles_command_names_its_path_unless_its_name_leads_there(installed, tmp_path, monkeypatch):
    another_copy = shutil.copy(installed, tmp_path)
    assert another_copy != installed
    monkeypatch.setenv("PATH", str(tmp_path))
    assert program_words() == [str(installed)]
    monkeypatch.setenv("PATH", str(installed.parent))
    assert program_words() == ["qtldesk"]


@pytest.mark.parametrize(
    ("program", "start"),
    [("qtldesk", "qtldesk"), (r"C:\Ann's\QTL Desk\qtldesk.exe", r"& 'C:\Ann''s\QTL Desk\qtldesk.exe'")],
)
def test_quoting_for_powershell(program, start):
    assert command_text([program], ["scan", "a\u2019; b'"], powershell=True) == f"{start} scan 'a\u2019\u2019; b'''"
