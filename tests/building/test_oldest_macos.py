import struct
from pathlib import Path

import pytest
from oldest_macos import OLDEST_MACOS, needed_macos, require_oldest_macos


def write_library(path, major, minor):
    """The least that is a Mach-O library for Apple silicon: a header, and one LC_BUILD_VERSION."""
    version = major << 16 | minor << 8
    command = struct.pack("<6I", 0x32, 24, 1, version, 15 << 16, 0)
    header = struct.pack("<8I", 0xFEEDFACF, 0x0100000C, 0, 6, 1, len(command), 0, 0)
    path.write_bytes(header + command)
    return path


def test_the_version_is_read_from_the_library(tmp_path):
    assert needed_macos(write_library(tmp_path / "old.dylib", 10, 14)) == (10, 14)


def test_an_app_with_a_library_for_a_later_macos_is_refused(tmp_path):
    write_library(tmp_path / "scipy.so", 12, 3)
    (tmp_path / "notes.txt").write_text("This is no library.")
    require_oldest_macos(tmp_path)

    write_library(tmp_path / "numpy.so", 14, 0)
    with pytest.raises(SystemExit, match=r"later one: numpy\.so\."):
        require_oldest_macos(tmp_path)


def test_the_manual_states_the_oldest_macos():
    manual = Path(__file__).parents[2] / "docs" / "install.md"
    assert f"macOS {OLDEST_MACOS}" in manual.read_text(encoding="utf-8")
