"""Set up QTL Desk in a checkout and run it. This needs only Python 3.11 to 3.14.

    python packaging/dev.py run [ARGUMENT ...]    the window, or a qtldesk command
    python packaging/dev.py test [ARGUMENT ...]   the tests, on all cores; arguments go to pytest
    python packaging/dev.py lint                  ruff, mypy and import-linter
    python packaging/dev.py validate              the slow statistical checks
    python packaging/dev.py bench [NAME ...]      the benchmarks
    python packaging/dev.py bundle                the installer for this system, self-tested
    python packaging/dev.py windows [STEP ...]    on Debian, the Windows build tested and tried under Wine
    python packaging/dev.py screenshots           the manual's pictures
    python packaging/dev.py licences [QTBASE]     the licence texts, copied anew from the wheels and Qt's source

The first use makes the environment .venv from the versions pinned beside this file.
"""

# Annotations stay unevaluated, so that a Python which is too old gets as far as being told so.
from __future__ import annotations

import ctypes
import hashlib
import importlib.util
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

OLDEST_PYTHON = (3, 11)
#: The pinned NumPy and SciPy have no wheels for a later one.
NEWEST_PYTHON = (3, 14)
#: The newest Python whose pins all have wheels for macOS 12.
NEWEST_PYTHON_FOR_OLD_MACS = (3, 13)

#: What Qt's wheels expect of a Linux system, and the Debian package that has each.
QT_LIBRARIES = {
    "libdbus-1.so.3": "libdbus-1-3",
    "libEGL.so.1": "libegl1",
    "libfontconfig.so.1": "libfontconfig1",
    "libfreetype.so.6": "libfreetype6",
    "libGL.so.1": "libgl1",
    "libgthread-2.0.so.0": "libglib2.0-0",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
#: For pytest. A later "-n 0" runs the tests in one process, as a debugger needs.
IN_PARALLEL = ("-n", "auto", "--maxprocesses", "8", "--dist", "worksteal")
#: A screen and a window manager. Without them the tests of the windows' places are skipped.
TEST_TOOLS = {"Xvfb": "xvfb", "openbox": "openbox"}
BUNDLE_TOOLS = {"xvfb-run": "xvfb", "xauth": "xauth", "makensis": "nsis", "objdump": "binutils"}
#: What the Windows check needs, as a program or a file, and the Debian package that has each.
WINDOWS_TOOLS = {
    "git": "git",
    "makensis": "nsis",
    "wine": "wine",
    "x86_64-w64-mingw32-ld": "binutils-mingw-w64-x86-64",
    "Xvfb": "xvfb",
    "/usr/lib/wine/wineserver64": "wine64",
    "/usr/share/fonts/truetype/liberation/LiberationSans-Regular.ttf": "fonts-liberation",
}


def python_complaint(version: tuple[int, int]) -> str | None:
    """Why this version of Python cannot be used, if it cannot."""
    this, oldest, newest = (f"{major}.{minor}" for major, minor in (version, OLDEST_PYTHON, NEWEST_PYTHON))
    advice = f"Run this with Python {oldest} to {newest}."
    if version < OLDEST_PYTHON:
        return f"Python {this} is too old for QTL Desk. {advice}"
    if version > NEWEST_PYTHON:
        return f"Python {this} is too new: the pinned libraries have not been built for it. {advice}"
    return None


def missing_tools(tools: dict[str, str]) -> list[str]:
    return [package for tool, package in tools.items() if not (shutil.which(tool) or Path(tool).is_file())]


def missing_system_packages() -> list[str]:
    packages = []
    for library, package in QT_LIBRARIES.items():
        try:
            ctypes.CDLL(library)
        except OSError:
            packages.append(package)
    if not any(Path("/usr/share/fonts").rglob("*.[ot]tf")):
        packages.append("fonts-dejavu-core")
    if importlib.util.find_spec("ensurepip") is None:
        packages.append(f"python3.{sys.version_info.minor}-venv")
    return packages


def install_system_packages(packages: list[str]) -> None:
    """On Debian and Ubuntu, after asking unless this is root or QTLDESK_INSTALL_PACKAGES is yes."""
    if not packages:
        return
    names = " ".join(packages)
    if shutil.which("apt-get") is None:
        print(f"System packages are missing. On Debian their names are: {names}", file=sys.stderr)
        return
    prefix = []
    if os.geteuid() != 0:
        question = f"These system packages are needed: {names}\nInstall them with sudo? [y/N] "
        answer = os.environ.get("QTLDESK_INSTALL_PACKAGES") or (input(question) if sys.stdin.isatty() else "")
        if answer.strip().lower() not in ("y", "yes"):
            print(f"Not installed. To install them, run: sudo apt-get install {names}", file=sys.stderr)
            return
        prefix = ["sudo"]
    apt = [*prefix, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    subprocess.run([*apt, "update"], stdout=sys.stderr, check=False)
    subprocess.run([*apt, "install", "-y", "--no-install-recommends", *packages], stdout=sys.stderr, check=True)


def pip(*arguments: str) -> None:
    command = [str(PYTHON), "-m", "pip", "-q", "--disable-pip-version-check", *arguments]
    subprocess.run(command, stdout=sys.stderr, check=True)


def install_pins(pins: Path) -> None:
    if sys.platform != "darwin" or sys.version_info[:2] > NEWEST_PYTHON_FOR_OLD_MACS:
        pip("install", "-r", str(pins))
        return
    # On a newer Mac pip would choose the wheels of NumPy and SciPy that need macOS 14, and so would the bundle.
    old_mac = f"macosx_12_0_{platform.machine()}"
    with tempfile.TemporaryDirectory() as wheels:
        pip("download", "--platform", old_mac, "--only-binary", ":all:", "--dest", wheels, "-r", str(pins))
        pip("install", "--no-deps", *map(str, Path(wheels).iterdir()))


def make_environment(development: bool) -> None:
    if sys.platform.startswith("linux"):
        install_system_packages(missing_system_packages())
    made_by = ENVIRONMENT / "python.stamp"
    if not (PYTHON.exists() and made_by.exists() and made_by.read_text() == sys.version):
        print("Making the environment .venv", file=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", "--clear", str(ENVIRONMENT)], check=True)
        made_by.write_text(sys.version)
    names = ["requirements.txt", "requirements-dev.txt"] if development else ["requirements.txt"]
    for name in names:
        pins = ROOT / "packaging" / name
        stamp = ENVIRONMENT / f"{name}.stamp"
        digest = hashlib.sha256(pins.read_bytes()).hexdigest()
        if not stamp.exists() or stamp.read_text() != digest:
            print(f"Installing packaging/{name}; this takes a minute or two, once", file=sys.stderr)
            install_pins(pins)
            stamp.write_text(digest)


def tools_for(command: str, arguments: list[str]) -> dict[str, str]:
    if command == "bench":
        return {"Rscript": "r-cran-qtl"}
    if command == "test":
        return TEST_TOOLS
    if command == "bundle":
        return BUNDLE_TOOLS
    if command == "windows" and arguments != ["lock"]:
        return WINDOWS_TOOLS
    return {}


def python(*arguments: str, folder: Path | None = ROOT, path: tuple[Path, ...] = (ROOT,)) -> int:
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, path))}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # or every process that a test starts would compile all modules
    return subprocess.run([str(PYTHON), *arguments], cwd=folder, env=environment).returncode


def windows(arguments: list[str]) -> int:
    if os.name == "nt" and arguments[:1] == ["trial"]:
        return python("-m", "pytest", "-v", "packaging/windows_trial", *arguments[1:])
    if arguments != ["lock"]:
        if not sys.platform.startswith("linux"):
            print("This check runs on Linux. On Windows, use test, bundle, and then windows trial.", file=sys.stderr)
            return 2
        if missing := missing_tools(WINDOWS_TOOLS):
            print(f"The Windows check needs these Debian packages: {' '.join(missing)}", file=sys.stderr)
            return 1
    return python("-m", "windows_check", *arguments, path=(ROOT, ROOT / "packaging"))


def lint() -> int:
    import_linter = "from importlinter.cli import lint_imports_command; lint_imports_command()"
    checks = (["-m", "ruff", "check"], ["-m", "ruff", "format", "--check"], ["-m", "mypy"], ["-c", import_linter])
    return int(sum(python(*check) != 0 for check in checks) > 0)


def main(arguments: list[str]) -> int:
    command = arguments[0] if arguments else ""
    rest = arguments[1:]
    commands = {
        "run": lambda: python("-m", "qtldesk", *rest, folder=None),
        "test": lambda: python("-m", "pytest", *IN_PARALLEL, *rest),
        "lint": lint,
        "validate": lambda: python("-m", "pytest", *IN_PARALLEL, "-m", "validation", *rest),
        "bench": lambda: python("-m", "tests.benchmarks", *rest),
        "bundle": lambda: python("packaging/bundle.py"),
        "windows": lambda: windows(rest),
        "licences": lambda: python("packaging/licence_texts.py", *rest, folder=None),
        "screenshots": lambda: python("packaging/screenshots.py"),
    }
    if command not in commands:
        print(__doc__, file=sys.stderr)
        return 2
    if complaint := python_complaint(sys.version_info[:2]):
        print(complaint, file=sys.stderr)
        return 2
    try:
        make_environment(development=command != "run")
        if sys.platform.startswith("linux"):
            install_system_packages(missing_tools(tools_for(command, rest)))
    except subprocess.CalledProcessError as error:
        print(f"Setting up failed at: {' '.join(error.cmd)}", file=sys.stderr)
        return 1
    return commands[command]()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
