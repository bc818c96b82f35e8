"""Running the installer where QTL Desk is installed already."""

import os
import subprocess
import winreg

import pytest
import registry
from desktop import PATIENCE, has_window, window_titled
from installation import REFUSED, USUAL_FOLDER, run_installer

from qtldesk.version import VERSION


def make_older(installed):
    """Another program, a library that has since been dropped, one that is not there yet, and a lower number."""
    installed.console.write_bytes(b"an older program")
    (installed.folder / "_internal" / "dropped").mkdir()
    (installed.folder / "_internal" / "dropped" / "library.pyd").write_bytes(b"an older library")
    (installed.folder / "_internal" / "base_library.zip").unlink()
    installed.uninstaller.rename(installed.folder / "Uninstall.exe")
    registry.write(registry.UNINSTALL, "DisplayVersion", ("0.0.1", winreg.REG_SZ))


def test_an_older_copy_is_replaced_where_it_is(installed):
    (installed.folder / "my cross.csv").write_text("the user's own")
    fresh = installed.contents()
    path = registry.user_path()
    make_older(installed)

    assert run_installer() == 0
    assert installed.contents() == fresh
    assert registry.text(registry.UNINSTALL, "DisplayVersion") == VERSION
    assert registry.user_path() == path
    assert not USUAL_FOLDER.exists()


@pytest.mark.parametrize("kind", ["windowed", "console"])
def test_a_running_copy_is_neither_upgraded_nor_uninstalled(installed, project, kind):
    # An upgrade would remove this, though it wrote every other file as it was.
    witness = installed.folder / "_internal" / "witness.txt"
    witness.write_text("")
    before = installed.contents()
    title = f"{project.name} – QTL Desk"
    os.startfile(getattr(installed, kind), arguments=f'"{project}"')
    with window_titled(title):
        assert run_installer() == REFUSED
        # With _?= the uninstaller runs in place, so its exit code can be had.
        in_place = f'"{installed.uninstaller}" /S _?={installed.folder}'
        assert subprocess.run(in_place, timeout=PATIENCE).returncode == REFUSED
        assert installed.contents() == before
        assert registry.exists(registry.UNINSTALL)
        assert has_window(title)

    assert run_installer() == 0
    assert not witness.exists()
