"""Freeze QTL Desk for this system, run the frozen self-test, and pack the installer into dist/.

It is signed if these are set. Windows: WINDOWS_SIGN_COMMAND, a command that signs the file named after it.
macOS: MACOS_IDENTITY, and to notarise it APPLE_ID, APPLE_TEAM and APPLE_PASSWORD.
"""

import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import windows_installer
from kernels import compile_kernels
from oldest_macos import require_oldest_macos
from PySide6.QtGui import QGuiApplication, QIcon

from qtldesk.version import VERSION

HERE = Path(__file__).resolve().parent
MADE = HERE.parent / "build" / "bundle-files"
DIST = HERE.parent / "dist"
FOLDER = DIST / "QTL Desk"
MOST_LINUX_BYTES = 500e6


def run(*command: object, **options: object) -> None:
    """A failure names only the program, since its arguments may hold a password."""
    if subprocess.run([str(word) for word in command], **options).returncode:
        sys.exit(f"{Path(str(command[0])).name} failed.")


def freeze() -> None:
    MADE.mkdir(parents=True, exist_ok=True)
    application = QGuiApplication(["bundle", "-platform", "offscreen"])
    icon = QIcon(str(HERE.parent / "resources" / "icon.svg"))
    for ending, size in (("png", 256), ("ico", 256), ("icns", 512)):
        if not icon.pixmap(size).save(str(MADE / f"icon.{ending}")):
            sys.exit(f"The icon could not be saved as {ending}.")
    application.shutdown()
    compile_kernels(MADE / "kernels")
    run(sys.executable, "-m", "PyInstaller", "--noconfirm", "--log-level=WARN", HERE / "qtldesk.spec", cwd=HERE.parent)


def self_test(program: Path) -> None:
    """From another folder, with no Python on the PATH and no kernel cached; on Linux under Xvfb."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "QT_", "VIRTUAL_ENV"))}
    with tempfile.TemporaryDirectory() as folder:
        environment = kept | {"NUMBA_CACHE_DIR": folder}
        if sys.platform == "linux":
            # xvfb-run needs the PATH itself, so it is emptied only afterwards.
            screen = ["xvfb-run", "-a", "-s", "-screen 0 1366x768x24"]
            run(*screen, "env", f"PATH={folder}", program, "self-test", cwd=folder, env=environment)
        else:
            run(program, "self-test", cwd=folder, env=environment | {"PATH": folder})


def for_windows() -> Path:
    for program in FOLDER.glob("*.exe"):
        windows_installer.sign(program)
    self_test(FOLDER / "qtldesk.exe")
    installer = DIST / windows_installer.installer_name(VERSION)
    windows_installer.pack(FOLDER, MADE / "icon.ico", VERSION, installer)
    windows_installer.sign(installer)
    return installer


def for_macos() -> Path:
    app = DIST / "QTL Desk.app"
    image = DIST / f"QTL-Desk-{VERSION}-macos-{platform.machine()}.dmg"
    require_oldest_macos(app)
    if identity := os.environ.get("MACOS_IDENTITY"):
        hardened = "--options", "runtime", "--timestamp", "--entitlements", HERE / "entitlements.plist"
        run("codesign", "--force", "--deep", *hardened, "--sign", identity, app)
    self_test(app / "Contents" / "MacOS" / "qtldesk")
    with tempfile.TemporaryDirectory() as folder:
        run("ditto", app, Path(folder) / app.name)
        (Path(folder) / "Applications").symlink_to("/Applications")
        run("hdiutil", "create", "-ov", "-format", "UDZO", "-volname", "QTL Desk", "-srcfolder", folder, image)
    if identity and (account := os.environ.get("APPLE_ID")):
        run("codesign", "--sign", identity, image)
        login = "--apple-id", account, "--team-id", os.environ["APPLE_TEAM"], "--password", os.environ["APPLE_PASSWORD"]
        run("xcrun", "notarytool", "submit", image, *login, "--wait")
        run("xcrun", "stapler", "staple", image)
    return image


def drop_orphans() -> None:
    """PyInstaller takes whatever system libraries the left-out plugins would use, such as GTK if it is installed."""
    binaries = [file for file in FOLDER.rglob("*.so*") if file.is_file() and not file.is_symlink()]
    needs = {}
    for file in binaries:
        headers = subprocess.run(["objdump", "-p", file], capture_output=True, text=True).stdout
        needs[file] = set(re.findall(r"NEEDED\s+(\S+)", headers))
    system = {file for file in binaries if file.parent.name == "_internal" and re.match("lib(?!python)", file.name)}
    while orphans := {file for file in system if not any(file.name in needed for needed in needs.values())}:
        system -= orphans
        for file in orphans:
            file.unlink()
            del needs[file]


def for_linux() -> Path:
    drop_orphans()
    for file in (HERE / "qtldesk.desktop", HERE / "add-to-menu.sh", MADE / "icon.png"):
        shutil.copy(file, FOLDER)
    for library in FOLDER.rglob("*.so*"):
        # strip corrupts the libraries in *.libs, which their wheels have rewritten.
        if not library.is_symlink() and not library.parent.name.endswith(".libs"):
            run("strip", "--strip-unneeded", library)
    size = sum(file.lstat().st_size for file in FOLDER.rglob("*"))
    print(f"The folder holds {size / 1e6:.0f} MB.", flush=True)
    if size > MOST_LINUX_BYTES:
        sys.exit(f"That is over {MOST_LINUX_BYTES / 1e6:.0f} MB. See the unused modules in qtldesk.spec.")
    self_test(FOLDER / "qtldesk")
    # The other systems cannot be built here, but their recipes can be checked.
    with tempfile.TemporaryDirectory() as folder:
        windows_installer.pack(MADE, MADE / "icon.ico", VERSION, Path(folder) / "trial.exe")
    workflows = sorted((HERE.parent / ".github" / "workflows").glob("*.yml"))
    run(sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.github-workflows", *workflows)
    archive = DIST / f"QTL-Desk-{VERSION}-linux-{platform.machine()}.tar.gz"
    run("tar", "-c", "-I", "gzip -3", "-f", archive, "-C", DIST, FOLDER.name)
    return archive


if __name__ == "__main__":
    freeze()
    print(f"Made {({'win32': for_windows, 'darwin': for_macos}.get(sys.platform, for_linux))().name}")
