"""Set up QTL Desk in a checkout and run it. This needs only Python 3.11 or later.

    python packaging/dev.py run [ARGUMENT ...]    the window, or a qtldesk command
    python packaging/dev.py test [ARGUMENT ...]   the tests, on all cores; arguments go to pytest
    python packaging/dev.py lint                  ruff, mypy and import-linter
    python packaging/dev.py validate              the slow statistical checks
    python packaging/dev.py bench [NAME ...]      the benchmarks
    python packaging/dev.py bundle                the installer for this system, self-tested
    python packaging/dev.py screenshots           the manual's pictures

The first use makes the environment .venv from the versions pinned beside this file.
"""

import ctypes
import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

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
BUNDLE_TOOLS = {"xvfb-run": "xvfb", "xauth": "xauth", "makensis": "nsis", "objdump": "binutils"}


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
        print(f"Qt needs system libraries that are missing. On Debian their packages are: {names}", file=sys.stderr)
        return
    prefix = []
    if os.geteuid() != 0:
        question = f"These system packages are needed: {names}\nInstall them with sudo? [y/N] "
        answer = os.environ.get("QTLDESK_INSTALL_PACKAGES") or (input(question) if sys.stdin.isatty() else "")
        if answer.strip().lower() not in ("y", "yes"):
            print(f"Not installed. If Qt fails to start, run: sudo apt-get install {names}", file=sys.stderr)
            return
        prefix = ["sudo"]
    apt = [*prefix, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    subprocess.run([*apt, "update"], stdout=sys.stderr, check=False)
    subprocess.run([*apt, "install", "-y", "--no-install-recommends", *packages], stdout=sys.stderr, check=True)


def make_environment(development: bool) -> None:
    if sys.platform.startswith("linux"):
        install_system_packages(missing_system_packages())
    made_by = ENVIRONMENT / "python.stamp"
    if not (PYTHON.exists() and made_by.exists() and made_by.read_text() == sys.version):
        print("Making the environment .venv", file=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", "--clear", str(ENVIRONMENT)], check=True)
        made_by.write_text(sys.version)
    for name in ["requirements.txt", "requirements-dev.txt"][: 1 + development]:
        pins, stamp = ROOT / "packaging" / name, ENVIRONMENT / f"{name}.stamp"
        digest = hashlib.sha256(pins.read_bytes()).hexdigest()
        if not stamp.exists() or stamp.read_text() != digest:
            print(f"Installing packaging/{name}; this takes a minute or two, once", file=sys.stderr)
            install = [str(PYTHON), "-m", "pip", "install", "-q", "--disable-pip-version-check", "-r", str(pins)]
            subprocess.run(install, stdout=sys.stderr, check=True)
            stamp.write_text(digest)


def python(*arguments: str, folder: Path | None = ROOT) -> int:
    return subprocess.run([str(PYTHON), *arguments], cwd=folder, env=os.environ | {"PYTHONPATH": str(ROOT)}).returncode


def lint() -> int:
    import_linter = "from importlinter.cli import lint_imports_command; lint_imports_command()"
    checks = (["-m", "ruff", "check"], ["-m", "ruff", "format", "--check"], ["-m", "mypy"], ["-c", import_linter])
    return int(sum(python(*check) != 0 for check in checks) > 0)


def main(arguments: list[str]) -> int:
    command, rest = (arguments or [""])[0], arguments[1:]
    commands = {
        "run": lambda: python("-m", "qtldesk", *rest, folder=None),
        "test": lambda: python("-m", "pytest", *IN_PARALLEL, *rest),
        "lint": lint,
        "validate": lambda: python("-m", "pytest", *IN_PARALLEL, "-m", "validation", *rest),
        "bench": lambda: python("-m", "tests.benchmarks", *rest),
        "bundle": lambda: python("packaging/bundle.py"),
        "screenshots": lambda: python("packaging/screenshots.py"),
    }
    if command not in commands:
        print(__doc__, file=sys.stderr)
        return 2
    if sys.version_info[:2] < (3, 11):  # noqa: UP036
        print(f"QTL Desk needs Python 3.11 or later, and this is {sys.version.split()[0]}.", file=sys.stderr)
        return 2
    try:
        make_environment(development=command != "run")
        if command == "bench" and sys.platform.startswith("linux") and shutil.which("Rscript") is None:
            install_system_packages(["r-cran-qtl"])
        if command == "bundle" and sys.platform.startswith("linux"):
            install_system_packages([package for tool, package in BUNDLE_TOOLS.items() if shutil.which(tool) is None])
    except subprocess.CalledProcessError as error:
        print(f"Setting up failed at: {' '.join(error.cmd)}", file=sys.stderr)
        return 1
    return commands[command]()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
