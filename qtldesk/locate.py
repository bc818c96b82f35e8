"""Where the program's own files are: in a bundle, a wheel or a checkout."""

import shutil
import sys
import sysconfig
from pathlib import Path


def resource(name: str) -> Path:
    package = Path(__file__).parent
    installed = package / "_resources"
    return (installed if installed.is_dir() else package.parent / "resources") / name


def manual_folder() -> Path:
    installed = resource("docs")
    return installed if installed.is_dir() else Path(__file__).parent.parent / "docs"


def program_words() -> list[str]:
    """What starts this very copy's command line from any folder: its name if that does so, or else its path."""
    name = "qtldesk.exe" if sys.platform == "win32" else "qtldesk"
    is_bundle = getattr(sys, "frozen", False)
    program = Path(sys.executable).with_name(name) if is_bundle else Path(sysconfig.get_path("scripts"), name)
    checkout_script = Path(__file__).parent.parent / "packaging" / "dev.py"
    if not program.is_file():
        start = [str(checkout_script), "run"] if checkout_script.is_file() else ["-m", "qtldesk"]
        return [sys.executable, *start]
    # On Windows `which` also looks in the current folder, where the user's shell will not be.
    on_the_path = shutil.which(name)
    is_found = on_the_path is not None and Path(on_the_path).is_absolute() and program.samefile(on_the_path)
    return ["qtldesk" if is_found else str(program)]
