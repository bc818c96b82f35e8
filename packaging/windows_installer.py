"""Packing the Windows installer, and signing what it holds."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

SCRIPT = Path(__file__).resolve().parent / "installer.nsi"


def installer_name(version: str) -> str:
    return f"QTL-Desk-{version}-windows-setup.exe"


def pack(folder: Path, icon: Path, version: str, installer: Path) -> None:
    """Pack a frozen folder, on Windows or on Linux."""
    options = [f"-DVERSION={version}", f"-DSOURCE={folder}", f"-DICON={icon}", f"-DOUTPUT={installer}"]
    if os.name != "nt":
        # Debian's Wine runs no 32-bit program by default, and NSIS for Windows makes no other kind.
        options.append("-XTarget amd64-unicode")
    if _signing_command():
        # The uninstaller exists as a file only while NSIS is at work.
        options.append(f"-DSIGN_WITH={sys.executable}")
    subprocess.run([_makensis(), "-V2", "-WX", *options, SCRIPT], check=True)


def sign(file: Path) -> None:
    """Run the shell command in WINDOWS_SIGN_COMMAND, if there is one, with the file's path after it.

    Signing keys are held in hardware or by a service, and each provider has a tool of its own.
    """
    command = _signing_command()
    if command and subprocess.run(f'{command} "{file}"', shell=True).returncode:
        # The command is not shown, since it may hold a password.
        sys.exit(f"Signing {file.name} failed.")


def _signing_command() -> str:
    return os.environ.get("WINDOWS_SIGN_COMMAND", "").strip()


def _makensis() -> Path:
    if found := shutil.which("makensis"):
        return Path(found)
    usual = Path(os.environ.get("SYSTEMDRIVE", "C:") + "/Program Files (x86)/NSIS/makensis.exe")
    if not usual.exists():
        sys.exit("Packing the Windows installer needs NSIS 3.08 or later, and makensis was not found.")
    return usual


if __name__ == "__main__":
    sign(Path(sys.argv[1]))
