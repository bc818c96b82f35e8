import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import qtldesk

ROOT = Path(__file__).parents[1]


def test_the_public_names_exist_and_are_documented():
    manual = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    for name in qtldesk.__all__:
        assert getattr(qtldesk, name) is not None and f"`{name}" in manual
    with pytest.raises(TypeError, match="windw"):
        qtldesk.scan(qtldesk.example(), "weight_g", windw=5)


def test_the_manuals_python_example_runs():
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(encoding="utf-8"), re.DOTALL)
    names = {}
    exec(code, names)
    assert names["fit"].to_frame().loc["Q1.a", "se"] > 0
    assert list(names["curve"].to_frame()) == ["chr", "pos", "marker", "lod", "lrt"]


def test_a_built_wheel_passes_its_self_test_outside_the_checkout(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    run = subprocess.run(
        [sys.executable, "-m", "qtldesk", "self-test", "--screenshot", "window.png"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    assert (tmp_path / "site/qtldesk/_resources/examples.json").exists()
    assert (tmp_path / "window.png").stat().st_size > 20_000
