"""What can be checked of the Windows build without Wine."""

import shutil
import sys

import pytest
import windows_installer
from windows_check import wheels
from windows_check.stamps import unless_done

from qtldesk.locate import resource


def test_the_hashed_wheels_are_those_of_the_pins():
    assert wheels.locked_pins() == wheels.wanted_pins(), "Run: python packaging/dev.py windows lock"


@pytest.mark.parametrize("pins", [wheels.LOCK, wheels.TOOLS], ids=lambda pins: pins.name)
def test_every_package_has_a_version_and_a_hash(pins):
    for line in pins.read_text(encoding="utf-8").splitlines():
        if not line.startswith("#"):
            pin, checksum = line.split()
            assert "==" in pin
            assert checksum.startswith("--hash=sha256:")


def test_work_is_done_again_only_after_a_change_or_a_failure(tmp_path):
    source = tmp_path / "source"
    stamp = tmp_path / "stamp"
    done = []
    source.write_text("first")
    unless_done(stamp, [source], lambda: done.append("new"))
    unless_done(stamp, [source], lambda: done.append("unchanged"))
    source.write_text("second")
    with pytest.raises(ZeroDivisionError):
        unless_done(stamp, [source], lambda: 1 / 0)
    source.write_text("first")
    unless_done(stamp, [source], lambda: done.append("after a failure"))
    assert done == ["new", "after a failure"]


@pytest.fixture
def signed(tmp_path, monkeypatch):
    """A folder, into which the signing command copies each file that it is given."""
    folder = tmp_path / "signed"
    folder.mkdir()
    signer = tmp_path / "signer.py"
    signer.write_text("import shutil, sys; shutil.copy(sys.argv[2], sys.argv[1])")
    monkeypatch.setenv("WINDOWS_SIGN_COMMAND", f'"{sys.executable}" "{signer}" "{folder}"')
    return folder


def test_the_signing_command_is_given_the_file(tmp_path, signed):
    program = tmp_path / "QTL Desk.exe"
    program.write_bytes(b"MZ")
    windows_installer.sign(program)
    assert (signed / "QTL Desk.exe").exists()


def test_a_failure_to_sign_stops_the_build_and_shows_no_password(tmp_path, monkeypatch):
    monkeypatch.setenv("WINDOWS_SIGN_COMMAND", f'"{sys.executable}" -c "raise SystemExit(1)" --password secret')
    with pytest.raises(SystemExit, match=r"^Signing setup\.exe failed\.$"):
        windows_installer.sign(tmp_path / "setup.exe")


@pytest.mark.skipif(shutil.which("makensis") is None, reason="NSIS is not on the PATH")
def test_the_uninstaller_is_signed_before_it_is_packed(tmp_path, signed, qapp):
    from PySide6.QtGui import QIcon

    frozen = tmp_path / "frozen"
    frozen.mkdir()
    icon = frozen / "icon.ico"
    QIcon(str(resource("icon.svg"))).pixmap(32).save(str(icon))
    windows_installer.pack(frozen, icon, "1.2.3", tmp_path / "installer.exe")
    (uninstaller,) = signed.iterdir()
    assert uninstaller.read_bytes().startswith(b"MZ")
