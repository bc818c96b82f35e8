"""The files in which the compiled kernel is kept. Nothing here compiles it anew, which takes too long."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from qtldesk.engine.core.run import finish
from qtldesk.engine.models.normal import compiled, kernel
from qtldesk.engine.models.normal.cache import background, files
from qtldesk.engine.models.normal.cache.processors import Processor, best_bundled, bundled_processors

numba = pytest.importorskip("numba")

AVX512, AVX2, BASELINE = bundled_processors("x86_64")
HASWELL = Processor("x86_64", "haswell", "+sse2,+avx,+avx2,+fma,-avx512f,-avx512vl,-avx512dq")


@pytest.fixture
def folders(tmp_path, monkeypatch):
    """The bundle's and the user's, both empty."""
    bundle = tmp_path / "bundle"
    bundle.mkdir()
    user = tmp_path / "user"
    monkeypatch.setattr(files, "bundled_folder", lambda: bundle)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(user))
    monkeypatch.setattr(background, "_children", [])
    return bundle, user


def bundle_with(folders, processor, code):
    bundle, user = folders
    files.write(processor, code)
    return Path(shutil.move(user / files.file_name(processor), bundle))


@pytest.mark.parametrize(
    ("features", "expected"),
    [
        ("+avx2,+fma,+avx512f,+avx512vl,+avx512dq,+avx512bw", AVX512),
        ("+avx2,+fma,+avx512f,-avx512vl,-avx512dq", AVX2),
        ("+avx2,-fma", BASELINE),
        ("+avx,-avx2,+fma", BASELINE),
        ("", BASELINE),
    ],
)
def test_the_choice_needs_every_feature(features, expected):
    assert best_bundled(Processor("x86_64", "any", features)) == expected


def test_other_architectures():
    assert best_bundled(Processor("arm64", "apple-m3", "")) == bundled_processors("arm64")[-1]
    assert best_bundled(Processor("riscv64", "generic", "")) is None


def test_the_bundle_serves_without_a_write(folders):
    for processor in (AVX512, AVX2, BASELINE):
        bundle_with(folders, processor, processor.features.encode())
    assert files.read(HASWELL) == AVX2.features.encode()
    assert not any(folders[1].iterdir())


@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[:-1], lambda b: b[:-1] + b"?", lambda b: b"?" + b])
def test_a_damaged_file_gives_way_to_the_users_own(folders, damage):
    path = bundle_with(folders, AVX2, b"bundled")
    path.write_bytes(damage(path.read_bytes()))
    assert files.read(HASWELL) is None
    files.write(HASWELL, b"own")
    assert files.read(HASWELL) == b"own"


def test_a_file_for_another_processor_is_refused_under_any_name(folders):
    path = bundle_with(folders, AVX512, b"too new")
    path.rename(path.with_name(files.file_name(AVX2)))
    assert files.read(HASWELL) is None


def test_the_name_follows_the_source_and_not_its_place(tmp_path, monkeypatch):
    usual = files._program()
    copy = shutil.copytree(Path(kernel.__file__).parent, tmp_path / "kernel", copy_function=shutil.copy)
    monkeypatch.setattr(kernel, "__file__", str(copy / "__init__.py"))
    assert files._program.__wrapped__() == usual
    (copy / "m_step.py").write_text("changed")
    assert files._program.__wrapped__() != usual


def test_another_process_compiles_nothing():
    finish(compiled.load())
    script = (
        "from qtldesk.engine.models.normal.compiled import _read_or_compile;"
        "from qtldesk.engine.models.normal.cache.machine_code import was_compiled_here;"
        "assert not was_compiled_here(_read_or_compile())"
    )
    subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[2], check=True)


def test_code_that_numba_cannot_read_is_replaced(folders, monkeypatch):
    from qtldesk.engine.models.normal.cache import machine_code
    from qtldesk.engine.models.normal.kernel import scan

    monkeypatch.setattr(scan, "scan_lrt", numba.njit(lambda priors, families, data, limits, scratch, lrt: None))
    files.write(machine_code.host(), b"nonsense")
    assert machine_code.was_compiled_here(compiled._read_or_compile())
    assert files.read(machine_code.host()) != b"nonsense"


def test_no_process_starts_where_it_could_not_help(folders, monkeypatch):
    _, user = folders
    user.write_text("A file is in the folder's way.")
    compiled.compile_in_background()
    user.unlink()
    with monkeypatch.context() as patch:
        patch.setattr(sys, "frozen", True, raising=False)
        compiled.compile_in_background()
    files.write(HASWELL, b"warm")
    compiled.compile_in_background()
    assert not background._children


def test_loading_waits_for_the_background(folders, monkeypatch):
    _, user = folders
    wait_for_a_sign = "import os, time\nwhile not os.path.exists('sign'): time.sleep(0.01)"
    monkeypatch.setattr(background, "COMPILE", wait_for_a_sign)
    compiled.compile_in_background()
    (child,) = background._children
    try:
        assert next(compiled.load()).message.startswith("Compiling")
        if sys.platform != "win32":
            assert os.getpriority(os.PRIO_PROCESS, child.pid) > 0
    finally:
        (user / "sign").touch()
    assert child.wait() == 0
    assert not background.is_running()
