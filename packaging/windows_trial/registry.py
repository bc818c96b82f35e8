"""The parts of the user's registry that the installer writes."""

import ctypes
import subprocess
import winreg
from collections.abc import Iterator
from contextlib import contextmanager, suppress

UNINSTALL = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\QTL Desk"
ENDING = r"Software\Classes\.qtldesk"
FILE_TYPE = r"Software\Classes\QTLDesk.Project"


def exists(key: str) -> bool:
    try:
        winreg.OpenKey(winreg.HKEY_CURRENT_USER, key).Close()
    except FileNotFoundError:
        return False
    return True


def read(key: str, name: str) -> tuple[str, int] | None:
    """A value and its type, or None if there is none."""
    with suppress(FileNotFoundError), winreg.OpenKey(winreg.HKEY_CURRENT_USER, key) as opened:
        return winreg.QueryValueEx(opened, name)
    return None


def write(key: str, name: str, entry: tuple[str, int] | None) -> None:
    """None deletes the value."""
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, key) as opened:
        if entry is None:
            with suppress(FileNotFoundError):
                winreg.DeleteValue(opened, name)
        else:
            value, kind = entry
            winreg.SetValueEx(opened, name, 0, kind, value)


def text(key: str, name: str) -> str:
    entry = read(key, name)
    return entry[0] if entry else ""


def user_path() -> tuple[str, int] | None:
    return read("Environment", "Path")


def set_user_path(entry: tuple[str, int] | None) -> None:
    write("Environment", "Path", entry)


@contextmanager
def users_file_types_in_force() -> Iterator[None]:
    """Windows merges the user's file types with the computer's. Wine reads only the computer's, so it gets a copy."""
    under_wine = hasattr(ctypes.WinDLL("ntdll"), "wine_get_version")
    copied = [ENDING, FILE_TYPE] if under_wine else []
    for key in copied:
        subprocess.run(["reg", "copy", rf"HKCU\{key}", rf"HKLM\{key}", "/s", "/f"], check=True)
    try:
        yield
    finally:
        for key in copied:
            subprocess.run(["reg", "delete", rf"HKLM\{key}", "/f"], check=True)
