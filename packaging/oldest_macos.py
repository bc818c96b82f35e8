"""The oldest macOS that the app runs on, and the check that nothing in it needs a later one."""

import sys
from pathlib import Path

from macholib import mach_o
from macholib.MachO import MachO
from macholib.util import is_platform_file

#: SciPy's wheels for Apple silicon need 12.3, and Qt 6.9 needs 12.0.
OLDEST_MACOS = "12.3"


def needed_macos(binary: Path) -> tuple[int, ...]:
    """The major and minor version that a program or library states, the highest among its processors."""
    packed = [0]
    for header in MachO(str(binary), allow_unknown_load_commands=True).headers:
        for command, details, _ in header.commands:
            if command.cmd == mach_o.LC_BUILD_VERSION:
                packed.append(details.minos)
            elif command.cmd == mach_o.LC_VERSION_MIN_MACOSX:
                packed.append(details.version)
    # Two bytes of major version, one of minor and one of patch.
    return max(packed) >> 16, (max(packed) >> 8) & 0xFF


def require_oldest_macos(app: Path) -> None:
    oldest = tuple(int(number) for number in OLDEST_MACOS.split("."))
    binaries = [file for file in app.rglob("*") if file.is_file() and is_platform_file(str(file))]
    too_new = sorted(binary.name for binary in binaries if needed_macos(binary) > oldest)
    if too_new:
        sys.exit(
            f"The app is meant to run on macOS {OLDEST_MACOS}, but these need a later one: {', '.join(too_new)}. "
            "Build it with Python 3.11 to 3.13 from python.org, since Homebrew's is made for its own Mac alone."
        )
