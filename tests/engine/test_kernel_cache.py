"""The files in which the compiled kernels are kept. Nothing here compiles one anew, which takes too long."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from qtldesk.engine.core.run import finish
from qtldesk.engine.models import kernels
from qtldesk.engine.models.compiled import background, files, loading
from qtldesk.engine.models.compiled.processors import Processor, best_bundled, bundled_processors
from qtldesk.engine.models.normal import kernel
from qtldesk.engine.models.normal.compiled import NORMAL_KERNEL

numba = pytest.importorskip("numba")

PACKAGE = NORMAL_KERNEL.package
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
    files.write(PACKAGE, processor, code)
    return Path(shutil.move(user / files.file_name(PACKAGE, processor), bundle))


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
    assert files.read(PACKAGE, HASWELL) == AVX2.features.encode()
    assert not any(folders[1].iterdir())


@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[:-1], lambda b: b[:-1] + b"?", lambda b: b"?" + b])
def test_a_damaged_file_gives_way_to_the_users_own(folders, damage):
    path = bundle_with(folders, AVX2, b"bundled")
    path.write_bytes(damage(path.read_bytes()))
    assert files.read(PACKAGE, HASWELL) is None
    files.write(PACKAGE, HASWELL, b"own")
    assert files.read(PACKAGE, HASWELL) == b"own"


def test_a_file_for_another_processor_is_refused_under_any_name(folders):
    path = bundle_with(folders, AVX512, b"too new")
    path.rename(path.with_name(files.file_name(PACKAGE, AVX2)))
    assert files.read(PACKAGE, HASWELL) is None


def test_the_name_follows_the_source_and_not_its_place(tmp_path, monkeypatch):
    usual = files._program(PACKAGE)
    copy = shutil.copytree(Path(kernel.__file__).parent, tmp_path / "kernel", copy_function=shutil.copy)
    monkeypatch.setattr(kernel, "__path__", [str(copy)])
    assert files._program.__wrapped__(PACKAGE) == usual
    (copy / "m_step.py").write_text("changed")
    assert files._program.__wrapped__(PACKAGE) != usual


def test_another_process_compiles_nothing():
    for source in kernels.KERNELS:
        finish(loading.load(source))
    script = (
        "from qtldesk.engine.models.kernels import KERNELS;"
        "from qtldesk.engine.models.compiled.loading import _read_or_compile;"
        "from qtldesk.engine.models.compiled.machine_code import was_compiled_here;"
        "assert not any(was_compiled_here(_read_or_compile(source)) for source in KERNELS)"
    )
    subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[2], check=True)


def test_code_that_numba_cannot_read_is_replaced(folders, monkeypatch):
    from qtldesk.engine.models.compiled import machine_code
    from qtldesk.engine.models.normal.kernel import scan

    monkeypatch.setattr(scan, "scan_lrt", numba.njit(lambda priors, families, data, limits, scratch, lrt: None))
    files.write(PACKAGE, machine_code.host(), b"nonsense")
    assert machine_code.was_compiled_here(loading._read_or_compile(NORMAL_KERNEL))
    assert files.read(PACKAGE, machine_code.host()) != b"nonsense"


def test_no_process_starts_where_it_could_not_help(folders, monkeypatch):
    _, user = folders
    user.write_text("A file is in the folder's way.")
    kernels.compile_in_background()
    user.unlink()
    with monkeypatch.context() as patch:
        patch.setattr(sys, "frozen", True, raising=False)
        kernels.compile_in_background()
    for source in kernels.KERNELS:
        files.write(source.package, HASWELL, b"warm")
    kernels.compile_in_background()
    assert not background._children


def test_loading_waits_for_the_background(folders, monkeypatch):
    _, user = folders
    wait_for_a_sign = "import os, time\nwhile not os.path.exists('sign'): time.sleep(0.01)"
    monkeypatch.setattr(kernels, "COMPILE", wait_for_a_sign)
    kernels.compile_in_background()
    (child,) = background._children
    try:
        assert next(loading.load(NORMAL_KERNEL)).message.startswith("Compiling")
        # One kernel's file ends the wait for that kernel, while the process goes on to the next.
        files.write(PACKAGE, HASWELL, b"done")
        with monkeypatch.context() as patch:
            patch.setattr(loading, "_loading", lambda source: SimpleNamespace(result=lambda timeout: "loaded"))
            assert finish(loading.load(NORMAL_KERNEL)) == "loaded"
            assert next(loading.load(kernels.KERNELS[1])).message.startswith("Compiling")
        if sys.platform != "win32":
            assert os.getpriority(os.PRIO_PROCESS, child.pid) > 0
    finally:
        (user / "sign").touch()
    assert child.wait() == 0
    assert not background.is_running()
