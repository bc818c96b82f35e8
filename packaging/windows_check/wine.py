"""Running Windows programs in the check's own Wine prefix, on a screen of their own."""

import os
import subprocess
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from windows_check.places import BUILD, PREFIX, PYTHON, SOURCE

#: Large enough for a window of 1366 × 768 at 150%.
_SCREEN = "2560x1440x24"
_DLL_OVERRIDES = (
    "ucrtbase=n,b",  # Microsoft's, where the prefix has it
    "mscms=n",  # the stand-in
    "winedbg.exe=d",  # a fault ends the program, and waits for no debugger
    "mscoree=",  # no offer to download .NET
    "mshtml=",  # nor a browser
    "winemenubuilder.exe=d",  # nothing is added to the menus of Linux
)
#: Variables of Linux that would mislead the Windows Python, Qt or Wine.
_FOREIGN = ("PYTHON", "QT_", "NUMBA_", "VIRTUAL_ENV", "XDG_", "WAYLAND_", "WINE", "TMP", "TEMP")


class Wine:
    def __init__(self, display: str) -> None:
        kept = {name: value for name, value in os.environ.items() if not name.startswith(_FOREIGN)}
        self._environment = kept | {
            "DISPLAY": display,
            "HOME": str(BUILD),  # Wine links its Desktop and Documents to those of the home
            "LC_ALL": "C.UTF-8",  # for names of files in other alphabets
            "WINEPREFIX": str(PREFIX),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": ";".join(_DLL_OVERRIDES),
        }

    def run(self, *command: str | Path, folder: Path = BUILD, variables: Mapping[str, str] | None = None) -> None:
        """Raises CalledProcessError if the program fails."""
        # The Windows Python starts only if its streams are pipes or /dev/null.
        process = subprocess.Popen(
            ["wine", *command],
            cwd=folder,
            env=self._environment | dict(variables or {}),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        assert process.stdout is not None
        relay = threading.Thread(target=_relay, args=[process.stdout.fileno()], daemon=True)
        relay.start()
        process.wait()
        relay.join(timeout=2)  # Wine's services may hold the pipe open
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, process.args)

    def python(self, *arguments: str, variables: Mapping[str, str] | None = None) -> None:
        """The Windows Python, in the copy of the source."""
        self.run(PYTHON, *arguments, folder=SOURCE, variables=variables)

    def set_value(self, key: str, name: str, value: str | int) -> None:
        """Write to the registry."""
        kind = "REG_DWORD" if isinstance(value, int) else "REG_SZ"
        self.run("reg", "add", key, "/v", name, "/t", kind, "/d", str(value), "/f")

    def shut_down(self) -> None:
        """End the programs of this prefix. The next one starts Wine anew, with the settings as they are by then."""
        if PREFIX.exists():
            subprocess.run(["wineserver", "--kill"], env=self._environment, check=False)
            subprocess.run(["wineserver", "--wait"], env=self._environment, check=False)


def _relay(pipe: int) -> None:
    while output := os.read(pipe, 4096):
        sys.stdout.buffer.write(output)
        sys.stdout.buffer.flush()


@contextmanager
def started_wine() -> Iterator[Wine]:
    """A second check waits for the first, since each ends all of the prefix's programs when it is done."""
    BUILD.mkdir(parents=True, exist_ok=True)
    with FileLock(BUILD / "check.lock"), _screen() as display:
        wine = Wine(display)
        try:
            yield wine
        finally:
            wine.shut_down()


@contextmanager
def _screen() -> Iterator[str]:
    # Xvfb finds a free display, and prints its number once it is ready.
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", _SCREEN, "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as screen:
        assert screen.stdout is not None
        number = screen.stdout.readline().strip()
        if not number:
            raise subprocess.CalledProcessError(screen.wait(), command)
        try:
            yield f":{number}"
        finally:
            screen.terminate()
