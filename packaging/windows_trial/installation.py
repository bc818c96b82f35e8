"""Installing and uninstalling silently, and looking at what is installed."""

import hashlib
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

import registry
from desktop import PATIENCE, wait_until
from windows_installer import installer_name

from qtldesk.version import VERSION

ROOT = Path(__file__).resolve().parents[2]
INSTALLER = Path(os.environ.get("QTLDESK_INSTALLER") or ROOT / "dist" / installer_name(VERSION))
USUAL_FOLDER = Path(os.environ["LOCALAPPDATA"], "Programs", "QTL Desk")
SHORTCUT = Path(os.environ["APPDATA"], "Microsoft", "Windows", "Start Menu", "Programs", "QTL Desk.lnk")
PROJECT = ROOT / "tests" / "project" / "files" / "version-2" / "backcross.qtldesk"
#: No one code page of Windows has all of these letters.
FOREIGN_NAME = "Генетика 遺伝学 é"
#: The installer's and the uninstaller's exit code while QTL Desk is running.
REFUSED = 3


@dataclass(frozen=True)
class Installation:
    folder: Path

    @property
    def windowed(self) -> Path:
        return self.folder / "QTL Desk.exe"

    @property
    def console(self) -> Path:
        return self.folder / "qtldesk.exe"

    @property
    def uninstaller(self) -> Path:
        return self.folder / "Uninstall QTL Desk.exe"

    def contents(self) -> dict[Path, str]:
        """Each file's hash."""
        files = (file for file in self.folder.rglob("*") if file.is_file())
        return {file: hashlib.sha256(file.read_bytes()).hexdigest() for file in files}


def run_installer(options: str = "") -> int:
    # A text and not a list, since NSIS takes the folder after /D= only without quotes.
    return subprocess.run(f'"{INSTALLER}" /S {options}', timeout=PATIENCE).returncode


def install(folder: Path, options: str = "") -> Installation:
    assert run_installer(f"{options} /D={folder}") == 0
    return Installation(folder)


def uninstall() -> None:
    """By the command that Windows has been given for it."""
    subprocess.run(registry.text(registry.UNINSTALL, "QuietUninstallString"), check=True, timeout=PATIENCE)
    # That only starts a copy of the uninstaller, whose last act is to remove this key.
    wait_until(lambda: not registry.exists(registry.UNINSTALL), "the uninstaller ended")
