"""Libraries of Windows that Qt imports and Wine 8 lacks, in whole or in part.

Qt uses them for old text encodings and for the screen's colour profile. Each function of a stand-in returns 0, which Qt
takes for a failure and does without.
"""

import subprocess
import tempfile
from pathlib import Path

import pefile

from windows_check.places import LIBRARIES, SYSTEM

#: Each library, and the part of Qt that imports it.
IMPORTERS = {"icuuc.dll": "Qt6Core.dll", "mscms.dll": "plugins/platforms/qwindows.dll"}


def add_stand_ins() -> None:
    for library, importer in IMPORTERS.items():
        functions = _imported_functions(LIBRARIES / "PySide6" / importer, library)
        _assemble(SYSTEM / library, functions)


def _imported_functions(importer: Path, library: str) -> list[str]:
    with pefile.PE(importer, fast_load=True) as image:
        image.parse_data_directories([pefile.DIRECTORY_ENTRY["IMAGE_DIRECTORY_ENTRY_IMPORT"]])
        entries = [entry for entry in image.DIRECTORY_ENTRY_IMPORT if entry.dll.decode().lower() == library]
        return [function.name.decode() for entry in entries for function in entry.imports]


def _assemble(target: Path, functions: list[str]) -> None:
    labels = [f".globl {function}\n{function}:" for function in functions]
    source = "\n".join([".text", *labels, "xor %eax, %eax", "ret", ""])
    with tempfile.TemporaryDirectory() as folder:
        code = Path(folder) / "code.o"
        subprocess.run(["x86_64-w64-mingw32-as", "-o", code], input=source, text=True, check=True)
        link = ["x86_64-w64-mingw32-ld", "--shared", "--export-all-symbols", "--entry=0", "-o", target, code]
        subprocess.run(link, check=True)
