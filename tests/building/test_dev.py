import ast
import sys
from pathlib import Path

import dev
import pytest


@pytest.mark.parametrize(("version", "words"), [((3, 15, 0), "3.15 is too new"), ((3, 9, 6), "3.9 is too old")])
def test_an_unfit_python_is_told_so_before_anything_is_installed(version, words, monkeypatch, capsys):
    monkeypatch.setattr(dev, "make_environment", lambda **_: pytest.fail("It began to install."))
    with monkeypatch.context() as patch:
        patch.setattr(sys, "version_info", version)
        exit_code = dev.main(["run"])
    complaint = capsys.readouterr().err
    assert exit_code == 2
    assert words in complaint
    assert "Python 3.11 to 3.14" in complaint


@pytest.mark.parametrize("minor", [11, 12, 13, 14])
def test_the_supported_pythons_get_no_complaint(minor):
    assert dev.python_complaint((3, minor)) is None


def test_the_python_that_comes_with_macos_can_read_the_script():
    ast.parse(Path(dev.__file__).read_text(encoding="utf-8"), feature_version=(3, 9))


def test_a_mac_takes_the_wheels_for_macos_12(monkeypatch):
    calls = []
    monkeypatch.setattr(dev, "pip", lambda *arguments: calls.append(arguments))
    monkeypatch.setattr(dev.platform, "machine", lambda: "arm64")
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "darwin")
        patch.setattr(sys, "version_info", (3, 11, 9))
        dev.install_pins(Path("pins.txt"))
    download, install = calls
    assert download[:3] == ("download", "--platform", "macosx_12_0_arm64")
    assert install[:2] == ("install", "--no-deps")


def test_a_tool_is_missing_unless_it_is_a_program_or_a_file():
    tools = {sys.executable: "python", __file__: "tests", "no-such-program": "absent"}
    assert dev.missing_tools(tools) == ["absent"]
