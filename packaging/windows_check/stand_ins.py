"""Libraries of Windows that the program imports and Wine 8 lacks, in whole or in part."""

import subprocess
import tempfile
from pathlib import Path

import pefile

from windows_check.places import LIBRARIES, SYSTEM

#: Each library, and the part of Qt that imports it: for old text encodings, and for the screen's colour profile.
#: Their functions all return 0, which Qt takes for a failure and does without.
_QT_IMPORTERS = {"icuuc.dll": "Qt6Core.dll", "mscms.dll": "plugins/platforms/qwindows.dll"}
#: The reader of Excel files is written in Rust, which takes its random bytes from here.
_RANDOM_LIBRARY = "bcryptprimitives.dll"
STAND_INS = (*_QT_IMPORTERS, _RANDOM_LIBRARY)

_RETURN_ZERO = """
.text
.globl zero
zero:
    xor %eax, %eax
    ret
"""


def add_stand_ins() -> None:
    for library, importer in _QT_IMPORTERS.items():
        functions = _imported_functions(LIBRARIES / "PySide6" / importer, library)
        _make_library(library, dict.fromkeys(functions, "zero"))
    # SystemFunction036 is RtlGenRandom, which takes the same arguments.
    _make_library(_RANDOM_LIBRARY, {"ProcessPrng": "advapi32.SystemFunction036"})


def _imported_functions(importer: Path, library: str) -> list[str]:
    with pefile.PE(importer, fast_load=True) as image:
        image.parse_data_directories([pefile.DIRECTORY_ENTRY["IMAGE_DIRECTORY_ENTRY_IMPORT"]])
        entries = [entry for entry in image.DIRECTORY_ENTRY_IMPORT if entry.dll.decode().lower() == library]
        return [function.name.decode() for entry in entries for function in entry.imports]


def _make_library(name: str, exports: dict[str, str]) -> None:
    """`exports` gives each function's name, and the function that does its work."""
    with tempfile.TemporaryDirectory() as folder:
        code = Path(folder) / "code.o"
        subprocess.run(["x86_64-w64-mingw32-as", "-o", code], input=_RETURN_ZERO, text=True, check=True)
        definitions = Path(folder) / "exports.def"
        definitions.write_text("EXPORTS\n" + "".join(f"{function} = {work}\n" for function, work in exports.items()))
        link = ["x86_64-w64-mingw32-ld", "--shared", "--entry=0", "-o", SYSTEM / name, code, definitions]
        subprocess.run(link, check=True)
