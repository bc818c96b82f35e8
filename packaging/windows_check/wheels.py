"""The packages of the Windows Python, pinned by version and hash."""

import hashlib
import subprocess
import sys
import tempfile
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name, parse_wheel_filename

from windows_check.places import DOWNLOADS, HERE, LIBRARIES

TOOLS = HERE / "tools.txt"
LOCK = HERE / "wheels.txt"

_PYTHON_VERSION = "3.11"
#: pip would judge a requirement's marker by the system that it runs on.
_WINDOWS = {"sys_platform": "win32", "platform_machine": "AMD64", "python_version": _PYTHON_VERSION}
_FOR_WINDOWS = ("--platform", "win_amd64", "--python-version", _PYTHON_VERSION, "--no-deps")


def wanted_pins() -> list[str]:
    """The project's pins that apply to Windows, each as name==version."""
    pins = []
    for name in ("requirements.txt", "requirements-dev.txt"):
        for line in (HERE.parent / name).read_text(encoding="utf-8").splitlines():
            if not line or line.startswith("#"):
                continue
            requirement = Requirement(line)
            if requirement.marker is None or requirement.marker.evaluate(_WINDOWS):
                pins.append(f"{canonicalize_name(requirement.name)}{requirement.specifier}")
    return sorted(pins)


def locked_pins() -> list[str]:
    lines = LOCK.read_text(encoding="utf-8").splitlines()
    return sorted(line.split()[0] for line in lines if not line.startswith("#"))


def write_lock() -> None:
    """Fetch the Windows wheel of each pin, and record its hash."""
    lines = []
    with tempfile.TemporaryDirectory() as folder:
        _pip("download", *_FOR_WINDOWS, "--only-binary", ":all:", "--dest", folder, *wanted_pins())
        for wheel in Path(folder).iterdir():
            name, version, _, _ = parse_wheel_filename(wheel.name)
            lines.append(f"{name}=={version} --hash=sha256:{hashlib.sha256(wheel.read_bytes()).hexdigest()}")
    heading = "# The Windows wheels of the project's pins. Written by `python packaging/dev.py windows lock`."
    LOCK.write_text("\n".join([heading, *sorted(lines), ""]), encoding="utf-8")


def download_tools() -> None:
    # With isolation, pip would fetch an unpinned setuptools to read the source archive's name.
    _pip("download", *_FOR_WINDOWS, "--no-build-isolation", "--require-hashes", "--dest", DOWNLOADS, "-r", TOOLS)


def install_libraries() -> None:
    _pip("install", *_FOR_WINDOWS, "--no-compile", "--require-hashes", "--target", LIBRARIES, "-r", LOCK)


def _pip(*arguments: str | Path) -> None:
    subprocess.run([sys.executable, "-m", "pip", "-q", "--disable-pip-version-check", *arguments], check=True)
