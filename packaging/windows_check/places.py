"""Where the check keeps what it makes. Deleting build/windows starts it afresh."""

from pathlib import Path

from windows_installer import installer_name

from qtldesk.version import VERSION

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BUILD = ROOT / "build" / "windows"
DOWNLOADS = BUILD / "downloads"
PICTURES = BUILD / "pictures"
INSTALLER = ROOT / "dist" / installer_name(VERSION)

PREFIX = BUILD / "prefix"
DRIVE_C = PREFIX / "drive_c"
SYSTEM = DRIVE_C / "windows" / "system32"
PYTHON = DRIVE_C / "Python" / "python.exe"
LIBRARIES = PYTHON.parent / "Lib" / "site-packages"
#: A copy of the checkout, so that Windows' caches and bundle do not mix with those of Linux.
SOURCE = DRIVE_C / "source"


def windows_path(path: Path) -> str:
    """The name by which a program under Wine knows a path. Drive Z is the whole of Linux."""
    if path.is_relative_to(DRIVE_C):
        return "C:\\" + "\\".join(path.relative_to(DRIVE_C).parts)
    return "Z:" + str(path.resolve()).replace("/", "\\")
