"""Finding and closing a program's windows, as a user would."""

import ctypes
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from ctypes import wintypes
from pathlib import Path

#: Seconds to wait for a state. It only keeps a hang from lasting for ever.
PATIENCE = 900

_WM_CLOSE = 0x0010
_SYNCHRONIZE = 0x00100000
_QUERY_LIMITED_INFORMATION = 0x1000
_LONGEST_PATH = 32768

_user = ctypes.WinDLL("user32")
_user.FindWindowW.restype = wintypes.HWND
_kernel = ctypes.WinDLL("kernel32")
_kernel.OpenProcess.restype = wintypes.HANDLE


def wait_until(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, f"It never came about that {what}."
        time.sleep(0.2)


def has_window(title: str) -> bool:
    return _user.FindWindowW(None, title) is not None


@contextmanager
def window_titled(title: str) -> Iterator[Path]:
    """Wait for the window, and give the path of its program. Then close it, and require that the program ends well."""
    wait_until(lambda: has_window(title), f"a window was called {title}")
    window = wintypes.HWND(_user.FindWindowW(None, title))
    identifier = wintypes.DWORD()
    _user.GetWindowThreadProcessId(window, ctypes.byref(identifier))
    process = wintypes.HANDLE(_kernel.OpenProcess(_SYNCHRONIZE | _QUERY_LIMITED_INFORMATION, False, identifier))
    program = ctypes.create_unicode_buffer(_LONGEST_PATH)
    _kernel.QueryFullProcessImageNameW(process, 0, program, ctypes.byref(wintypes.DWORD(_LONGEST_PATH)))
    exit_code = wintypes.DWORD()
    try:
        yield Path(program.value)
    finally:
        _user.PostMessageW(window, _WM_CLOSE, 0, 0)
        _kernel.WaitForSingleObject(process, 1000 * PATIENCE)
        _kernel.GetExitCodeProcess(process, ctypes.byref(exit_code))
        _kernel.CloseHandle(process)
    assert exit_code.value == 0
