"""What installing adds to the computer, and what uninstalling leaves."""

import shutil
import winreg

import pytest
import registry
from installation import PROJECT, SHORTCUT, USUAL_FOLDER, Installation, install, run_installer, uninstall

from qtldesk.version import VERSION

pytestmark = pytest.mark.usefixtures("cleared_afterwards")

#: Several times what a string of NSIS can hold.
LONG_PATH = ";".join(rf"%USERPROFILE%\Программы\tool {number}\bin" for number in range(200))


def test_a_silent_installation_is_complete_and_is_removed_without_a_trace():
    registry.set_user_path(None)
    assert run_installer() == 0
    installed = Installation(USUAL_FOLDER)
    assert installed.windowed.is_file()
    assert installed.console.is_file()
    assert SHORTCUT.is_file()
    assert registry.text(registry.UNINSTALL, "DisplayVersion") == VERSION
    assert registry.user_path() == (str(USUAL_FOLDER), winreg.REG_EXPAND_SZ)

    uninstall()
    assert not USUAL_FOLDER.exists()
    assert not SHORTCUT.exists()
    assert not registry.exists(registry.ENDING)
    assert not registry.exists(registry.FILE_TYPE)
    assert registry.user_path() is None


def test_uninstalling_leaves_the_users_files_even_beside_the_program(documents):
    (documents / "crosses").mkdir()
    (documents / "crosses" / "mice.csv").write_text("saved before installing")
    installed = Installation(documents)
    theirs = installed.contents()
    install(documents)
    shutil.copy(PROJECT, documents / "mice.qtldesk")
    theirs[documents / "mice.qtldesk"] = installed.contents()[documents / "mice.qtldesk"]

    uninstall()
    assert installed.contents() == theirs


def test_a_long_path_gains_the_folder_and_loses_nothing(documents):
    # Another entry begins as the folder does, and must not be taken for it.
    before = rf"{documents}\bin;{LONG_PATH};"
    registry.set_user_path((before, winreg.REG_EXPAND_SZ))
    install(documents)
    assert registry.user_path() == (f"{before};{documents}", winreg.REG_EXPAND_SZ)

    registry.set_user_path((rf"{before};{documents};C:\added later", winreg.REG_EXPAND_SZ))
    uninstall()
    assert registry.user_path() == (rf"{before};C:\added later", winreg.REG_EXPAND_SZ)


def test_a_plain_path_is_as_it_was_after_uninstalling(documents):
    before = (r"C:\100%\tools", winreg.REG_SZ)
    registry.set_user_path(before)
    install(documents)
    assert registry.user_path() == (rf"C:\100%\tools;{documents}", winreg.REG_SZ)
    uninstall()
    assert registry.user_path() == before


def test_the_path_can_be_left_alone(documents):
    before = (LONG_PATH, winreg.REG_EXPAND_SZ)
    registry.set_user_path(before)
    install(documents, "/NOPATH")
    assert registry.user_path() == before
    uninstall()
    assert registry.user_path() == before
