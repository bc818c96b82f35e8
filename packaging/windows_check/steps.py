"""The steps of the check. Each first does what it depends on, unless that is up to date."""

import os
import sys
from collections.abc import Sequence

import windows_installer

from qtldesk.version import VERSION
from windows_check.places import HERE, INSTALLER, PICTURES, PREFIX, ROOT, SOURCE, windows_path
from windows_check.prefix import prepare, source_files
from windows_check.stamps import unless_done
from windows_check.stand_ins import STAND_INS
from windows_check.wheels import LOCK
from windows_check.wine import Wine

_FROZEN = SOURCE / "dist" / "QTL Desk"
_ICON = SOURCE / "build" / "bundle-files" / "icon.ico"
_PACKING_FILES = [ROOT / "packaging" / name for name in ("installer.nsi", "user_path.nsh", "windows_installer.py")]
#: Nothing in these changes the frozen program.
_NOT_FROZEN = [ROOT / "tests", ROOT / ".github", HERE, HERE.parent / "windows_trial", *_PACKING_FILES]
#: Windows' scale in per cent, and its dots per inch.
_SCALES = {100: 96, 150: 144}


def setup(wine: Wine) -> None:
    prepare(wine)
    wine.python("--version")


def test(wine: Wine, arguments: Sequence[str] = ()) -> None:
    variables = {}
    if reference := os.environ.get("QTLDESK_REFERENCE"):
        variables["QTLDESK_REFERENCE"] = windows_path(ROOT / reference)
    prepare(wine)
    workers = min(os.cpu_count() or 1, 8)
    wine.python("-m", "pytest", "-n", str(workers), "--dist", "worksteal", *arguments, variables=variables)


def freeze(wine: Wine) -> None:
    def work() -> None:
        wine.python("-c", "import bundle; bundle.freeze()", variables={"PYTHONPATH": r"C:\source;C:\source\packaging"})
        for stand_in in (*STAND_INS, "ucrtbase.dll"):
            if any(_FROZEN.rglob(stand_in)):
                sys.exit(f"The bundle holds {stand_in}, which is meant for Wine alone.")

    prepare(wine)
    inputs = [file for file in source_files() if not any(file.is_relative_to(place) for place in _NOT_FROZEN)]
    unless_done(PREFIX / "frozen.stamp", [*inputs, LOCK], work)
    size = sum(file.stat().st_size for file in _FROZEN.rglob("*") if file.is_file())
    print(f"The frozen folder holds {size / 1e6:.0f} MB.", flush=True)


def pack(wine: Wine) -> None:
    freeze(wine)
    stamp = PREFIX / "packed.stamp"
    if not INSTALLER.exists():
        stamp.unlink(missing_ok=True)
    INSTALLER.parent.mkdir(exist_ok=True)
    inputs = [PREFIX / "frozen.stamp", *_PACKING_FILES]
    unless_done(stamp, inputs, lambda: windows_installer.pack(_FROZEN, _ICON, VERSION, INSTALLER))
    print(f"{INSTALLER.relative_to(ROOT)} holds {INSTALLER.stat().st_size / 1e6:.0f} MB.", flush=True)


def trial(wine: Wine, arguments: Sequence[str] = ()) -> None:
    pack(wine)
    # A trial that was interrupted leaves its copy installed, and this prefix holds nobody's own.
    variables = {"QTLDESK_INSTALLER": windows_path(INSTALLER), "QTLDESK_REPLACE_INSTALLED": "yes"}
    wine.python("-m", "pytest", "-v", "packaging/windows_trial", *arguments, variables=variables)


def pictures(wine: Wine) -> None:
    """The installed program's window at each scale."""
    pack(wine)
    PICTURES.mkdir(exist_ok=True)
    folder = SOURCE.parent / "pictured"
    wine.run(INSTALLER, "/S", f"/D={windows_path(folder)}")
    try:
        for scale, dots in _SCALES.items():
            _set_dots_per_inch(wine, dots)
            picture = PICTURES / f"window-{scale}.png"
            wine.run(folder / "QTL Desk.exe", "self-test", "--screenshot", windows_path(picture))
            print(f"Made {picture.relative_to(ROOT)}", flush=True)
    finally:
        # With _?= the uninstaller runs in place, and so can be waited for.
        wine.run(folder / "Uninstall QTL Desk.exe", "/S", f"_?={windows_path(folder)}")
        _set_dots_per_inch(wine, _SCALES[100])


def _set_dots_per_inch(wine: Wine, dots: int) -> None:
    wine.set_value(r"HKCU\Control Panel\Desktop", "LogPixels", dots)
    wine.shut_down()
